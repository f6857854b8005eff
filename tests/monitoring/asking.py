"""What `windsieve status` tells a monitoring system."""

import json

from tests.workspaces import cli


def alerts(workspace):
    result = cli("status", "--json", "-w", workspace.root)
    report = json.loads(result.stdout)
    assert result.exit_code == (0 if report["ok"] else 1)
    return [(alert["kind"], alert["turbine_id"]) for alert in report["alerts"]]
