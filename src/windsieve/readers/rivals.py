"""Rows of one table that differ for the same turbine and time."""

import numpy as np
import pandas as pd

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.convert import Batch
from windsieve.readers.time.stamps import SECOND
from windsieve.schema.channels import MEASURED

#: A large table is judged by all rows of some of its times, and at most about this many.
_SAMPLE_ROWS = 20_000
#: Autumn's repeated hour, or a correction, has fewer times than this, or under half of them all.
_FEW_TIMES = 13
_KEYS = ["turbine", "time"]
_MINUTE = 60 * SECOND
#: Rows that lie five minutes apart or more have this share of their minutes in one phase.
_MOST = 0.9
#: An odd number that mixes a time's bits, so that no step favours some times.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Rivals:
    """Finds a table in which most times have several rows, as when turbines were read as one."""

    def __init__(self) -> None:
        self._rows: list[pd.DataFrame] = []
        self._share = 1.0

    def add(self, batch: Batch) -> None:
        timed = np.flatnonzero(batch.times > 0)
        lots = (np.round(batch.times[timed] / _MINUTE).astype(np.uint64) * _MIXER) / 2.0**64
        while True:
            self._rows = [rows[rows["lot"] < self._share] for rows in self._rows]
            drawn = lots < self._share
            if drawn.sum() + sum(map(len, self._rows)) <= _SAMPLE_ROWS or self._share < 1e-6:
                break
            self._share /= 2
        kept = timed[drawn]
        turbines = np.array([hash(name) for name in batch.turbines], np.int64)[batch.codes[kept]]
        values = {name: batch.frame[name].to_numpy()[kept] for name in MEASURED}
        keys = {"turbine": turbines, "time": batch.times[kept], "lot": lots[drawn]}
        self._rows.append(pd.DataFrame(keys | values))

    def check(self, options: ReadOptions) -> list[str]:
        """Refuse such a table. If an option says whose its rows are, only warn."""
        if not self._rows:
            return []
        rows = pd.concat(self._rows).dropna(how="all", subset=list(MEASURED))
        minutes = (rows["time"] / _MINUTE).round()
        if minutes.nunique() >= _FEW_TIMES and (minutes % 5).value_counts(True).max() > _MOST:
            rows["time"] = minutes * _MINUTE  # loggers stamp one period a few seconds apart
        if not rows.duplicated(_KEYS).any():
            return []
        versions = rows.groupby(_KEYS)[list(MEASURED)].nunique().max(axis=1)
        differing = versions[versions > 1]
        if len(differing) < max(_FEW_TIMES, len(versions) / 2):
            return []
        words = f"most of its times have {differing.median():.0f} rows that differ"
        if options.average_to and not (rows["time"] % _MINUTE).any():
            return [f"{words}, which were taken for one turbine's seconds, and averaged"]
        if options.turbine_id or options.turbine_col:
            fate = "all are averaged" if options.average_to else "only the last of each stands"
            return [f"{words}, and {fate}"]
        raise InputError(
            f"{words}. If they are of several turbines, name their column with --turbine-col. If "
            "the times lack their seconds, give --average-to. If later rows correct earlier ones, "
            "give --turbine-id, or --turbine-col if a column names the turbine."
        )
