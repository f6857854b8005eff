import pandas as pd
import pytest

from tests.workspaces import catch_up, new_workspace, one, save, scada
from windsieve.cleaning.neighbours.comparison import SHARED
from windsieve.days import ALWAYS
from windsieve.store import revisions


@pytest.fixture
def farm(tmp_path):
    workspace = new_workspace(tmp_path / "farm")
    save(scada(turbines=3), workspace.inbox / "farm.csv")
    catch_up(workspace)
    return workspace


def test_a_revision_is_undone_exactly(farm, tmp_path):
    single = new_workspace(tmp_path / "single")
    save(scada(turbines=3).query("turbine_id == 'T1'"), single.inbox / "t1.csv")
    catch_up(single)
    query = "SELECT count(*) FROM cleaned WHERE turbine_id = 'T1' AND correction = 'neighbours'"
    assert one(farm, query) > 0
    columns = ["reason", "stage", "correction", "wind_speed_clean_ms", "power_clean_kw", "down"]
    alone = [revisions.load_alone(each, "T1", ALWAYS)[columns] for each in (farm, single)]
    pd.testing.assert_frame_equal(*alone, check_exact=True)


def test_kept_years_give_way_to_what_is_published_later(farm):
    def shared():
        return revisions.load_shared(farm, "T1", ALWAYS, SHARED, keep=True)

    assert not (shared()["reason"] == "manual").any()
    with (farm.root / "overrides.csv").open("a") as overrides:
        overrides.write("T1,2023-12-01,2023-12-01,bad,logger test\n")
    catch_up(farm)
    assert (shared()["reason"] == "manual").sum() > 100
    pd.testing.assert_frame_equal(shared(), revisions.load_alone(farm, "T1", ALWAYS)[list(SHARED)])
