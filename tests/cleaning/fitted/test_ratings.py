import pytest

import windsieve
from tests.cleaning.turbine import blow, clean, fit, healthy
from tests.workspaces import ingest, new_workspace, save
from windsieve.runs.turbine_run import turbine_run
from windsieve.store.journal import Run


@pytest.mark.parametrize(
    ("rated_kw", "effect"),
    [(3600, "up to the rating"), (2250, "up to that level"), (1800, "up to that level")],
)
def test_a_rating_that_is_not_the_plateau_is_told(rated_kw, effect):
    note = fit(healthy(), rated_power_kw=rated_kw).notes[0]
    assert f"levels off at 2,000 kW, not at the rated {rated_kw:,} kW" in note
    assert effect in note
    assert "--rated-power" in note
    assert "rated_power_kw" in note


@pytest.mark.parametrize(("rated_kw", "mean_wind_ms"), [(2000, 7.5), (2050, 7.5), (2000, 3.5)])
def test_a_right_rating_is_not_questioned_even_if_never_reached(rated_kw, mean_wind_ms):
    frame = healthy(days=20, mean_wind_ms=mean_wind_ms)
    assert fit(frame, rated_power_kw=rated_kw, cut_in_ms=3).notes == ()


def test_a_turbine_that_is_capped_throughout_is_costed_against_its_rating():
    frame = healthy()
    windy = blow(frame, 1000, 60, 17)
    rows = clean(frame.assign(power_kw=frame["power_kw"].clip(upper=1200)), rated_power_kw=2000)
    assert rows.loc[windy, "lost_energy_kwh"].sum() == pytest.approx(800 * 10, rel=0.05)


def test_a_workspaces_run_tells_it(tmp_path):
    workspace = new_workspace(tmp_path, rated_power_kw=3600)
    ingest(workspace, save(healthy(days=20).assign(turbine_id="T1"), workspace.inbox / "a.csv"))
    with turbine_run(workspace, Run("T1", "1", "backfill")) as run:
        run.load_readings()
        assert "levels off at 2,000 kW" in run.summary()


def test_kelmarsh_is_no_turbine_of_3600_kw(shared):
    frame = windsieve.read(shared / "data/kelmarsh/turbine_data.csv")
    [notes] = windsieve.clean(frame, rated_power_kw=3600).notes.values()
    assert "levels off at 2,050 kW" in notes[0]
