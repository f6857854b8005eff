"""How a whole workspace stands, for `windsieve status` and `Farm.status`."""

import json
from dataclasses import dataclass
from typing import Any

from windsieve.ingest import inbox
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.alerts import workspace_alerts
from windsieve.monitoring.status import (
    TurbineStatus,
    turbine_statuses,
    turbines_held_aside,
    unmapped_codes,
)
from windsieve.store.workspace import Workspace

_MOST_CODES = 10


@dataclass(frozen=True)
class Overview:
    turbines: list[TurbineStatus]
    alerts: list[Alert]
    """The workspace's own, then its turbines'."""
    notices: list[Alert]
    """Those that are no longer news."""
    waiting_files: list[str]
    unmapped_codes: list[dict[str, Any]]


def overview(workspace: Workspace) -> Overview:
    turbines = turbine_statuses(workspace, workspace.turbines())
    alerts = workspace_alerts(workspace) + turbines_held_aside(workspace)
    alerts += [alert for one in turbines for alert in one.alerts]
    return Overview(
        turbines,
        alerts,
        [notice for one in turbines for notice in one.notices if notice not in alerts],
        inbox.waiting(workspace),
        json.loads(unmapped_codes(workspace).head(_MOST_CODES).to_json(orient="records")),
    )
