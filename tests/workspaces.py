"""Small workspaces, and the turbine flow's steps without Prefect, for tests that run many."""

import shutil
import uuid
from functools import cache

import duckdb
import pandas as pd
from click.testing import CliRunner

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.cli import main
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.days import ALWAYS
from windsieve.evaluation.simulator import simulate
from windsieve.ingest import intake
from windsieve.runs import catch_up as catching_up
from windsieve.runs.backlog import first_wave, second_wave
from windsieve.store.journal import Run
from windsieve.store.merge import merge_all
from windsieve.store.workspace import Workspace

TABLES = [
    "files",
    "readings",
    "cleaned",
    "events",
    "power_curves",
    "daily",
    "monthly",
    "farm_monthly",
    "losses",
    "closed_months",
    "quality",
    "runs",
    "status_log",
    "findings",
]


@cache
def _simulated(days, turbines, seed, start):
    rows = simulate(days, turbines, seed, start=start, fault_share=0.15)
    names = {name: f"T{n}" for n, name in enumerate(rows["turbine_id"].unique(), start=1)}
    rows = rows.assign(turbine_id=rows["turbine_id"].map(names))
    return rows[["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]]


def scada(days=60, turbines=1, seed=1, start="2023-11-10"):
    """Turbines T1, T2 and so on, of 2,000 kW. By default they run across a new year."""
    return _simulated(days, turbines, seed, start).copy()


def with_high_anemometer(rows):
    """T1's anemometer reads 12% high through December, which only its neighbours can show."""
    biased = between(rows, "2023-12-01", "2024-01-01").query("turbine_id == 'T1'").index
    rows = rows.copy()
    rows.loc[biased, "wind_speed_ms"] *= 1.12
    return rows


def between(rows, start="1970", end="2100"):
    return rows[(rows["timestamp"] >= start) & (rows["timestamp"] < end)]


def dated(rows, day):
    """The same rows, moved so that they begin on `day`."""
    shift = pd.Timestamp(day, tz="UTC") - rows["timestamp"].min().floor("D")
    return rows.assign(timestamp=rows["timestamp"] + shift)


def save(rows, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows.to_csv(path, index=False)
    return path


def new_workspace(root, **defaults):
    settings = FleetSettings.parse({"defaults": {"rated_power_kw": 2000} | defaults})
    return Workspace.create(root, settings)


def edit_settings(workspace, old, new):
    path = workspace.root / "windsieve.toml"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return Workspace.open(workspace.root)


def add_settings(workspace, text):
    return edit_settings(workspace, "# A vendor whose", f"{text}\n# A vendor whose")


def ingest(workspace, *paths, status_log=None, reread=False, **options):
    receipt = intake.receive(
        workspace, paths, ReadOptions(**options), status_log=status_log, reread=reread
    )
    merge_all(workspace)
    return receipt


def run_turbine(
    workspace, name, others=(), span=ALWAYS, refit=False, publishes=True, gate=False, allow=False
):
    """The slow expectations run only if asked."""
    record = Run(name, str(uuid.uuid4()), "backfill")
    how = {"refit": refit, "allow_changes": allow, "publishes": publishes, "validates": gate}
    catching_up.run_turbine(workspace, record, others, span, **how)
    return record


def catch_up(workspace, span=ALWAYS, refit=False, order=sorted, only=None, gate=False, allow=False):
    """Ingest the inbox and redo the stale days, in two waves. Returns each turbine's run."""
    workspace = Workspace.open(workspace.root)
    ingest(workspace)
    chosen = [only] if only else workspace.turbines()
    nearby = candidates(workspace.turbines(), workspace.settings)
    screened = first_wave(workspace, chosen, nearby, refit or allow)
    for name in order(screened):
        run_turbine(workspace, name, refit=refit and name in chosen, publishes=False, allow=allow)
    to_refit = set(chosen if refit else ()).difference(screened)
    return {
        name: run_turbine(
            workspace, name, nearby[name], span, name in to_refit, gate=gate, allow=allow
        )
        for name in order(second_wave(workspace, chosen, nearby))
    }


def filled(root, rows, **defaults):
    workspace = new_workspace(root, **defaults)
    save(rows, workspace.inbox / "archive.csv")
    catch_up(workspace)
    return workspace


def copy_of(workspace, root):
    return Workspace.open(shutil.copytree(workspace.root, root))


def sql(workspace, query):
    """Ask as an analyst does, through a plain read-only client."""
    with duckdb.connect(workspace.warehouse, read_only=True) as connection:
        connection.execute("SET TimeZone = 'UTC'")
        return connection.sql(query).df()


def one(workspace, query):
    return sql(workspace, query).iloc[0, 0]


def published(workspace):
    return sql(workspace, "SELECT * EXCLUDE (run_id) FROM cleaned ORDER BY turbine_id, timestamp")


def assert_same_rows(first, second):
    rows = published(first)
    assert len(rows)
    pd.testing.assert_frame_equal(rows, published(second), check_exact=True)


def cli(*arguments):
    return CliRunner().invoke(main, [str(one) for one in arguments], catch_exceptions=False)
