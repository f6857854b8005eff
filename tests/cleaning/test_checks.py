import numpy as np
import pandas as pd
import pytest

import windsieve
from tests.cleaning.turbine import grid, healthy
from tests.workspaces import filled, sql

REAL_AND_IMPOSSIBLE = {
    "temperature_c": ([-45, 0, 52], [-273.2, -99, 850]),
    "pressure_hpa": ([540, 999, 1060], [0, -999, 9999]),
    "pitch_deg": ([-5, 92, 359], [-999, 999, 6553.5]),
    "rotor_speed_rpm": ([-0.3, 0, 1800], [-99, 9999, np.inf]),
    "wind_direction_deg": ([-180, 0, 360], [-999, 999, 9999]),
    "power_setpoint_kw": ([-50, 0, 15_000], [-999, 9999, 65535]),
}


@pytest.mark.parametrize("channel", REAL_AND_IMPOSSIBLE)
def test_only_impossible_values_are_blanked(channel):
    real, impossible = REAL_AND_IMPOSSIBLE[channel]
    frame = healthy(days=1)[:6].assign(**{channel: np.array(real + impossible, float)})
    rows = grid(frame)[0]
    np.testing.assert_array_equal(rows[channel], real + [np.nan] * 3)
    assert rows["reason"].isna().all()
    assert frame[channel].tolist() == real + impossible


def with_broken_thermometer():
    frame = healthy(days=3).assign(turbine_id="T1", temperature_c=10.0)
    frame.loc[100:109, "temperature_c"] = -273.2
    return frame


def test_duplicates_and_rows_without_a_time_are_blanked_too():
    frame = with_broken_thermometer()
    frame = pd.concat([frame, frame[100:102]], ignore_index=True)
    frame.loc[105, "timestamp"] = pd.NaT
    with pytest.warns(UserWarning, match="time"):
        rows = windsieve.clean(frame).rows
    assert rows["temperature_c"].isna().tolist() == (frame["temperature_c"] < 0).tolist()
    assert rows["reason"][[105, 432]].tolist() == ["missing", "duplicate"]


def test_a_workspace_keeps_the_value_only_in_readings(tmp_path):
    workspace = filled(tmp_path, with_broken_thermometer())
    for table, least in (("readings", -273.2), ("cleaned", 10)):
        assert sql(workspace, f"FROM {table}")["temperature_c"].min() == least
