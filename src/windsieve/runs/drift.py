"""Whether a turbine still runs as its reference says."""

import numpy as np
import pandas as pd

from windsieve.cleaning.changes import true_wind_ms
from windsieve.cleaning.conditions import relative_density
from windsieve.cleaning.reference import Reference
from windsieve.days import DAY_S, Span
from windsieve.schema.channels import MEASURED
from windsieve.store.daily import cleaned_table
from windsieve.store.workspace import Workspace

DRIFT_DAYS = 30
#: The middle of the curve, clear of its toe and its knee, as shares of rated power.
_MID_CURVE = (0.2, 0.8)
#: With less running time than this, weather decides the figure.
_ENOUGH_S = 2 * DAY_S
#: The reasons that drift can be taken for. Rows with any other have a cause of their own.
_LIKE_DRIFT = ("derated", "scatter", "stopped", "wind_sensor")
_COLUMNS = (*MEASURED, "mode", "reason", "step_s", "temperature_c", "pressure_hpa")


def recent_rows(workspace: Workspace, turbine_id: str) -> pd.DataFrame | None:
    """The last month of the published ones. Raises `DamagedFileError` if they are not sound."""
    cleaned = cleaned_table(workspace, turbine_id)
    if not (days := cleaned.fingerprints()):
        return None
    return cleaned.load(Span.of_days(max(days) - DRIFT_DAYS + 1, max(days)), _COLUMNS)


def recent_drift(workspace: Workspace, turbine_id: str, reference: Reference) -> float | None:
    """By what share the median power of the last month is over (or under) the reference's."""
    if not (reference.has_curve and reference.rated_power_kw):
        return None
    if (rows := recent_rows(workspace, turbine_id)) is None:
        return None
    wind_ms = true_wind_ms(rows, reference.declared) * relative_density(rows, reference.usual_air)
    expected = reference.expected_power_kw(wind_ms)
    low, high = (share * reference.rated_power_kw for share in _MID_CURVE)
    telling = (expected > low) & (expected < high) & (rows["power_kw"] > 0.05 * expected)
    telling &= rows["reason"].isna() | rows["reason"].isin(_LIKE_DRIFT)
    telling &= rows["mode"].isna() & reference.eras()[-1][0].holds(rows["timestamp"])
    if rows["step_s"][telling].sum() < _ENOUGH_S:
        return None
    return float(np.median(rows["power_kw"][telling] / expected[telling]) - 1)
