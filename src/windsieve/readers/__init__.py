"""Files and frames in, one standard frame out."""

from windsieve.readers.convert import Rating
from windsieve.readers.description import Description
from windsieve.readers.paths import expand, named_turbine
from windsieve.readers.scada import read_file, standardise, stream_file
from windsieve.readers.status_log import is_status_log, read_status_log
from windsieve.readers.turbines import path_turbine

__all__ = [
    "Description",
    "Rating",
    "expand",
    "is_status_log",
    "named_turbine",
    "path_turbine",
    "read_file",
    "read_status_log",
    "standardise",
    "stream_file",
]
