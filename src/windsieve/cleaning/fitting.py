"""Fitting a reference: which readings it sees, and which method learns from them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.changes import with_true_sensors
from windsieve.cleaning.checks import check
from windsieve.cleaning.fitted import robust
from windsieve.cleaning.fitted.ratings import possible_readings, wild_power
from windsieve.cleaning.flags import column, flag, with_columns
from windsieve.cleaning.modes.conditions import holds
from windsieve.cleaning.modes.farm_limit import Limited
from windsieve.cleaning.modes.fitting import with_modes
from windsieve.cleaning.paper import stages as paper
from windsieve.cleaning.power_curve.ransac import peak_power_kw
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.status_log import logged_abnormal
from windsieve.cleaning.uncertainty import own_loss_errors
from windsieve.config.cleaning import CleanSettings
from windsieve.config.declarations import Declared
from windsieve.config.overrides import Override
from windsieve.days import DAY_S, Span, epoch_seconds
from windsieve.schema.channels import NUMERIC_CHANNELS
from windsieve.time_grid import Clock, doubts, fit_clock

#: Without `fit_start`, a reference sees the latest two years: every season twice, and a turbine
#: as it is today.
FIT_DAYS = 731
#: A silence of over this many days does not count as time that a reference has seen.
_LONG_SILENCE_DAYS = 30
_NOTHING_DECLARED = Declared()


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
    readings: pd.DataFrame,
    window: Span | None,
    settings: CleanSettings,
    log: pd.DataFrame | None = None,
    overrides: Sequence[Override] = (),
    declared: Declared = _NOTHING_DECLARED,
    limited: Limited | None = None,
    for_modes: Span | None = None,
) -> Reference:
    """Fit on the readings in `window`. Without a window they have no times, and all count.

    The spans that `overrides` mark as bad are left out, and so are logged stops and curtailments,
    and the rows in which a mode holds. The readings are in true time. What the modes do is learnt
    from those in `for_modes`, which is by default the window.
    """

    def checked(own: pd.DataFrame) -> tuple[pd.DataFrame, Mask, list[Mask]]:
        rows = with_true_sensors(check(own, clock if len(own) else None), declared)
        bad = _marked_bad(rows, overrides)
        return rows, bad, [holds(mode, rows, limited or {}) & ~bad for mode in declared.modes]

    clock, every = None, readings
    if window is not None:
        inside = window.holds(readings["timestamp"])
        times = epoch_seconds(readings["timestamp"])
        clock = fit_clock(times[inside] if inside.any() else times)
        readings = readings if inside.all() else readings[inside]
    rows, bad, held = checked(readings)
    reference = _fit_without_modes(_without(rows, bad), held, clock, settings, log)
    in_modes = rows
    if for_modes and for_modes != window:
        in_modes, _, held = checked(every[for_modes.holds(every["timestamp"])])
    reference = with_modes(reference, declared, in_modes, held)
    if bad.any() and not (reference.has_curve or reference.rating_in_doubt):
        reference = reference.noting(_marked_bad_note(bad[rows["reading"] >= 0]))
    for note in doubts(epoch_seconds(readings["timestamp"]), clock) if clock else ():
        reference = reference.noting(note)
    if readings.empty:
        return reference.noting("No reading lies between fit_start and fit_end.")
    if window is None and (settings.fit_start or settings.fit_end):
        return reference.noting("Without timestamps, fit_start and fit_end have no effect.")
    return reference


def fit_on_grid(
    rows: pd.DataFrame,
    clock: Clock | None,
    settings: CleanSettings,
    log: pd.DataFrame | None = None,
) -> Reference:
    """Learn what is normal from checked rows. Too few give a reference with only the rules."""
    rows = _without(rows, wild_power(rows, clock, settings.rated_power_kw))
    if settings.method == "paper":
        reference = paper.fit(rows, clock, settings)
    else:
        reference = _fit_without_logged(rows, clock, settings, log)
    if reference.has_curve:
        return reference.model_copy(update={"loss_errors": own_loss_errors(rows, reference)})
    cause = (
        "With the rating in doubt there is no"
        if reference.rating_in_doubt
        else "Too little data for a"
    )
    return reference.noting(f"{cause} power curve, so only the rules were applied.")


def _fit_without_modes(
    rows: pd.DataFrame,
    held: Sequence[Mask],
    clock: Clock | None,
    settings: CleanSettings,
    log: pd.DataFrame | None,
) -> Reference:
    in_mode = np.logical_or.reduce([np.zeros(len(rows), bool), *held])
    reference = fit_on_grid(_without(rows, in_mode), clock, settings, log)
    if reference.has_curve or not in_mode.any():
        return reference
    on_all = fit_on_grid(rows, clock, settings, log)
    note = (
        "The modes leave too few rows for a curve, so it was fitted on all, and their loss is "
        "understated. Narrow them, or add readings from a time without them."
    )
    return on_all.noting(note) if on_all.has_curve else on_all


def _fit_without_logged(
    rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings, log: pd.DataFrame | None
) -> Reference:
    """The robust fit, without logged stops and curtailments unless it needs them for a curve."""
    if log is None or log.empty:
        return robust.fit(rows, clock, settings)
    logged = logged_abnormal(rows, log, peak_power_kw(*possible_readings(rows)) or 0)
    reference = robust.fit(_without(rows, logged), clock, settings)
    if reference.has_curve or not logged.any():
        return reference
    on_all = robust.fit(rows, clock, settings)
    note = "Logged stops and curtailments leave too few rows for a curve, so it was fitted on all."
    return on_all.noting(note) if on_all.has_curve else on_all


def _without(rows: pd.DataFrame, left_out: Mask) -> pd.DataFrame:
    """The rows with these as if missing, so that the others keep their places in time."""
    if not left_out.any():
        return rows
    channels = {name: np.where(left_out, np.nan, column(rows, name)) for name in NUMERIC_CHANNELS}
    return flag(with_columns(rows, **channels), "checks", {"missing": left_out})


def _marked_bad(rows: pd.DataFrame, overrides: Sequence[Override]) -> Mask:
    """The rows whose last override marks them as bad."""
    bad = np.zeros(len(rows), bool)
    for override in (one for one in overrides if one.mark != "cause"):
        bad[override.span.holds(rows["timestamp"])] = not override.good
    return bad


def _marked_bad_note(bad: Mask) -> str:
    share = "all" if bad.all() else f"{bad.sum():,}"
    return (
        f"overrides.csv marks {share} of the {len(bad):,} readings of the fit as bad. Narrow its "
        "spans, or move fit_start and fit_end, and run `windsieve backfill --refit`."
    )
