"""What repeated times reveal: a column that tells turbines apart, or two farms in one table."""

import re

import numpy as np
import pandas as pd

from windsieve.arrays import Floats
from windsieve.errors import InputError
from windsieve.readers.cells import Block
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, penalty, ranked
from windsieve.readers.columns.turbines import LEAST_ROWS, turbine_codes
from windsieve.readers.time.stamps import DAY

_SAMPLE_ROWS = 5000
_FARM = re.compile(r"farm|park|par(c|que)\b|site|plant|project|风场|电场|场站", re.I)


def distinguishing_column(
    header: Header, names: dict[int, ColumnName], block: Block, times: Floats
) -> int | None:
    """Where times repeat, the column that tells the rows apart as a turbine's name would."""
    rows = np.flatnonzero(np.isfinite(times))
    ordered = np.sort(times[rows], kind="stable")
    if len(rows) < 4 or np.count_nonzero(np.diff(ordered)) + 1 > 0.7 * len(rows):
        return None
    rows = rows[times[rows] <= ordered[:_SAMPLE_ROWS][-1]]
    moments = np.unique(times[rows], return_inverse=True)[1]
    distinguishing = []
    for index in names:
        codes, ids = turbine_codes(block.cells[index].take(rows))
        unique = len(np.unique(moments * len(ids) + codes)) >= 0.98 * len(rows)
        if unique and 1 < len(ids) <= min(1.5 * np.bincount(moments).max(), len(rows) / 2):
            distinguishing.append(index)
    for index in distinguishing:
        if penalty(names[index], "label") is not None:
            return index
    unknown = [index for index in distinguishing if not names[index].meanings - {"plain"}]
    if unknown:
        name = header.names[unknown[0]]
        raise InputError(
            f'its times repeat, once for each value of "{name}". If that is the turbine, give '
            f'--turbine-col "{name}". If all rows are one turbine\'s, give --turbine-id.'
        )
    return None


def restarting_column(names: dict[int, ColumnName], sample: Block, times: Floats) -> int | None:
    """The label that changes just where time starts over, in a table sorted by turbine.

    `distinguishing_column` misses it in a large table, whose first block is all one turbine's.
    """
    rows = np.flatnonzero(np.isfinite(times))
    steps = np.diff(times[rows])
    restarts = steps * np.sign(np.sign(steps).sum()) < -DAY
    for _, index in ranked(names, "label") if restarts.any() else []:
        codes, _ = turbine_codes(sample.cells[index].take(rows))
        changes = np.diff(codes) != 0
        few = changes.sum() < min(2 * restarts.sum(), len(rows) / LEAST_ROWS)
        if few and changes[restarts].all():
            return index
    return None


def check_one_farm(header: Header, turbine_col: int, sample: Block, times: Floats) -> None:
    """Refuse a table in which two farms use one turbine's name at the same time."""
    farms = [i for i, name in enumerate(header.names) if _FARM.search(name) and i != turbine_col]
    for index in farms:
        if header.parsed[index].meanings - {"wind", "id", "place", "code"}:
            continue  # a measurement, such as the farm's power
        farm, turbine = (turbine_codes(sample.cells[i])[0] for i in (index, turbine_col))
        rows = pd.DataFrame({"farm": farm, "turbine": turbine, "time": times}).dropna()
        rows = rows.drop_duplicates()
        shared = rows.duplicated(["turbine", "time"]).sum()
        if shared > LEAST_ROWS and LEAST_ROWS * farm.max() < len(rows):
            one, other = header.names[index], header.names[turbine_col]
            raise InputError(
                f'several values of "{one}" use the same names in "{other}". To keep their '
                f'turbines apart, give --turbine-col "{one}+{other}". If they are the same '
                f'turbines, give --turbine-col "{other}".'
            )
