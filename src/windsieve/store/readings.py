"""A turbine's merged readings, and what their footers say without reading a row."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from windsieve import engine
from windsieve.days import Span
from windsieve.store.partitions import Partitions
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace

EVERY_FILE = 2**62


class HeldFile(NamedTuple):
    """One file's share of a turbine's readings."""

    content: str
    span: Span


class Holdings(NamedTuple):
    """The readings that have a time."""

    files: dict[int, HeldFile]
    days: dict[int, str]
    """A digest of each UTC day's readings."""
    last_power: int | None
    """The time of the latest reading that has a power value."""


def hull(spans: Iterable[Span]) -> Span:
    """The shortest span that holds all of `spans`; an empty one if there are none."""
    spans = list(spans)
    starts, ends = [span.start for span in spans], [span.end for span in spans]
    return Span(min(starts, default=0), max(ends, default=0))


def holdings(workspace: Workspace, turbine_id: str) -> Holdings:
    footers = Partitions(workspace, "readings", turbine_id).footers()
    footers.pop(0, None)
    files: dict[int, HeldFile] = {}
    days: dict[int, str] = {}
    for footer in footers.values():
        for key, file in footer.get("files", {}).items():
            start = files[int(key)].span.start if int(key) in files else file["first"]
            files[int(key)] = HeldFile(file["content"], Span(start, file["last"] + 1))
        days |= {int(day): content for day, content in footer.get("days", {}).items()}
    latest = [footer["last_power"] for footer in footers.values() if footer.get("last_power")]
    return Holdings(files, days, max(latest, default=None))


def load_readings(
    workspace: Workspace, turbine_id: str, span: Span, last_file_id: int = EVERY_FILE
) -> pd.DataFrame:
    """The readings in `span`, in order of ingest and then of line."""
    held = scan_table(workspace, "readings", turbine_id, span)
    return engine.query("readings_in_order", {"last_file_id": last_file_id}, held=held)
