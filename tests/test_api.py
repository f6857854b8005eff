import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windsieve
from tests.columns import VERDICT
from tests.workspaces import save, scada


def test_rows_come_back_in_input_order_and_the_frame_is_untouched():
    frame = scada(20, turbines=2).sample(frac=1, random_state=0)
    before = frame.copy()
    rows = windsieve.clean(frame, rated_power_kw=2000).rows
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(
        rows[list(frame)], frame.reset_index(drop=True), check_dtype=False
    )
    in_order = windsieve.clean(frame.sort_index(), rated_power_kw=2000).rows
    assert rows["reason"].set_axis(frame.index).sort_index().equals(in_order["reason"])


@pytest.mark.parametrize(
    ("powers", "standing"),
    [([200, 200], 0), ([200, 210], 1), ([200, None], 0), ([None, None], 0), ([200, 210, 200], 0)],
)
def test_which_duplicate_stands(powers, standing):
    frame = pd.DataFrame({"time": "2024-01-01 00:00", "wind_speed": 5.0, "power": powers})
    rows = windsieve.clean(frame.astype({"power": float}), rated_power_kw=2000).rows
    assert np.flatnonzero(rows["reason"] != "duplicate").tolist() == [standing]
    assert rows["power_clean_kw"].drop(standing).isna().all()


def test_without_timestamps_no_row_is_a_duplicate():
    result = windsieve.clean(pd.DataFrame({"wind_speed": [5.0] * 2, "power": [200.0] * 2}))
    assert "duplicate" not in set(result.rows["reason"])
    assert result.rows["timestamp"].isna().all()
    assert result.events.empty
    assert result.daily.empty


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 40),
            st.sampled_from([np.nan, -1, 0, 2, 7, 13, 30]),
            st.sampled_from([np.nan, -5, 0, 600, 2000]),
        ),
        min_size=1,
        max_size=60,
    )
)
def test_the_grid_and_the_rows_agree(readings):
    frame = pd.DataFrame(readings, columns=["time", "wind_speed", "power"])
    frame["time"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(10 * frame["time"], "min")
    result = windsieve.clean(frame, rated_power_kw=2000, power_unit="kW", wind_col="wind_speed")
    standing = result.rows[result.rows["reason"] != "duplicate"].sort_values("timestamp")
    assert len(standing) == frame["time"].nunique()
    pd.testing.assert_frame_equal(
        standing[list(VERDICT)].reset_index(drop=True),
        result.grid[result.grid["reason"] != "gap"][list(VERDICT)].reset_index(drop=True),
    )
    assert result.events["rows"].sum() == result.grid["flagged"].sum()


def test_a_folder_is_read_as_one_frame(tmp_path):
    rows = scada(2)
    save(rows[:144], tmp_path / "a.csv")
    save(rows[144:], tmp_path / "b.csv")
    assert windsieve.read(tmp_path)["power_kw"].equals(rows["power_kw"])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"rated_power_kw": -1}, "rated_power_kw"),
        ({"method": "best"}, "robust"),
        ({"cut_in_ms": 9, "cut_out_ms": 5}, "under cut_out_ms"),
        ({"rated_powr": 5}, "rated_powr: there is no such setting here; try rated_power_kw"),
        ({"timezone": "Paris"}, "IANA"),
    ],
)
def test_a_wrong_setting_is_named(given, words):
    with pytest.raises(windsieve.InputError, match=words):
        windsieve.clean(scada(1), **given)


def test_the_command_line_and_the_library_load_only_what_they_need():
    program = """
import sys, windsieve.cli
assert not {"pandas", "pydantic"} & set(sys.modules)
from windsieve import *
assert open is __builtins__.open
windsieve.clean, windsieve.open
assert not {"prefect", "great_expectations", "matplotlib", "plotly"} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
