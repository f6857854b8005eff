"""The small fleet that the drills clean."""

from tests.workspaces import edit_settings, new_workspace, save, scada


def prepared(root, turbines=2):
    workspace = new_workspace(root)
    save(scada(turbines=turbines), workspace.inbox / "a.csv")
    return workspace


def with_schedule(workspace, cron):
    return edit_settings(workspace, "[schedule]\n", f'[schedule]\ncron = "{cron}"\n')
