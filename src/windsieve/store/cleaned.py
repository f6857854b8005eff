"""A turbine's published rows, and the fingerprint that each of their days was made from."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.days import Span, year_of
from windsieve.schema.reasons import CORRECTION_TYPE, REASON_TYPE, STAGE_TYPE
from windsieve.store.partitions import Partitions, conform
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


def load_cleaned(
    workspace: Workspace, turbine_id: str, span: Span, columns: Collection[str]
) -> pd.DataFrame:
    """The time and these columns of the published rows in `span`, in order."""
    rows = Partitions(workspace, "cleaned", turbine_id).read(span, {"timestamp", *columns})
    return to_frame(between(rows, span))


def publish(
    workspace: Workspace,
    turbine_id: str,
    rows: pd.DataFrame,
    days: Mapping[int, Fingerprint | None],
    **same: object,
) -> None:
    """Replace `days` with their `rows`, which are in order. A day with no fingerprint goes.

    `same` has the columns whose value all of the rows share.
    """
    partitions = Partitions(workspace, "cleaned", turbine_id)
    unrevised = {name: False for name in ("_revised", "_power_sound", "_down") if name not in rows}
    fresh = conform(rows, "cleaned", turbine_id=turbine_id, **unrevised, **same)
    by_year = defaultdict(list)
    for day in days:
        by_year[year_of(day)].append(day)
    for year, replaced in by_year.items():
        held = partitions.footer(year).get("days", {})
        kept = {day: mark for day, mark in held.items() if int(day) not in days}
        footer = {"days": kept | {str(day): days[day] for day in replaced if days[day]}}
        own = between(fresh, Span.of_days(min(replaced), max(replaced)))
        if kept:
            own = engine.query_arrow(
                "replace_days", {"days": replaced}, held=partitions.scan_year(year), fresh=own
            )
        if footer["days"]:
            partitions.write(year, own, footer)
        else:
            partitions.remove(year)


def between(rows: pa.Table, span: Span) -> pa.Table:
    """The rows in `span`, of rows that are in order of time."""
    times = rows["timestamp"].to_numpy()
    start, end = np.searchsorted(times, np.array(span, "datetime64[s]").astype(times.dtype))
    return rows.slice(start, max(end - start, 0))


def to_frame(rows: pa.Table) -> pd.DataFrame:
    """Stored rows, with codes typed as the stages have them."""
    frame = engine.to_frame(rows)
    codes = {name: kind for name, kind in _CODES.items() if name in frame}
    return frame.assign(
        **{name: frame[name].cat.set_categories(kind.categories) for name, kind in codes.items()}
    )
