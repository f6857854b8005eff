"""Expectations, publication and reports, with the artifacts that show them in Prefect."""

import json
from collections.abc import Sequence

import pandas as pd
from prefect import get_run_logger
from prefect.artifacts import create_table_artifact

from windsieve.errors import QualityError
from windsieve.reports import refresh_reports, refresh_turbine_page
from windsieve.runs.turbine_run import TurbineRun
from windsieve.store.workspace import Workspace, slug
from windsieve.tasks.alerts import emit
from windsieve.tasks.policy import step


@step("Expectations")
def validate(run: TurbineRun) -> None:
    try:
        run.validate()
    except QualityError:
        _show_expectations(run)
        raise
    _show_expectations(run)


@step("Publish")
def publish(run: TurbineRun) -> None:
    run.publish()
    record, counts = run.record, run.counts
    get_run_logger().info("%s", "\n".join(counts.lines(run.turbine_id)))
    reasons = [
        {"reason": reason, "rows": rows, "lost kWh": round(counts.lost_energy_kwh[reason], 1)}
        for reason, rows in counts.flagged.items()
    ]
    create_table_artifact(
        reasons or [{"reason": "none", "rows": 0, "lost kWh": 0}],
        key=f"flagged-{slug(run.turbine_id)}",
        description=(
            f"{record.flagged_rows:,} of {record.rows:,} rows flagged and "
            f"{record.lost_energy_kwh:,.0f} kWh lost, {record.first_day} to {record.last_day}"
        ),
    )
    days = {"first_day": str(record.first_day), "last_day": str(record.last_day)}
    emit("published", run.turbine_id, days | {"flagged_rows": record.flagged_rows})


@step("Page", "Page of {turbine_id}")
def write_page(workspace: Workspace, turbine_id: str) -> None:
    refresh_turbine_page(workspace, turbine_id)


@step("Reports")
def write_reports(workspace: Workspace, refused: Sequence[str]) -> None:
    get_run_logger().info("Pages written: %d", len(refresh_reports(workspace, refused)))


def _show_expectations(run: TurbineRun) -> None:
    results = run.gate.results
    table = pd.DataFrame(
        {
            "data": results["suite"],
            "expectation": results["expectation"],
            "result": results["success"].map({True: "passed", False: "FAILED"}),
            "unexpected rows": results["unexpected_rows"],
        }
    )
    for words in results["expectation"][~results["success"]]:
        get_run_logger().warning("Not met: %s", words)
    create_table_artifact(
        json.loads(table.to_json(orient="records")),  # artifacts reject numpy's scalars
        key=f"expectations-{slug(run.turbine_id)}",
        description=f"{results['success'].sum()} of {len(results)} expectations met",
    )
