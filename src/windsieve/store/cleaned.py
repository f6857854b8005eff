"""A turbine's published rows, and the fingerprint that each of their days was made from."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from windsieve import engine
from windsieve.days import Span, year_of
from windsieve.digest import digest
from windsieve.reasons import CORRECTION_TYPE, REASON_TYPE, STAGE_TYPE
from windsieve.store.partitions import Partitions, conform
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
    workspace: Workspace, turbine_id: str, span: Span, columns: Sequence[str] = (".*",)
) -> pd.DataFrame:
    """The published rows in `span`, working columns included, typed as the stages have them."""
    parameters = {"wanted": f"^({'|'.join(columns)})$"}
    held = scan_table(workspace, "cleaned", turbine_id, span)
    codes = {prefix + name: kind for name, kind in _CODES.items() for prefix in ("", "_")}
    rows = engine.to_frame(
        engine.query_arrow("cleaned_in_order", parameters, held=held),
        categories=list(codes),
    )
    return rows.astype({name: kind for name, kind in codes.items() if name in rows})


def publish(
    workspace: Workspace,
    turbine_id: str,
    rows: pd.DataFrame,
    days: Mapping[int, Fingerprint | None],
) -> None:
    """Replace `days` with their `rows`. A day whose fingerprint is None is taken away."""
    partitions = Partitions(workspace, "cleaned", turbine_id)
    fresh = conform(rows, "cleaned")
    by_year = defaultdict(list)
    for day in days:
        by_year[year_of(day)].append(day)
    for year, replaced in by_year.items():
        marks = partitions.footer(year).get("days", {}) | {str(day): days[day] for day in replaced}
        marks = {day: mark for day, mark in marks.items() if mark}
        if marks:
            tables = {"held": partitions.scan_year(year), "fresh": fresh}
            partitions.write(year, "replace_days", {"days": replaced}, {"days": marks}, **tables)
        else:
            partitions.remove(year)
