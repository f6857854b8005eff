"""A workspace of format 1 becomes one of this format, whatever interrupts that."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.store.released import (
    assert_facts_hold,
    files_of,
    fixture_of,
    recorded_facts,
    unopened_copy,
)
from tests.workspaces import assert_same_rows, cli, one
from windsieve.runs.turbine_run import turbine_run
from windsieve.schema.columns import FORMAT_VERSION, schema
from windsieve.store import catalogue, migration
from windsieve.store.journal import Run
from windsieve.store.workspace import Workspace

#: Opens a workspace, and is killed when its third draft of `cleaned` is written but not in place.
KILLED_HALF_WAY = """
import os, signal, sys
from windsieve.store.workspace import Workspace

rename, renamed = os.replace, []

def rename_or_die(draft, target):
    renamed.append(target.parent.name)
    if renamed.count("cleaned") == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    rename(draft, target)

os.replace = rename_or_die
Workspace.open(sys.argv[1])
"""


@pytest.fixture
def old(tmp_path):
    return unopened_copy(1, tmp_path / "old")


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    return Workspace.open(unopened_copy(1, tmp_path_factory.mktemp("migrated") / "w").root)


def stored_files(workspace):
    """Without the locks, and the catalogue's stamp, which differs with the workspace's path."""
    files = files_of(workspace.store)
    return {name: one for name, one in files.items() if not name.startswith(("locks", "catalogue"))}


def undo_columns(workspace):
    """Whether each file of the turbines' `cleaned` still has them."""
    paths = sorted(workspace.store.glob(f"turbines/t*/cleaned/{catalogue.YEAR_FILES}"))
    return ["_revised" in pq.read_schema(path).names for path in paths]


def test_the_undo_columns_go_and_every_other_value_and_fingerprint_stays(old, migrated):
    assert undo_columns(old) == [True] * 4
    for name in files_of(old.store, "turbines/*/cleaned/*"):
        before, after = (pq.ParquetFile(one.store / name) for one in (old, migrated))
        assert after.schema_arrow.names == schema("cleaned").names
        kept = [column for column in before.schema_arrow.names if not column.startswith("_")]
        assert after.read(kept).equals(before.read(kept))
        if before.metadata.num_rows:
            assert after.metadata.metadata == before.metadata.metadata


@pytest.mark.parametrize(
    "pattern", ["turbines/t*/readings/*", "turbines/*/references/*", "originals/*/*"]
)
def test_what_cannot_be_made_again_keeps_its_bytes(migrated, pattern):
    before = files_of(fixture_of(1) / "store", pattern)
    assert len(before) >= 2
    assert files_of(migrated.store, pattern) == before


@pytest.mark.skipif(os.name != "posix", reason="only POSIX has SIGKILL")
def test_a_migration_that_is_killed_is_finished_by_the_next_open(old, migrated):
    child = subprocess.run([sys.executable, "-c", KILLED_HALF_WAY, old.root], check=False)
    assert child.returncode == -signal.SIGKILL
    assert undo_columns(old) == [False, False, True, True]
    assert not migration.is_current(old)
    # An older release goes by this number, and must not write into what is half migrated.
    assert json.loads((old.store / "format.json").read_text())["format_version"] == FORMAT_VERSION
    assert stored_files(Workspace.open(old.root)) == stored_files(migrated)


@pytest.mark.drill
def test_a_migration_that_fails_at_any_write_is_finished_by_the_next_open(
    tmp_path, migrated, monkeypatch
):
    sync, left = os.fsync, 0

    def sync_until_full(descriptor):
        nonlocal left
        left -= 1
        if left < 0:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    # Each write syncs its draft before the rename, and its folder after it.
    for syncs in range(100):
        workspace, left = unopened_copy(1, tmp_path / str(syncs)), syncs
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", sync_until_full)
            status = cli("export", "runs", "-w", workspace.root, "--out", tmp_path / "runs.csv")
        if status.exit_code == 0:
            break
        assert "No space left" in status.stderr
        assert stored_files(Workspace.open(workspace.root)) == stored_files(migrated)
        assert one(workspace, "SELECT count(*) FROM cleaned") == 6912
    assert 12 < syncs < 99


def test_a_damaged_file_holds_up_no_other_and_is_read_once_it_is_restored(old, migrated):
    path = old.turbine_folder("T1") / "cleaned" / "2023.parquet"
    backup = path.read_bytes()
    path.write_bytes(backup[:4] + bytes(3000) + backup[3004:])
    Workspace.open(old.root)
    assert undo_columns(old) == [True, False, False, False]
    path.write_bytes(backup)
    with turbine_run(old, Run("T1", "restored", "test"), publishes=False):
        assert not any(undo_columns(old))
    assert_same_rows(old, migrated)


@pytest.mark.parametrize("more", [{}, {"migrating": True}], ids=["whole", "half migrated"])
def test_a_newer_format_is_refused_untouched(old, more):
    newer = FORMAT_VERSION + 1
    (old.store / "format.json").write_text(json.dumps({"format_version": newer} | more))
    before = files_of(old.root)
    result = cli("status", "-w", old.root)
    assert result.exit_code == 2
    assert f"format {newer}" in result.stderr
    assert "Upgrade windsieve" in result.stderr
    assert files_of(old.root) == before


@pytest.fixture
def python_that_cannot_write(old):
    """Makes `old` read-only. Root writes anyway, so its child gives up the capability to."""
    command = [sys.executable]
    if os.name == "posix" and os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root ignores permissions, and there is no setpriv to change that")
        command = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override", *command]
    modes = {path: path.stat().st_mode for path in (old.root, *old.root.rglob("*"))}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    probe = "import os, sys; sys.exit(os.access(sys.argv[1], os.W_OK))"
    try:
        if subprocess.run([*command, "-c", probe, old.store], check=False).returncode:
            pytest.skip("no process can be kept from writing here")
        yield command
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


@pytest.mark.parametrize("table", ["cleaned", "daily"])
def test_a_read_only_workspace_is_exported_as_it_is(old, python_that_cannot_write, tmp_path, table):
    out, facts = tmp_path / "out.parquet", recorded_facts(1)[table]
    command = [*python_that_cannot_write, "-m", "windsieve", "export", table]
    subprocess.run([*command, "-w", old.root, "--out", out], check=True)
    rows = pd.read_parquet(out).rename(columns={"Oil level": "other_channels"})
    assert_facts_hold(rows, facts)
    assert not [name for name in rows if name.startswith("_")]
    assert files_of(old.root) == files_of(fixture_of(1))
