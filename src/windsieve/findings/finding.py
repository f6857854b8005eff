"""One thing that was found, with the plot that shows it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal, Self

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from windsieve import engine
from windsieve.config.base import Model
from windsieve.digest import digest
from windsieve.ordering import natural_key
from windsieve.schema.columns import schema

Kind = Literal[
    "recurring_loss",
    "farm_limit",
    "below_peers",
    "power_step",
    "wind_step",
    "direction_step",
    "clock_shift",
]
Status = Literal["open", "accepted", "dismissed"]


class Plot(Model):
    """One series, and the ranges of `x` that the finding is about."""

    x_label: str
    """Empty if `x` is time, in seconds since 1970."""
    y_label: str
    x: tuple[float, ...] | tuple[str, ...]
    y: tuple[float, ...]
    marked: tuple[tuple[float, float], ...] | tuple[str, ...]
    style: Literal["points", "bars"] = "points"

    @classmethod
    def of(cls, x: ArrayLike, y: ArrayLike, **fields: object) -> Self:
        """Without the points that have no value."""
        values = np.asarray(y, float)
        known = np.isfinite(values)
        points = {"x": np.asarray(x)[known].tolist(), "y": values[known].round(2).tolist()}
        return cls.model_validate(points | fields)

    def overlaps(self, other: "Plot") -> bool:
        """Whether the two mark some of the same, or nothing."""
        return self.marked == other.marked or any(
            one == two
            if isinstance(one, str) or isinstance(two, str)
            else one[0] < two[1] and two[0] < one[1]
            for one in self.marked
            for two in other.marked
        )


class Finding(Model):
    """A row of the table `findings`."""

    finding_id: str = ""
    turbine_id: str | None
    """None for a whole farm."""
    farm: str
    kind: Kind
    start: datetime
    end: datetime | None = None
    """None if it still holds."""
    size: float
    message: str
    energy_kwh: float = 0.0
    """The loss that the accounts lack. It is negative where they book one that there was not."""
    declaration: str = ""
    """The lines of settings that would say so, if any can."""
    status: Status = "open"
    topic: str = ""
    """Set where the marks of its plot, and not its start, tell it from others of its kind."""
    plot: Plot
    alerted: bool = False

    def named(self) -> Self:
        """With an id, which is the same whenever the same thing is found."""
        place = self.plot.marked if self.topic else self.start.date().isoformat()
        about = (self.turbine_id, self.farm, self.kind, self.topic, place)
        return self.model_copy(update={"finding_id": digest(about)[:8]})

    def holds_at(self, time: datetime) -> bool:
        return self.start <= time and (self.end is None or time <= self.end)

    @property
    def subject(self) -> str:
        return self.turbine_id or (f"Farm {self.farm}" if self.farm else "The farm")

    def __str__(self) -> str:
        if abs(self.energy_kwh) < 50 or self.status == "accepted":
            return self.message
        verb = "lack" if self.energy_kwh > 0 else "book a false loss of"
        return f"{self.message} The accounts {verb} {abs(self.energy_kwh) / 1000:,.1f} MWh."


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """The dearest first."""
    return sorted(
        findings,
        key=lambda one: (-abs(one.energy_kwh), natural_key(one.subject), one.start, one.kind),
    )


def as_frame(findings: Iterable[Finding]) -> pd.DataFrame:
    """The table as users see it."""
    public = pa.schema(field for field in schema("findings") if not field.name.startswith("_"))
    rows = [one.model_dump(include=set(public.names)) for one in findings]
    return engine.to_frame(pa.Table.from_pylist(rows, public))
