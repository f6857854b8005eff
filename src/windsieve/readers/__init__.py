"""Files and frames in, one standard frame out.

`scada` opens a file's tables (`formats`), decides how to read each (`plan`, with `columns` and
`time`), converts its rows (`convert`) and describes the result (`counts`). `logs` reads logs.
"""

from windsieve.readers.beside import logs_in
from windsieve.readers.budget import HeldFrames
from windsieve.readers.convert import Rating
from windsieve.readers.description import Description
from windsieve.readers.formats.paths import expand
from windsieve.readers.known_turbines import unlisted_warnings, without_aliases
from windsieve.readers.logs.status_log import is_status_log, logs_beside_readings, read_status_log
from windsieve.readers.scada import read_file, standardise, stream_file
from windsieve.readers.settings import asset_table_of, load_settings
from windsieve.readers.turbine_names import named_turbine, path_turbine

__all__ = [
    "Description",
    "HeldFrames",
    "Rating",
    "asset_table_of",
    "expand",
    "is_status_log",
    "load_settings",
    "logs_beside_readings",
    "logs_in",
    "named_turbine",
    "path_turbine",
    "read_file",
    "read_status_log",
    "standardise",
    "stream_file",
    "unlisted_warnings",
    "without_aliases",
]
