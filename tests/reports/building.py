"""Small fleets to report on, cleaned by the real pipeline but without Prefect."""

import uuid

from tests import workspaces
from windsieve import readers
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.config.fleet import FleetSettings
from windsieve.config.reading import ReadOptions
from windsieve.ingest import intake

COLUMNS = ["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]


def fleet_settings(zone="UTC"):
    return FleetSettings.parse({"report_timezone": zone, "defaults": {"rated_power_kw": 2000}})


def cleaned(frame, settings=None, log=None):
    """What `clean` hands to the reports."""
    settings = settings or fleet_settings()
    readings, _ = readers.standardise(frame, ReadOptions(), settings.rated_power_kw)
    return clean_turbines(readings, settings, log)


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
