"""The glossary: the column names that every layer shares."""

#: What the power curve is made of.
MEASURED = ("wind_speed_ms", "power_kw")

#: Optional numeric channels that have a column of their own.
NUMERIC_CHANNELS = (
    "pitch_deg",
    "rotor_speed_rpm",
    "power_setpoint_kw",
    "temperature_c",
    "pressure_hpa",
    "wind_direction_deg",
)
CHANNELS = (*NUMERIC_CHANNELS, "status")

#: Where a reading came from: the archive member or sheet, its line, and what is wrong with it.
PROVENANCE = ("member", "line", "problem", "raw_line")

#: What cleaning says of each row.
VERDICT = (
    "flagged",
    "stage",
    "reason",
    "category",
    "wind_speed_clean_ms",
    "power_clean_kw",
    "correction",
    "lost_energy_kwh",
)

#: What else cleaning works out, for the daily accounts, the power curves and the events.
DERIVED = (
    "step_s",
    "power_sound",
    "down",
    "wind_speed_normalised_ms",
    "farm_wide",
    "log_message",
    "log_category",
    "override_note",
)

#: The columns of cleaned rows, in order. The channels follow them.
CLEANED = ("turbine_id", "timestamp", *MEASURED, *VERDICT, *DERIVED)

#: An entry of a turbine's status log. `end` is empty when the log gives none.
LOG_ENTRY = ("turbine_id", "start", "end", "is_stop", "status", "code", "message", "iec_category")
