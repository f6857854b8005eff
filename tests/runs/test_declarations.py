"""With modes and changes too, the rows end the same however the readings arrive."""

import pandas as pd
import pytest

import windsieve
from tests.columns import VERDICT
from tests.farms import farm
from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    copy_of,
    filled,
    ingest,
    new_workspace,
    one,
    published,
    run_turbine,
    save,
)
from windsieve.evaluation.situations import (
    ExportLimit,
    NewAnemometer,
    NoiseMode,
    Repowering,
    WrongClock,
)
from windsieve.runs import chunks
from windsieve.runs.backlog import backlog
from windsieve.runs.references import current_reference

NIGHTS_FROM, LAST_NIGHT = "2024-03-31", "2024-04-01"
DECLARED = """
[[modes]]
name = "Night"
cause = "noise"
turbines = ["T01"]
hours = "23:00-07:00"
timezone = "Europe/Paris"

[[modes]]
name = "Export"
cause = "grid"
start = 2024-03-15
farm_limit_kw = 3300

[[changes]]
turbine = "T01"
kind = "clock"
start = 2024-03-31T23:00:00Z
size = -120

[[changes]]
turbine = "T02"
kind = "anemometer"
start = 2024-03-18
size = 0.08

[[changes]]
turbine = "T02"
kind = "turbine"
start = 2024-03-23
rated_power_kw = 2400
"""


def declaring(root):
    """Both turbines' references see only the days before the nights, whenever they are fitted."""
    return add_settings(new_workspace(root, fit_end="2024-03-30"), DECLARED)


@pytest.fixture(scope="module")
def rows():
    return farm(
        Repowering(turbine="T02", start="2024-03-23", size=0.2),
        NoiseMode(hours=(23, 7), timezone="Europe/Paris"),
        ExportLimit(limit_kw=3300),
        NewAnemometer(turbine="T02", start="2024-03-18", size=0.08),
        WrongClock(start="2024-03-31 23:00", minutes=-120),
        days=18,
        turbines=2,
    )[0]


@pytest.fixture(scope="module")
def backfilled(rows, tmp_path_factory):
    """In chunks, whose rows wait on disk between the stages."""
    workspace = declaring(tmp_path_factory.mktemp("backfilled"))
    save(rows, workspace.inbox / "all.csv")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(chunks, "CHUNK_ROWS", 144 * 10)
        catch_up(workspace)
    return workspace


def test_a_backfill_in_chunks_gives_the_rows_of_the_library(rows, backfilled):
    stored = published(backfilled)
    grid = windsieve.clean(rows, settings_file=backfilled.root / "windsieve.toml").grid
    assert set(stored["mode"].dropna()) == {"Night", "Export"}
    assert (len(stored), (stored["stage"] == "checks").sum()) == (len(rows), 0)
    names = ["timestamp", "wind_speed_ms", "wind_direction_clean_deg", "event_id", *VERDICT]
    pd.testing.assert_frame_equal(stored[names], grid[names], check_exact=True, check_dtype=False)


def test_nights_end_as_the_backfill_though_one_turbines_file_is_late(rows, backfilled, tmp_path):
    workspace = declaring(tmp_path)
    late = between(rows, NIGHTS_FROM, LAST_NIGHT).query("turbine_id == 'T02'")
    save(between(rows, end=LAST_NIGHT).drop(late.index), workspace.inbox / "archive.csv")
    catch_up(workspace)
    save(between(rows, LAST_NIGHT), workspace.inbox / "night.csv")
    catch_up(workspace)
    assert not backlog(workspace, "T01", []).needs_screening
    ingest(workspace, save(late, workspace.inbox / "late.csv"))
    assert backlog(workspace, "T01", []).needs_screening
    catch_up(workspace)
    assert_same_rows(workspace, backfilled)
    assert {run.status for run in catch_up(workspace).values()} == {"up_to_date"}


def test_the_expectations_pass_a_changed_anemometer_and_rating(backfilled, tmp_path):
    workspace = copy_of(backfilled, tmp_path / "w")
    (workspace.turbine_folder("T02") / "cleaned" / "2024.parquet").unlink()
    assert run_turbine(workspace, "T02", ["T01"], gate=True, allow=True).days == 18
    assert one(workspace, "SELECT bool_and(success) FROM quality")


def test_declarations_that_are_taken_back_leave_no_trace(tmp_path):
    workspace = filled(tmp_path, farm(NoiseMode(), days=8)[0])
    before, written = published(workspace), (tmp_path / "windsieve.toml").read_text()
    own = DECLARED.replace("T02", "T01").replace("03-31T23", "03-20T23")
    catch_up(add_settings(workspace, own))
    assert one(workspace, "SELECT count(*) FROM events WHERE cause = 'noise'") > 0
    assert one(workspace, "SELECT max(timestamp)::DATE::VARCHAR FROM cleaned") == "2024-03-23"
    (tmp_path / "windsieve.toml").write_text(written)
    catch_up(workspace)
    pd.testing.assert_frame_equal(published(workspace), before, check_exact=True)


REPOWERED = """
[[changes]]
turbine = "T01"
kind = "turbine"
start = 2024-03-23
rated_power_kw = 2600
"""


@pytest.mark.parametrize("is_foreseen", [True, False], ids=["foreseen, with fit_end", "afterwards"])
def test_the_nights_after_a_change_of_turbine_fit_its_new_curve(tmp_path, is_foreseen):
    def night(start, end):
        save(between(rows, start, end), workspace.inbox / f"{start}.csv")
        catch_up(workspace)

    rows, _ = farm(Repowering(start="2024-03-23", size=0.3), days=15)
    workspace = new_workspace(tmp_path, **{"fit_end": "2024-03-21"} if is_foreseen else {})
    if is_foreseen:
        add_settings(workspace, REPOWERED)
    night("2024", "2024-03-23")
    if is_foreseen:
        night("2024-03-23", "2024-03-24")
        assert not current_reference(workspace, "T01").reference.has_curve
        night("2024-03-24", "2025")
    else:
        night("2024-03-23", "2025")
        catch_up(add_settings(workspace, REPOWERED))
    stored = published(workspace)
    assert stored["flagged"].mean() < 0.02
    grid = windsieve.clean(rows, settings_file=tmp_path / "windsieve.toml").grid
    pd.testing.assert_frame_equal(
        stored[list(VERDICT)], grid[list(VERDICT)], check_exact=True, check_dtype=False
    )


def test_a_late_archive_gives_the_time_before_a_change_its_curve(tmp_path):
    rows, _ = farm(Repowering(start="2024-03-23", size=0.3), days=15)
    workspace = add_settings(new_workspace(tmp_path), REPOWERED)
    for name, part in enumerate(
        [between(rows, "2024-03-22 18:00"), between(rows, end="2024-03-22 18:00")]
    ):
        save(part, workspace.inbox / f"{name}.csv")
        catch_up(workspace)
    assert published(workspace)["expected_power_kw"].notna().all()


@pytest.mark.parametrize("is_foreseen", [True, False], ids=["foreseen", "afterwards"])
def test_a_mode_that_begins_after_the_fit_is_learnt_from_its_own_rows(tmp_path, is_foreseen):
    rows, _ = farm(days=24)
    later = rows["timestamp"] >= "2024-03-30"
    rows = rows.assign(power_kw=rows["power_kw"].mask(later & (rows["timestamp"].dt.hour < 5), 0))
    mode = '[[modes]]\nname = "N"\ncause = "noise"\nhours = "0-5"\nstart = 2024-03-30'
    workspace = add_settings(new_workspace(tmp_path), mode * is_foreseen)
    for name, part in enumerate([rows[~later], rows[later]]):
        save(part, workspace.inbox / f"{name}.csv")
        catch_up(workspace)
    catch_up(workspace := add_settings(workspace, mode * (not is_foreseen)))
    causes = "SELECT list(DISTINCT cause) FROM events WHERE reason = 'stopped'"
    assert list(one(workspace, causes)) == ["noise"]
    assert {run.status for run in catch_up(workspace).values()} == {"up_to_date"}
