import os
import re
import shutil

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.workspaces import (
    TABLES,
    assert_same_rows,
    catch_up,
    cli,
    copy_of,
    filled,
    new_workspace,
    one,
    published,
    run_turbine,
    save,
    scada,
    sql,
)
from windsieve.store.workspace import Workspace, slug


@given(st.text(), st.text())
def test_a_turbine_has_a_harmless_folder_of_its_own(first, second):
    assert re.fullmatch("[a-z0-9][a-z0-9-]{0,60}", slug(first))
    assert (slug(first) == slug(second)) == (first == second)


def test_awkward_names_stay_text(tmp_path):
    names = ["../x", "007", "<script>", "T1", "it's", "t1", "风机{0}"]
    workspace = new_workspace(tmp_path / "farm [2] it's *" / "year=1")
    for index, name in enumerate(names):
        save(scada(1).assign(turbine_id=name), workspace.inbox / f"{index}.csv")
    catch_up(workspace)
    assert workspace.turbines() == names
    assert sql(workspace, "FROM daily")["turbine_id"].tolist() == names
    assert "year" not in published(workspace)


@pytest.fixture
def workspace(tmp_path):
    workspace = new_workspace(tmp_path / "w")
    save(scada(3), workspace.inbox / "a.csv")
    catch_up(workspace)
    return workspace


def test_a_copy_reads_its_own_files_after_any_command(workspace, tmp_path):
    copy = Workspace(shutil.copytree(workspace.root, tmp_path / "copy"))
    shutil.rmtree(workspace.root)
    assert cli("status", "-w", copy.root).exit_code == 0
    assert len(published(copy)) == 3 * 144
    assert catch_up(copy)["T1"].status == "up_to_date"


@pytest.mark.parametrize("table", ["readings", "cleaned"])
def test_a_damaged_file_in_a_copy_stops_no_other_turbine(tmp_path, table):
    rows = scada(2, turbines=2).replace({"turbine_id": {"T1": "01"}})  # first in any listing
    workspace = filled(tmp_path / "w", rows)
    [path] = workspace.turbine_folder("01").glob(f"{table}/*")
    whole = path.read_bytes()
    path.write_bytes(whole[:500])
    copy = copy_of(workspace, tmp_path / "copy")
    assert run_turbine(copy, "T2").status == "up_to_date"
    (copy.root / path.relative_to(workspace.root)).write_bytes(whole)
    assert one(Workspace.open(copy.root), f"SELECT count(*) FROM {table}") == len(rows)


def test_litter_beside_the_tables_is_not_read(workspace):
    folder = workspace.turbine_folder("T1") / "cleaned"
    (folder / "._2023.parquet").write_text("Finder")
    (folder / ".abc.tmp").write_text("half")
    assert len(published(workspace)) == 3 * 144
    catch_up(workspace)
    assert not (folder / ".abc.tmp").exists()


def test_an_open_client_neither_blocks_a_run_nor_misses_its_rows(workspace):
    with duckdb.connect(workspace.warehouse, read_only=True) as analyst:
        assert analyst.execute("SELECT count(*) FROM cleaned").fetchone() == (3 * 144,)
        save(scada(1, start="2023-11-13"), workspace.inbox / "b.csv")
        catch_up(workspace)
        assert analyst.execute("SELECT count(*) FROM cleaned").fetchone() == (4 * 144,)


class _Killed(BaseException):
    pass


@pytest.mark.drill
def test_a_run_that_stops_at_any_rename_is_finished_by_the_next(tmp_path, monkeypatch):
    def prepared(name):
        workspace = new_workspace(tmp_path / name)
        save(scada(4, start="2023-12-30"), workspace.inbox / "a.csv")
        return workspace

    rename, left = os.replace, [10**6]

    def rename_until_killed(source, target):
        left[0] -= 1
        if left[0] < 0:
            raise _Killed
        rename(source, target)

    whole = prepared("whole")
    monkeypatch.setattr(os, "replace", rename_until_killed)
    catch_up(whole)
    renames = 10**6 - left[0]
    assert renames > 10
    for moment in range(renames):
        left[0] = 10**6
        workspace = prepared(str(moment))
        left[0] = moment
        with pytest.raises(_Killed):
            catch_up(workspace)
        left[0] = 10**6
        assert all(one(workspace, f"SELECT count(*) >= 0 FROM {table}") for table in TABLES)
        catch_up(workspace)
        assert_same_rows(workspace, whole)
        assert one(workspace, "SELECT count(*) FROM readings") == 4 * 144
