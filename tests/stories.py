"""A small farm in which known things happen, for the pages and the review."""

import numpy as np
import pandas as pd

from tests.workspaces import add_settings, catch_up, ingest, save
from windsieve.config.fleet import FleetSettings
from windsieve.evaluation.simulator import simulate
from windsieve.reports import refresh_reports
from windsieve.store.workspace import Workspace

ZONE = "Europe/Paris"
MODE = """[[modes]]
name = "Quiet <Sunday>"
cause = "noise"
turbines = ["T01"]
hours = "13:00-15:00"
start = 2024-02-10
end = 2024-02-11
"""
LOG = """turbine,start,end,status,message
T01,2024-02-20 07:00,2024-02-20 11:00,Stop,<b>Pitch</b> fault
"""


def during(rows, turbine, start, end):
    """The rows between two readings of the farm's clock."""
    times = rows["timestamp"].dt.tz_convert(ZONE).dt.tz_localize(None)
    return (rows["turbine_id"] == turbine) & (times >= start) & (times < end)


def readings():
    """T01 is capped on 10 February from 09:00 to 12:00, and stands on the 20th from 08:00 to 12:00.

    It has a short stop on most other days too.
    """
    rows = simulate(45, 3, seed=3, start="2024-01-20", fault_share=0)
    rows = rows[["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]]
    rows = rows.assign(pitch_deg=1.0, temperature_c=8 + np.sin(rows.index / 50))
    spans = {
        ("2024-02-10 09:00", "2024-02-10 12:00"): 1200,
        ("2024-02-20 08:00", "2024-02-20 12:00"): 0,
    }
    for day in pd.date_range("2024-01-21", periods=40):
        spans[day + pd.Timedelta("21h"), day + pd.Timedelta("22h")] = 0
    for (start, end), kw in spans.items():
        for name in ("T01", "T02", "T03"):
            own = during(rows, name, start, end)
            wave = np.sin(np.arange(own.sum()) + int(name[1:]))
            rows.loc[own, "wind_speed_ms"] = 14 + wave
            rows.loc[own, "power_kw"] = (kw if name == "T01" else 1995) + wave
    return rows


def farm(root):
    settings = FleetSettings.parse({"report_timezone": ZONE, "defaults": {"rated_power_kw": 2000}})
    workspace = add_settings(Workspace.create(root, settings), MODE)
    save(readings(), workspace.inbox / "archive.csv")
    (workspace.inbox / "log.csv").write_text(LOG)
    ingest(workspace)
    catch_up(workspace)
    refresh_reports(workspace)
    return workspace
