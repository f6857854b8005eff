"""Fitting a reference: which readings it sees, and which method learns from them."""

from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from windsieve.cleaning.checks import check
from windsieve.cleaning.fitted import robust
from windsieve.cleaning.paper import stages as paper
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.days import DAY_S, Span, epoch_seconds
from windsieve.time_grid import Clock, fit_clock

#: Without `fit_start`, a reference sees the latest two years: every season twice, and a turbine
#: as it is today.
FIT_DAYS = 731
#: A silence of over this many days does not count as time that a reference has seen.
_LONG_SILENCE_DAYS = 30


def extent(readings: pd.DataFrame) -> Span:
    """From the first reading to the last."""
    times = epoch_seconds(readings["timestamp"])
    return Span(int(times.min()), int(times.max()) + 1)


def days_of(readings: pd.DataFrame) -> list[int]:
    """The UTC days, counted from 1970, that have readings."""
    return list(pd.unique(epoch_seconds(readings["timestamp"]) // DAY_S))


def covered_s(span: Span, days: Iterable[int]) -> int:
    """The length of `span` without the long silences between these days of readings."""
    return span.end - span.start - sum(one.end - one.start for one in _silences(span, days))


def fit_window(available: Span, days: Iterable[int], settings: CleanSettings, zone: str) -> Span:
    """The part of the `available` readings that a reference is fitted on. It may be empty."""
    window = available.within(Span.of_dates(settings.fit_start, settings.fit_end, zone))
    if settings.fit_start:
        return window
    start = window.end - FIT_DAYS * DAY_S
    for silence in reversed(_silences(window, days)):
        if silence.end > start:
            start -= silence.end - silence.start
    return window.within(Span(start=start))


def _silences(span: Span, days: Iterable[int]) -> list[Span]:
    inside = sorted(filter(span.days().__contains__, map(int, days)))
    return [
        Span.of_days(before + 1, after - 1)
        for before, after in pairwise(inside)
        if after - before > _LONG_SILENCE_DAYS
    ]


def fit_reference(
    readings: pd.DataFrame, window: Span | None, settings: CleanSettings
) -> Reference:
    """Fit on the readings in `window`. Without a window they have no times, and all count."""
    clock = None
    if window is not None:
        inside = window.holds(readings["timestamp"])
        times = epoch_seconds(readings["timestamp"])
        clock = fit_clock(times[inside] if inside.any() else times)
        readings = readings if inside.all() else readings[inside]
    reference = fit_on_grid(check(readings, clock if len(readings) else None), clock, settings)
    if readings.empty:
        return reference.noting("No reading lies between fit_start and fit_end.")
    if window is None and (settings.fit_start or settings.fit_end):
        return reference.noting("Without timestamps, fit_start and fit_end have no effect.")
    return reference


def fit_on_grid(rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings) -> Reference:
    """Learn what is normal from checked rows. Too few give a reference with only the rules."""
    fit = paper.fit if settings.method == "paper" else robust.fit
    reference = fit(rows, clock, settings)
    if reference.has_curve:
        return reference
    cause = (
        "With the rating in doubt there is no"
        if reference.rating_in_doubt
        else "Too little data for a"
    )
    return reference.noting(f"{cause} power curve, so only the rules were applied.")
