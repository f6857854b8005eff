"""The footer of a year of readings or of a log, gathered as its rows are written."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from windsieve.arrays import Seconds, run_starts
from windsieve.days import DAY_S, Span, epoch_seconds, hull
from windsieve.schema.columns import TABLES
from windsieve.store.day_digests import digests_of_hashes, row_hashes
from windsieve.store.partitions import Footer
from windsieve.store.readings import CLEANABLE

#: Days are digested together until they have so many rows.
_ROWS_AT_ONCE = 100_000


class FooterTally:
    """Is given a year's rows in order of file, and keeps no more of a row than its hash."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._spans: dict[int, Span] = {}
        self._hashes: dict[int, list[NDArray[np.uint64]]] = defaultdict(list)
        self._power_times: list[int] = []

    def add(self, rows: pa.Table) -> pa.Table:
        """Take note of these rows, of which there is at least one, and hand them on."""
        times = epoch_seconds(rows[TABLES[self._kind].time_column].to_pandas())
        file_ids = rows["file_id"].to_numpy()
        starts = run_starts(file_ids)
        for file_id, own in zip(
            file_ids[starts].tolist(), np.split(times, starts[1:]), strict=True
        ):
            span = Span(int(own.min()), int(own.max()) + 1)
            self._spans[file_id] = hull([span, self._spans.get(file_id, span)])
        if self._kind == "readings":
            hashes = row_hashes(rows.select(CLEANABLE))
            days = times // DAY_S
            order = np.argsort(days, kind="stable")
            for of_day in np.split(order, run_starts(days[order])[1:]):
                self._hashes[int(days[of_day[0]])].append(hashes[of_day])
            valued = times[rows["power_kw"].is_valid().to_numpy(zero_copy_only=False)]
            self._power_times += [int(valued.max())] if len(valued) else []
        return rows

    def footer(self, contents: dict[int, str], ranks: dict[int, int], split: set[int]) -> Footer:
        """Which files the rows come from, and a digest of each day."""
        files: dict[int, dict[str, object]] = {}
        for file_id, (start, end) in self._spans.items():
            files[file_id] = {"content": contents[file_id], "first": start, "last": end - 1}
        for file_id in files.keys() & ranks.keys():
            files[file_id]["rank"] = ranks[file_id]
        for file_id in files.keys() & split:
            files[file_id]["split"] = True
        if self._kind != "readings":
            return {"files": files}
        days: dict[int, str] = {}
        for hashes, times in self._whole_days():
            days |= digests_of_hashes(hashes, times)
        return {"files": files, "days": days, "last_power": max(self._power_times, default=None)}

    def _whole_days(self) -> Iterator[tuple[NDArray[np.uint64], Seconds]]:
        """The hashes of a few days at a time, each with the start of its day."""
        hashes, times, last = [], [], max(self._hashes)
        for day, parts in sorted(self._hashes.items()):
            hashes += parts
            times += [np.full(len(part), day * DAY_S) for part in parts]
            if day == last or sum(map(len, hashes)) >= _ROWS_AT_ONCE:
                yield np.concatenate(hashes), np.concatenate(times)
                hashes, times = [], []
