"""Which of a turbine's readings are cleaned, and which are held aside for their times."""

import json
from functools import cache

import pandas as pd
import pyarrow.compute as pc

from windsieve.cleaning.far_times import believed_span, is_fresh
from windsieve.days import ALWAYS, Span, epoch_seconds
from windsieve.store.ledger import Entry, open_ledger
from windsieve.store.partitions import Partitions
from windsieve.store.readings import ReadingsIndex, SourceFile, load_times, readings_index
from windsieve.store.workspace import Workspace


def admitted_index(workspace: Workspace, turbine_id: str) -> ReadingsIndex:
    """The index of the readings that are cleaned."""
    index = readings_index(workspace, turbine_id)

    @cache
    def rows() -> pd.DataFrame:
        return load_times(workspace, turbine_id, sorted(index.years))

    def files_in(span: Span) -> pc.Expression:
        return pc.field("file_id").isin(rows()["file_id"][span.holds(rows()["timestamp"])].unique())

    def fresh(span: Span) -> bool:
        files = open_ledger(workspace).index_of(turbine_id).filter(files_in(span))
        return any(is_fresh(span, came_at) for came_at in files["ingested_at"].to_pylist())

    def admitted(span: Span) -> bool:
        return any(map(_admits, open_ledger(workspace).where(files_in(span), turbine_id)))

    believed = believed_span(index.days, fresh, admitted)
    if believed == ALWAYS:
        return index
    inside = rows()[believed.holds(rows()["timestamp"])]
    times = pd.Series(epoch_seconds(inside["timestamp"]), inside.index)
    spans = times.groupby(inside["file_id"]).agg(["min", "max"]).itertuples()
    return index._replace(
        files={
            file_id: SourceFile(index.files[file_id].content, Span(first, last + 1))
            for file_id, first, last in spans
            if file_id in index.files  # a reader without the lock may have seen a later merge
        },
        days={day: content for day, content in index.days.items() if day in believed.days()},
        last_power=max(times[inside["power_kw"].notna()], default=None),
        believed=believed,
    )


def held_aside(workspace: Workspace, turbine_id: str) -> pd.DataFrame:
    """The time and file of each reading with a value that is not admitted."""
    index = admitted_index(workspace, turbine_id)
    years = Partitions(workspace, "readings", turbine_id).years()
    # Those of the future lie among the untimed, in the year 0.
    parts = [load_times(workspace, turbine_id, [0])] if 0 in years else []
    if index.believed != ALWAYS:
        dated = load_times(workspace, turbine_id, sorted(index.years))
        parts.append(dated[~index.believed.holds(dated["timestamp"])])
    if not parts:
        return pd.DataFrame()
    rows = pd.concat(parts)
    has_value = rows[["wind_speed_ms", "power_kw"]].notna().any(axis=1)
    return rows[has_value & rows["timestamp"].notna()]


def _admits(entry: Entry) -> bool:
    return bool(json.loads(entry.options).get("admit_far_times"))
