"""Small fleets to report on, cleaned by the real pipeline but without Prefect."""

import uuid

from tests import workspaces
from windsieve import readers
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.findings.finding import Finding, Plot
from windsieve.ingest import intake

COLUMNS = ["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]


def fleet_settings(zone="UTC"):
    return FleetSettings.parse({"report_timezone": zone, "defaults": {"rated_power_kw": 2000}})


def cleaned(frame, settings=None, log=None):
    """What `clean` hands to the reports."""
    settings = settings or fleet_settings()
    readings, _ = readers.standardise(frame, ReadOptions(), settings.rated_power_kw)
    return clean_turbines(readings, settings, log)


def finding(turbine_id, name="a status", **fields):
    """One about the status `name`."""
    plot = Plot(
        x_label="Status", y_label="%", x=("ok", name), y=(0, -20), marked=(name,), style="bars"
    )
    usual = {"farm": "", "kind": "recurring_loss", "start": "2023-12-25T00:00:00Z", "size": 0.2}
    words = {"message": f"It makes less in {name}.", "declaration": f'status = "{name}"'}
    about = {"turbine_id": turbine_id, "topic": "status", "plot": plot}
    return Finding.model_validate(usual | words | about | fields).named()


def publish(workspace, frame):
    """Ingest `frame`, and clean its turbines."""
    path = workspace.inbox / f"{uuid.uuid4().hex}.parquet"
    frame[COLUMNS].to_parquet(path)
    assert not intake.receive(workspace, [path], ReadOptions()).refused
    for turbine_id in frame["turbine_id"].unique():
        run_turbine(workspace, turbine_id)
    return path


def run_turbine(workspace, turbine_id):
    workspaces.run_turbine(workspace, turbine_id, gate=True)
