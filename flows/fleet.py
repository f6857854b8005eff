"""What the nightly and backfill flows share: the two waves, then findings, pages and alerts."""

import uuid
from collections.abc import Mapping
from contextlib import nullcontext
from datetime import date, datetime
from typing import Any, NamedTuple

from prefect import State
from prefect.runtime import flow_run
from prefect.states import Completed

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.errors import InputError, TurbinesFailedError, WindsieveError, describe
from windsieve.findings.finding import Finding
from windsieve.flows.executors import Executor, Job
from windsieve.flows.turbine import screen, turbine, turbine_task
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.notices import unsent_notices
from windsieve.monitoring.status import turbine_statuses
from windsieve.progress import listener
from windsieve.runs.backlog import first_wave, second_wave
from windsieve.runs.idle import Idle, idle_turbines, record_idle
from windsieve.runs.pacing import paced
from windsieve.runs.searches import unalerted_findings
from windsieve.sources import Gathered
from windsieve.store.journal import Run
from windsieve.store.ledger import unmerged_entries
from windsieve.store.workspace import Workspace
from windsieve.summary import MOST_FINDINGS, finding_lines
from windsieve.tasks.alerts import raise_alerts
from windsieve.tasks.findings import finding_alert, look_for_findings
from windsieve.tasks.ingest import finish_ingest
from windsieve.tasks.publish import write_page, write_reports
from windsieve.tasks.summary import summarise_night


def outcome(receipt: Gathered) -> State[Any]:
    """A run that lacks a file or a source did all that it could, but should stand out."""
    faults = [*receipt.unfetched.values(), *receipt.refused.values()]
    name = "Source failed" if receipt.unfetched else "Refused files" if faults else "Completed"
    return Completed(name=name, message="\n".join(faults) or None, data=faults)


def choose_turbines(workspace: Workspace, only: str | None, farm: str | None = None) -> list[str]:
    """Every turbine, those whose first file is still to be merged included, or those named."""
    waiting = [entry for entry in unmerged_entries(workspace) if entry.kind == "readings"]
    names = {*workspace.turbines(), *(name for one in waiting for name in one.unmerged)} - {""}
    try:
        if farm is not None:
            if farm not in (farms := workspace.settings.farms(names)):
                known = ", ".join(map(repr, farms)) or "none"
                raise InputError(f"--farm: {workspace.root} has no farm {farm!r}. It has {known}.")
            names = set(farms[farm])
        return sorted(names) if only is None else [workspace.find_turbine(only, names)]
    except InputError:
        finish_ingest(workspace)
        raise


class Request(NamedTuple):
    """What a run is asked to do for its turbines."""

    turbine_ids: list[str]
    start: date | None = None
    end: date | None = None
    refit: bool = False
    allow_changes: bool = False


class _Waves(NamedTuple):
    failures: dict[str, str]
    published: set[str]
    """The turbines whose run went well."""
    idle: set[str]


def clean_fleet(
    workspace: Workspace,
    asked: Request,
    receipt: Gathered,
    executor: Executor,
    *,
    is_night: bool = False,
    shared_since: datetime | None = None,
) -> None:
    """Screen, publish, and look for findings if that is due.

    One turbine's failure stops no other: the run fails at its end. With `shared_since`, the runs
    that were due then take turns at the findings and the fleet page.
    """
    turbine_ids = asked.turbine_ids
    news = [Alert("kept", None, words) for words in receipt.kept]
    news += [Alert("source", None, why) for why in receipt.newly_unfetched]
    if news:  # at once, since no later run would send them
        raise_alerts(workspace, [], news, None)
    failures, published, idle = _run_waves(workspace, asked, executor)

    with paced(workspace, "findings", shared_since) as searches:
        whose = None if shared_since else turbine_ids  # a turn is also for the runs that had none
        notices = look_for_findings(workspace, whose, only_if_due=is_night) if searches else []
    remaining = set(workspace.turbines())
    jobs = [Job(name, {"workspace": workspace}) for name in sorted(published & remaining)]
    failures |= executor.run("Writing pages", write_page, jobs)

    alerts = [Alert("failed", name, why) for name, why in failures.items()]
    alerts += [Alert("refused", None, why) for why in receipt.newly_refused]
    current = idle if asked.start or asked.end else idle | published
    statuses = turbine_statuses(
        workspace, [one for one in turbine_ids if one in remaining], current
    )
    unalerted = unalerted_findings(workspace) if searches else nullcontext(list[Finding]())
    with unsent_notices(workspace, turbine_ids) as unsent, unalerted as found:
        for notice in (notices := notices + unsent):
            listener().warn(f"Warning: {notice}")
        if found:
            heading = "New findings, which `windsieve findings` shows in full:"
            listener().say("\n  ".join([heading, *finding_lines(found, MOST_FINDINGS)]))
        alerts += [*notices, *map(finding_alert, found)]
        raise_alerts(workspace, statuses, alerts, asked.start if is_night else None)
    with paced(workspace, "reports", shared_since) as is_due:
        if is_due:
            write_reports(workspace, list(receipt.refused.values()))
    if not turbine_ids:
        listener().say(f"There are no readings yet. Put files in {workspace.inbox}.")
    if is_night:  # with `return_state`, a summary that fails is logged, and does not fail the night
        summarise_night(workspace, statuses, return_state=True)
    if failures:
        raise TurbinesFailedError.of(failures)


def _run_waves(workspace: Workspace, asked: Request, executor: Executor) -> _Waves:
    if any(mode.farm_limit_kw for mode in workspace.settings.modes):
        finish_ingest(workspace)  # each turbine's screening reads the others' readings
    nearby = candidates(choose_turbines(workspace, None), workspace.settings)
    redo = asked.refit or asked.allow_changes
    idle = {} if redo else idle_turbines(workspace, asked.turbine_ids, nearby)
    chosen = set(asked.turbine_ids).difference(idle)
    to_refit = set(chosen if asked.refit else ())

    def job(name: str, **more: object) -> Job:
        how = {"refit": name in to_refit, "allow_changes": asked.allow_changes and name in chosen}
        return Job(name, {"workspace": workspace, "caller": flow_run.flow_name} | how | more)

    screened = first_wave(workspace, asked.turbine_ids, nearby, redo, idle)
    unscreened = executor.run("Screening turbines", screen, list(map(job, screened)))
    failures = {name: why for name, why in unscreened.items() if name in asked.turbine_ids}
    for name in sorted(unscreened.keys() - failures.keys()):  # its own run fails, and alerts
        listener().say(f"The neighbour {name} could not be screened: {unscreened[name]}")

    changed = set(screened)
    woken = {name for name in idle if changed.intersection(nearby[name])}
    second = [
        name for name in second_wave(workspace, chosen | woken, nearby) if name not in unscreened
    ]
    to_refit.difference_update(screened)
    is_alone = len(asked.turbine_ids) == 1
    where = {"workspace": str(workspace.root)} if is_alone else {}
    jobs = [
        job(name, start=asked.start, end=asked.end, candidates=nearby.get(name, []), **where)
        for name in second
    ]
    failures |= executor.run("Publishing turbines", turbine if is_alone else turbine_task, jobs)
    failures = finish_ingest(workspace) | failures

    still_idle = {name: idle[name] for name in sorted(idle.keys() - {*second, *failures})}
    failures |= _record_idle(workspace, still_idle)
    return _Waves(failures, set(second).difference(failures), still_idle.keys() - failures)


def _record_idle(workspace: Workspace, idle: Mapping[str, Idle]) -> dict[str, str]:
    """Returns why any turbine's run could not be recorded."""
    failures = {}
    for name, found in idle.items():
        try:
            record_idle(workspace, Run(name, str(uuid.uuid4()), str(flow_run.flow_name)), found)
            listener().say(f"{name}: nothing to do")
        except (WindsieveError, OSError) as error:
            failures[name] = describe(error)
    return failures
