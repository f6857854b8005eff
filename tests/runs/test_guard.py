"""A night makes the history no worse unless a person says so."""

from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest

from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    copy_of,
    dated,
    edit_settings,
    filled,
    ingest,
    new_workspace,
    one,
    published,
    run_turbine,
    save,
    scada,
)
from windsieve.errors import BlockedError
from windsieve.ingest.register import Register
from windsieve.ingest.withdrawal import withdraw
from windsieve.monitoring.notices import unsent_notices
from windsieve.monitoring.status import turbine_statuses
from windsieve.runs.references import current_reference

REPLACING = '[[sources]]\npath = "*.csv"\nreplace_same_name = true'
ROWS = scada(100, start="2024-01-01")
NEXT_NIGHT = between(ROWS, "2024-01-21", "2024-01-22")


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    return filled(tmp_path_factory.mktemp("base"), between(ROWS, end="2024-01-21"))


@pytest.fixture
def farm(base, tmp_path):
    return copy_of(base, tmp_path / "farm")


def night(workspace, **how):
    """Run, and return the notices that are sent."""
    catch_up(workspace, **how)
    with unsent_notices(workspace, workspace.turbines()) as notices:
        return notices


def kinds(workspace):
    return [a.kind for s in turbine_statuses(workspace, workspace.turbines()) for a in s.alerts]


def version(workspace):
    return current_reference(workspace, "T1").version


def stronger(rows):
    """The same power from a fifth less wind, so that the older days would seem a long loss."""
    return rows.assign(wind_speed_ms=(0.8 * rows["wind_speed_ms"]).round(2))


@pytest.mark.parametrize("day", ["1970-01-01", "2023-01-21", "2025-01-21", "2042-01-21"])
def test_a_wrongly_dated_day_is_held_aside_named_once_and_kept(farm, base, day):
    save(dated(NEXT_NIGHT, day), farm.inbox / "night.csv")
    [notice] = night(farm)
    assert notice.kind == "held_aside"
    assert day in notice.message
    assert "night.csv" in notice.message
    assert_same_rows(farm, base)
    assert one(farm, "SELECT count(timestamp) FROM readings WHERE file_id = 2") == len(NEXT_NIGHT)
    assert kinds(farm) == ["held_aside"]
    assert night(farm) == []
    status = cli("status", "-w", farm.root)
    assert status.exit_code == 0
    assert day in status.output
    assert cli("check", "-w", farm.root).exit_code == 0


def test_one_turbines_wrong_date_makes_no_other_silent(tmp_path):
    rows = scada(5, turbines=2)
    farm = filled(tmp_path, rows)
    save(dated(rows[rows["turbine_id"] == "T1"][:144], "2025-11-15"), farm.inbox / "night.csv")
    night(farm)
    assert kinds(farm) == ["held_aside"]


def test_a_new_turbine_whose_readings_are_all_in_the_future_is_named(farm):
    path = save(dated(NEXT_NIGHT, "2099-01-01").assign(turbine_id="T9"), farm.inbox / "new.csv")
    assert "T9: Held aside" in cli("ingest", path, "-w", farm.root).stderr
    status = cli("status", "-w", farm.root)
    assert (status.exit_code, "T9: Held aside" in status.output) == (1, True)


def test_a_wrong_row_in_a_good_file_costs_no_other_row(farm, base, tmp_path):
    clean = copy_of(base, tmp_path / "clean")
    save(NEXT_NIGHT, clean.inbox / "night.csv")
    save(pd.concat([dated(NEXT_NIGHT[:1], "2024-10-15"), NEXT_NIGHT]), farm.inbox / "night.csv")
    assert not night(clean)
    assert night(farm)
    assert_same_rows(farm, clean)


@pytest.mark.parametrize("ahead", [False, True])
def test_the_option_admits_them(farm, ahead):
    day = datetime.now(UTC).date() + timedelta(days=3) if ahead else "2025-01-21"
    path = save(dated(NEXT_NIGHT, day), farm.inbox / "night.csv")
    night(farm)
    assert cli("ingest", path, "-w", farm.root, "--reread", "--admit-far-times").exit_code == 0
    assert night(farm) == []
    assert str(published(farm)["timestamp"].max().date()) == str(day)
    assert version(farm) == 1


@pytest.mark.parametrize(
    ("rows", "day"),
    [
        (between(ROWS, "2024-02-01", "2024-02-16"), "2021-06-01"),
        (NEXT_NIGHT, "2024-08-01"),
        (NEXT_NIGHT, datetime.now(UTC).date() - timedelta(days=1)),
    ],
    ids=["a late archive", "the night after an outage", "last night, years after the archive"],
)
@pytest.mark.drill
def test_real_readings_far_from_the_rest_go_in(farm, rows, day):
    save(dated(rows, day), farm.inbox / "late.csv")
    assert night(farm) == []
    assert one(farm, "SELECT count(power_kw) FROM cleaned") == one(
        farm, "SELECT count(DISTINCT timestamp) FROM readings WHERE power_kw IS NOT NULL"
    )
    catch_up(farm, refit=True)
    assert current_reference(farm, "T1").reference.has_curve


def test_published_days_vanish_only_when_a_person_says_so(farm, base):
    save(dated(between(ROWS, "2024-02-01", "2024-03-01"), "1970-01-01"), farm.inbox / "reset.csv")
    for _ in range(2):
        with pytest.raises(BlockedError, match=r"20 published days would vanish.*--allow-changes"):
            catch_up(farm)
        ingest(farm, reread=True)  # which says nothing about these days
    assert_same_rows(farm, base)
    assert "blocked" in kinds(farm)
    assert version(farm) == 1
    catch_up(farm, allow=True)
    assert published(farm)["timestamp"].max().year == 1970
    withdraw(farm, "reset.csv")
    catch_up(farm)
    assert_same_rows(farm, base)


def test_a_replacement_that_lacks_published_days_is_held(farm, base):
    farm = add_settings(farm, REPLACING)
    save(between(ROWS, "2024-01-05", "2024-01-21"), farm.inbox / "archive.csv")
    other = save(NEXT_NIGHT.assign(turbine_id="X9"), farm.root / "other.csv")
    for reread in (False, True):
        ingest(farm, other, reread=reread)
        with pytest.raises(BlockedError, match="4 published days would vanish"):
            catch_up(farm)
    withdraw(farm, "other.csv")
    assert_same_rows(farm, base)
    withdraw(farm, "archive.csv")
    catch_up(farm)
    assert_same_rows(farm, base)


def test_a_run_during_the_ingest_does_not_let_a_replacement_through(farm, monkeypatch):
    farm, commit = add_settings(farm, REPLACING), Register.commit
    save(between(ROWS, "2024-01-05", "2024-01-21"), farm.inbox / "archive.csv")
    with monkeypatch.context() as patched:
        patched.setattr(Register, "commit", lambda own: (run_turbine(farm, "T1"), commit(own)))
        ingest(farm)
    with pytest.raises(BlockedError, match="4 published days would vanish"):
        catch_up(farm)


@pytest.mark.parametrize("how", ["passed", "allowed", "passed before there were notes"])
def test_a_replacement_that_has_passed_does_not_hold_a_later_rereading(farm, how):
    farm = add_settings(farm, REPLACING)
    rows = between(ROWS, "2024-01-03" if how == "allowed" else "2024", "2024-01-21")
    save(rows.assign(power_kw=rows["power_kw"].round(-1)), farm.inbox / "archive.csv")
    catch_up(farm, allow=how == "allowed")
    if "notes" in how:
        (farm.turbine_folder("T1") / "guarded.json").unlink()
    ingest(farm, farm.inbox / "archive.csv", reread=True, stamped_at="end", period_minutes=1440)
    catch_up(farm)
    assert published(farm)["timestamp"].min() == rows["timestamp"].min() - pd.Timedelta(days=1)


def test_a_whole_replacement_passes_under_a_declared_clock_shift(tmp_path):
    rows = pd.concat([between(ROWS, end="2024-01-06"), between(ROWS, "2024-01-08", "2024-01-14")])
    shift = '[[changes]]\nturbine = "T1"\nkind = "clock"\nstart = 2024-01-02T00:00:00Z\nsize = 60'
    farm = add_settings(new_workspace(tmp_path), f"{REPLACING}\n{shift}")
    for own in (rows, rows.assign(power_kw=rows["power_kw"].round(-1))):
        save(own, farm.inbox / "archive.csv")
        catch_up(farm)
    assert (published(farm)["power_kw"].dropna() % 10 == 0).all()


@pytest.mark.parametrize("fault", ["cut", "blank"])
def test_forgetting_a_bad_replacement_does_not_let_the_next_one_through(farm, base, fault):
    farm = add_settings(farm, REPLACING)
    rows = between(ROWS, end="2024-01-21")
    for day in ("2024-01-05", "2024-01-06"):
        kept = rows["timestamp"] >= day
        bad = rows[kept] if fault == "cut" else rows.assign(power_kw=rows["power_kw"].where(kept))
        ingest(farm, save(bad, farm.inbox / "archive.csv"))
        ingest(farm, reread=True)
        with pytest.raises(BlockedError, match=r"would vanish.*`windsieve forget \d`"):
            catch_up(farm)
        withdraw(farm, "archive.csv")
    catch_up(farm)
    assert_same_rows(farm, base)


@pytest.mark.parametrize("day", ["2000-01-01", "2099-01-01"])
def test_when_a_files_clock_jumps_the_day_that_continues_the_history_goes_in(farm, day):
    jumped = dated(between(ROWS, "2024-01-22", "2024-01-25"), day)
    save(pd.concat([NEXT_NIGHT, jumped]), farm.inbox / "night.csv")
    [notice] = night(farm)
    assert day in notice.message
    assert str(published(farm)["timestamp"].max().date()) == "2024-01-21"


def test_a_refit_that_would_lose_the_curve_publishes_nothing(farm, base):
    later = between(ROWS, "2024-01-21")
    save(later.assign(power_kw=later["power_kw"] * 1.5), farm.inbox / "another turbine.csv")
    with pytest.raises(BlockedError, match=r"no power curve.*--allow-changes"):
        catch_up(farm)
    assert_same_rows(farm, base)
    catch_up(farm, allow=True)
    assert not current_reference(farm, "T1").reference.has_curve


@pytest.fixture
def held(farm):
    save(stronger(between(ROWS, "2024-01-21", "2024-02-18")), farm.inbox / "later.csv")
    [notice] = night(farm)
    assert notice.kind == "held_refit"
    return farm


def test_a_refit_that_moves_the_loss_alerts_once_and_the_nights_go_on(held, base):
    assert version(held) == 1
    old = "SELECT sum(lost_energy_kwh) FROM cleaned WHERE timestamp < '2024-01-18'"
    assert one(held, old) == pytest.approx(one(base, old))
    assert "held_refit" in kinds(held)
    save(stronger(between(ROWS, "2024-02-18", "2024-02-19")), held.inbox / "night.csv")
    assert night(held) == []
    assert str(published(held)["timestamp"].max().date()) == "2024-02-18"
    assert not {"held_refit", "stale"} & set(kinds(held))


def test_it_is_tried_again_with_twice_the_data(held):
    save(between(ROWS, "2024-02-18"), held.inbox / "rest.csv")
    assert night(held) == []
    assert version(held) == 2


@pytest.mark.parametrize("asked", ["allow", "refit", "settings"])
def test_what_a_person_asks_for_is_never_held(held, asked):
    if asked == "settings":
        held = edit_settings(held, "# fit_start = 2024-01-01", "fit_start = 2024-01-21")
    assert night(held, allow=asked == "allow", refit=asked == "refit") == []
    assert version(held) == 2


def test_forgetting_or_retiring_takes_days_away_unheld(farm):
    farm = add_settings(farm, "[turbines.T1]\nretired = 2024-01-10")
    catch_up(farm)
    assert one(farm, "SELECT count(DISTINCT day) FROM cleaned") == 10
    withdraw(farm, "archive.csv")
    catch_up(farm)
    assert published(farm).empty


def test_reading_again_under_another_name_is_not_held(farm):
    farm = add_settings(farm, '[turbines.North]\naliases = ["T1"]')
    ingest(farm, reread=True)
    catch_up(farm)
    assert set(published(farm)["turbine_id"]) == {"North"}


@pytest.mark.parametrize("change", ["a new turbine", "no neighbours"])
def test_a_change_of_neighbours_blocks_no_turbine(tmp_path, change):
    rows = scada(12, turbines=3)
    farm = filled(tmp_path / "farm", rows[rows["turbine_id"] != "T3"])
    if change == "a new turbine":
        save(rows[rows["turbine_id"] == "T3"], farm.inbox / "new.csv")
    else:
        farm = add_settings(farm, "[turbines.T1]\nneighbours = []")
    assert catch_up(farm, gate=True)["T1"].status == "published"
    assert kinds(farm) == []
