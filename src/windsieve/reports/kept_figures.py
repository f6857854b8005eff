"""A turbine's figures, kept beside its page, so that a night sums only its latest months."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from windsieve import engine
from windsieve.errors import DamagedFileError
from windsieve.reports.figures import Figures
from windsieve.reports.series import month_span
from windsieve.store import atomic, parquet
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace

#: Half a year at ten minutes.
_FEW_ROWS = 27_000


def current_figures(
    workspace: Workspace, turbine_id: str, path: Path, months: Mapping[str, str]
) -> Figures:
    """Bring the figures in `path` up to date. `months` has a stamp of each month's rows."""
    zone = workspace.settings.report_timezone
    figures, made_from = _read(path)
    changed = {month for month, _ in months.items() ^ made_from.items()}
    if figures and not changed:
        return figures

    cleaned = scan_table(workspace, "cleaned", turbine_id)
    if figures and (seam := figures.seam_before(month_span(min(changed)).start)):
        recent = _read_if_few(scan_table(workspace, "cleaned", turbine_id, seam.recent))
        figures = figures.redone_from(seam, recent, cleaned, zone)
    else:
        figures = Figures.of(cleaned, None, zone)
    _write(path, figures, months)
    return figures


def _read_if_few(cleaned: engine.Parquet) -> engine.Relation:
    """Each query of a file would decode a year again."""
    rows = engine.query_arrow("report_first_rows", {"most": _FEW_ROWS}, cleaned=cleaned)
    return rows if len(rows) < _FEW_ROWS else cleaned


def _read(path: Path) -> tuple[Figures | None, dict[str, str]]:
    with suppress(FileNotFoundError, DamagedFileError), parquet.opened(path) as file:
        cells = file.read(use_threads=False)
        if tuple(cells.column_names) == Figures._fields:  # not so if another release wrote them
            tables = (pa.Table.from_struct_array(cell[0].values) for cell in cells.columns)
            return Figures(*tables), parquet.footer_of(file.metadata)
    return None, {}


def _write(path: Path, figures: Figures, months: Mapping[str, str]) -> None:
    """As one row, with a table in each cell."""
    cells = {name: _cell(table) for name, table in figures._asdict().items()}
    with atomic.replacing(path) as draft:
        parquet.write(draft, pa.table(cells), months)


def _cell(table: pa.Table) -> pa.ListArray:
    columns = [column.combine_chunks() for column in table.columns]
    rows = pa.StructArray.from_arrays(columns, fields=list(table.schema))
    return pa.ListArray.from_arrays([0, len(table)], rows)
