"""How a table stands to the others of its turbines: it completes them, or only sums them up.

The tables of an archive, the files of a command and those of a workspace are judged alike.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from windsieve.days import ALWAYS, DAY_S, HOUR_S, Span, hull
from windsieve.errors import InputError
from windsieve.readers.columns.given import SETTINGS, option_of
from windsieve.readers.columns.names import parse, penalty
from windsieve.readers.description import Description
from windsieve.schema.channels import MEASURED
from windsieve.time_grid import USUAL_STEP_S

_Key = TypeVar("_Key", str, Path)
_SUMMARY = re.compile(
    r"summary|hourly|daily|monthly|tages|monats|journali|mensuel|[日月]报|汇总", re.I
)
#: Means are a summary if finer readings cover this share of their time.
_COVERED_SHARE = 0.9
#: A row for each of this many days is no chance.
_FEW_DAYS = 3


class Verdicts(NamedTuple, Generic[_Key]):
    """What becomes of the tables that waited. Any others are refused as they were."""

    settings: dict[_Key, dict[str, object]]
    """Those to read, each with the reading settings to add."""
    summaries: list[_Key]
    refusals: dict[_Key, InputError]
    """For those that could be joined in several ways."""


def is_coarse(name: str, spacing_s: int | None) -> bool:
    """Whether a table may be a summary, and so must wait until the others are read."""
    if _SUMMARY.search(name):
        return not spacing_s or spacing_s > USUAL_STEP_S
    return (spacing_s or 0) >= HOUR_S


def judge(
    coarse: Mapping[_Key, Description],
    lacking: Mapping[_Key, Description],
    taken: Sequence[Description],
) -> Verdicts[_Key]:
    """`lacking` are the tables that can be read only with `split_signals`."""
    if not (coarse or lacking):
        return Verdicts({}, [], {})
    whole: list[Description] = [*taken, *coarse.values()]
    others = _by_turbine([*whole, *lacking.values()])
    parts: dict[_Key, Description] = {
        key: one for key, one in lacking.items() if _completes(one, _mates(one, others))
    }
    finer = _by_turbine(one for one in (*whole, *parts.values()) if _measured(one))
    summaries = [
        key for key, one in {**coarse, **parts}.items() if _sums_up(PurePath(key).name, one, finer)
    ]
    parts = {key: one for key, one in parts.items() if key not in summaries}
    kept = [*(one for one in taken if one.split), *parts.values()]
    alone: dict[_Key, dict[str, object]] = {key: {} for key in coarse if key not in summaries}
    try:
        split: dict[str, object] = {"split_signals": True, **_settled_rivals(kept, parts.values())}
    except InputError as error:
        return Verdicts(alone, summaries, dict.fromkeys(parts, error))
    return Verdicts(alone | dict.fromkeys(parts, split), summaries, {})


def judged_by(coarse: Collection[Description], lacking: Collection[Description]) -> Span:
    """The time outside which no table can sway `judge`."""
    if lacking or any((one.spacing_s or DAY_S) >= DAY_S for one in coarse):
        return ALWAYS
    return hull(one.span.widened(DAY_S) for one in coarse)


def true_period(one: Description, others: Iterable[Description]) -> dict[str, object]:
    """The setting for a few late rows, if their distance was mistaken for their period."""
    if not (one.step_s and ("Wh" in one.power_unit or one.stamped_at == "end")):
        return {}
    steps = {
        other.step_s
        for other in others
        if other.step_s
        and other.columns == one.columns
        and other.span.overlaps(one.span)
        and not set(other.turbines).isdisjoint(one.turbines)
    }
    step_s = min(steps, default=one.step_s)
    return {"period_minutes": step_s / 60} if step_s < one.step_s else {}


class GuessedTemperatures:
    """Refuses a table whose temperatures seem to be in another unit than its turbine's others."""

    def __init__(self) -> None:
        self._units: dict[str, str | None] = {}

    def know(self, held: Iterable[Description]) -> None:
        """Take the units of these tables as they are."""
        known = {turbine: one.temperature_unit for one in held for turbine in one.turbines}
        self._units = known | self._units

    def add(self, new: Description) -> None:
        for turbine in new.turbines if "temperature_c" in new.assumed_units else ():
            units = {self._units.setdefault(turbine, new.temperature_unit), new.temperature_unit}
            if units == {"C", "F"}:
                raise InputError(
                    f'"{new.columns["temperature_c"]}" names no unit. Some of {turbine}\'s '
                    "temperatures can only be °F, and others were taken for °C. Give "
                    "--temperature-unit."
                )


def _by_turbine(descriptions: Iterable[Description]) -> dict[str, list[Description]]:
    found = defaultdict(list)
    for one in descriptions:
        for turbine in one.turbines:
            found[turbine].append(one)
    return found


def _mates(one: Description, others: Mapping[str, list[Description]]) -> list[Description]:
    """The other tables of its turbines."""
    found = {id(other): other for name in one.turbines for other in others.get(name, ())}
    return [other for other in found.values() if other is not one]


def _measured(one: Description) -> frozenset[str]:
    return frozenset(MEASURED).intersection(one.columns)


def _completes(one: Description, mates: Sequence[Description]) -> bool:
    """Beside a table with both, a wind alone is a mast's, and a power alone a meter's."""
    own, both = _measured(one), frozenset(MEASURED)
    theirs = {_measured(other) for other in mates}
    if own == both:
        return frozenset() in theirs  # it lacks only a channel that an option names
    if not own:
        return both == frozenset().union(*theirs)
    given_whole = any(
        _measured(other) == both
        and not other.split
        and other.span.overlaps(one.span)
        and (other.spacing_s or DAY_S) <= (one.spacing_s or 0)
        for other in mates
    )
    return not given_whole and any(
        both - own <= _measured(other) and other.split for other in mates
    )


def _sums_up(name: str, one: Description, others: Mapping[str, list[Description]]) -> bool:
    if not is_coarse(name, one.spacing_s):
        return False
    step_s, span = one.spacing_s or DAY_S, one.span
    mates = _mates(one, others)
    if one.turbine_from_stem and not mates and step_s >= DAY_S:  # as a sheet named "Daily" is
        mates = [other for each in others.values() for other in each]
    finer = [
        other
        for other in mates
        if (other.spacing_s or DAY_S) < step_s and other.span.overlaps(span.widened(step_s))
    ]
    # A few corrected rows lie far apart too, but have the columns of those that they correct.
    is_daily = step_s == DAY_S and span.start % HOUR_S == 0 and len(span.days()) >= _FEW_DAYS
    is_marked = is_daily or (one.members and one.step_s) or _SUMMARY.search(name)
    if not finer or (not is_marked and any(other.columns == one.columns for other in finer)):
        return False
    times = np.arange(span.start, span.end, step_s)
    covered = np.zeros(len(times), bool)
    for other in finer:
        covered[slice(*np.searchsorted(times, other.span.widened(step_s)))] = True
    return bool(covered.mean() >= _COVERED_SHARE)


def _settled_rivals(parts: Sequence[Description], new: Collection[Description]) -> dict[str, str]:
    """Where tables give one signal under different names, the setting that names the best."""
    settings, others = {}, _by_turbine(parts)
    for role, setting in SETTINGS.items():
        if len({one.columns[role] for one in parts if role in one.columns}) < 2:
            continue
        names = dict.fromkeys(
            rival.columns[role]
            for one in new
            if role in one.columns and one.layout == "long"
            for other in _mates(one, others)
            if other.columns.get(role, one.columns[role]) != one.columns[role]
            and other.span.overlaps(one.span)
            for rival in (one, other)
        )
        costs = {name: cost for name in names if (cost := penalty(parse(name), role)) is not None}
        best = [name for name, cost in costs.items() if cost == min(costs.values())]
        if role in MEASURED and names and len(best) != 1:
            shown = " and ".join(f'"{name}"' for name in best or names)
            raise InputError(f"{shown} are in different tables. Choose with {option_of(role)}.")
        if best:
            settings[setting] = best[0]
    return settings
