"""Counts a table's rows as they are converted, and describes the table from the counts."""

import math
from typing import Any

import numpy as np

from windsieve.days import HOUR_S
from windsieve.errors import InputError
from windsieve.readers.cells import ProblemKind, spread
from windsieve.readers.columns.direction import DIRECTION
from windsieve.readers.columns.layout import POWER, WIND
from windsieve.readers.columns.plausibility import (
    SAMPLE_ROWS,
    ColumnUnit,
    SampledReadings,
    check_sizes,
)
from windsieve.readers.convert import Batch
from windsieve.readers.description import Description
from windsieve.readers.errors import NotReadingsError
from windsieve.readers.plan import ReadingPlan
from windsieve.readers.rivals import Rivals
from windsieve.readers.time.stamps import DAY
from windsieve.readers.time.time_reader import usual_step_s

#: A file is never refused for this many bad lines or fewer, however short it is.
_FEW_BAD_LINES = 2


class RowCounter:
    """Counts one table's rows, in bounded memory."""

    def __init__(self) -> None:
        self._rows = self._bad = 0
        self._first, self._last = math.inf, -math.inf
        self._turbines: dict[str, None] = {}
        self._step_s: int | None = None
        self._problem = ""
        self._problem_kind: ProblemKind | None = None
        self._sampled = np.empty((3, 0))
        self._warnings: list[str] = []
        self._rivals = Rivals()

    def add(self, batch: Batch) -> None:
        frame = batch.frame
        problems = np.flatnonzero(frame["problem"].notna())
        if len(problems) and not self._bad:
            first = frame.iloc[problems[0]]
            self._problem = f"line {first['line']}: {first['problem']}"
            self._problem_kind = batch.first_problem
        self._bad += len(problems)
        self._warnings += batch.warnings
        self._rivals.add(batch)
        self._first = np.fmin.reduce(batch.times, initial=self._first)
        self._last = np.fmax.reduce(batch.times, initial=self._last)
        self._turbines.update(dict.fromkeys(filter(None, batch.turbines)))
        self._step_s = self._step_s or usual_step_s(batch.times, batch.codes)
        self._rows += len(frame)
        # Each row so far has the same chance to be in the sample.
        room = math.ceil(SAMPLE_ROWS * len(frame) / max(self._rows, 1))
        rows = spread(len(frame), room if self._rows > SAMPLE_ROWS else len(frame))
        fresh = [frame[WIND].to_numpy()[rows], frame[POWER].to_numpy()[rows], batch.rated_kw[rows]]
        kept = spread(self._sampled.shape[1], max(SAMPLE_ROWS - len(rows), 1))
        self._sampled = np.hstack([self._sampled[:, kept], fresh])

    def check(self, wind: ColumnUnit, power: ColumnUnit) -> list[str]:
        """Refuse readings of an impossible size, and return any warnings."""
        days = (self._last - self._first) / DAY if self._last >= self._first else math.inf
        winds, powers, rated = self._sampled
        step_h = (self._step_s or np.nan) / HOUR_S
        return check_sizes(SampledReadings(winds, powers, rated, days, step_h), wind, power)

    def counts(self) -> dict[str, Any]:
        """The fields of a description that the rows alone give."""
        return {
            "rows": self._rows,
            "bad_lines": self._bad,
            "turbines": tuple(self._turbines),
            "first_time": _iso(self._first),
            "last_time": _iso(self._last),
            "step_s": self._step_s,
        }

    def describe(self, plan: ReadingPlan, container: str) -> Description:
        """Describe the table, unless its rows show that it cannot be used."""
        if not self._rows and not plan.table.typed:
            raise NotReadingsError("it has a header and no rows.")
        if self._bad > max(_FEW_BAD_LINES, 0.9 * self._rows):
            remedy = "Check --time-col and --turbine-col."
            if self._problem_kind is ProblemKind.NOT_A_NUMBER:
                remedy = 'If that means "no value", give it as --missing-value.'
            raise InputError(f"hardly any line can be read ({self._problem}). {remedy}")
        header, time_reader, group = plan.table.header, plan.time_reader, plan.groups[0]
        units = {
            role: ColumnUnit(header.names[one.index], one.unit, one.stated, one.given, one.negated)
            for role, one in group.numeric.items()
        }
        wind, power, temperature = (
            units.get(role, ColumnUnit("", "", stated=True))
            for role in (WIND, POWER, "temperature_c")
        )
        numbers = group.numeric.get(POWER) or group.numeric.get(WIND)
        warnings = [*plan.warnings, *(time_reader.warnings if time_reader else ())]
        warnings += self._rivals.check(plan.options) + self.check(wind, power) + self._warnings
        if self._bad:
            lines = "1 bad line is kept" if self._bad == 1 else f"{self._bad:,} bad lines are kept"
            warnings.append(f"{lines} ({self._problem})")
        return Description(
            container,
            encoding=plan.table.encoding,
            separator=plan.table.separator,
            decimal=numbers.format.decimal if numbers and not plan.table.typed else None,
            header_line=header.line,
            layout="wide" if len(plan.groups) > 1 else "long",
            columns=_chosen(plan),
            wind_unit=wind.unit,
            power_unit=power.unit,
            temperature_unit=temperature.unit,
            assumed_units=tuple(role for role, unit in units.items() if not unit.stated),
            split=bool(plan.options.split_signals or plan.options.tag_pattern),
            direction=group.direction.describe(header),
            date_order=time_reader.date_order if time_reader else None,
            zone=time_reader.zone if time_reader else None,
            stamped_at=time_reader.stamped_at if time_reader else "start",
            warnings=tuple(dict.fromkeys(warnings)),
            **self.counts(),
        )


def _chosen(plan: ReadingPlan) -> dict[str, str]:
    names, group = plan.table.header.names, plan.groups[0]
    chosen = {"turbine_id": names[plan.turbine_col]} if plan.turbine_col is not None else {}
    if plan.time_reader:
        chosen["timestamp"] = plan.time_reader.name
    chosen |= {role: names[column.index] for role, column in group.numeric.items()}
    if sources := group.direction.sources:
        chosen[DIRECTION] = " + ".join(names[column.index] for column in sources)
    return chosen if group.status is None else chosen | {"status": names[group.status]}


def _iso(time: float) -> str | None:
    return f"{np.datetime64(int(time), 'us').astype('M8[s]')}Z" if math.isfinite(time) else None
