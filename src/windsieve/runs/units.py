"""The units of a turbine's stored readings, judged on all of them."""

import json
from pathlib import Path

import pandas as pd

from windsieve.cleaning.fitting import FIT_DAYS
from windsieve.config.reading import ReadOptions
from windsieve.days import DAY_S, Span, hull
from windsieve.errors import InputError
from windsieve.readers.turbine_units import check_units
from windsieve.runs.admission import admitted_index
from windsieve.store.ledger import entries_of
from windsieve.store.readings import WIND_AND_POWER, load_readings
from windsieve.store.workspace import SETTINGS_FILE, Workspace

#: The energy of a minute is a sixtieth of the power.
_FAR_OFF = 100


def check_latest_units(workspace: Workspace, turbine_id: str) -> None:
    """`check_stored_units`, on the readings that a fit would see."""
    end = hull(file.span for file in admitted_index(workspace, turbine_id).files.values()).end
    span = Span(end - FIT_DAYS * DAY_S, end)
    check_stored_units(
        workspace, turbine_id, load_readings(workspace, turbine_id, span, columns=WIND_AND_POWER)
    )


def check_stored_units(workspace: Workspace, turbine_id: str, readings: pd.DataFrame) -> None:
    """Refuse readings whose files, one by one, were too short to show a wrong unit."""
    settings = workspace.settings
    files = [
        (
            entry.described(),
            settings.read_options(Path(entry.path), ReadOptions.parse(json.loads(entry.options))),
        )
        for entry in entries_of(workspace, turbine_id)
        if entry.active and entry.kind == "readings"
    ]
    rated_kw = settings.rated_power_kw(turbine_id)
    if (
        rated_kw
        and not rated_kw / _FAR_OFF < readings["power_kw"].abs().quantile(0.99) < rated_kw * 2
    ):
        rated_kw = None  # such a rating has its own alert, and is mended without a reread
    try:
        check_units(turbine_id, readings, rated_kw, files)
    except InputError as error:
        raise InputError(
            f"{error} Set that in {SETTINGS_FILE}, and run `windsieve ingest --reread`."
        ) from None
