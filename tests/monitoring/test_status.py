from tests.monitoring.asking import alerts
from tests.workspaces import between, catch_up, filled, new_workspace, one, save, scada


def test_a_healthy_archive_needs_no_attention(tmp_path):
    assert alerts(filled(tmp_path, scada(turbines=2))) == []


def test_a_turbine_that_missed_a_night_is_silent(tmp_path):
    workspace, rows = new_workspace(tmp_path), scada(4, turbines=2)
    missed = between(rows, "2023-11-13").query("turbine_id == 'T2'")
    save(rows.drop(index=missed.index), workspace.inbox / "a.csv")
    catch_up(workspace)
    assert alerts(workspace) == [("silent", "T2")]


def test_a_turbine_that_drifts_from_its_reference_is_reported(tmp_path):
    workspace, rows = new_workspace(tmp_path), scada(90)
    save(rows[: 60 * 144], workspace.inbox / "a.csv")
    catch_up(workspace)
    save(rows[60 * 144 :].assign(power_kw=rows["power_kw"] * 0.8), workspace.inbox / "b.csv")
    catch_up(workspace)
    assert alerts(workspace) == [("drift", "T1")]


def test_thin_air_is_no_drift(tmp_path):
    workspace = filled(tmp_path, scada(60).assign(temperature_c=15.0, pressure_hpa=900.0))
    assert abs(one(workspace, "SELECT drift_share FROM runs")) < 0.02
    assert alerts(workspace) == []


def test_a_file_that_contradicts_a_published_day_is_reported(tmp_path):
    workspace = new_workspace(tmp_path)
    for seed in (1, 2):
        save(scada(1, seed=seed), workspace.inbox / f"{seed}.csv")
        catch_up(workspace)
    assert alerts(workspace) == [("conflict", "T1")]
