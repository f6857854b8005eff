"""A file's own labels, as outliers and normal rows."""

import pandas as pd

from windsieve.arrays import Mask
from windsieve.errors import InputError
from windsieve.schema.channels import CHANNELS, MEASURED
from windsieve.schema.columns import PROVENANCE
from windsieve.schema.text import TEXT

NORMAL = "normal"
UNSCORED = "unscored"

_NORMAL_WORDS = (NORMAL, "0", "0.0", "false", "no", "ok", "good", "healthy", "inlier")
_NOT_LABELS = {"turbine_id", "timestamp", *MEASURED, *PROVENANCE}


def read_labels(readings: pd.DataFrame, name: str) -> tuple[Mask, Mask]:
    """The rows that column `name` calls outliers, and those that it calls normal.

    An empty label is unscored, unless no label is a word for normal: a column of causes leaves
    its normal rows empty.
    """
    words = (
        readings[other_column(readings, name, "--labels")]
        .astype(TEXT)
        .fillna("")
        .str.strip()
        .str.lower()
    )
    normal = words.isin(_NORMAL_WORDS)
    if not normal.any():
        normal = words == ""
    outlier = ~normal & ~words.isin(["", UNSCORED])
    if not normal.any() or (words == "").all():
        seen = ", ".join(repr(word) for word in words.unique()[:5])
        raise InputError(
            f"--labels {name}: no row is labelled normal. The column holds {seen}.\n"
            'Mark healthy rows "normal", 0 or false; any other label is an outlier.'
        )
    return outlier.to_numpy(bool), normal.to_numpy(bool)


def other_column(readings: pd.DataFrame, name: str, option: str) -> str:
    """The reader renames a known channel, and a column named like one of the cleaned rows'."""
    others = [str(column) for column in readings if column not in _NOT_LABELS]
    for spelling in (f"{name}_input", name, name.strip().lower()):
        if spelling in others:
            return spelling
    listed = sorted(others, key=lambda column: column in CHANNELS)[:12]
    raise InputError(
        f"{option} {name}: there is no such column. "
        f"Beside time, wind and power the file has: {', '.join(listed) or 'nothing'}."
    )
