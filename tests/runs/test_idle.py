from datetime import UTC, datetime

import pyarrow.parquet as pq
import pytest

from tests.workspaces import copy_of, dated, filled, ingest, one, run_turbine, save, scada
from windsieve.runs import pacing
from windsieve.runs.idle import idle_turbines, record_idle
from windsieve.store.journal import Run, latest_run
from windsieve.store.workspace import Workspace

NEARBY = {"T1": ["T2"], "T2": ["T1"]}


@pytest.fixture(scope="module")
def cleaned(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("idle"), scada(20, turbines=2))


def first(workspace, pattern):
    return next(workspace.turbine_folder("T1").glob(pattern))


def spoil_power(path):
    group = pq.read_metadata(path).row_group(0)
    [power] = (one for one in group.to_dict()["columns"] if one["path_in_schema"] == "power_kw")
    content = bytearray(path.read_bytes())
    content[power["data_page_offset"] + 200] ^= 0xFF
    path.write_bytes(content)


CHANGES = {
    "a file": lambda w: ingest(w, save(dated(scada(1), "2023-11-30"), w.inbox / "new.csv")),
    "an override": lambda w: w.overrides_file.write_text("T1,2023-11-12,2023-11-12,bad,x\n"),
    "lost readings": lambda w: first(w, "readings/*").unlink(),
    "lost published rows": lambda w: first(w, "cleaned/*").unlink(),
    "damaged published rows": lambda w: spoil_power(first(w, "cleaned/*")),
    "a lost spare": lambda w: first(w, "spare-*").unlink(),
    "damaged screened rows": lambda w: first(w, "screened/*").write_text("x"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_turbine_is_idle_until_anything_is_to_be_done(cleaned, tmp_path, change):
    workspace = copy_of(cleaned, tmp_path / "farm")
    assert set(idle_turbines(workspace, NEARBY, NEARBY)) == {"T1", "T2"}
    CHANGES[change](workspace)
    assert "T1" not in idle_turbines(Workspace.open(workspace.root), NEARBY, NEARBY)


def test_an_idle_turbine_has_its_row_in_runs(cleaned, tmp_path):
    workspace = copy_of(cleaned, tmp_path / "farm")
    idle = idle_turbines(workspace, ["T1"], NEARBY)["T1"]
    record_idle(workspace, Run("T1", "tonight", "nightly"), idle)
    tonight = "SELECT reference_id FROM runs WHERE run_id = 'tonight' AND status = 'up_to_date'"
    assert one(workspace, tonight) == idle.last.reference_id


def test_shared_work_takes_a_tenth_of_a_night_however_many_runs_there_are(tmp_path, monkeypatch):
    workspace, night = Workspace(tmp_path), datetime(2024, 1, 1, tzinfo=UTC)
    now, done = [night.timestamp()], 0
    monkeypatch.setattr(
        pacing, "time", type("Clock", (), dict.fromkeys(("time", "process_time"), lambda: now[0]))
    )
    for _ in range(100):
        now[0] += 10
        with pacing.paced(workspace, "reports", night) as is_due:
            now[0], done = now[0] + 30 * is_due, done + is_due
    assert (done, pacing.is_owed(workspace, "reports")) == (4, True)
    with pacing.paced(workspace, "reports", None) as is_due:
        assert is_due
    assert not pacing.is_owed(workspace, "reports")


def test_work_stays_owed_until_a_turn_that_began_later_has_ended(tmp_path, monkeypatch):
    workspace, night = Workspace(tmp_path), datetime.now(UTC)
    monkeypatch.setattr(pacing, "_NEGLIGIBLE_S", -1)
    monkeypatch.setattr(pacing, "_PAUSE", 1e12)

    def take_turn():
        with pacing.paced(workspace, "reports", night) as is_due:
            return is_due

    assert (take_turn(), take_turn()) == (True, False)
    with pacing.paced(workspace, "reports", None):
        assert pacing.is_owed(workspace, "reports"), "a kill would leave it so"
        assert not take_turn()
    assert pacing.is_owed(workspace, "reports")


def test_a_run_that_came_between_stays_the_latest(cleaned, tmp_path):
    workspace = copy_of(cleaned, tmp_path / "farm")
    idle = idle_turbines(workspace, ["T1"], NEARBY)["T1"]
    between = run_turbine(workspace, "T1", ["T2"])
    record_idle(workspace, Run("T1", "tonight", "nightly"), idle)
    assert latest_run(workspace, "T1").run_id == between.run_id
