"""What surrounds the stages for one turbine, whether its rows are in memory or in a workspace."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve.cleaning import stages
from windsieve.cleaning.checks import Checked, check
from windsieve.cleaning.overrides import apply_overrides
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.config.overrides import Override
from windsieve.days import DAY_S, Span, epoch_seconds
from windsieve.schema.channels import CHANNELS
from windsieve.schema.columns import CLEANED
from windsieve.schema.text import TEXT
from windsieve.time_grid import fit_clock

#: Without `fit_start`, a reference sees the latest two years: every season twice, and a turbine
#: as it is today.
FIT_DAYS = 731

_TEXT = ("log_message", "log_category", "override_note")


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


def fit(
    readings: pd.DataFrame, window: Span | None, settings: CleanSettings
) -> tuple[Reference, Checked]:
    """Fit a reference on the readings in `window`, and return their grid with it.

    Without a window the readings have no times, and all of them count.
    """
    clock = None
    if window is not None:
        inside = window.holds(readings["timestamp"])
        times = epoch_seconds(readings["timestamp"])
        clock = fit_clock(times[inside] if inside.any() else times)
        readings = readings if inside.all() else readings[inside]
    checked = check(readings, clock if len(readings) else None)
    reference = stages.fit_reference(checked.rows, clock, settings)
    if readings.empty:
        reference = reference.noting("No reading lies between fit_start and fit_end.")
    elif window is None and (settings.fit_start or settings.fit_end):
        reference = reference.noting("Without timestamps, fit_start and fit_end have no effect.")
    return reference, checked


def finish(
    rows: pd.DataFrame, reference: Reference, turbine_id: str, overrides: Sequence[Override] = ()
) -> pd.DataFrame:
    """Apply the overrides, correct what is flagged, and put the columns in their order."""
    rows = stages.correct(apply_overrides(rows, reference, overrides), reference)
    no_text = pa.nulls(len(rows), pa.large_string())
    columns: dict[Any, Any] = {
        "turbine_id": pd.array(
            pa.repeat(pa.scalar(turbine_id, pa.large_string()), len(rows)), TEXT
        ),
        "farm_wide": np.zeros(len(rows), bool),
        **{name: pd.array(no_text, TEXT) for name in _TEXT},
        **dict(rows.items()),
    }
    order = [name for name in (*CLEANED, *CHANNELS, "other_channels") if name in columns]
    return pd.DataFrame({name: columns[name] for name in order}, copy=False)


def with_days(rows: pd.DataFrame, zone: str) -> pd.DataFrame:
    """Add the day that each row is accounted to, so that no query depends on a client's zone."""
    local = rows["timestamp"].dt.tz_convert(zone).dt.tz_localize(None)
    return rows.assign(day=local.dt.floor("D"), report_timezone=zone)
