"""What the pages read from a workspace, and cheap stamps that tell when it has changed."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from windsieve.cleaning.reference import Reference
from windsieve.digest import digest
from windsieve.errors import WindsieveError
from windsieve.reports.attention import LastRun
from windsieve.reports.findings import Found
from windsieve.reports.subject import Period, Subject, expectations, log_span
from windsieve.runs.neighbourhoods import stored_neighbourhood
from windsieve.runs.references import StoredReference, current_reference
from windsieve.store.expectations import standing_expectations
from windsieve.store.findings import read_findings
from windsieve.store.journal import latest_run
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace


def subject(
    workspace: Workspace, turbine_id: str, period: Period, chart_days: int | None, found: Found
) -> Subject:
    """The turbine's rows stay in their files, where SQL sums them."""
    span, stored = period.span, current_reference(workspace, turbine_id)
    log = scan_table(workspace, "status_log", turbine_id)
    return Subject(
        turbine_id=turbine_id,
        period=period,
        cleaned=scan_table(workspace, "cleaned", turbine_id, span),
        history=scan_table(workspace, "cleaned", turbine_id),
        reference=_readable(stored),
        reference_name=f"{stored.version} ({stored.id})" if stored else None,
        window=stored.window if stored else None,
        expectations=expectations(standing_expectations(workspace, turbine_id, span)),
        logged=log_span(log) if log.paths else None,
        chart_days=chart_days,
        neighbours=[
            n
            for n in stored_neighbourhood(workspace, turbine_id).turbine_ids
            if scan_table(workspace, "cleaned", n).paths
        ],
        retired=workspace.settings.turbine(turbine_id).retired,
        found=found,
    )


def findings(workspace: Workspace, turbine_id: str, period: Period) -> Found:
    """A turbine's, or those of whole farms for "". A page can do without them."""
    try:
        return Found.of(read_findings(workspace, [turbine_id]), period.span, answerable=True)
    except (WindsieveError, ValidationError) as error:
        return Found(problem=str(error).partition("\n")[0])


def last_run(workspace: Workspace, turbine_id: str) -> LastRun | None:
    run = latest_run(workspace, turbine_id)
    return LastRun(run.started_at, run.status, run.succeeded, run.error) if run else None


def page_stamp(workspace: Workspace, turbine_id: str) -> str:
    folder = workspace.turbine_folder(turbine_id)
    parts = ("cleaned", "quality", "status_log", "references")
    retired = workspace.settings.turbine(turbine_id).retired
    return digest([list(_file_stamps(folder / part)) for part in parts], str(retired))


def run_stamp(workspace: Workspace, turbine_id: str) -> str:
    return digest(list(_file_stamps(workspace.turbine_folder(turbine_id) / "runs")))


def _readable(stored: StoredReference | None) -> Reference | None:
    """None for a reference that is damaged. The published figures stand without it."""
    try:
        return stored.reference if stored else None
    except ValidationError:
        return None


def _file_stamps(folder: Path) -> Iterator[tuple[str, int, int, int]]:
    """The store only ever replaces whole files, so none need be opened to see a change."""
    for path in sorted(folder.glob("[0-9]*")):
        with suppress(FileNotFoundError):
            status = path.stat()
            yield path.name, status.st_ino, status.st_mtime_ns, status.st_size
