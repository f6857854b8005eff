"""How a turbine's rows stand to the expectations, over all of its runs."""

import pandas as pd

from windsieve import engine
from windsieve.days import ALWAYS, Span, hull, moment
from windsieve.store.readings import readings_index
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace


def standing_expectations(
    workspace: Workspace, turbine_id: str, span: Span = ALWAYS
) -> pd.DataFrame:
    """Each expectation, with the days in `span` that failed it. Withdrawn days do not count."""
    span = span.within(
        hull(one.span for one in readings_index(workspace, turbine_id).files.values())
    )
    return engine.query(
        "standing_expectations",
        {"since": moment(span.start), "until": moment(span.end)},
        quality=scan_table(workspace, "quality", turbine_id),
    )
