from tests.monitoring.asking import alerts
from tests.workspaces import add_settings, catch_up, new_workspace, save, scada


def test_an_alias_for_a_log_asks_for_a_reread(tmp_path):
    workspace = new_workspace(tmp_path)
    save(scada(1), workspace.inbox / "a.csv")
    (workspace.inbox / "log.csv").write_text(
        "Turbine,Start,End,Status,Message\nOne,2023-11-10 01:00,2023-11-10 02:00,Stop,Oil\n"
    )
    catch_up(workspace)
    assert alerts(workspace) == [("unknown", None)]
    assert alerts(add_settings(workspace, "[turbines.T1]\naliases = ['One']")) == [("reread", None)]


def test_an_override_for_no_turbine_is_not_passed_over(tmp_path):
    workspace = new_workspace(tmp_path)
    (tmp_path / "overrides.csv").write_text("T9,2024-01-01,2024-01-02,bad,typo\n")
    assert alerts(workspace) == [("unknown", None)]


def test_a_mistyped_neighbour_is_not_passed_over(tmp_path):
    settings = "[turbines.T1]\nneighbours = ['T2', 'TO3']\n[turbines.T2]\n[turbines.T03]"
    assert alerts(add_settings(new_workspace(tmp_path), settings)) == [("unknown", "T1")]
