"""What a cleaning found, counted by reason."""

from collections import Counter
from dataclasses import dataclass, field

import pandas as pd

from windsieve.days import HOUR_S
from windsieve.wording import counted


@dataclass(frozen=True)
class FlagCounts:
    """Rows in all, and the rows flagged and the energy lost for each reason."""

    rows: int = 0
    flagged: dict[str, int] = field(default_factory=dict)
    lost_energy_kwh: dict[str, float] = field(default_factory=dict)

    def __add__(self, other: "FlagCounts") -> "FlagCounts":
        flagged = Counter(self.flagged) + Counter(other.flagged)
        lost = {
            reason: self.lost_energy_kwh.get(reason, 0) + other.lost_energy_kwh.get(reason, 0)
            for reason in flagged
        }
        return FlagCounts(self.rows + other.rows, dict(flagged.most_common()), lost)

    @property
    def lost_kwh(self) -> float:
        return sum(self.lost_energy_kwh.values())

    def headline(self, name: str) -> str:
        flagged = sum(self.flagged.values())
        rows, share = counted(self.rows, "row"), flagged / max(self.rows, 1)
        return f"{name}: {rows}, {flagged:,} flagged ({share:.1%}){_lost(self.lost_kwh)}"

    def lines(self, name: str) -> list[str]:
        """A headline, then a line for each reason."""
        lines = [self.headline(name)]
        for reason, count in self.flagged.items():
            lines.append(f"  {reason:<22}{count:>9,}{_lost(self.lost_energy_kwh[reason])}")
        return lines


def count_flags(rows: pd.DataFrame) -> FlagCounts:
    """Count cleaned rows."""
    groups = rows.groupby("reason", observed=True)["lost_energy_kwh"]
    counts = groups.size().sort_values(ascending=False)
    return FlagCounts(
        len(rows),
        {str(reason): int(count) for reason, count in counts.items()},
        {str(reason): float(lost) for reason, lost in groups.sum().items()},
    )


def count_by_turbine(rows: pd.DataFrame) -> dict[str, FlagCounts]:
    """Count the cleaned rows of many turbines, in one pass."""
    sizes = rows["turbine_id"].value_counts()
    counts = {str(name): FlagCounts(int(size)) for name, size in sizes.items()}
    groups = rows.groupby(["turbine_id", "reason"], observed=True)["lost_energy_kwh"]
    table = groups.agg(["size", "sum"]).sort_values("size", ascending=False, kind="stable")
    for (name, reason), count, lost in table.itertuples():
        counts[name].flagged[reason] = int(count)
        counts[name].lost_energy_kwh[reason] = float(lost)
    return counts


def conflict_note(conflicts: int) -> tuple[str, ...]:
    note = f"{conflicts:,} time steps have readings that differ; the last with values stands."
    return (note,) if conflicts else ()


def disagreeing_hours(rows: pd.DataFrame) -> float:
    """For how long the turbine produced during logged stops."""
    return float(rows.loc[rows["log_disagrees"], "step_s"].sum()) / HOUR_S


def log_note(hours: float) -> tuple[str, ...]:
    note = (
        f"The status log disagrees with the meter: the turbine produced for {hours:,.1f} hours "
        "of logged stops. The meter is believed, and those rows have log_disagrees. Look in the "
        "log for a missed reset or a wrong time zone."
    )
    return (note,) if hours else ()


def standstill_note(understated_kwh: float) -> tuple[str, ...]:
    note = (
        "Its stops are costed from its own anemometer, which reads low at a standstill, most of "
        f"all in ice. Their loss is likely too low, by about {understated_kwh / 1000:,.1f} MWh."
    )
    return (note,) if understated_kwh >= 50 else ()


def _lost(energy_kwh: float) -> str:
    if not energy_kwh:
        return ""
    amount = f"{energy_kwh / 1000:,.1f} MWh" if energy_kwh >= 1000 else f"{energy_kwh:,.1f} kWh"
    return f", {amount} lost"
