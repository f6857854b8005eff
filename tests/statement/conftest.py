import pytest

from tests.cleaning.stories import stop
from tests.cleaning.turbine import blow, healthy
from tests.workspaces import add_settings, catch_up, copy_of, new_workspace, save

FARM, FIRST = "<b>North</b>", "=1+1"
SETTINGS = f"""
[contract]
excused = ["grid"]
[turbines."{FIRST}"]
farm = "{FARM}"
[turbines.silent]
farm = "{FARM}"
[turbines.other]
farm = "South"
"""
LOG = """Turbine,Timestamp start,Timestamp end,Status,Code,Message
=1+1,2024-01-05 00:00,2024-01-05 06:00,Stop,77,=HYPERLINK(1)<script>
"""


@pytest.fixture(scope="package")
def base(tmp_path_factory):
    """One farm has a turbine with no rows, and one with a logged stop and an unexplained one."""
    workspace = add_settings(new_workspace(tmp_path_factory.mktemp("statement")), SETTINGS)
    rows = healthy(35)
    save(rows.assign(turbine_id="other"), workspace.inbox / "other.csv")
    stop(rows, blow(rows, 4 * 144, 36, 9))
    stop(rows, blow(rows, 19 * 144, 72, 10))
    save(rows.assign(turbine_id=FIRST), workspace.inbox / "first.csv")
    (workspace.inbox / "log.csv").write_text(LOG)
    catch_up(workspace)
    return workspace


@pytest.fixture
def workspace(base, tmp_path):
    return copy_of(base, tmp_path / "w")
