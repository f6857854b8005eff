"""A reference for each era of a turbine.

A declared change of the turbine itself begins one, and a long archive is cut into several.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

from windsieve.cleaning.fitting import FIT_DAYS, fit_window
from windsieve.cleaning.reference import Era, Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.config.declarations import Declared
from windsieve.days import DAY_S, Span, moment

#: A mode that never ends leaves enough to fit on if this many days come before it.
_ENOUGH_DAYS = 30
#: Fewer days of an archive than this go by the reference of the period after them.
_LEAST_PERIOD_DAYS = 90
#: What a mode does shows in this time.
LEAST_MODE_S = 7 * DAY_S


class PlannedFit(NamedTuple):
    """What one era's reference is fitted on, and with."""

    era: Span
    window: Span
    settings: CleanSettings
    is_declared: bool = True
    """Whether the era ends with a declared change, or never."""

    def for_modes(self, available: Span, declared: Declared) -> Span:
        """What the modes' effects are learnt on: a mode may have begun after the window."""
        starts = [mode.span().start for mode in declared.modes]
        if not starts or (self.settings.fit_end and max(starts) < self.window.end - LEAST_MODE_S):
            return self.window
        end = max(self.window.end, available.within(self.era).end)
        return Span(max(self.window.start, end - 2 * FIT_DAYS * DAY_S), end)


def plan_fits(
    available: Span, days: Collection[int], settings: CleanSettings, zone: str, declared: Declared
) -> list[PlannedFit]:
    """One for each era that has readings, the oldest first.

    `fit_start` and `fit_end` hold for the eras that they touch.
    """
    every = declared.pieces("turbine")
    pieces = [one for one in every if _count(days, one[0].within(available))] or every[-1:]
    asked, planned = Span.of_dates(settings.fit_start, settings.fit_end, zone), []
    last_day = Span.of_dates(settings.fit_end, settings.fit_end, zone)
    if settings.fit_end and last_day.start < available.end < last_day.end:
        available = available._replace(end=last_day.end)  # as it will be when later days come
    for era, changes in pieces:
        own: dict[str, float | None] = {}
        if len(every) > 1 and not era.overlaps(asked):
            own |= {"fit_start": None, "fit_end": None}
        if ratings := [one.rated_power_kw for one in changes if one.rated_power_kw]:
            own["rated_power_kw"] = ratings[-1]
        of_era = settings.model_copy(update=own)
        usable = _before_lasting_modes(available.within(era), days, declared)
        planned += _in_periods(
            PlannedFit(era, fit_window(usable, days, of_era, zone), of_era), usable, days
        )
    return planned


def _in_periods(latest: PlannedFit, available: Span, days: Collection[int]) -> list[PlannedFit]:
    """Blades wear and forests grow, so the years before the window get references of their own.

    The periods end on fixed days, and so stay the same as the archive grows.
    """
    era, window, settings, _ = latest
    before = available.within(Span(end=window.start))
    if settings.fit_start or settings.fit_end or _count(days, before) < _LEAST_PERIOD_DAYS:
        return [latest]
    length_s, periods, start = FIT_DAYS * DAY_S, [], era.start
    for first in range(before.start // length_s * length_s, before.end, length_s):
        end = min(first + length_s, before.end)
        if _count(days, Span(first, end).within(before)) >= _LEAST_PERIOD_DAYS:
            since = max(first, available.start)
            own_window = Span(since, since + length_s).within(available)
            periods.append(PlannedFit(Span(start, end), own_window, settings, is_declared=False))
            start = end
    return [*periods, latest._replace(era=Span(start, era.end))]


def fit_eras(planned: list[PlannedFit], fit: Callable[[PlannedFit], Reference]) -> Reference:
    """The latest era's reference, which holds those of the others."""
    *past, present = planned
    reference = fit(present)
    earlier = [
        Era(end=one.era.end, window=one.window, reference=fit(one), is_declared=one.is_declared)
        for one in past
    ]
    # A period with too few rows for a curve goes by the next reference.
    earlier = [era for era in earlier if era.is_declared or era.reference.has_curve]
    for era in (era for era in earlier if era.is_declared):
        for note in era.reference.notes:
            if note not in reference.notes:
                reference = reference.noting(f"Until {moment(era.end):%Y-%m-%d}: {note}")
    return reference.model_copy(update={"earlier": tuple(earlier)})


def _before_lasting_modes(available: Span, days: Collection[int], declared: Declared) -> Span:
    """Without the end, if a mode holds all through it. Else that would in time fill the window."""
    for mode in declared.modes:
        before = available.within(Span(end=mode.span().start))
        lasts = mode.conditions <= {"start", "end"} and mode.span().end >= available.end
        if lasts and _count(days, before) >= _ENOUGH_DAYS:
            available = before
    return available


def _count(days: Collection[int], span: Span) -> int:
    return sum(map(span.days().__contains__, map(int, days))) if span.start < span.end else 0
