"""What tells one fetched row from another: its time, and a hash of all of its values."""

from contextlib import suppress
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windsieve import engine
from windsieve.arrays import Mask, Seconds
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block
from windsieve.readers.columns.turbines import named_column
from windsieve.readers.formats.typed import simplified, typed_header
from windsieve.readers.time.stamps import SECOND
from windsieve.readers.time.time_columns import choose_time
from windsieve.readers.time.time_reader import TimeReader
from windsieve.readers.time.zones import utc_candidates

#: The time of a row that has none. It is before all others.
NO_TIME = -(2**60)


class Keys(NamedTuple):
    times: Seconds
    hashes: NDArray[np.uint64]

    def where(self, wanted: Mask | NDArray[np.intp]) -> "Keys":
        return Keys(self.times[wanted], self.hashes[wanted])


class KeyReader:
    """Finds the times of a query's rows as the file's reader will, judging by `sample`."""

    def __init__(self, sample: pa.Table, options: ReadOptions) -> None:
        self._zone = ZoneInfo(options.timezone or "UTC")
        self._times: TimeReader | None = None
        self.is_zoned = self.marks_ends = self.names_turbines = False
        with suppress(InputError):  # ingest refuses the file for the same cause, and says so
            header, block = typed_header(sample.column_names), _block(sample)
            if columns := choose_time(header, dict(header.parsed), block, options):
                self._times = TimeReader(columns, header, block, options)
                self.is_zoned = bool(np.isfinite(self._times.written(block)[1]).any())
                self.marks_ends = self._times.stamped_at == "end"
            self.names_turbines = named_column(header, dict(header.parsed), options) is not None

    def keys(self, rows: pa.Table) -> Keys:
        return Keys(self._utc(rows), _hashes(rows))

    def in_repeated_hour(self, times: Seconds) -> Mask:
        """Which of these times the wall clock shows again an hour later."""
        if self.is_zoned:
            return np.zeros(len(times), bool)
        stamps = pa.array(np.maximum(times, 0), pa.timestamp("s", self._zone.key))
        local = pc.local_timestamp(stamps).cast(pa.int64()).to_numpy() * SECOND
        earlier, later = utc_candidates(local, self._zone)
        return np.asarray(later > earlier)

    def _utc(self, rows: pa.Table) -> Seconds:
        if not self._times:
            return np.full(len(rows), NO_TIME)
        local, offset_s = self._times.written(_block(rows))
        naive = ~np.isfinite(offset_s)
        times = local - np.where(naive, 0, offset_s) * SECOND
        times[naive] = utc_candidates(local[naive], self._zone)[0]
        return np.where(np.isnan(times), NO_TIME, times // SECOND).astype(np.int64)


def _block(rows: pa.Table) -> Block:
    cells = [simplified(column.combine_chunks()) for column in rows.columns]
    return Block(cells, np.arange(len(rows)) + 1)


def _hashes(rows: pa.Table) -> NDArray[np.uint64]:
    """Values count as text, since a column's type can differ from one fetch to the next."""
    texts = [
        (column.cast(pa.int64()) if pa.types.is_timestamp(column.type) else column).cast("string")
        for column in rows.columns
    ]
    names = ",".join(rows.column_names)
    joined = pc.binary_join_element_wise(names, *texts, "\x1f", null_handling="replace")
    hashed = engine.query_arrow("row_hashes", readings=pa.table({"row": joined}))
    return np.asarray(hashed["row_hash"].to_numpy(), np.uint64)
