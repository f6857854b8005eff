"""A table in batches of bounded size, with the map of other channels spread into columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windsieve import derived, engine
from windsieve.days import ALWAYS, Span, epoch_seconds
from windsieve.store.daily import cleaned_table
from windsieve.store.tables import read_table, scan_table
from windsieve.store.workspace import Workspace

#: The size of a batch that holds every turbine.
_TURBINE_DAYS = 1000


def batches(
    workspace: Workspace, table: str, turbine_id: str | None, span: Span
) -> Iterator[pd.DataFrame]:
    """At least one batch; all have the same columns."""
    turbine_ids = [turbine_id] if turbine_id else workspace.labels()
    if table in ("readings", "cleaned"):
        yield from _yearly(workspace, table, turbine_ids, span)
    elif table == "farm_monthly" and (farms := workspace.farms()):
        for names in farms.values():
            if not turbine_id or turbine_id in names:
                yield read_table(workspace, table, names, span)
    elif table in derived.VIEWS and turbine_ids:
        yield from (read_table(workspace, table, name, span) for name in turbine_ids)
    elif table == "files":
        files = read_table(workspace, table)
        chosen = files["turbines"].map(lambda names: not turbine_id or turbine_id in names)
        first, last = (epoch_seconds(files[f"{end}_timestamp"]) for end in ("first", "last"))
        yield files[
            chosen.astype(bool) & ((span == ALWAYS) | (first < span.end) & (last >= span.start))
        ]
    else:
        yield read_table(workspace, table, turbine_id, span)


def side_by_side(
    workspace: Workspace, turbine_ids: Sequence[str], span: Span
) -> Iterator[pd.DataFrame]:
    """Cleaned rows in time order, each batch with all of the turbines. At least one batch."""
    days = sorted(
        {day for name in turbine_ids for day in cleaned_table(workspace, name).fingerprints()}
    )
    days = [day for day in days if day in span.days()] or [0]
    stride = max(_TURBINE_DAYS // max(len(turbine_ids), 1), 1)
    for first in range(days[0], days[-1] + 1, stride):
        stretch = Span.of_days(first, first + stride - 1).within(span)
        stored = scan_table(workspace, "cleaned", turbine_ids, stretch)
        yield engine.query("in_time_order", {"time": "timestamp"}, stored=stored)


def _years(
    workspace: Workspace, table: str, turbine_ids: Sequence[str], span: Span
) -> Iterator[pa.Table]:
    """The public columns of each turbine's file for each year, or of no rows if there is none."""
    years = [
        (name, replace(stored, paths=[path]))
        for name in turbine_ids
        for stored in [scan_table(workspace, table, name, span)]
        for path in stored.paths
    ]
    for name, year in years or [("", scan_table(workspace, table, []))]:
        if table == "cleaned":
            yield derived.derive(table, year, scan_table(workspace, table, name))
        else:
            yield engine.query_arrow("public_columns", stored=year)


def _yearly(
    workspace: Workspace, table: str, turbine_ids: Sequence[str], span: Span
) -> Iterator[pd.DataFrame]:
    whole = scan_table(workspace, table, turbine_ids, span)
    channels = engine.query("other_channels", stored=whole)
    for rows in _years(workspace, table, turbine_ids, span):
        for name, is_number in zip(channels["channel"], channels["is_number"], strict=True):
            values = pc.map_lookup(rows["other_channels"], pa.scalar(name), "first")
            column = f"{name} (channel)" if name in rows.column_names else name
            rows = rows.append_column(column, values.cast(pa.float64()) if is_number else values)
        yield engine.to_frame(rows.drop_columns("other_channels"))
