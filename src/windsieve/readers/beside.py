"""The status logs that lie inside files of readings."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from windsieve.config.fleet import FleetSettings
from windsieve.readers.known_turbines import without_aliases
from windsieve.readers.logs.status_log import logs_beside_readings


def logs_in(files: Iterable[Path], settings: FleetSettings) -> pd.DataFrame | None:
    """All their entries as one log, with each turbine under its id."""
    found = (logs_beside_readings(path, settings.read_options(path.absolute())) for path in files)
    logs = [log for log in found if log is not None]
    return without_aliases(pd.concat(logs, ignore_index=True), settings) if logs else None
