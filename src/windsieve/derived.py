"""The tables that SQL derives from cleaned rows, in a workspace and in memory alike."""

import pyarrow as pa

from windsieve import engine

#: Each file in `sql/`, after the views that it reads. Two more relations are given to them:
#: `cleaned_rows`, the rows asked for, and `history`, all of the rows of the same turbines.
VIEWS = {
    "event_spans": (),
    "event_hours": ("event_spans",),
    "event_causes": ("event_spans", "event_hours"),
    "events": ("event_spans", "event_hours", "event_causes"),
    "cleaned": ("event_spans", "event_hours"),
    "power_curves": ("event_spans", "event_hours", "cleaned"),
    "accounts": (),
    "daily": ("accounts",),
    "monthly": ("accounts",),
}


def derive(name: str, rows: engine.Relation, history: engine.Relation | None = None) -> pa.Table:
    """One of `VIEWS`, of `rows`. If those are a part of a `history`, its events are cut to them."""
    views = {view: engine.View(view) for view in VIEWS[name]}
    whole = history if history is not None and "event_spans" in views else rows
    return engine.query_arrow(name, history=whole, cleaned_rows=rows, **views)
