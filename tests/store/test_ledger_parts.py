import sys
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.workspaces import (
    between,
    catch_up,
    cli,
    dated,
    ingest,
    new_workspace,
    one,
    save,
    scada,
    sql,
)
from windsieve.ingest.register import Register, registering
from windsieve.ingest.withdrawal import withdraw
from windsieve.runs.admission import admitted_index
from windsieve.store import catalogue, ledger, ledger_parts
from windsieve.store.merge import merge_all
from windsieve.store.tables import read_table

ROWS = scada(6, turbines=2)
FILES = "SELECT * EXCLUDE (ingested_at) FROM files"


def night(workspace, day, hours=24):
    start = pd.Timestamp("2023-11-10", tz="UTC") + pd.Timedelta(days=day)
    for name, rows in between(ROWS, start, start + pd.Timedelta(hours=hours)).groupby("turbine_id"):
        save(rows, workspace.inbox / f"{name}-{day}.csv")
    ingest(workspace)


def used(root, steps, sealed_at):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ledger_parts, "SEALED_AT", sealed_at)
        workspace = new_workspace(root)
        for day, hours, forgets in [(0, 12, False), (1, 12, False), *steps]:
            night(workspace, day, hours)
            if forgets:
                withdraw(
                    workspace,
                    str(one(workspace, "SELECT min(file_id) FROM files WHERE status = 'ingested'")),
                )
                merge_all(workspace)
    return workspace


@settings(max_examples=3)
@given(
    st.lists(
        st.tuples(st.integers(0, 3), st.sampled_from([12, 24]), st.booleans()),
        min_size=1,
        max_size=3,
    )
)
def test_a_ledger_in_parts_is_the_same_as_one_in_one_file(tmp_path_factory, steps):
    whole, parted = (used(tmp_path_factory.mktemp("farm"), steps, at) for at in (1000, 3))
    assert catalogue.sealed_files(parted.store)
    for query in (FILES, "FROM readings ORDER BY file_id, row_in_file"):
        pd.testing.assert_frame_equal(sql(parted, query), sql(whole, query))
    assert read_table(parted, "files")["status"].tolist() == sql(whole, FILES)["status"].tolist()


def test_a_night_leaves_the_sealed_parts_alone(tmp_path):
    workspace = used(tmp_path, [], 3)
    [sealed] = catalogue.sealed_files(workspace.store)
    before = sealed.stat().st_mtime_ns
    night(workspace, 0)
    catch_up(workspace)
    assert sealed.stat().st_mtime_ns == before
    assert one(workspace, "SELECT count(*) FROM files WHERE status = 'superseded'") == 2


def test_a_change_of_the_open_part_reads_no_sealed_one_again(tmp_path, monkeypatch):
    workspace, read, paths = used(tmp_path, [], 3), ledger_parts._read, []
    [entry] = ledger.open_ledger(workspace).entries([1])
    ledger.amend_entries(workspace, [replace(entry, status="withdrawn")])
    monkeypatch.setattr(
        ledger_parts, "_read", lambda *given: paths.append(given[0]) or read(*given)
    )
    assert ledger.open_ledger(workspace).index["status"][0].as_py() == "withdrawn"
    assert paths == [catalogue.files_table(workspace.store)]


@pytest.mark.parametrize("harm", [lambda path: path.unlink(), lambda path: path.write_text("x")])
def test_a_sealed_part_that_is_lost_is_noticed_and_rebuilt(tmp_path, harm):
    workspace = used(tmp_path, [(2, 24, False)], 3)
    before = sql(workspace, FILES)
    harm(catalogue.sealed_files(workspace.store)[0])
    assert cli("ingest", "-w", tmp_path).exit_code == cli("check", "-w", tmp_path).exit_code == 1
    cli("check", "-w", tmp_path, "--repair")
    pd.testing.assert_frame_equal(sql(workspace, FILES), before)


def test_a_file_that_grew_for_years_is_followed_to_its_last_version(tmp_path):
    workspace, last = new_workspace(tmp_path), sys.getrecursionlimit() + 100
    ingest(workspace, save(scada(1), tmp_path / "growing.csv"))
    [first] = ledger.read_entries(workspace)
    grown = [
        replace(first, file_id=n, status="superseded", replaced_by=n + 1) for n in range(1, last)
    ]
    ledger.write_entries(workspace, [*grown, replace(first, file_id=last)])
    register = Register(workspace)
    assert register.before.standing_for(1).file_id == register.standing_for(1).file_id == last

    register.put(replace(first, file_id=last, status="superseded", replaced_by=last + 1))
    register.put(replace(first, file_id=last + 1))
    assert register.standing_for(1).file_id == last + 1


def test_temperatures_are_held_to_the_last_file_that_had_any(tmp_path):
    workspace, rows = new_workspace(tmp_path), ROWS.query("turbine_id == 'T1'")
    days = [own for _, own in rows.groupby(rows["timestamp"].dt.day)]
    days[0] = days[0].assign(ambient_temperature=np.linspace(70, 90, 144))
    days[-1] = days[-1].assign(ambient_temperature=np.linspace(30, 42, 144))
    receipts = [ingest(workspace, save(one, tmp_path / f"{n}.csv")) for n, one in enumerate(days)]
    assert [bool(one.refused) for one in receipts] == [False] * 5 + [True]


def test_a_long_silence_makes_no_night_read_the_sealed_entries(tmp_path, monkeypatch):
    monkeypatch.setattr(ledger_parts, "SEALED_AT", 1)
    workspace = new_workspace(tmp_path)
    rows = pd.concat([dated(scada(20), "2021-01-01"), scada(20)])
    ingest(workspace, save(rows, tmp_path / "a.csv"))
    monkeypatch.delattr(ledger_parts.Parts, "rows")
    assert len(admitted_index(workspace, "T1").days) == 40


def test_a_file_is_set_only_against_those_of_its_own_turbines_and_time(tmp_path):
    workspace = new_workspace(tmp_path)
    for name, day in product(["T1", "T2"], ["2023-01-01", "2023-06-01"]):
        rows = dated(scada(1), day).assign(turbine_id=name)
        ingest(workspace, save(rows, tmp_path / f"{name} {day}.csv"))
    with registering(workspace) as register:
        last = register.entry(4)
        assert list(register.described_near(["T2"], last.span)) == [last.described()]


def test_a_night_of_hourly_means_reads_no_entry_of_long_ago(tmp_path, monkeypatch):
    workspace, entries, read = new_workspace(tmp_path), ledger.Ledger.entries, set()
    ingest(workspace, save(dated(scada(2), "2023-06-01")[::6], tmp_path / "old.csv"))
    monkeypatch.setattr(
        ledger.Ledger, "entries", lambda own, ids: read.update(ids) or entries(own, ids)
    )
    assert ingest(workspace, save(scada(2)[::6], tmp_path / "new.csv")).taken
    assert read == {2}
