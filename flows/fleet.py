"""What the nightly and backfill flows share: every chosen turbine, then what spans the fleet."""

from datetime import date
from typing import Any

from prefect import State
from prefect.runtime import flow_run
from prefect.states import Completed

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.errors import InputError, TurbinesFailedError
from windsieve.flows.executors import Executor, Job
from windsieve.flows.turbine import turbine
from windsieve.ingest.intake import Receipt
from windsieve.monitoring.status import Alert
from windsieve.progress import listener
from windsieve.store.ledger import unmerged_entries
from windsieve.store.workspace import Workspace
from windsieve.tasks.alerts import raise_alerts
from windsieve.tasks.ingest import finish_ingest
from windsieve.tasks.publish import revise_from_neighbours, write_page, write_reports


def outcome(receipt: Receipt) -> State[Any]:
    """A run that refused a file did all that it could, but should not look like any other."""
    refusals = list(receipt.refused.values())
    name = "Refused files" if refusals else "Completed"
    return Completed(name=name, message="\n".join(refusals) or None, data=refusals)


def choose_turbines(workspace: Workspace, only: str | None) -> list[str]:
    """Every turbine, those whose first file is still to be merged included, or the one named."""
    waiting = [entry for entry in unmerged_entries(workspace) if entry.kind == "readings"]
    names = {*workspace.turbines(), *(name for one in waiting for name in one.unmerged)} - {""}
    if only is None:
        return sorted(names)
    try:
        return [workspace.find_turbine(only, names)]
    except InputError:
        finish_ingest(workspace)
        raise


def clean_fleet(
    workspace: Workspace,
    turbine_ids: list[str],
    receipt: Receipt,
    executor: Executor,
    *,
    day: date | None = None,
    **parameters: Any,
) -> None:
    """One turbine's failure does not stop the others. The run fails at its end instead."""
    root = str(workspace.root)
    parameters |= {"workspace": root, "caller": flow_run.flow_name}
    jobs = [Job(name, parameters | {"turbine_id": name}) for name in turbine_ids]
    failures = executor.run("Cleaning turbines", turbine, jobs)
    failures = finish_ingest(workspace) | failures

    cleaned = set(turbine_ids)
    jobs = [
        Job(name, {"workspace": root, "turbine_id": name, "candidates": others})
        for name, others in candidates(workspace.turbines(), workspace.settings).items()
        if cleaned.intersection([name, *others]) and name not in failures
    ]
    failures |= executor.run("Comparing neighbours", revise_from_neighbours, jobs)
    pages = [Job(name, {"workspace": root, "turbine_id": name}) for name, _ in jobs]
    failures = executor.run("Writing pages", write_page, pages) | failures

    alerts = [Alert("failed", name, why) for name, why in failures.items()]
    alerts += [Alert("refused", None, why) for why in receipt.newly_refused]
    remaining = set(workspace.turbines())
    raise_alerts(workspace, [name for name in turbine_ids if name in remaining], alerts, day)
    write_reports(workspace)
    if not turbine_ids:
        listener().say(f"There are no readings yet. Put files in {workspace.inbox}.")
    if failures:
        raise TurbinesFailedError.of(failures)
