"""The table `closed_months`. Each year's footer says what its months were closed on."""

from collections.abc import Mapping
from datetime import date, datetime

import pandas as pd
import pyarrow as pa
from pydantic import BaseModel, ValidationError

from windsieve import engine
from windsieve.errors import DamagedFileError
from windsieve.store.partitions import Partitions, conform
from windsieve.store.workspace import Workspace


class Closing(BaseModel):
    """The closing of a turbine's month. A turbine that had no rows in it has one too."""

    closed_at: datetime
    basis: dict[str, str]
    """A digest of each of the things that its figures rested on."""
    farm: Mapping[str, float | None]
    """The figures of its whole farm."""


def read_closings(workspace: Workspace, turbine_id: str) -> dict[date, Closing]:
    """Also those from before it was renamed."""
    closings: dict[date, Closing] = {}
    for name in workspace.names_of(turbine_id):
        table = Partitions(workspace, "closed_months", name)
        for year, footer in table.footers().items():
            try:
                closings |= {date.fromisoformat(at): Closing(**one) for at, one in footer.items()}
            except (ValidationError, ValueError, TypeError) as error:
                raise DamagedFileError.of(table.path(year), error) from None
    return closings


def write_closing(
    workspace: Workspace, turbine_id: str, month: date, figures: pd.DataFrame, closing: Closing
) -> None:
    """Keep the turbine's row of `monthly`, if it has one, in place of any earlier closing's."""
    table = Partitions(workspace, "closed_months", turbine_id)
    with workspace.turbine_lock(turbine_id):
        held = engine.to_frame(table.read_year(month.year))
        parts = [held[held["month"] != month], figures.assign(closed_at=closing.closed_at)]
        rows = pa.concat_tables(conform(one, "closed_months").cast(table.schema) for one in parts)
        footer = table.footer(month.year) | {str(month): closing.model_dump(mode="json")}
        table.write(month.year, rows.sort_by("month"), footer)
