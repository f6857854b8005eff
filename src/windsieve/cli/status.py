"""`windsieve status`."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from windsieve.cli import options

if TYPE_CHECKING:
    from windsieve.monitoring.status import TurbineStatus


@click.command()
@options.workspace
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for a monitoring system.")
def status(folder: Path, as_json: bool) -> None:
    """Show how each turbine stands. Exits 1 when something needs attention."""
    from windsieve.monitoring.overview import overview
    from windsieve.store.workspace import Workspace

    found = overview(Workspace.open(folder))
    turbines, alerts, notices = found.turbines, found.alerts, found.notices
    waiting, codes = found.waiting_files, found.unmapped_codes
    if as_json:
        report = {
            "ok": not alerts,
            "waiting_files": waiting,
            "alerts": [alert._asdict() for alert in alerts],
            "notices": [notice._asdict() for notice in notices],
            "unmapped_codes": codes,
            "turbines": list(map(_record, turbines)),
        }
        click.echo(json.dumps(report, indent=2, default=lambda time: time.isoformat()))
    else:
        click.echo(_table(turbines) if turbines else "There are no readings yet.")
        if waiting:
            click.echo(f"\nFiles in the inbox that wait for the next run: {len(waiting):,}")
        if codes:
            click.echo("\nThe costliest logged stops that have no cause. Map them in log_causes:")
            click.echo("\n".join(map(_code_line, codes)))
        if notices:
            click.echo("\nStill so:" + "".join(f"\n- {notice}" for notice in notices))
        click.echo("\nNeeds attention:" if alerts else "\nNothing needs attention.")
        for alert in alerts:
            click.echo(f"- {alert}")
    sys.exit(1 if alerts else 0)


def _code_line(stop: dict[str, Any]) -> str:
    words = " ".join(f"{stop['code'] or ''} {stop['message'] or ''}".split()) or "(no code)"
    return f"- {words}: {stop['hours']:,.1f} h, {stop['energy_kwh'] / 1000:,.1f} MWh"


def _record(turbine: "TurbineStatus") -> dict[str, object]:
    kinds = {name: [one.kind for one in getattr(turbine, name)] for name in ("alerts", "notices")}
    return asdict(turbine) | kinds


def _table(turbines: "list[TurbineStatus]") -> str:
    rows = [("turbine", "last reading (UTC)", "cleaned to", "stale days", "reference", "last run")]
    rows += [
        (
            one.turbine_id + " (retired)" * bool(one.retired),
            f"{one.last_reading:%Y-%m-%d %H:%M}" if one.last_reading else "-",
            str(one.last_published_day or "-"),
            str(one.stale_days),
            "rules only" if one.rules_only else str(one.reference_version or "-"),
            f"{one.last_run_at:%Y-%m-%d %H:%M} {one.last_run_status}" if one.last_run_at else "-",
        )
        for one in turbines
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
