"""The search for findings."""

from collections.abc import Sequence

from prefect import get_run_logger

from windsieve.errors import WindsieveError, describe
from windsieve.findings.finding import Finding
from windsieve.monitoring.alert import Alert
from windsieve.runs.searches import search
from windsieve.store.workspace import Workspace
from windsieve.tasks.policy import step


@step("Findings")
def look_for_findings(
    workspace: Workspace, turbine_ids: Sequence[str] | None, only_if_due: bool
) -> list[Alert]:
    """Returns what is wrong. The rows are published, so a search that fails does not fail a run."""
    try:
        outcome = search(workspace, only_if_due, turbine_ids)
    except Exception as error:  # the pages and the turbines' alerts are still to come
        if not isinstance(error, WindsieveError):
            get_run_logger().exception("The search for findings failed.")
        return [Alert("failed", None, f"The search for findings failed: {describe(error)}")]
    get_run_logger().info("Farms searched: %d", len(outcome.farms))
    return [Alert("unmatched", None, words) for words in outcome.unmatched]


def finding_alert(finding: Finding) -> Alert:
    subject = "" if finding.turbine_id else f"{finding.subject}: "
    answer = "accept" if finding.declaration else "dismiss"
    message = f"{subject}{finding} Answer with `windsieve {answer} {finding.finding_id}`."
    return Alert("finding", finding.turbine_id, message)
