"""The columns of the stored tables, and the groups of them that frames are made of."""

from functools import cache
from typing import NamedTuple

import pyarrow as pa

from windsieve.schema.channels import CHANNELS, MEASURED

_TEXT, _NUMBER, _COUNT, _TRUTH = pa.string(), pa.float64(), pa.int64(), pa.bool_()
_TIME, _DAY = pa.timestamp("us", "UTC"), pa.date32()


class Column(NamedTuple):
    """A stored column. One whose name begins with an underscore is hidden from users."""

    name: str
    type: pa.DataType
    since_format: int = 1
    """The first workspace format that has it. Older files gain it, empty, when they are opened."""


class Table(NamedTuple):
    """A stored table."""

    columns: list[Column]
    time_column: str | None = None
    """The time by which it is kept in one file for each turbine and year. Else it is one file."""
    since_format: int = 1
    """The first workspace format that has it."""
    is_cache: bool = False
    """Whether it can be rebuilt from the others. Users do not see such a table."""


def _of(kind: pa.DataType, *names: str) -> list[Column]:
    return [Column(name, kind) for name in names]


_MEASUREMENT = [Column("turbine_id", _TEXT), Column("timestamp", _TIME), *_of(_NUMBER, *MEASURED)]
_CHANNELS = [
    *(
        Column(name, _NUMBER if channel.unit else _TEXT, channel.since_format)
        for name, channel in CHANNELS.items()
    ),
    Column("other_channels", pa.map_(_TEXT, _TEXT)),
]
_VERDICT = [
    Column("flagged", _TRUTH),
    *_of(_TEXT, "stage", "reason", "category"),
    *_of(_NUMBER, "wind_speed_clean_ms", "power_clean_kw"),
    Column("correction", _TEXT),
    Column("lost_energy_kwh", _NUMBER),
]
_NOTES = _of(_TEXT, "log_message", "log_category", "override_note")
_LOG_DISAGREES = Column("log_disagrees", _TRUTH, since_format=4)
_ACCOUNTING = [
    Column("step_s", _NUMBER),
    *_of(_TRUTH, "power_sound", "down"),
    Column("wind_speed_normalised_ms", _NUMBER),
    Column("farm_wide", _TRUTH),
]
_DECLARED = [
    Column("wind_direction_clean_deg", _NUMBER, since_format=5),
    Column("mode", _TEXT, since_format=5),
]
#: In a workspace these follow the released columns, so that none of those moves.
_ADDED = [Column("expected_power_kw", _NUMBER, since_format=4), _LOG_DISAGREES, *_DECLARED]
_ACTUAL = Column("power_actual_kw", _NUMBER, since_format=7)
_EVENT_EVIDENCE = [
    Column(name, _TEXT, since_format=4) for name in ("_state", "_cause", "_cause_source")
]
#: The seconds of a step that each logged stop accounts for.
LOGGED_STOPS = pa.list_(
    pa.struct(
        {"code": _TEXT, "message": _TEXT, "cause": _TEXT, "iec_category": _TEXT, "seconds": _COUNT}
    )
)
_LOGGED_STOPS = Column("_logged_stops", LOGGED_STOPS, since_format=6)
#: A step's part of the error of its event's loss, if the event lasts an hour, a day or 24 days.
LOSS_ERRORS = ("_hour_error_kwh", "_day_error_kwh", "_lasting_error_kwh")
_ACCOUNT_EVIDENCE = [
    _LOGGED_STOPS,
    *(Column(name, _NUMBER, since_format=6) for name in (*LOSS_ERRORS, "_understated_kwh")),
]
_LOG_ENTRY = [
    Column("turbine_id", _TEXT),
    *_of(_TIME, "start", "end"),
    Column("is_stop", _TRUTH),
    *_of(_TEXT, "status", "code", "message", "iec_category"),
]
_FAULT = pa.struct({"start_s": _COUNT, "end_s": _COUNT, "rows": _COUNT})
_SHARE = pa.struct({"turbine_id": _TEXT, "year": _COUNT, "rows": _COUNT})

TABLES = {
    # One row for each file that was ever ingested, in order.
    "files": Table(
        [
            Column("file_id", _COUNT),
            *_of(_TEXT, "name", "path", "sha256"),
            Column("size_bytes", _COUNT),
            *_of(_TEXT, "kind", "status"),
            Column("ingested_at", _TIME),
            *_of(_COUNT, "rows", "bad_lines"),
            Column("turbines", pa.list_(_TEXT)),
            *_of(_TIME, "first_timestamp", "last_timestamp"),
            *_of(_TEXT, "options", "description", "_given", "_context", "_label"),
            Column("_modified_ns", _COUNT),
            Column("_content", _TEXT),
            Column("_years", pa.list_(_COUNT)),
            Column("_unmerged", pa.list_(_TEXT)),
            Column("replaced_by", _COUNT, since_format=3),
            Column("_amended_at", _TIME, since_format=3),
            Column("_shares", pa.list_(_SHARE), since_format=3),
            Column("_rank", _COUNT, since_format=3),
        ]
    ),
    # One row for each data line of each ingested file, duplicates and bad lines included.
    "readings": Table(
        [
            *_MEASUREMENT,
            *_CHANNELS,
            Column("file_id", _COUNT),
            *_of(_TEXT, "file", "member"),
            *_of(_COUNT, "line", "row_in_file"),
            *_of(_TEXT, "problem", "raw_line"),
        ],
        time_column="timestamp",
    ),
    # One row for each entry of each ingested status log.
    "status_log": Table(
        [
            *_LOG_ENTRY,
            Column("file_id", _COUNT),
            Column("file", _TEXT),
            Column("row_in_file", _COUNT),
        ],
        time_column="start",
    ),
    # One row for each turbine and time step, with the flags that the turbine gets alone.
    "screened": Table(
        [
            Column("timestamp", _TIME),
            *_of(_NUMBER, "step_s", *MEASURED),
            *_of(_TEXT, "stage", "reason"),
            Column("conflict", _TRUTH),
            *_NOTES,
            *_CHANNELS,
            _LOG_DISAGREES,
            *_DECLARED,
            Column("mode_cause", _TEXT, since_format=5),
            Column("measured_wind_ms", _NUMBER, since_format=5),
            Column("mapped_cause", _TEXT, since_format=6),
            _LOGGED_STOPS,
            Column("cause_note", _TEXT, since_format=7),
        ],
        time_column="timestamp",
        since_format=2,
        is_cache=True,
    ),
    # One row for each turbine and time step, as published.
    "cleaned": Table(
        [
            *_MEASUREMENT,
            *_VERDICT,
            *_ACCOUNTING,
            *_NOTES,
            *_CHANNELS,
            Column("day", _DAY),
            *_of(_TEXT, "report_timezone", "run_id", "reference_id", "settings_id"),
            *_ADDED,
            _ACTUAL,
            *_EVENT_EVIDENCE,
            *_ACCOUNT_EVIDENCE,
        ],
        time_column="timestamp",
    ),
    # One row for each finding. Those of a whole farm lie with the lines of no turbine.
    "findings": Table(
        [
            *_of(_TEXT, "finding_id", "turbine_id", "farm", "kind"),
            *_of(_TIME, "start", "end"),
            Column("size", _NUMBER),
            Column("message", _TEXT),
            Column("energy_kwh", _NUMBER),
            *_of(_TEXT, "declaration", "status", "_topic", "_plot"),
            Column("_alerted", _TRUTH),
        ],
        time_column="start",
        since_format=5,
    ),
    # The rows of `monthly` that were closed, as they stood then.
    "closed_months": Table(
        [
            Column("turbine_id", _TEXT),
            Column("month", _DAY),
            *_of(_NUMBER, "flagged_share", "hours", "hours_with_data", "hours_down", "energy_kwh"),
            *_of(_NUMBER, "lost_energy_kwh", "unaccounted_energy_kwh", "coverage", "availability"),
            *_of(_NUMBER, "energy_availability", "hours_not_estimated"),
            Column("farm", _TEXT),
            *_of(_NUMBER, "potential_energy_kwh", "lost_energy_low_kwh", "lost_energy_high_kwh"),
            *_of(_NUMBER, "hours_stopped", "hours_without_rows"),
            *(
                Column(f"{kind}_{by}availability", _NUMBER)
                for by in ("", "energy_")
                for kind in ("operational", "technical", "contract")
            ),
            Column("warranted_share", _NUMBER),
            Column("closed_at", _TIME),
        ],
        time_column="month",
        since_format=6,
    ),
    # One row for each run and expectation.
    "quality": Table(
        [
            *_of(_TEXT, "turbine_id", "run_id"),
            Column("checked_at", _TIME),
            *_of(_TEXT, "suite", "expectation"),
            Column("success", _TRUTH),
            *_of(_COUNT, "unexpected_rows", "rows"),
            *_of(_TEXT, "expectation_type", "column_name"),
            *_of(_TIME, "first_timestamp", "last_timestamp"),
            # The UTC days that were checked, and those at fault even if the whole passed.
            Column("_days", pa.list_(_COUNT), since_format=7),
            Column("_faults", pa.list_(_FAULT), since_format=7),
        ],
        time_column="checked_at",
    ),
    # One row for each run of a turbine.
    "runs": Table(
        [
            *_of(_TEXT, "turbine_id", "run_id", "flow", "step"),
            *_of(_TIME, "started_at", "finished_at"),
            *_of(_TEXT, "status", "error"),
            *_of(_DAY, "first_day", "last_day"),
            *_of(_COUNT, "days", "rows", "flagged_rows", "conflicts"),
            *_of(_NUMBER, "lost_energy_kwh", "drift_share"),
            *_of(_TEXT, "method", "reference_id"),
            Column("reference_version", _COUNT),
            *_of(_TEXT, "settings_id", "windsieve_version"),
        ],
        time_column="started_at",
    ),
}

#: The format of the workspaces that this release writes. A new column or table raises it.
FORMAT_VERSION = max(
    max(table.since_format, column.since_format)
    for table in TABLES.values()
    for column in table.columns
)

#: What a status log and an operator say of each row.
NOTES = tuple(column.name for column in _NOTES)
#: The columns of cleaned rows, in order. The channels follow them.
CLEANED = (
    *(column.name for column in (*_MEASUREMENT, *_VERDICT, *_ACCOUNTING, *_NOTES, *_ADDED)),
    "event_id",
    _ACTUAL.name,
)
#: What each cleaned row holds for the views of events and accounts. Users do not see it.
EVIDENCE = tuple(column.name for column in (*_EVENT_EVIDENCE, *_ACCOUNT_EVIDENCE))
#: Where a reading came from: the archive member or sheet, its line, and what is wrong with it.
PROVENANCE = ("member", "line", "problem", "raw_line")
#: An entry of a turbine's status log. `end` is empty when the log gives none.
LOG_ENTRY = tuple(column.name for column in _LOG_ENTRY)


@cache
def schema(table: str) -> pa.Schema:
    """The Arrow schema of one of `TABLES`."""
    return pa.schema((column.name, column.type) for column in TABLES[table].columns)
