"""Writes the fixture of the current workspace format: `python -m tests.make_fixture`.

Run it once after raising the format, and commit what it writes.
"""

import json
import shutil
import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.findings.made import farm_limit, night_loss, wind_step
from tests.store.released import FIXTURES, facts_of, fixture_of
from tests.workspaces import catch_up, ingest, new_workspace, scada
from windsieve.ingest.withdrawal import withdraw
from windsieve.runs.answers import accept
from windsieve.runs.closing import close
from windsieve.schema.columns import FORMAT_VERSION
from windsieve.store.findings import replace_findings
from windsieve.store.workspace import Workspace

#: Few days, but enough to give each turbine a curve and a neighbour.
_DAYS = 12
_FILES = {
    "late.csv": "turbine,time,wind_speed,power\nT1,2023-12-28 00:00,5.0,200\nT1,soon,5,200\n",
    "wrong.csv": "turbine,time,wind_speed,power\nT1,2023-12-29 00:00,5,200\n",
    "log.csv": (
        "Turbine,Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
        "T1,2023-12-30 10:00,2023-12-30 16:00,Stop,7,Gear oil low,Forced outage\n"
    ),
}
_OVERRIDE = "T2,2024-01-02,2024-01-02,bad,curtailed: grid order\n"
#: A workspace does without these, and its catalogue holds the path at which it was made.
_LEFT_OUT = ("inbox", "reports", "locks", "staged", "windsieve.duckdb", "catalogue.json")


def make_fixture(folder: Path = FIXTURES) -> Path:
    """Write the workspace and its facts into `folder`. Returns the workspace's path."""
    target = fixture_of(FORMAT_VERSION, folder)
    facts = target.with_suffix(".json")
    if target.exists() or facts.exists():
        sys.exit(f"{target.name} exists, and the fixture of a format is never written again.")
    with TemporaryDirectory() as scratch:
        workspace = _used_workspace(Path(scratch))
        text = json.dumps(facts_of(workspace), indent=1)
        shutil.copytree(workspace.root, target, ignore=shutil.ignore_patterns(*_LEFT_OUT))
    facts.write_text(text + "\n")
    return target


def _used_workspace(root: Path) -> Workspace:
    """Two turbines across a new year, a log, an override, a withdrawn file and a bad line.

    It has a finding of each status, and the accepted one declares a mode. December is closed.
    """
    workspace = new_workspace(root)
    rows = scada(_DAYS, turbines=2, start="2023-12-27").assign(**{"Oil level": "ok"})
    rows.to_csv(workspace.inbox / "archive.csv.gz", index=False)
    for name, text in _FILES.items():
        (workspace.inbox / name).write_text(text)
    with (root / "overrides.csv").open("a") as overrides:
        overrides.write(_OVERRIDE)
    ingest(workspace)
    withdraw(workspace, "wrong.csv")
    found = [night_loss(), wind_step("T2"), farm_limit(status="dismissed")]
    replace_findings(workspace, [], found)
    accept(workspace, [found[0].finding_id])
    catch_up(workspace, gate=True)
    close(Workspace.open(root), date(2023, 12, 1), ["T1", "T2"])
    return workspace


if __name__ == "__main__":
    print(f"Wrote {make_fixture()}")
