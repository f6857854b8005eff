"""An operator does ordinary things, and has ordinary accidents, in any order.

A new kind of action is a new rule of `Operator`.
"""

import io
import re
import shutil
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from tempfile import mkdtemp

import pandas as pd
import pytest
import tomlkit
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.workspaces import (
    between,
    catch_up,
    cli,
    dated,
    ingest,
    new_workspace,
    published,
    scada,
    sql,
)
from windsieve.errors import BlockedError, DamagedFileError
from windsieve.maintenance.repair import check, repair
from windsieve.runs.references import current_reference, save_reference
from windsieve.store.ledger import read_entries
from windsieve.store.readings import EVERY_FILE
from windsieve.store.workspace import Workspace

FIRST_DAY, ARCHIVED_DAYS, DAYS = date(2023, 12, 24), 9, 22
ROWS = scada(DAYS, turbines=3, start=str(FIRST_DAY)).drop_duplicates(["turbine_id", "timestamp"])
TURBINES = st.sampled_from(["T1", "T2", "T3"])
LATER_DAYS = st.integers(ARCHIVED_DAYS, DAYS - 1)


def day(number):
    return FIRST_DAY + timedelta(days=number)


def rows_of(turbine, first, last):
    return between(ROWS[ROWS["turbine_id"] == turbine], str(day(first)), str(day(last + 1)))


class Operator(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(mkdtemp())
        self.root = new_workspace(self.folder / "farm").root
        self.settings = {"defaults": {"rated_power_kw": 2000}, "turbines": {}}
        #: The name under which each content first came, in order.
        self.delivered = {}
        self.forgotten = set()
        self.names = {name: name for name in ("T1", "T2", "T3")}
        self.exported_to = ARCHIVED_DAYS - 1

    def teardown(self):
        try:
            if self.delivered:
                self.night()
                self.assert_equal_to_a_fresh_backfill()
        finally:
            shutil.rmtree(self.folder)

    @property
    def workspace(self):
        return Workspace.open(self.root)

    def command(self, *words):
        result = cli(*words, "-w", self.root)
        assert result.exit_code == 0, result.output

    def put(self, name, rows, cut_at=None):
        content = rows.to_csv(index=False).encode()[:cut_at]
        (self.root / "inbox" / name).write_bytes(content)
        self.delivered.setdefault(content, name)

    def deliver(self, name, rows, cut_at=None):
        self.put(name, rows, cut_at)
        self.command("ingest")

    def save_settings(self):
        (self.root / "windsieve.toml").write_text(tomlkit.dumps(self.settings))

    def turbine_settings(self, turbine):
        return self.settings["turbines"].setdefault(self.names[turbine], {})

    @initialize()
    def backfill(self):
        self.deliver("export.csv", rows_of("T1", 0, self.exported_to))
        self.deliver("archive.csv", rows_of("T2", 0, ARCHIVED_DAYS - 1))
        self.night()

    @rule()
    def night(self):
        try:
            catch_up(self.workspace)
        except BlockedError as error:
            # Only a wrong date may be held, if it was published before there were real days.
            assert re.search(r"vanish, from (1970|2019)-.* far from", str(error))  # noqa: PT017
            catch_up(self.workspace, allow=True)
        assert cli("status", "-w", self.root).exit_code in (0, 1)

    @rule()
    def add_a_turbine(self):
        self.deliver("new.csv", rows_of("T3", 0, ARCHIVED_DAYS - 1))

    @rule(turbine=TURBINES, number=LATER_DAYS, twice=st.booleans())
    def deliver_a_day_in_any_order(self, turbine, number, twice):
        for suffix in ("", " (1)")[: 1 + twice]:
            self.deliver(f"{turbine} {number}{suffix}.csv", rows_of(turbine, number, number))

    @rule(turbine=TURBINES, number=LATER_DAYS, cut_at=st.integers(2000, 2100), ends=st.booleans())
    def deliver_a_day_cut_short(self, turbine, number, cut_at, ends):
        name, rows = f"{turbine} {number}.csv", rows_of(turbine, number, number)
        if not (self.root / "inbox" / name).exists():
            self.deliver(name, rows, cut_at)
            self.night()
        if ends:
            self.deliver(name, rows)

    @rule(turbine=TURBINES, year=st.sampled_from([1970, 2019, 2042]))
    def deliver_a_wrong_date(self, turbine, year):
        self.deliver(f"{turbine} {year}.csv", dated(rows_of(turbine, 3, 3), f"{year}-01-01"))

    @rule(turbine=TURBINES, number=LATER_DAYS, hour=st.integers(0, 23))
    def deliver_a_correction(self, turbine, number, hour):
        rows = rows_of(turbine, number, number)
        rows = rows.assign(power_kw=rows["power_kw"].mask(rows["timestamp"].dt.hour == hour, 50.0))
        self.deliver(f"{turbine} {number} corrected {hour}.csv", rows)

    @rule(days=st.integers(1, 10))
    def let_the_export_grow(self, days):
        self.exported_to = min(self.exported_to + days, DAYS - 1)
        self.deliver("export.csv", rows_of("T1", 0, self.exported_to))

    @precondition(lambda self: any(entry.active for entry in read_entries(self.workspace)))
    @rule(data=st.data())
    def forget_a_file(self, data):
        active = [entry for entry in read_entries(self.workspace) if entry.active]
        entry = active[data.draw(st.integers(0, len(active) - 1))]
        self.forgotten.add(entry.original(self.workspace).read_bytes())
        self.command("forget", entry.file_id)

    @rule(turbine=TURBINES)
    def rename_a_turbine(self, turbine):
        own = self.settings["turbines"].pop(self.names[turbine], {})
        self.names[turbine] += " north"
        self.turbine_settings(turbine).update(own, aliases=[turbine])
        self.save_settings()
        self.command("ingest", "--reread")

    @rule(turbine=TURBINES, number=st.integers(0, DAYS))
    def retire_a_turbine(self, turbine, number):
        self.turbine_settings(turbine)["retired"] = day(number)
        self.save_settings()

    @rule(
        turbine=TURBINES,
        change=st.sampled_from([{"cut_in_ms": 3.5}, {"neighbours": []}, {"rated_power_kw": 2050}]),
    )
    def change_a_setting(self, turbine, change):
        self.turbine_settings(turbine).update(change)
        self.save_settings()

    @rule(turbine=TURBINES, number=st.integers(0, DAYS), mark=st.sampled_from(["good", "bad"]))
    def add_an_override(self, turbine, number, mark):
        with (self.root / "overrides.csv").open("a") as overrides:
            overrides.write(f"{turbine},{day(number)},{day(number)},{mark},seen on site\n")

    @rule(data=st.data(), number=LATER_DAYS)
    def lose_files_unseen_for_a_night_and_repair(self, data, number):
        self.night()
        workspace, before = self.workspace, self.published_years()
        files = [workspace.warehouse, *sorted(workspace.store.glob("**/*.*"))]
        files = [
            path for path in files if path.is_file() and not {"locks", "damaged"} & set(path.parts)
        ]
        places = data.draw(st.lists(st.integers(0, 999), min_size=1, max_size=3))
        chosen = {files[place * 7 % len(files)] for place in places}
        if workspace.store / "files.parquet" in chosen:  # one of the two must say what was done
            chosen = {path for path in chosen if path.parent.name != "originals"}
        for path in sorted(chosen):
            content, kept = path.read_bytes(), data.draw(st.sampled_from([None, 0, 0.5]))
            path.unlink()
            if kept is not None:
                path.write_bytes(content[: int(kept * len(content))])
        self.put(f"T2 {number}.csv", rows_of("T2", number, number))
        with suppress(DamagedFileError, BlockedError):
            catch_up(Workspace(self.root))
        assert self.published_years() >= before - chosen
        assert cli("status", "-w", self.root).exit_code in (0, 1)
        repair(Workspace(self.root))
        self.night()
        assert check(self.workspace).faults == {}

    def published_years(self):
        return set(self.root.glob("store/turbines/[!_]*/cleaned/2*.parquet"))

    def wanted(self):
        return {one: name for one, name in self.delivered.items() if one not in self.forgotten}

    @invariant()
    def no_reading_is_lost(self):
        held = sql(self.workspace, "SELECT turbine_id, timestamp, power_kw FROM readings").dropna()
        held = set(held.itertuples(index=False, name=None))
        for content in self.wanted():
            whole_lines = io.BytesIO(content[: content.rindex(b"\n")])
            rows = pd.read_csv(whole_lines, parse_dates=["timestamp"]).dropna()
            rows = zip(
                rows["turbine_id"].map(self.names), rows["timestamp"], rows["power_kw"], strict=True
            )
            assert held.issuperset(rows)

    def assert_equal_to_a_fresh_backfill(self):
        workspace, fresh = self.workspace, new_workspace(self.folder / "fresh")
        for name in ("windsieve.toml", "overrides.csv"):
            shutil.copy(self.root / name, fresh.root)
        fresh = Workspace.open(fresh.root)
        for content, name in self.wanted().items():
            (fresh.inbox / name).write_bytes(content)
            ingest(fresh)
        for name in workspace.turbines():
            if stored := current_reference(workspace, name):
                for_good = {"files": {}, "last_file_id": EVERY_FILE}
                save_reference(fresh, name, stored.model_copy(update=for_good))
                for path in workspace.turbine_folder(name).glob("neighbourhood.json"):
                    shutil.copy(path, fresh.turbine_folder(name))
        catch_up(fresh)
        pd.testing.assert_frame_equal(published(workspace), published(fresh), check_exact=True)


@pytest.mark.drill
def test_nothing_is_lost_and_the_tables_end_as_a_fresh_backfills():
    run_state_machine_as_test(Operator, settings=limits(operators=4, steps=12))


@pytest.mark.drill
def test_the_same_of_many_more_operators():
    run_state_machine_as_test(Operator, settings=limits(operators=15, steps=25))


def limits(operators, steps):
    return settings(
        max_examples=operators,
        stateful_step_count=steps,
        phases=[Phase.generate],  # a failure prints its steps, and shrinking would take hours
        suppress_health_check=list(HealthCheck),
    )
