"""Every workspace that a release has written opens, whole. Never regenerate these fixtures."""

import json
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.drills import one_in
from tests.make_fixture import make_fixture
from tests.store.released import (
    FORMATS,
    assert_facts_hold,
    files_of,
    fixture_of,
    recorded_facts,
    text_of,
    unopened_copy,
)
from tests.workspaces import (
    TABLES,
    assert_same_rows,
    catch_up,
    cli,
    ingest,
    one,
    published,
    save,
    sql,
)
from windsieve import derived
from windsieve.cleaning.stages import METHOD_VERSION
from windsieve.digest import digest
from windsieve.runs.references import current_reference
from windsieve.schema import columns
from windsieve.store.findings import read_findings
from windsieve.store.ledger import read_entries
from windsieve.store.workspace import Workspace


@pytest.fixture(params=one_in(len(FORMATS) - 1, FORMATS))
def released(request, tmp_path):
    """A copy of the fixture, and what its release read from it. Those between the first and the
    latest are drills."""
    copy = unopened_copy(request.param, tmp_path / "released")
    return Workspace.open(copy.root), recorded_facts(request.param)


@pytest.mark.parametrize("table", TABLES)
def test_each_table_keeps_its_rows_and_columns(released, table):
    workspace, facts = released
    rows = sql(workspace, f"FROM {table}")
    if table == "power_curves" and "losses" not in facts:  # it had its thin bins too
        rows = sql(workspace, "FROM power_bins")
    if table in facts:
        assert_facts_hold(rows, facts[table])
    elif table in derived.VIEWS:  # a later release added it
        assert rows["lost_energy_kwh"].sum() == pytest.approx(
            facts["monthly"]["sums"]["lost_energy_kwh"]
        )
    else:
        assert rows.empty


def test_its_findings_load_with_their_answers(tmp_path):
    found = read_findings(Workspace.open(unopened_copy(5, tmp_path / "released").root))
    assert [(one.turbine_id, one.status, one.plot.marked) for one in found] == [
        (None, "dismissed", ()),
        ("T1", "accepted", ((0, 6),)),
        ("T2", "open", ()),
    ]


def test_it_can_be_reported_on_and_worked_in(released):
    workspace, facts = released
    measured = published(workspace)[["turbine_id", "timestamp", "power_kw"]]
    assert cli("report", "-w", workspace.root).exit_code == 0
    assert not ingest(workspace, reread=True).refused
    catch_up(workspace)
    assert one(workspace, "SELECT count(*) FROM readings") == facts["readings"]["rows"]
    assert published(workspace)[list(measured)].equals(measured)
    assert one(workspace, "SELECT count(*) FROM cleaned WHERE stage = 'override'") > 0
    assert cli("status", "-w", workspace.root).exit_code == 0


def test_its_years_are_read_together_with_one_written_now(released):
    workspace, facts = released
    last = sql(workspace, "FROM readings WHERE turbine_id <> '' ORDER BY timestamp DESC LIMIT 50")
    later = last[["turbine_id", "wind_speed_ms", "power_kw"]].assign(
        timestamp=last["timestamp"] + pd.Timedelta(days=366), oil_bar=2.5
    )
    save(later, workspace.root / "later.csv")
    assert not ingest(workspace, workspace.root / "later.csv", admit_far_times=True).refused
    catch_up(workspace)
    assert one(workspace, "SELECT count(*) FROM readings") == facts["readings"]["rows"] + 50
    assert one(workspace, "SELECT max(timestamp) FROM cleaned") == later["timestamp"].max()
    assert one(workspace, "SELECT max(other_channels['oil_bar']) FROM cleaned") == "2.5"


def test_a_run_ends_with_the_rows_of_a_fresh_workspace_of_the_same_files(released, tmp_path):
    workspace, _ = released
    (tmp_path / "fresh").mkdir()
    for name in ("windsieve.toml", "overrides.csv"):
        (tmp_path / "fresh" / name).write_bytes((workspace.root / name).read_bytes())
    fresh = Workspace.open(tmp_path / "fresh")
    ingest(fresh, *(entry.original(workspace) for entry in read_entries(workspace) if entry.active))
    catch_up(fresh)
    # Until the method changes, a workspace rightly keeps the references that it has.
    catch_up(workspace, refit=current_reference(workspace, "T1").method_version == METHOD_VERSION)
    assert_same_rows(workspace, fresh)
    assert {run.status for run in catch_up(workspace).values()} == {"up_to_date"}


@pytest.mark.parametrize("turbine_id", ["T1", "T2"])
def test_a_reference_loads_and_dumps_to_the_same_json_and_id(released, turbine_id):
    workspace, _ = released
    [path] = (workspace.turbine_folder(turbine_id) / "references").iterdir()
    written, stored = json.loads(path.read_text()), current_reference(workspace, turbine_id)
    assert stored.reference.has_curve
    assert stored.model_dump(mode="json", exclude_unset=True) == written
    fitted = stored.reference.model_dump(mode="json", exclude_unset=True)
    assert (fitted, digest(fitted)) == (written["fitted"], written["id"])


def test_the_stored_columns_are_those_of_the_latest_fixture():
    def described(schema):
        return [(field.name, field.type) for field in schema]

    store = fixture_of(columns.FORMAT_VERSION) / "store"
    assert store.exists(), "A new format needs its fixture: run `python -m tests.make_fixture`."
    held = {path.parent.name: path for path in store.glob("turbines/t1-*/*/*.parquet")}
    held |= {path.stem: path for path in store.glob("*.parquet")}
    assert {name: described(pq.read_schema(path)) for name, path in held.items()} == {
        name: described(columns.schema(name)) for name in columns.TABLES
    }, "What is stored has changed: raise the format with `since_format`, and add its fixture."


@pytest.mark.drill
def test_a_new_fixture_opens_names_no_local_path_and_is_never_overwritten(tmp_path):
    made = make_fixture(tmp_path)
    written = files_of(tmp_path)
    local = (tempfile.gettempdir(), str(Path(__file__).parents[2]), sys.prefix)
    for name in written:
        text = text_of(tmp_path / name)
        assert not [folder for folder in local if folder + os.sep in text], name
    with pytest.raises(SystemExit, match="never written again"):
        make_fixture(tmp_path)
    assert files_of(tmp_path) == written
    workspace, facts = Workspace.open(made), json.loads(made.with_suffix(".json").read_text())
    for table in TABLES:
        assert_facts_hold(sql(workspace, f"FROM {table}"), facts[table])
