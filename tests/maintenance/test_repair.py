"""Whatever is damaged, a run loses nothing and `check --repair` brings it back."""

import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.drills import one_in
from tests.store.released import files_of, unopened_copy
from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    copy_of,
    edit_settings,
    ingest,
    new_workspace,
    published,
    run_turbine,
    save,
    scada,
    sql,
)
from windsieve.config.reading import ReadOptions
from windsieve.errors import DamagedFileError
from windsieve.ingest import intake
from windsieve.ingest.withdrawal import withdraw
from windsieve.maintenance.repair import check, repair
from windsieve.monitoring.status import turbine_statuses
from windsieve.store import parquet
from windsieve.store.workspace import Workspace

ROWS = scada(13, turbines=2, start="2023-12-26")
NEXT_NIGHT = between(ROWS, "2024-01-07")
LOG = (
    "Turbine,Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
    "T1,2023-12-30 10:00,2023-12-30 16:00,Stop,7,Gear oil low,Forced outage\n"
)
T1 = "store/turbines/t1-*/"
#: A run stops for these.
VITAL = [
    "store/files.parquet",
    T1 + "readings/2023.parquet",
    T1 + "status_log/2023.parquet",
    T1 + "references/00001-*.json",
]
#: A run does without these, or makes them again.
SPARE = [
    "windsieve.duckdb",
    "store/originals/*/archive.csv",
    "store/originals/*.1.json",
    "store/turbines/_empty/cleaned/0000.parquet",
    T1 + "turbine.json",
    T1 + "cleaned/2023.parquet",
]
CACHES = [
    "store/format.json",
    "store/catalogue.json",
    T1 + "guarded.json",
    T1 + "neighbourhood.json",
    T1 + "spare-reference.json",
    T1 + "screened.json",
    T1 + "screened/2023.parquet",
    T1 + "runs/*.parquet",
]


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    """Read with an option, with a log and a withdrawn file, and with the archive since deleted."""
    workspace = new_workspace(tmp_path_factory.mktemp("base"))
    archive = between(ROWS, end="2024-01-07")
    path = save(
        archive.assign(power_kw=archive["power_kw"] / 1000), workspace.inbox / "archive.csv"
    )
    ingest(workspace, path, power_unit="MW")
    path.unlink()
    (workspace.inbox / "log.csv").write_text(LOG)
    save(ROWS[:5].assign(power_kw=7.0), workspace.inbox / "wrong.csv")
    ingest(workspace)
    withdraw(workspace, "wrong.csv")
    catch_up(workspace)
    return workspace


@pytest.fixture
def farm(base, tmp_path):
    return copy_of(base, tmp_path / "farm")


def file(workspace, pattern):
    [path] = workspace.root.glob(pattern)
    return path


def damage(path, how):
    content = path.read_bytes()
    path.unlink()
    if how != "lost":
        path.write_bytes(content[: len(content) // 2 * (how == "cut")])


def mend(workspace):
    assert repair(workspace).faults
    catch_up(workspace)
    assert check(workspace).faults == {}


def assert_same_tables(first, second):
    assert_same_rows(first, second)
    for query in (
        "FROM readings ORDER BY file_id, row_in_file",
        "FROM status_log",
        "FROM files ORDER BY file_id",
    ):
        pd.testing.assert_frame_equal(sql(first, query), sql(second, query))


def test_a_sound_store_passes_and_is_left_as_it_is(farm):
    before = files_of(farm.root, "store/[!l]*/**/*")
    for options in ([], ["--repair"]):
        result = cli("check", "-w", farm.root, *options)
        assert (result.exit_code, result.output) == (0, "The store is sound. It holds 2 files.\n")
    assert files_of(farm.root, "store/[!l]*/**/*") == before


@pytest.mark.parametrize(
    ("pattern", "how"),
    one_in(3, [(pattern, how) for pattern in VITAL + SPARE for how in ("lost", "cut")])
    + [(pattern, "emptied") for pattern in [*CACHES, "windsieve.duckdb"]],
)
def test_check_names_the_file_and_repair_restores_the_tables(farm, base, pattern, how):
    path = file(farm, pattern)
    damage(path, how)
    result = cli("check", "-w", farm.root)
    assert result.exit_code == 1
    assert path.relative_to(farm.root).as_posix() in result.output
    assert "windsieve check --repair" in result.output
    mend(farm)
    assert_same_tables(farm, base)


@pytest.mark.parametrize(
    "pattern", one_in(2, [*VITAL, T1 + "readings/2024.parquet", T1 + "references", T1])
)
def test_a_night_stops_at_what_is_lost_and_names_the_way_back(farm, base, tmp_path, pattern):
    path = file(farm, pattern)
    shutil.rmtree(path) if path.is_dir() else path.unlink()
    before = files_of(farm.root, T1 + "cleaned/*")
    moved = Workspace(farm.root.rename(tmp_path / "moved"))
    undamaged = copy_of(base, tmp_path / "undamaged")
    for workspace in (moved, undamaged):
        save(NEXT_NIGHT, workspace.inbox / "night.csv")
    for _ in range(2):
        with pytest.raises(DamagedFileError, match="windsieve check --repair"):
            catch_up(moved, allow=True)
    assert files_of(moved.root, T1 + "cleaned/*") == before
    status = cli("status", "-w", moved.root)
    assert (status.exit_code, "check --repair" in status.output) == (1, True)
    mend(moved)
    for workspace in (moved, undamaged):
        catch_up(workspace, refit=pattern == T1)  # whose references went with it
    assert_same_rows(moved, undamaged)


@pytest.mark.parametrize("table", ["readings", "cleaned"])
def test_an_export_says_that_a_year_is_missing(farm, tmp_path, table):
    file(farm, f"{T1}{table}/2023.parquet").unlink()
    result = cli("export", table, "-w", farm.root, "--out", tmp_path / "out.csv")
    assert (result.exit_code, "check --repair" in result.stderr) == (1, True)
    assert len(pd.read_csv(tmp_path / "out.csv"))


def test_damage_stops_only_its_own_turbine(farm):
    file(farm, T1 + "readings/2023.parquet").unlink()
    save(NEXT_NIGHT, farm.inbox / "night.csv")
    ingest(farm)
    assert run_turbine(farm, "T2", ["T1"]).status == "published"
    first, second = turbine_statuses(farm, ["T1", "T2"])
    assert [alert.kind for alert in first.alerts + second.alerts] == ["failed"]


def test_reading_again_also_brings_a_lost_year_back_with_its_curve(farm, base):
    file(farm, T1 + "readings/2024.parquet").unlink()
    ingest(farm, reread=True)
    catch_up(farm)
    assert_same_rows(farm, base)


def test_a_changed_byte_among_the_readings_is_found(farm, base):
    path = file(farm, T1 + "readings/2023.parquet")
    power = pq.read_metadata(path).row_group(0).column(3)
    content = bytearray(path.read_bytes())
    content[power.data_page_offset + power.total_compressed_size // 2] ^= 1
    path.write_bytes(content)
    mend(farm)
    assert_same_tables(farm, base)


def test_rows_that_are_missing_from_a_readable_file_are_found(farm, base):
    path = file(farm, T1 + "readings/2023.parquet")
    parquet.write(path, pq.read_table(path)[1:], parquet.footer_of(pq.read_metadata(path)))
    mend(farm)
    assert_same_tables(farm, base)


@pytest.mark.parametrize("pattern", ["store/files.parquet", T1 + "readings/2024.parquet"])
def test_a_file_from_an_older_backup_is_found(farm, base, tmp_path, pattern):
    save(NEXT_NIGHT, farm.inbox / "night.csv")
    catch_up(farm)
    whole = copy_of(farm, tmp_path / "whole")
    shutil.copy(file(base, pattern), file(farm, pattern))
    with pytest.raises(DamagedFileError, match="check --repair"):
        catch_up(farm)
    mend(farm)
    assert_same_tables(farm, whole)


def test_staged_rows_that_are_lost_are_read_again(farm):
    intake.receive(farm, [save(NEXT_NIGHT, farm.root / "night.csv")], ReadOptions())
    file(farm, "store/staged/*").unlink()
    mend(farm)
    assert str(published(farm)["timestamp"].max().date()) == "2024-01-07"


def test_rows_stand_in_for_a_lost_original(farm, base):
    for pattern in ("store/originals/*/archive.csv", T1 + "readings/2023.parquet"):
        file(farm, pattern).unlink()
        mend(farm)
    assert_same_tables(farm, base)
    assert "lost or damaged" in ingest(farm, reread=True).refused["inbox/archive.csv"]


@pytest.mark.parametrize("way_back", ["a copy", "forget"])
def test_what_cannot_be_rebuilt_is_named_with_its_ways_back(farm, base, way_back):
    for pattern in ("store/originals/*/archive.csv", T1 + "readings/2023.parquet"):
        file(farm, pattern).unlink()
    repair(farm)
    assert len(check(farm).faults) == 2
    if way_back == "forget":
        assert cli("forget", "1", "-w", farm.root).exit_code == 0
        assert check(farm).faults == {}
    else:
        shutil.copy(file(base, "store/originals/*/archive.csv"), farm.inbox / "found.csv")
        mend(farm)
        assert_same_tables(farm, base)


def test_an_old_workspace_whose_ledger_is_lost_keeps_its_rows(tmp_path):
    whole, lost = (unopened_copy(1, tmp_path / name) for name in ("whole", "lost"))
    (lost.store / "files.parquet").unlink()
    with pytest.raises(DamagedFileError, match="check --repair"):
        Workspace.open(lost.root)
    assert any("options" in words for words in repair(lost).warnings)
    for workspace in (whole, lost):
        catch_up(workspace)
    assert check(lost).faults == {}
    assert_same_rows(lost, whole)


def test_with_no_ledger_and_no_records_nothing_is_guessed_and_nothing_comes_back(farm, base):
    save(ROWS[:9].assign(power_kw=8.0), farm.inbox / "archive.csv")
    ingest(farm)
    cli("forget", "4", "-w", farm.root)
    for path in [farm.store / "files.parquet", *farm.store.glob("originals/*.json")]:
        path.unlink()
    mend(farm)
    file(farm, T1 + "readings/2023.parquet").unlink()
    mend(farm)
    assert_same_rows(farm, base)


def test_an_older_reference_does_not_pass_for_one_that_is_lost_with_its_spare(farm):
    save(NEXT_NIGHT, farm.inbox / "night.csv")
    catch_up(farm, refit=True)
    before = published(farm)
    for pattern in ("references/00002-*", "spare-reference.json"):
        file(farm, T1 + pattern).unlink()
    with pytest.raises(DamagedFileError, match="lost the reference in force"):
        catch_up(farm)
    mend(farm)
    pd.testing.assert_frame_equal(published(farm), before)


def test_a_year_that_is_only_stale_is_no_damage(farm):
    retired = add_settings(farm, "[turbines.T1]\nretired = 2023-12-30")
    catch_up(retired)
    assert check(edit_settings(retired, "retired = 2023-12-30", "")).faults == {}


def test_a_year_that_was_lost_before_the_upgrade_is_not_unpublished(tmp_path):
    whole, lost = (unopened_copy(1, tmp_path / name) for name in ("whole", "lost"))
    max(lost.root.glob(T1 + "readings/*")).unlink()
    with pytest.raises(DamagedFileError, match="is missing"):
        catch_up(lost)
    mend(lost)
    catch_up(whole)
    assert_same_rows(lost, whole)


@pytest.mark.drill
def test_the_command_publishes_again_what_was_lost(farm, base, prefect_url):
    for table in ("readings", "cleaned"):
        file(farm, f"{T1}{table}/2023.parquet").unlink()
    result = cli("check", "-w", farm.root, "--repair")
    assert (result.exit_code, "The store is sound" in result.output) == (0, True)
    assert_same_tables(farm, base)


def test_a_backup_of_the_originals_references_and_settings_is_enough(farm, base):
    for path in [
        farm.warehouse,
        *farm.store.glob("*.*"),
        *farm.store.glob("turbines/*/*/*.parquet"),
    ]:
        path.unlink()
    mend(farm)
    assert_same_tables(farm, base)


def test_a_read_only_backup_is_checked_exported_and_restored(farm, base, tmp_path, monkeypatch):
    backup = Workspace(shutil.copytree(farm.root, tmp_path / "backup"))
    shutil.rmtree(backup.store / "locks")
    shutil.rmtree(farm.root)
    before = files_of(backup.root)
    with monkeypatch.context() as patch:
        patch.setattr(
            "os.access", lambda path, mode: mode != 2 or path != backup.store
        )  # root may write anywhere
        for command in (["check"], ["status"], ["export", "cleaned", "--out", tmp_path / "c.csv"]):
            assert cli(*command, "-w", backup.root).exit_code == 0
        assert "read-only" in cli("check", "--repair", "-w", backup.root).output
    assert files_of(backup.root) == before
    assert len(pd.read_csv(tmp_path / "c.csv")) == len(published(base))
    shutil.copytree(backup.root, farm.root)
    assert cli("check", "-w", farm.root).exit_code == 0
    assert_same_tables(farm, base)


@pytest.mark.parametrize("name", ["farm?2024", "a#b %41", "[x]*", "o'brien", "风场一", "md:farm"])
def test_a_workspace_may_have_any_name(tmp_path, name):
    assert cli("init", tmp_path / name).exit_code == 0
    workspace = Workspace.open(tmp_path / name)
    save(ROWS[:50], workspace.inbox / "rows.csv")
    catch_up(workspace)
    assert cli("check", "-w", workspace.root).exit_code == 0
    assert (
        cli("export", "cleaned", "-w", workspace.root, "--out", tmp_path / "c.csv").exit_code == 0
    )
    for rows in (pd.read_csv(tmp_path / "c.csv"), published(workspace)):
        assert rows["power_kw"].count() == ROWS[:50]["power_kw"].count()
