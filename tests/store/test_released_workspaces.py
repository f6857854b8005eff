"""Every workspace that a release has written opens, whole. Never regenerate these fixtures."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.workspaces import TABLES, catch_up, cli, ingest, one, published, save, sql
from windsieve.schema.columns import FORMAT_VERSION
from windsieve.store.workspace import Workspace

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def released(request, tmp_path):
    """A copy of the fixture, and what its release read from it."""
    name = f"workspace-format-{request.param}"
    facts = json.loads((FIXTURES / f"{name}.json").read_text())
    return Workspace.open(shutil.copytree(FIXTURES / name, tmp_path / name)), facts


@pytest.mark.parametrize("table", TABLES)
def test_each_table_keeps_its_rows_and_columns(released, table):
    workspace, facts = released
    rows = sql(workspace, f"FROM {table}")
    assert len(rows) == facts[table]["rows"] > 0
    assert rows[list(facts[table]["filled"])].count().to_dict() == facts[table]["filled"]
    assert rows[list(facts[table]["sums"])].sum().to_dict() == pytest.approx(facts[table]["sums"])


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
    assert not ingest(workspace, workspace.root / "later.csv").refused
    catch_up(workspace)
    assert one(workspace, "SELECT count(*) FROM readings") == facts["readings"]["rows"] + 50
    assert one(workspace, "SELECT max(timestamp) FROM cleaned") == later["timestamp"].max()
    assert one(workspace, "SELECT max(other_channels['oil_bar']) FROM cleaned") == "2.5"
