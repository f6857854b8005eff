"""The fixtures that hold a workspace of each format, and the facts that are kept beside them."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from tests.workspaces import TABLES, sql
from windsieve.schema.columns import FORMAT_VERSION
from windsieve.store.workspace import Workspace

FIXTURES = Path(__file__).parents[1] / "fixtures"
FORMATS = range(1, FORMAT_VERSION + 1)


def fixture_of(version, folder=FIXTURES):
    return folder / f"workspace-format-{version}"


def unopened_copy(version, root):
    return Workspace(shutil.copytree(fixture_of(version), root))


def recorded_facts(version):
    """What the release that wrote the fixture read from it."""
    return json.loads(fixture_of(version).with_suffix(".json").read_text())


def facts_of(workspace):
    """For each table its rows, how many values each column holds, and the sums of the numbers."""
    tables = {name: sql(workspace, f"FROM {name}") for name in TABLES}
    return {
        name: {
            "rows": len(rows),
            "filled": rows.count().to_dict(),
            "sums": rows.select_dtypes("number").sum().astype(float).to_dict(),
        }
        for name, rows in tables.items()
    }


def assert_facts_hold(rows, facts):
    """The table may have gained columns."""
    assert len(rows) == facts["rows"] > 0
    assert rows[list(facts["filled"])].count().to_dict() == facts["filled"]
    assert rows[list(facts["sums"])].sum().to_dict() == pytest.approx(facts["sums"])


def files_of(root, pattern="**/*"):
    """The bytes of each file, by its path within `root`."""
    paths = filter(Path.is_file, root.glob(pattern))
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def text_of(path):
    """All that a file says, with a Parquet file's compressed values spelled out."""
    text = path.read_bytes().decode(errors="replace")
    return text + str(pq.read_table(path).to_pydict()) if path.suffix == ".parquet" else text
