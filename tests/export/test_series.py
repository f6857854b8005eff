import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windsieve
from tests.workspaces import add_settings, between, catch_up, cli, filled, scada

ROWS = scada(20, turbines=3)


@pytest.fixture(scope="module")
def result():
    return windsieve.clean(ROWS, rated_power_kw=2000)


@settings(max_examples=8)
@given(st.sampled_from([1, 15, 45, 60, 1440]))
def test_whatever_the_period_the_energy_is_the_grids_and_the_farms_its_turbines(result, minutes):
    turbines, farm = (result.series(by, minutes) for by in ("turbine", "farm"))
    for name in ("power_clean_kw", "power_actual_kw"):
        assert result.grid[name].notna().mean() > 0.999
        assert turbines[name].sum() * minutes == pytest.approx(result.grid[name].sum() * 10, 1e-3)
        np.testing.assert_allclose(farm[name], turbines.groupby("timestamp")[name].sum())
    assert farm["measured_share"].mean() == pytest.approx(1 - result.grid["flagged"].mean())


def test_a_turbine_without_rows_is_estimated_and_the_share_says_so(result):
    whole = result.series("farm")
    late = ROWS["turbine_id"].eq("T2") & (ROWS["timestamp"] >= "2023-11-20")
    for kept in (~late, ROWS["turbine_id"] != "T2"):
        series = windsieve.clean(ROWS[kept], reference=result.reference).series("farm")
        ours, theirs = (between(one, "2023-11-20") for one in (series, whole))
        assert ours["power_clean_kw"].sum() == pytest.approx(theirs["power_clean_kw"].sum(), 0.05)
        assert ours["measured_share"].max() == pytest.approx(2 / 3)


def test_hours_in_which_no_turbine_has_a_value_are_empty():
    rows = ROWS.drop(between(ROWS, "2023-11-15", "2023-11-16").index)
    silent = between(windsieve.clean(rows).series("farm"), "2023-11-15", "2023-11-16")
    assert len(silent) == 24
    assert silent["power_actual_kw"].isna().all()
    assert (silent["measured_share"] == 0).all()


def test_a_gap_in_a_logged_stop_made_nothing(tmp_path):
    rows = ROWS.copy()
    stop = between(rows, "2023-11-15 06:00", "2023-11-15 09:00").query("turbine_id == 'T1'").index
    rows.loc[stop, "power_kw"] = np.nan
    (log := tmp_path / "log.csv").write_text(
        "Turbine,Timestamp start,Timestamp end,Status,Message\n"
        "T1,2023-11-15 06:00,2023-11-15 07:05,Stop,Gear oil low\n"
    )
    cleaned = windsieve.clean(rows, status_log=log).rows.loc[stop]
    shares = (cleaned["power_actual_kw"] / cleaned["power_clean_kw"]).tolist()
    assert shares == pytest.approx([0] * 6 + [0.5] + [1] * 11)


@pytest.mark.parametrize("wrong", [{"by": "site"}, {"minutes": 0}, {"minutes": 7}])
def test_a_wrong_shape_is_refused(result, wrong):
    with pytest.raises(windsieve.InputError, match=next(iter(wrong))):
        result.series(**wrong)


def test_a_workspace_gives_the_same_series_and_leaves_out_a_retired_turbine(result, tmp_path):
    workspace, out = filled(tmp_path / "farm", ROWS), tmp_path / "series.parquet"
    farm, days = windsieve.open(workspace.root), ("2023-11-12", "2023-11-13")
    cli("export", "series", "-w", workspace.root, "--out", out, "--series-by", "farm")
    pd.testing.assert_frame_equal(pd.read_parquet(out), result.series("farm"), check_dtype=False)
    own = between(result.series(), days[0], "2023-11-14").query("turbine_id == 'T2'")
    pd.testing.assert_frame_equal(
        farm.series(turbine="T2", start=days[0], end=days[1]), own.reset_index(drop=True)
    )
    catch_up(add_settings(workspace, "[turbines.T3]\nretired = 2023-11-19"))
    turbines, total = (farm.series(by, start="2023-11-20") for by in ("turbine", "farm"))
    assert set(turbines["turbine_id"]) == {"T1", "T2"}
    assert total["power_clean_kw"].sum() == pytest.approx(turbines["power_clean_kw"].sum())
    later = between(ROWS, "2023-11-20").query("turbine_id != 'T3'")
    apart = windsieve.clean(later, reference=farm.reference()).series("farm")
    assert apart["power_clean_kw"].sum() == pytest.approx(total["power_clean_kw"].sum(), 0.02)


def test_la_haute_borne_without_one_turbine_for_a_month(shared):
    rows = windsieve.read(shared / "data/la_haute_borne/scada_2014_2015.csv.gz")
    rows = between(rows, "2015-02-01", "2015-07-01")
    gone = between(rows, "2015-05-01", "2015-06-01").query("turbine_id == 'R80736'").index
    whole, partial = (
        between(windsieve.clean(one).series("farm"), "2015-05-01", "2015-06-01").iloc[:, 2:].mean()
        for one in (rows, rows.drop(gone))
    )
    for name in ("power_clean_kw", "power_actual_kw"):
        assert partial[name] == pytest.approx(whole[name], rel=0.03)
    assert partial["measured_share"] == pytest.approx(0.75 * whole["measured_share"], abs=0.02)


def test_a_stop_is_metered_and_without_any_wind_is_not_what_could_be_made(result):
    rows = ROWS.copy()
    day = result.series("farm", 1440).sort_values("power_clean_kw")["timestamp"].iloc[-1]
    hours = day + pd.Timedelta(hours=6), day + pd.Timedelta(hours=18)
    rows.loc[between(rows, *hours).query("turbine_id == 'T1'").index, "power_kw"] = 0.0
    for wind_ms in (rows["wind_speed_ms"], rows["wind_speed_ms"].drop(between(rows, *hours).index)):
        series = windsieve.clean(
            rows.assign(wind_speed_ms=wind_ms), reference=result.reference
        ).series()
        stop = between(series, *hours).query("turbine_id == 'T1'").mean(numeric_only=True)
        assert (stop["power_actual_kw"], stop["metered_share"]) == (0, 1)
        assert stop["power_clean_kw"] > 500
