"""Fitting a reference: which readings it sees, and which method learns from them."""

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


def extent(readings: pd.DataFrame) -> Span:
    """From the first reading to the last."""
    times = epoch_seconds(readings["timestamp"])
    return Span(int(times.min()), int(times.max()) + 1)


def fit_window(available: Span, settings: CleanSettings, zone: str) -> Span:
    """The part of the `available` readings that a reference is fitted on. It may be empty."""
    window = available.within(Span.of_dates(settings.fit_start, settings.fit_end, zone))
    if settings.fit_start:
        return window
    return window.within(Span(start=window.end - FIT_DAYS * DAY_S))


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
