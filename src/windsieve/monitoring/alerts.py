"""What needs an operator."""

from windsieve.ingest import inbox
from windsieve.ingest.staged_read import is_outdated
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.outbox import unsent_alerts
from windsieve.runs.searches import unmatched_declarations
from windsieve.sources import attempts
from windsieve.store.ledger import read_entries
from windsieve.store.workspace import Workspace


def intake_alerts(workspace: Workspace) -> list[Alert]:
    """The files in the inbox that were refused, and the sources that failed."""
    alerts = [Alert("refused", None, why) for why in inbox.refusals(workspace).values()]
    return alerts + [Alert("source", None, why) for why in attempts.failures(workspace).values()]


def workspace_alerts(workspace: Workspace) -> list[Alert]:
    """What is wrong with the files and the sources, rather than with a turbine."""
    alerts, entries = intake_alerts(workspace), read_entries(workspace)
    active = [entry for entry in entries if entry.active]
    if outdated := [entry.name for entry in active if is_outdated(workspace.settings, entry)]:
        files = outdated[0] + (f" and {len(outdated) - 1:,} more" if outdated[1:] else "")
        message = f"The settings for reading {files} have changed. Run `ingest --reread`."
        alerts.append(Alert("reread", None, message))
    if any(entry.unmerged for entry in entries) and not workspace.is_busy():
        alerts.append(Alert("unmerged", None, "An ingest was cut short. The next run finishes it."))
    known = {"*", "", *workspace.turbines(), *workspace.settings.aliases()}
    named = {one.turbine_id: "overrides.csv" for one in workspace.overrides}
    named |= {name: one.name for one in active if one.kind == "status_log" for name in one.turbines}
    for name in sorted(named.keys() - known):
        message = (
            f"{named[name]} names {name!r}, which is no turbine here. Correct it, or add an alias."
        )
        alerts.append(Alert("unknown", None, message))
    alerts += [Alert("unmatched", None, words) for words in unmatched_declarations(workspace)]
    return alerts + _unknown_neighbours(workspace) + unsent_alerts(workspace)


def _unknown_neighbours(workspace: Workspace) -> list[Alert]:
    known, settings = set(workspace.turbines()), workspace.settings
    return [
        Alert("unknown", turbine_id, f"`neighbours` names {name!r}, which is no turbine here.")
        for turbine_id in sorted(known)
        for name in settings.turbine(turbine_id).neighbours or ()
        if name not in known
    ]
