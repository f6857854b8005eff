"""A statement as a workbook: the same figures, unrounded, with a sheet for each table."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from windsieve.export.workbooks import Cell, Sheet, write_workbook
from windsieve.reports import formats, palette
from windsieve.runs.closing import FIGURES
from windsieve.statement import wording
from windsieve.statement.figures import Statement

_MWH, _HOURS, _SHARE = "#,##0.000", "#,##0.0", "0.0%"
_LOSS = {
    "lost_energy_kwh": "Lost (MWh)",
    "lost_energy_low_kwh": "Lost, low end (MWh)",
    "lost_energy_high_kwh": "Lost, high end (MWh)",
}
_ACCOUNTS = {
    "potential_energy_kwh": "Potential (MWh)",
    "energy_kwh": "Made (MWh)",
    **_LOSS,
    "unaccounted_energy_kwh": "Unaccounted (MWh)",
    "hours_stopped": "Stopped (h)",
    "hours_not_estimated": "Not estimated (h)",
    "hours_without_rows": "Before or after all readings (h)",
    **{
        name: words.capitalize()
        for name, words in FIGURES.items()
        if not name.endswith("_kwh") and name != "availability"
    },
}
_LOSSES = {
    "turbine_id": "Turbine",
    "cause": "Cause",
    "cause_source": "Known from",
    "iec_category": "IEC category",
    "hours_stopped": "Stopped (h)",
    "hours_reduced": "Reduced (h)",
    "lost_energy_kwh": "Lost (MWh)",
    "unaccounted_energy_kwh": "Unaccounted (MWh)",
    "hours_not_estimated": "Not estimated (h)",
}
_EVENTS = {
    "turbine_id": "Turbine",
    "start": "Start",
    "hours": "Length (h)",
    "reason": "Reason",
    "cause": "Cause",
    "iec_category": "IEC category",
    **_LOSS,
    "note": "Note",
}


def write_statement_workbook(statement: Statement, path: Path) -> None:
    events = statement.events.assign(start=statement.events["start"].dt.tz_localize(None))
    findings = [
        [Cell(one.subject), Cell(one.message), _cell("energy_kwh", one.energy_kwh)]
        for one in statement.findings
    ]
    sheets = [
        Sheet("Summary", [statement.title, formats.month(statement.month)], _summary(statement)),
        _table("Turbines", statement.turbines, {"turbine_id": "Turbine"} | _ACCOUNTS),
        _table("Losses", statement.losses, _LOSSES),
        _table("Events", events, _EVENTS),
        Sheet("Findings", ["Of", "Open finding", "The accounts lack (MWh)"], findings),
        _table("Trend", statement.trend, {"month": "Month"} | _ACCOUNTS),
    ]
    if moved := list(_moved(statement)):
        sheets.insert(
            1, Sheet("Since closing", ["Of", "Figure", "As closed", "Now", "Cause"], moved)
        )
    write_workbook(sheets, path)


def _summary(statement: Statement) -> Iterator[list[Cell]]:
    for words in statement.incomplete:
        yield [Cell("Incomplete", is_bold=True), Cell(words)]
    if closed := statement.closed:
        moved = "Figures have moved: see Since closing." * bool(closed.farm or closed.turbines)
        yield [Cell("Closed"), Cell(f"On {formats.day(closed.at)}. {moved}".strip())]
    for name, heading in _ACCOUNTS.items():
        if pd.notna(statement.farm[name]):
            yield [Cell(heading), _cell(name, statement.farm[name])]
    yield []
    for one in statement.losses_by("cause").to_dict("records"):
        yield [
            Cell(f"Lost: {palette.cause_label(one['cause']).lower()} (MWh)"),
            _cell("_kwh", one["lost_energy_kwh"]),
        ]
    yield []
    yield [Cell("Time zone"), Cell(statement.zone)]
    yield from ([Cell("Note"), Cell(words)] for words in wording.loss_notes(statement))
    yield from (list(map(Cell, pair)) for pair in wording.definitions(statement).items())


def _moved(statement: Statement) -> Iterator[list[Cell]]:
    if closed := statement.closed:
        subjects = [(one.turbine_id, one.moves, one.cause) for one in closed.turbines]
        for subject, moves, cause in [("The farm", closed.farm, ""), *subjects]:
            for name, *values in moves:
                figure = FIGURES[name].capitalize() + " (MWh)" * name.endswith("_kwh")
                yield [
                    Cell(subject),
                    Cell(figure),
                    *(_cell(name, one) for one in values),
                    Cell(cause),
                ]


def _table(title: str, rows: pd.DataFrame, headings: dict[str, str]) -> Sheet:
    cells = [[_cell(name, row[name]) for name in headings] for row in rows.to_dict("records")]
    return Sheet(title, list(headings.values()), cells)


def _cell(name: str, value: object) -> Cell:
    if not isinstance(value, float):
        return Cell(value, {"month": "mmm yyyy", "start": "yyyy-mm-dd hh:mm"}.get(name))
    if name.endswith("_kwh"):
        return Cell(value / 1000, _MWH)
    return Cell(value, _HOURS if name.startswith("hours") else _SHARE)
