"""Stored readings as the declarations have them: in true time, and added up for a farm's limit."""

from collections.abc import Sequence

import pandas as pd

from windsieve.cleaning.changes import clock_reach_s, in_true_time
from windsieve.cleaning.log_causes import with_mapped_causes
from windsieve.cleaning.modes.farm_limit import (
    PERIOD_S,
    Limited,
    periods_at_limit,
    sharing_limits,
)
from windsieve.config.declarations import Declared, Mode
from windsieve.days import DAY_S, Span, epoch_seconds, hull
from windsieve.digest import digest
from windsieve.store.readings import (
    CLEANABLE,
    EVERY_FILE,
    WIND_AND_POWER,
    ReadingsIndex,
    load_readings,
    readings_index,
)
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace


def load_true_readings(
    workspace: Workspace,
    turbine_id: str,
    span: Span,
    last_file_id: int = EVERY_FILE,
    *,
    columns: Sequence[str] = CLEANABLE,
) -> pd.DataFrame:
    """Like `load_readings`, with `span` and the readings in true time."""
    declared = workspace.settings.declared(turbine_id)
    logged = span.widened(clock_reach_s(declared))
    rows = load_readings(workspace, turbine_id, logged, last_file_id, columns=columns)
    if logged == span:
        return rows
    rows = in_true_time(rows, declared)
    return rows[span.holds(rows["timestamp"])].reset_index(drop=True)


def load_log(workspace: Workspace, turbine_id: str) -> pd.DataFrame:
    """The turbine's status log, with the causes that the settings give its entries."""
    causes = workspace.settings.accounts(turbine_id).log_causes
    return with_mapped_causes(read_table(workspace, "status_log", turbine_id), causes)


def true_extent(logged: Span, declared: Declared) -> Span:
    """From the first reading to the last, in true time."""
    if not clock_reach_s(declared):
        return logged
    times = pd.to_datetime([logged.start, logged.end - 1], unit="s", utc=True)
    ends = pd.DataFrame({"timestamp": times, "wind_speed_ms": 0.0, "power_kw": 0.0})
    seconds = epoch_seconds(in_true_time(ends, declared)["timestamp"]).tolist()
    return hull(Span(one, one + 1) for one in seconds)


def limits_on(workspace: Workspace, turbine_id: str) -> dict[Mode, tuple[str, ...]]:
    return sharing_limits(workspace.settings, turbine_id, workspace.turbines)


def load_limited(workspace: Workspace, turbine_id: str, span: Span) -> Limited:
    """When, in `span`, each limit on the turbine is reached."""
    whole_periods = span.widened(PERIOD_S)
    return {
        mode: periods_at_limit(
            mode,
            [
                load_true_readings(workspace, one, whole_periods, columns=WIND_AND_POWER)
                for one in names
            ],
        )
        for mode, names in limits_on(workspace, turbine_id).items()
    }


def further_inputs(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex
) -> list[dict[int, str]]:
    """For each true day, digests of the readings that only a declaration makes it depend on.

    They are those that a wrong clock logged on another day, and those that share a limit.
    """
    settings = workspace.settings
    others = {name for names in limits_on(workspace, turbine_id).values() for name in names}
    indexes = {name: readings_index(workspace, name) for name in sorted(others - {turbine_id})}
    if clock_reach_s(settings.declared(turbine_id)):
        indexes[turbine_id] = index
    return [_true_days(one, settings.declared(name)) for name, one in indexes.items()]


def _true_days(index: ReadingsIndex, declared: Declared) -> dict[int, str]:
    if not (reach_s := clock_reach_s(declared)):
        return index.days
    offsets = Span(0, DAY_S).widened(reach_s).days()
    clocks = [(one.span(), one.size) for one in declared.changes_of("clock")]
    return {
        day: digest(clocks, [index.days.get(day + by) for by in offsets])
        for day in {logged + by for logged in index.days for by in offsets}
    }
