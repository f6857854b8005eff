"""A turbine's published rows, and the fingerprint that each of their days was made from."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windsieve import engine
from windsieve.days import Span, year_of
from windsieve.digest import digest
from windsieve.reasons import CORRECTION_TYPE, REASON_TYPE, STAGE_TYPE
from windsieve.store.partitions import Partitions, conform, schema
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace

_CODES = {"reason": REASON_TYPE, "stage": STAGE_TYPE, "correction": CORRECTION_TYPE}


class Fingerprint(NamedTuple):
    """The inputs of a published day."""

    own: str
    """Those of the single-turbine result."""
    neighbours: str = ""
    """Those of the neighbours' revision of it; empty when there has been none."""


def fingerprints(workspace: Workspace, turbine_id: str) -> dict[int, Fingerprint]:
    """The fingerprint of each published UTC day, counted from 1970."""
    return {
        int(day): Fingerprint(*parts)
        for footer in Partitions(workspace, "cleaned", turbine_id).footers().values()
        for day, parts in footer.get("days", {}).items()
    }


def revision(workspace: Workspace, turbine_id: str) -> str:
    """A digest that changes whenever the published rows do."""
    return digest(sorted(fingerprints(workspace, turbine_id).items()))


def load_cleaned(
    workspace: Workspace, turbine_id: str, span: Span, columns: Collection[str] | None = None
) -> pd.DataFrame:
    """The published rows in `span`, in order, with codes typed as the stages have them."""
    fields = schema("cleaned")
    names = [n for n in fields.names if columns is None or n in columns or n == "timestamp"]
    texts = [name for name in names if fields.field(name).type == pa.string()]
    # Arrow keeps repeated text as a dictionary, which makes this five times as fast as a query.
    years = [
        _between(pq.ParquetFile(path, read_dictionary=texts).read(names), span)
        for path in scan_table(workspace, "cleaned", turbine_id, span).paths
    ]
    rows = engine.to_frame(pa.concat_tables(years))
    codes = [name for name in names if name.lstrip("_") in _CODES]
    return rows.assign(
        **{
            name: rows[name].cat.set_categories(_CODES[name.lstrip("_")].categories)
            for name in codes
        }
    )


def publish(
    workspace: Workspace,
    turbine_id: str,
    rows: pd.DataFrame,
    days: Mapping[int, Fingerprint | None],
) -> None:
    """Replace `days` with their `rows`, which are in order. A day with no fingerprint goes."""
    partitions = Partitions(workspace, "cleaned", turbine_id)
    unrevised = {name: False for name in ("_revised", "_power_sound", "_down") if name not in rows}
    fresh = conform(rows.assign(**unrevised), "cleaned")
    by_year = defaultdict(list)
    for day in days:
        by_year[year_of(day)].append(day)
    for year, replaced in by_year.items():
        held = partitions.footer(year).get("days", {})
        kept = {day: mark for day, mark in held.items() if int(day) not in days}
        footer = {"days": kept | {str(day): days[day] for day in replaced if days[day]}}
        own = _between(fresh, Span.of_days(min(replaced), max(replaced)))
        if kept:
            tables = {"held": partitions.scan_year(year), "fresh": own}
            partitions.write(year, "replace_days", {"days": replaced}, footer, **tables)
        elif footer["days"]:
            partitions.write(year, "all_rows", None, footer, held=own)
        else:
            partitions.remove(year)


def _between(rows: pa.Table, span: Span) -> pa.Table:
    """The rows in `span`, of rows that are in order of time."""
    times = rows["timestamp"].to_numpy().astype("datetime64[s]").astype(np.int64)
    start, end = np.searchsorted(times, span)
    return rows.slice(start, max(end - start, 0))
