"""The warehouse's tables as analysts see them, read for one turbine and span at a time."""

from collections.abc import Sequence
from functools import cache

import pandas as pd

from windsieve import derived, engine
from windsieve.days import ALWAYS, Span, moment
from windsieve.schema.columns import TABLES, schema
from windsieve.store import catalogue
from windsieve.store.ledger import open_ledger
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace

#: The tables whose rows are of whole months.
BY_MONTH = ("monthly", "farm_monthly", "month_accounts", "losses", "closed_months")


def read_table(
    workspace: Workspace,
    name: str,
    turbine_id: str | Sequence[str] | None = None,
    span: Span = ALWAYS,
) -> pd.DataFrame:
    """A table's rows for one turbine, several, or all.

    The tables that derive from `cleaned` are derived from its rows in `span`, so their sums agree.
    An event that crosses an edge is cut there, and keeps the id, reason and cause of the whole.
    Findings are those that hold at some time in `span`.
    """
    if name == "files":
        return engine.query("public_columns", stored=open_ledger(workspace).rows())
    if name in BY_MONTH and span != ALWAYS:
        months = read_table(workspace, name, turbine_id)
        return _in_span(months, span, workspace.settings.report_timezone)
    if name in derived.VIEWS:
        rows, history = (
            scan_table(workspace, "cleaned", turbine_id, one) for one in (span, ALWAYS)
        )
        return engine.to_frame(derived.derive(name, rows, history, workspace.terms))
    if name == "findings" and span.start != ALWAYS.start:
        begun = read_table(workspace, name, turbine_id, Span(end=span.end))
        return begun[~(begun["end"] <= moment(span.start))].reset_index(drop=True)
    stored = scan_table(workspace, name, turbine_id, span)
    if not stored.paths:
        return _no_rows(name).copy()
    return engine.query("in_time_order", {"time": TABLES[name].time_column}, stored=stored)


@cache
def _no_rows(name: str) -> pd.DataFrame:
    stored = engine.Parquet([], schema(name))
    return engine.query("in_time_order", {"time": TABLES[name].time_column}, stored=stored)


def _in_span(months: pd.DataFrame, span: Span, zone: str) -> pd.DataFrame:
    """The rows whose month has any time in `span`."""
    touched = [one for one in set(months["month"]) if Span.of_month(one, zone).overlaps(span)]
    return months[months["month"].isin(touched)].reset_index(drop=True)


def scan_table(
    workspace: Workspace, table: str, turbine_id: str | Sequence[str] | None, span: Span = ALWAYS
) -> engine.Parquet:
    """The turbines' rows of a stored table in `span`, for a SQL file to read."""
    if turbine_id is None:
        paths = sorted(workspace.store.glob(f"turbines/*/{table}/{catalogue.YEAR_FILES}"))
    else:
        names = [turbine_id] if isinstance(turbine_id, str) else turbine_id
        paths = [path for name in names for path in Partitions(workspace, table, name).paths(span)]
    within = (str(TABLES[table].time_column), moment(span.start), moment(span.end))
    return engine.Parquet(paths, schema(table), None if span == ALWAYS else within)
