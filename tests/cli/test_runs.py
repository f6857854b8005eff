from tests.operations.endpoints import endpoint
from tests.workspaces import cli, edit_settings, filled, scada


def test_a_night_that_cannot_start_still_alerts(tmp_path):
    farm = filled(tmp_path, scada(2))
    with endpoint() as hook:
        edit_settings(farm, "[alerts]", f'[alerts]\nwebhook_url = "{hook.url}"')
        (farm.store / "format.json").write_text("")
        assert cli("nightly", "-w", farm.root).exit_code == 1
    [body] = hook.bodies
    assert "could not start" in body["text"]
    assert "windsieve check --repair" in body["text"]
