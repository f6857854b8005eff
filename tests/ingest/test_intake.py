import os
import re
import shutil

import pandas as pd
import pytest

from tests.workspaces import (
    TABLES,
    add_settings,
    catch_up,
    cli,
    ingest,
    new_workspace,
    one,
    published,
    save,
    scada,
    sql,
)

HEADER = "turbine,time,wind_speed,power\n"


@pytest.fixture
def workspace(tmp_path):
    return new_workspace(tmp_path / "w")


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def test_every_table_opens_before_there_is_any_data(workspace):
    assert [len(sql(workspace, f"FROM {table}")) for table in TABLES] == [0] * len(TABLES)


def test_the_same_bytes_go_in_once_under_any_name(workspace, tmp_path):
    first = save(scada(2), tmp_path / "a.csv")
    ingest(workspace, first)
    before = sql(workspace, "FROM readings"), sql(workspace, "FROM files")
    shutil.copy(first, workspace.inbox / "copy.csv")
    assert not ingest(workspace, first).taken
    assert not ingest(workspace).taken
    pd.testing.assert_frame_equal(before[0], sql(workspace, "FROM readings"))
    pd.testing.assert_frame_equal(before[1], sql(workspace, "FROM files"))


def test_equal_files_of_two_turbines_both_go_in(workspace):
    for name in ("WT07_2025-01-01.csv", "WT08_2025-01-01.csv", "WT07_again.csv"):
        write(workspace.inbox / name, "time,wind_speed,power\n2025-01-01 00:00,1,0\n")
    ingest(workspace, turbine_pattern=r"^(WT\d+)_")
    assert sorted(sql(workspace, "FROM readings")["turbine_id"]) == ["WT07", "WT08"]


@pytest.mark.parametrize("names", [("T1.csv", "T2.csv"), ("WT01/2025-01.csv", "WT02/2025-01.csv")])
def test_paths_that_name_turbines_keep_them_apart_through_a_reread(workspace, names):
    for name in (*names, "a copy.csv"):
        write(workspace.inbox / name, "time,wind_speed,power\n2025-01-01 00:00,1,0\n")
        ingest(workspace)
    ingest(workspace, reread=True)
    assert workspace.turbines() == [re.split("[./]", name)[0] for name in names]


@pytest.mark.parametrize("text", ["nothing,of,use\n1,2,3\n", "wind_speed,power\n5,100\n", ""])
def test_a_refused_file_leaves_no_trace_and_the_others_go_in(workspace, text):
    write(workspace.inbox / "bad.csv", text)
    save(scada(1), workspace.inbox / "good.csv")
    result = cli("ingest", "-w", workspace.root)
    assert result.exit_code == 2
    assert "bad.csv" in result.stderr
    assert sql(workspace, "FROM files")["name"].tolist() == ["good.csv"]
    assert one(workspace, "SELECT count(*) FROM readings") == 144
    assert "bad.csv" in cli("status", "-w", workspace.root).stdout
    (workspace.inbox / "bad.csv").unlink()
    assert "bad.csv" not in cli("status", "-w", workspace.root).stdout


def test_a_refusal_speaks_of_the_workspace_and_is_no_longer_waiting(workspace):
    save(
        scada(20).assign(power_kw=lambda rows: rows["power_kw"] / 1000), workspace.inbox / "mw.csv"
    )
    assert "wait for the next run: 1" in cli("status", "-w", workspace.root).stdout
    (why,) = ingest(workspace).newly_refused
    assert why.startswith("inbox/mw.csv")
    assert "In windsieve.toml, set power_unit" in why
    assert "wait for" not in cli("status", "-w", workspace.root).stdout
    assert "was refused" in cli("forget", "mw.csv", "-w", workspace.root).stderr


def test_lines_with_no_time_or_turbine_are_kept_with_their_cause(workspace):
    good = "".join(f"A,2024-01-01 {hour:02}:00,5,{200 + hour}\n" for hour in range(24))
    write(workspace.inbox / "a.csv", HEADER + good + "A,soon,5,200\n,2024-01-02 00:00,5,200\n")
    catch_up(workspace)
    bad = sql(workspace, "SELECT file, line FROM readings WHERE problem IS NOT NULL ORDER BY line")
    assert bad.to_numpy().tolist() == [["a.csv", 26], ["a.csv", 27]]
    assert workspace.turbines() == ["A"]
    assert len(published(workspace)) == 24


def test_the_last_reading_with_values_stands_and_the_conflict_is_counted(workspace, tmp_path):
    for name, power in (("a", "200"), ("b", "210"), ("c", "")):
        ingest(
            workspace, write(tmp_path / f"{name}.csv", f"{HEADER}A,2024-01-01 00:00,5,{power}\n")
        )
    assert catch_up(workspace)["A"].conflicts == 1
    assert one(workspace, "SELECT count(*) FROM readings") == 3
    assert published(workspace)["power_kw"].tolist() == [210]


def test_each_vendor_is_read_its_own_way_and_aliases_meet(workspace):
    workspace = add_settings(
        workspace,
        """
[[sources]]
path = "us/*"
day_first = false
power_unit = "MW"
[[sources]]
path = "de"
day_first = true
timezone = "Europe/Berlin"
[turbines.A]
aliases = ["Anlage 1"]
""",
    )
    write(workspace.inbox / "us" / "x.csv", HEADER + "A,02/01/2024 00:00,9,1.2\n")
    write(workspace.inbox / "de" / "x.csv", HEADER + "Anlage 1,01/02/2024 01:10,9,1300\n")
    ingest(workspace)
    rows = sql(
        workspace, "SELECT turbine_id, timestamp::VARCHAR, power_kw FROM readings ORDER BY 2"
    )
    assert rows.to_numpy().tolist() == [
        ["A", "2024-02-01 00:00:00+00", 1200],
        ["A", "2024-02-01 00:10:00+00", 1300],
    ]


def test_other_channels_come_out_as_they_went_in(workspace, tmp_path):
    rows = scada(1).assign(oil=0.1 + 0.2, Remark="=007", pitch=1.5)
    save(rows[:72], workspace.inbox / "a.csv")
    save(rows[72:].drop(columns="oil"), workspace.inbox / "b.csv")
    catch_up(workspace)
    assert (
        cli("export", "cleaned", "-w", workspace.root, "--out", tmp_path / "o.parquet").exit_code
        == 0
    )
    out = pd.read_parquet(tmp_path / "o.parquet")
    assert out["oil"].dropna().tolist() == [0.1 + 0.2] * 72
    assert set(out["Remark"]) == {"=007"}
    assert set(out["pitch_deg"]) == {1.5}


def test_a_forgotten_file_stays_out_until_it_is_asked_for(workspace):
    path = save(scada(1), workspace.inbox / "a.csv")
    ingest(workspace)
    cli("forget", path, "-w", workspace.root)
    os.utime(path)
    ingest(workspace)
    assert one(workspace, "SELECT count(*) FROM readings") == 0
    ingest(workspace, path)
    assert sql(workspace, "FROM files")["status"].tolist() == ["withdrawn", "ingested"]
    assert one(workspace, "SELECT count(*) FROM readings") == 144


def test_forget_does_not_guess(workspace):
    save(scada(1), workspace.inbox / "x" / "a.csv")
    save(scada(2), workspace.inbox / "y" / "a.csv")
    ingest(workspace)
    for name, words in (("a.csv", "inbox/y/a.csv"), ("b.csv", "not among")):
        result = cli("forget", name, "-w", workspace.root)
        assert (result.exit_code, words in result.stderr) == (2, True)
    assert cli("forget", "2", "-w", workspace.root).exit_code == 0
    assert one(workspace, "SELECT count(*) FROM readings") == 144


def test_rereading_under_another_turbine_moves_the_rows(workspace, tmp_path):
    path = save(scada(1).drop(columns="turbine_id"), tmp_path / "export.csv")
    ingest(workspace, path)
    catch_up(workspace)
    ingest(workspace, path, reread=True, turbine_id="WT07")
    catch_up(workspace)
    assert set(published(workspace)["turbine_id"]) == {"WT07"}
    assert one(workspace, "SELECT count(*) FROM readings") == 144
