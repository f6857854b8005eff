"""What the nightly and backfill flows share: the two waves, then findings, pages and alerts."""

from datetime import date
from typing import Any

from prefect import State
from prefect.runtime import flow_run
from prefect.states import Completed

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.errors import InputError, TurbinesFailedError
from windsieve.flows.executors import Executor, Job
from windsieve.flows.turbine import screen, turbine
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.notices import unsent_notices
from windsieve.progress import listener
from windsieve.runs.backlog import first_wave, second_wave
from windsieve.runs.searches import unalerted_findings
from windsieve.sources import Gathered
from windsieve.store.ledger import unmerged_entries
from windsieve.store.workspace import Workspace
from windsieve.summary import MOST_FINDINGS, finding_lines
from windsieve.tasks.alerts import raise_alerts
from windsieve.tasks.findings import finding_alert, look_for_findings
from windsieve.tasks.ingest import finish_ingest
from windsieve.tasks.publish import write_page, write_reports


def outcome(receipt: Gathered) -> State[Any]:
    """A run that lacks a file or a source did all that it could, but should stand out."""
    faults = [*receipt.unfetched.values(), *receipt.refused.values()]
    name = "Source failed" if receipt.unfetched else "Refused files" if faults else "Completed"
    return Completed(name=name, message="\n".join(faults) or None, data=faults)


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
    receipt: Gathered,
    executor: Executor,
    *,
    start: date | None = None,
    end: date | None = None,
    refit: bool = False,
    day: date | None = None,
    allow_changes: bool = False,
    always_search: bool = False,
) -> None:
    """Screen, publish, and look for findings if that is due.

    One turbine's failure stops no other: the run fails at its end."""
    news = [Alert("kept", None, words) for words in receipt.kept]
    news += [Alert("source", None, why) for why in receipt.newly_unfetched]
    if news:  # at once, since no later run would send them
        raise_alerts(workspace, [], news, None)
    if any(mode.farm_limit_kw for mode in workspace.settings.modes):
        finish_ingest(workspace)  # each turbine's screening reads the others' readings
    nearby = candidates(choose_turbines(workspace, None), workspace.settings)
    shared: dict[str, Any] = {"workspace": str(workspace.root), "caller": flow_run.flow_name}

    screened = first_wave(workspace, turbine_ids, nearby, refit or allow_changes)
    to_refit = set(turbine_ids if refit else ())
    allowed = set(turbine_ids if allow_changes else ())

    def job(name: str, **more: object) -> Job:
        asked = {"refit": name in to_refit, "allow_changes": name in allowed}
        return Job(name, shared | asked | more)

    jobs = list(map(job, screened))
    unscreened = executor.run("Screening turbines", screen, jobs)
    failures = {name: why for name, why in unscreened.items() if name in turbine_ids}
    for name in sorted(unscreened.keys() - failures.keys()):  # its own run fails, and alerts
        listener().say(f"The neighbour {name} could not be screened: {unscreened[name]}")

    published = second_wave(workspace, turbine_ids, nearby)
    to_refit.difference_update(screened)
    jobs = [
        job(name, start=start, end=end, candidates=nearby.get(name, []))
        for name in published
        if name not in unscreened
    ]
    failures |= executor.run("Publishing turbines", turbine, jobs)
    failures = finish_ingest(workspace) | failures

    notices = look_for_findings(workspace, turbine_ids, only_if_due=not always_search)
    remaining = set(workspace.turbines())
    with_pages = remaining.intersection(published).difference(failures, unscreened)
    jobs = [Job(name, {"workspace": str(workspace.root)}) for name in sorted(with_pages)]
    failures |= executor.run("Writing pages", write_page, jobs)

    alerts = [Alert("failed", name, why) for name, why in failures.items()]
    alerts += [Alert("refused", None, why) for why in receipt.newly_refused]
    watched = [name for name in turbine_ids if name in remaining]
    with unsent_notices(workspace, turbine_ids) as unsent, unalerted_findings(workspace) as found:
        for notice in (notices := notices + unsent):
            listener().warn(f"Warning: {notice}")
        if found:
            heading = "New findings, which `windsieve findings` shows in full:"
            listener().say("\n  ".join([heading, *finding_lines(found, MOST_FINDINGS)]))
        raise_alerts(workspace, watched, [*alerts, *notices, *map(finding_alert, found)], day)
    write_reports(workspace, list(receipt.refused.values()))
    if not turbine_ids:
        listener().say(f"There are no readings yet. Put files in {workspace.inbox}.")
    if failures:
        raise TurbinesFailedError.of(failures)
