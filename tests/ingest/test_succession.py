"""Files that grow, come cut short, or are corrected."""

import numpy as np
import pytest

from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    filled,
    ingest,
    new_workspace,
    one,
    save,
    scada,
    sql,
)
from windsieve.ingest.withdrawal import withdraw
from windsieve.runs.references import current_reference

ROWS = scada(24, start="2024-01-01")
FIRST = between(ROWS, end="2024-01-21")
REPLACING = '[[sources]]\npath = "*.csv"\nreplace_same_name = true'


def statuses(workspace):
    return sql(workspace, "SELECT status FROM files ORDER BY file_id")["status"].tolist()


def originals(workspace):
    return list(workspace.store.glob("originals/*/*"))


@pytest.mark.parametrize("name", ["archive.csv", "archive to {day}.csv"])
def test_an_export_that_grows_is_stored_once_and_redoes_only_its_last_days(tmp_path, name):
    farm = filled(tmp_path, FIRST)
    for day in (22, 23):
        rows = between(ROWS, end=f"2024-01-{day}")
        save(rows, farm.inbox / name.format(day=day))
        run = catch_up(farm)["T1"]
        assert (run.reference_version, run.days < 8) == (1, True)
    assert statuses(farm) == ["superseded", "superseded", "ingested"]
    assert one(farm, "SELECT count(*) FROM readings") == len(rows)
    assert len(originals(farm)) == 1
    assert not ingest(farm).taken
    assert cli("check", "-w", farm.root).exit_code == 0


def test_forgetting_the_grown_file_brings_back_its_beginning(tmp_path):
    farm = filled(tmp_path / "farm", FIRST)
    save(ROWS, farm.inbox / "archive.csv")
    catch_up(farm)
    assert "counts again" in cli("forget", "archive.csv", "-w", farm.root).output
    catch_up(farm)
    assert statuses(farm) == ["ingested", "withdrawn"]
    assert_same_rows(farm, filled(tmp_path / "first", FIRST))


def test_a_grown_file_keeps_its_options_and_reading_it_again_refits(tmp_path):
    farm = new_workspace(tmp_path)
    path = save(FIRST, farm.inbox / "archive.csv")
    ingest(farm, path, wind_unit="knots")
    catch_up(farm)
    save(ROWS, path)
    catch_up(farm)
    assert one(farm, "SELECT max(wind_speed_ms) FROM readings") < 0.6 * ROWS["wind_speed_ms"].max()
    ingest(farm, path, reread=True, wind_unit="m/s")
    catch_up(farm)
    assert current_reference(farm, "T1").cause == "its files were read again"


@pytest.mark.parametrize("order", [1, -1])
def test_a_cut_copy_and_the_whole_file_end_as_the_whole_in_either_order(tmp_path, order):
    rows = between(ROWS, end="2024-01-03")
    whole, farm = filled(tmp_path / "whole", rows), new_workspace(tmp_path / "farm")
    text = (whole.inbox / "archive.csv").read_bytes()
    for content in (text[: text.index(b"\n", len(text) // 2) - 3], text)[::order]:
        (farm.inbox / "archive.csv").write_bytes(content)
        catch_up(farm)
    assert one(farm, "SELECT count(*) FROM readings") == len(rows)
    assert sql(farm, "SELECT power_kw FROM cleaned").equals(
        sql(whole, "SELECT power_kw FROM cleaned")
    )


def test_two_turbines_whose_files_begin_alike_both_keep_them(tmp_path):
    farm, rows = new_workspace(tmp_path), ROWS.drop(columns="turbine_id")
    save(rows[:100], farm.inbox / "WT01" / "data.csv")
    save(rows[:200], farm.inbox / "WT02" / "data.csv")
    ingest(farm)
    assert statuses(farm) == ["ingested", "ingested"]


def test_growing_does_not_undo_a_correction_that_came_in_between(tmp_path):
    farm = filled(tmp_path, FIRST)
    save(between(FIRST, "2024-01-05", "2024-01-06").assign(power_kw=123.0), farm.inbox / "fix.csv")
    corrections = "SELECT count(*) FROM cleaned WHERE power_kw = 123"
    catch_up(farm)
    before = one(farm, corrections)
    for day in (22, 23):
        save(between(ROWS, end=f"2024-01-{day}"), farm.inbox / "archive.csv")
        assert catch_up(farm)["T1"].days < 8
    catch_up(farm, refit=True)
    assert one(farm, corrections) == before > 100


def test_forgotten_rows_that_come_back_in_a_grown_file_are_named_once(tmp_path):
    farm, kept = new_workspace(tmp_path), []
    for rows in (100, 200, 300, 400):
        save(ROWS[:rows], farm.inbox / "archive.csv")
        kept.append(ingest(farm).kept)
        if rows == 200:
            withdraw(farm, "archive.csv")
    assert [len(words) for words in kept] == [0, 0, 1, 0]
    assert cli("forget", "archive.csv", "--all-versions", "-w", farm.root).exit_code == 0
    assert not ingest(farm).taken
    assert one(farm, "SELECT count(*) FROM readings") == 0


def test_a_beginning_comes_back_as_the_whole_was_last_read(tmp_path):
    farm = new_workspace(tmp_path)
    for rows in (100, 200):
        ingest(farm, path := save(ROWS[:rows], farm.inbox / "archive.csv"))
    ingest(farm, path, reread=True, wind_unit="knots")
    assert cli("forget", "archive.csv", "-w", farm.root).exit_code == 0
    expected = ROWS[:100]["wind_speed_ms"].max() * 1852 / 3600
    assert one(farm, "SELECT max(wind_speed_ms) FROM readings") == pytest.approx(expected)


def test_a_replacement_that_may_be_cut_short_waits_for_a_person(tmp_path):
    farm = add_settings(new_workspace(tmp_path), REPLACING)
    ingest(farm, save(ROWS[:200], farm.inbox / "archive.csv"))
    save(ROWS[:100], farm.inbox / "archive.csv")
    assert "windsieve forget 1" in ingest(farm).refused["inbox/archive.csv"]
    withdraw(farm, "1")
    ingest(farm)
    assert one(farm, "SELECT count(*) FROM readings") == 100


def corrected(how):
    if how == "blanked":
        return FIRST.assign(power_kw=FIRST["power_kw"].mask(FIRST["timestamp"].dt.hour == 3))
    return FIRST.assign(timestamp=FIRST["timestamp"] + np.timedelta64(1, "h"))


@pytest.mark.parametrize("how", ["blanked", "moved"])
def test_a_corrected_file_says_which_values_were_kept(tmp_path, how):
    farm = new_workspace(tmp_path)
    ingest(farm, save(FIRST, farm.inbox / "archive.csv"))
    save(corrected(how), farm.inbox / "archive.csv")
    [words] = ingest(farm).kept
    assert f"from 2024-01-01 {'03' if how == 'blanked' else '00'}:00" in words
    assert "`windsieve forget 1`" in words


def test_a_moving_window_under_one_name_is_no_correction(tmp_path):
    farm = new_workspace(tmp_path)
    for first in (1, 2, 9):
        save(between(ROWS, f"2024-01-{first}", f"2024-01-{first + 7}"), farm.inbox / "week.csv")
        assert not ingest(farm).kept
    assert statuses(farm) == ["ingested"] * 3


@pytest.mark.parametrize("how", ["blanked", "moved"])
def test_a_source_can_say_that_a_file_replaces_the_one_of_its_name(tmp_path, how):
    farm = add_settings(filled(tmp_path / "farm", FIRST), REPLACING)
    save(corrected(how), farm.inbox / "archive.csv")
    assert catch_up(farm)["T1"].reference_version == 1
    assert statuses(farm) == ["replaced", "ingested"]
    catch_up(farm, refit=True)
    assert_same_rows(farm, filled(tmp_path / "fresh", corrected(how)))


def test_a_damaged_original_is_not_read_back_in(tmp_path):
    farm = add_settings(new_workspace(tmp_path), REPLACING)
    ingest(farm, save(FIRST, farm.inbox / "archive.csv"))
    [original] = originals(farm)
    ingest(farm, save(corrected("blanked"), farm.inbox / "archive.csv"))
    original.chmod(0o644)
    save(FIRST.assign(power_kw=FIRST["power_kw"] / 2), original)
    assert "is lost or damaged" in cli("forget", "2", "-w", farm.root).output
    assert statuses(farm) == ["withdrawn", "withdrawn"]
    assert one(farm, "SELECT count(*) FROM readings") == 0


def test_the_first_version_can_come_back_by_itself_or_by_forget(tmp_path):
    farm = add_settings(new_workspace(tmp_path), REPLACING)
    for rows in (FIRST, corrected("blanked"), FIRST):
        save(rows, farm.inbox / "archive.csv")
        ingest(farm)
    assert statuses(farm) == ["replaced", "replaced", "ingested"]
    assert "replaced by a later file: 3" in cli("forget", "1", "-w", farm.root).output
    withdraw(farm, "3")
    ingest(farm)
    assert statuses(farm) == ["replaced", "ingested", "withdrawn"]
    assert (
        one(farm, "SELECT count(power_kw) FROM readings")
        == corrected("blanked")["power_kw"].count()
    )
