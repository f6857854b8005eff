"""Telling the operator: Prefect events always; a webhook or a notification block if one is set."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from prefect import Flow, get_run_logger
from prefect.client.schemas.objects import FlowRun, State
from prefect.events import emit_event
from prefect.logging import get_logger

from windsieve.config.fleet import Alerts
from windsieve.errors import TurbinesFailedError, describe
from windsieve.monitoring import outbox
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.status import TurbineStatus, day_without_readings
from windsieve.progress import listener
from windsieve.store.workspace import SETTINGS_FILE, Workspace, slug
from windsieve.tasks.channels import deliver
from windsieve.tasks.policy import step

#: What only a finished run can tell, as against its own failures and the files that it refused.
_NEWS = ("silent", "drift", "rating", "conflict")


def emit(kind: str, turbine_id: str | None, payload: dict[str, Any]) -> None:
    """Emit `windsieve.<kind>`, which Prefect's automations can act on."""
    resource = f"windsieve.turbine.{slug(turbine_id)}" if turbine_id else "windsieve.workspace"
    names = {"prefect.resource.id": resource, "prefect.resource.name": turbine_id or "workspace"}
    emit_event(f"windsieve.{kind}", names, payload=payload)


@step("Alerts")
def raise_alerts(
    workspace: Workspace,
    statuses: Sequence[TurbineStatus],
    known: Sequence[Alert],
    day: date | None,
) -> None:
    """Send the alerts that are `known` already, and those that the turbines' state gives."""
    alerts = list(known)
    for status in statuses:
        own = [alert for alert in status.alerts if alert.kind in _NEWS]
        if day and not any(alert.kind == "silent" for alert in own):
            own += day_without_readings(workspace, status.turbine_id, day)
        for alert in own:
            listener().warn(f"Warning: {alert}")
        alerts += own
    for alert in alerts:
        get_run_logger().warning("%s", alert)
    _send(workspace, workspace.settings.alerts, alerts)


def alert_on_failure(_flow: Flow[..., Any], run: FlowRun, state: State[Any]) -> None:
    """A hook for a flow that failed or crashed before it could raise its own alerts."""
    if state.is_crashed():  # a runner that lost the process has no exception, only a message
        kind, cause = "crashed", state.message
    else:  # this hook then runs in the flow's own process, where the state holds the exception
        error = state.result(raise_on_failure=False)
        if isinstance(error, TurbinesFailedError):
            return
        kind, cause = "failed", describe(error)
    alert_about_run(Workspace(run.parameters["workspace"]), run, kind, cause)


def alert_about_run(workspace: Workspace, run: FlowRun, kind: str, cause: str | None) -> None:
    """Say that a whole run failed or crashed, even if the settings are the cause."""
    alert = Alert(kind, run.parameters.get("turbine"), f"The run {run.name} {kind}: {cause}")
    _send(workspace, Alerts.salvage(workspace.root / SETTINGS_FILE), [alert])


def alert_without_prefect(workspace: Workspace, flow_name: str, cause: str) -> None:
    """Say that a command could not start its run. A notification block waits for the next one."""

    def send(channel: str, address: str, alerts: Sequence[Alert]) -> None:
        if channel == "notification_block":
            raise outbox.NotSentError("Prefect's server was not running.")
        deliver(channel, address, alerts)

    alert = Alert("failed", None, f"The {flow_name} run could not start: {cause}")
    _to_channels(workspace, Alerts.salvage(workspace.root / SETTINGS_FILE), [alert], send)


def _send(workspace: Workspace, settings: Alerts, alerts: Sequence[Alert]) -> None:
    for alert in alerts:
        emit(f"alert.{alert.kind}", alert.turbine_id, {"message": alert.message})
    _to_channels(workspace, settings, alerts, deliver)


def _to_channels(
    workspace: Workspace,
    settings: Alerts,
    alerts: Sequence[Alert],
    send: Callable[[str, str, Sequence[Alert]], None],
) -> None:
    """A channel that is down must not fail a run whose data is published."""
    for channel in outbox.CHANNELS:
        if not (address := getattr(settings, channel)):
            continue
        try:
            outbox.send(workspace, channel, alerts, partial(send, channel, address))
        except outbox.NotSentError as error:
            message = f"alerts.{channel} could not be reached: {error} The next run tries again."
            get_logger("windsieve").error("%s", message)
            listener().warn(f"Warning: {message}")
