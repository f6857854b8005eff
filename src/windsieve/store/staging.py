"""A file's rows, in the table's schema, wait in one Parquet file until they are merged."""

from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from windsieve import engine
from windsieve.cleaning.far_times import in_future
from windsieve.digest import sha256_of
from windsieve.schema.columns import TABLES, schema
from windsieve.schema.text import TEXT
from windsieve.store import parquet
from windsieve.store.ledger import Entry, Share
from windsieve.store.partitions import conform

#: Small enough that a merge skips the other turbines and years of a large file.
_ROW_GROUP = 32_768


def staged_schema(table: str) -> pa.Schema:
    """The table's columns, and the year of the file that each row goes to."""
    return schema(table).append(pa.field("_year", pa.int64()))


def staged_rows(path: Path, table: str, turbine_id: str, year: int) -> Iterator[pa.Table]:
    """One turbine's year of a staged file, in parts."""
    own = (pc.field("turbine_id") == turbine_id) & (pc.field("_year") == year)
    with engine.blaming_damage([path]), pa.OSFile(str(path)) as file:
        fields = staged_schema(table)
        for group in ds.ParquetFileFormat().make_fragment(file).split_by_row_group(own, fields):
            rows = group.to_table(fields, schema(table).names, own, use_threads=False)
            yield parquet.with_dictionaries(rows, schema(table))


class Staging:
    """Writes batches to `path`, and fills in what they show of `entry`.

    A reading that lay in the future when its file came goes with those that have no time.
    """

    def __init__(
        self, path: Path, entry: Entry, turbine_id: Callable[[str], str], admit_future: bool
    ) -> None:
        self._admit_future = admit_future
        self._path, self._entry, self._turbine_id = path, entry, turbine_id
        fields = staged_schema(entry.kind)
        self._writer = pq.ParquetWriter(path, fields, use_dictionary=["turbine_id", "file"])
        self._rows = 0
        self._shares: Counter[tuple[str, int]] = Counter()
        self._extremes: list[pd.Timestamp] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._writer.close()
        entry = self._entry
        entry.count([Share(*place, rows) for place, rows in self._shares.items()])
        entry.first_timestamp = min(self._extremes, default=None)
        entry.last_timestamp = max(self._extremes, default=None)
        entry.content = sha256_of(self._path)[:16]

    def add(self, batch: pd.DataFrame) -> None:
        entry, names = self._entry, batch["turbine_id"]
        if entry.kind == "readings":
            batch = _pack_other_channels(batch)
        batch = batch.assign(
            turbine_id=names.map({name: self._turbine_id(name) for name in names.unique()}).astype(
                TEXT
            ),
            file_id=entry.file_id,
            file=entry.name,
            row_in_file=np.arange(self._rows, self._rows + len(batch)) + 1,
        )
        times = batch[str(TABLES[entry.kind].time_column)]
        if entry.kind == "readings" and not self._admit_future:
            times = times.mask(in_future(times, entry.ingested_at))
        years = times.dt.year.where(batch["turbine_id"] != "").fillna(0).astype("int64")
        table = conform(batch, entry.kind).append_column("_year", pa.array(years))
        if batch["turbine_id"].nunique() > 1:
            table = table.sort_by("turbine_id")
        self._writer.write_table(table, row_group_size=_ROW_GROUP)
        self._rows += len(batch)
        self._shares.update(years.groupby([batch["turbine_id"], years]).size().to_dict())
        self._extremes += [times.min(), times.max()] if times.notna().any() else []


def _pack_other_channels(batch: pd.DataFrame) -> pd.DataFrame:
    known = set(schema("readings").names)
    others = [name for name in batch if name not in known]
    if not others:
        return batch
    # Numbered, because DuckDB would take `Temp` and `temp` for one column.
    channels = batch[others].set_axis([f"c{index}" for index in range(len(others))], axis=1)
    packed = engine.query("pack_channels", {"names": others}, channels=channels)
    own = batch.drop(columns=others)
    return own.assign(other_channels=packed["other_channels"].set_axis(batch.index))
