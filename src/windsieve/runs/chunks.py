"""A run's rows on their way through the stages, in chunks that each fit in memory."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.stages import Stage
from windsieve.days import DAY_S, Span
from windsieve.runs import spilling
from windsieve.time_grid import USUAL_STEP_S

#: Bounds the memory of a run: about four years at ten minutes.
CHUNK_ROWS = 220_000
#: However short the step, a chunk is at least about as long as the margins that are read with it.
_FEWEST_DAYS = 6


class Chunk:
    """An unbroken run of days, with the rows on either side that the stages need to see."""

    def __init__(
        self, days: list[int], rows: pd.DataFrame, inputs: Inputs, folder: Path | None
    ) -> None:
        """With a `folder`, the rows wait there between stages, and not in memory."""
        self.days, self.inputs = days, inputs
        self.span = Span.of_days(days[0], days[-1])
        #: The last stage that was applied. A task that is retried does not apply it again.
        self.done: Stage | None = None
        self._path = folder / f"{days[0]}.arrows" if folder else None
        self.save(rows)

    def save(self, rows: pd.DataFrame, after: Stage | None = None) -> None:
        """Replace the rows with what the stage `after` made of them."""
        if self._path is None:
            self._rows = rows
        else:
            self._path.parent.mkdir(exist_ok=True)
            spilling.write(self._path, rows)
        self.done = after

    def load(self) -> pd.DataFrame:
        """The rows, with those on either side."""
        return spilling.read(self._path) if self._path else self._rows

    def own_rows(self) -> pd.DataFrame:
        """The rows of its days alone."""
        if self._path:
            return spilling.read(self._path, self.span)
        inside = self.span.holds(self._rows["timestamp"])
        return self._rows if inside.all() else self._rows[inside].reset_index(drop=True)


def split_days(
    days: Iterable[int], reference: Reference, most_rows: int = CHUNK_ROWS
) -> list[list[int]]:
    """`days` in unbroken runs, each short enough for a chunk."""
    step_s = reference.clock.step_s if reference.clock else USUAL_STEP_S
    longest = max(min(CHUNK_ROWS, most_rows) * step_s // DAY_S, _FEWEST_DAYS)
    groups: list[list[int]] = []
    for day in sorted(days):
        if groups and day == groups[-1][-1] + 1 and day - groups[-1][0] < longest:
            groups[-1].append(day)
        else:
            groups.append([day])
    return groups
