"""The tables that SQL derives from cleaned rows, in a workspace and in memory alike."""

import pyarrow as pa

from windsieve import engine
from windsieve.schema.terms import NO_TERMS, Terms

#: Each file in `sql/`, after the views that it reads. They are also given the terms, and two more
#: relations: `cleaned_rows`, the rows asked for, and `history`, all rows of the same turbines.
VIEWS = {
    "event_spans": (),
    "event_hours": ("event_spans",),
    "event_causes": ("event_hours",),
    "event_steps": ("event_causes",),
    "events": ("event_steps",),
    "cleaned": ("event_hours",),
    "binned_rows": ("cleaned",),
    "month_bins": ("binned_rows",),
    "power_bins": ("binned_rows",),
    "power_curves": ("power_bins",),
    "loss_parts": ("event_steps",),
    "losses": ("loss_parts",),
    "unmapped_codes": ("loss_parts",),
    "period_sums": (),
    "accounts": ("period_sums",),
    "daily": ("accounts",),
    "month_sums": ("loss_parts", "cleaned"),
    "month_accounts": ("accounts", "month_sums"),
    "monthly": ("month_accounts",),
    "farm_monthly": ("month_accounts",),
}


def derive(
    name: str,
    rows: engine.Relation,
    history: engine.Relation | None = None,
    terms: Terms = NO_TERMS,
) -> pa.Table:
    """One of `VIEWS`, of `rows`. If those are a part of a `history`, its events are cut to them."""
    needed = _read_by(name)
    views = {view: engine.View(view) for view in VIEWS if view in needed}
    whole = history if history is not None and "event_spans" in views else rows
    texts = "".join(map(engine.sql, [name, *views]))
    used = {table: values for table, values in terms.items() if table in texts}
    return engine.query_arrow(name, history=whole, cleaned_rows=rows, **used, **views)


def _read_by(name: str) -> set[str]:
    return set(VIEWS[name]).union(*map(_read_by, VIEWS[name]))
