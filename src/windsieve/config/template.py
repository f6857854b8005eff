"""The commented `windsieve.toml` that `init` writes. The comments are the settings' own docs."""

import textwrap
from collections.abc import Iterator
from datetime import date
from typing import Any

import tomlkit

from windsieve.config.base import Model
from windsieve.config.fleet import FleetSettings

#: Shown, commented out, for the settings that have no default.
_EXAMPLES: dict[str, Any] = {
    "assets": "turbines.csv",
    "rated_power_kw": 2050.0,
    "cut_in_ms": 3.5,
    "cut_out_ms": 25.0,
    "fit_start": date(2024, 1, 1),
    "fit_end": date(2024, 12, 31),
    "warranted_curve": "curve.csv",
    "time_col": "Timestamp",
    "wind_col": "Wind speed",
    "power_col": "Active power",
    "direction_col": "Wind direction",
    "nacelle_col": "Nacelle position",
    "pitch_col": "Pitch angle",
    "rotor_speed_col": "Rotor speed",
    "setpoint_col": "Power setpoint",
    "temperature_col": "Ambient temperature",
    "pressure_col": "Air pressure",
    "status_col": "Operating state",
    "turbine_col": "Turbine",
    "turbine_id": "WT07",
    "turbine_pattern": "^(WT[0-9]+)_",
    "tag_pattern": "(?P<turbine>WT[0-9]+)[.](?P<signal>.+)",
    "split_signals": True,
    "power_unit": "kW",
    "negate_power": True,
    "wind_unit": "m/s",
    "temperature_unit": "C",
    "timezone": "Europe/Paris",
    "ignore_offsets": True,
    "day_first": True,
    "stamped_at": "start",
    "year_first": True,
    "day_one": date(2024, 1, 1),
    "period_minutes": 10,
    "average_to": 10,
    "decimal": ",",
    "encoding": "cp1252",
    "admit_far_times": True,
    "refit_days": 365,
    "webhook_url": "http://127.0.0.1:8080/alerts",
    "notification_block": "slack-webhook/operations",
}

_EXCEPTIONS = """
# A vendor whose files differ. Any setting of [reading] can go here.
# [[sources]]
# path = "vendor-a/*.csv"
# timezone = "Europe/Berlin"
# turbine_pattern = "^(WT[0-9]+)_"
# replace_same_name = true

# A database to fetch from. ${SCADA_PASSWORD} is read from the environment.
# [[sources]]
# name = "historian"
# database = "postgresql+psycopg://reader:${SCADA_PASSWORD}@host/scada"
# query = "SELECT * FROM ten_minute WHERE ts >= :since"
# look_back_days = 3

# A bucket or a server to fetch files from.
# [[sources]]
# name = "vendor-b"
# url = "s3://bucket/exports/*.csv"

# A turbine that differs. Any setting of [defaults] can go here.
# [turbines."WT07"]
# rated_power_kw = 3600.0
# aliases = ["Turbine 7"]
# retired = 2030-06-30
# farm = "North"
# latitude = 48.4569
# longitude = 5.5847

# The cause of a code or a message in the status logs.
# [defaults.log_causes]
# 6540 = "icing"
# "Manual stop*" = "maintenance"

# The stops that contract_availability excuses.
# [contract]
# excused = ["grid", "icing", "storm", "requested"]

# A mode: turbines make less on purpose wherever all of its conditions hold.
# [[modes]]
# name = "Night noise"
# cause = "noise"
# turbines = ["WT07"]
# hours = "21:00-05:00"
# timezone = "Europe/Paris"

# A lasting change: from this time on, the anemometer reads 8% low.
# [[changes]]
# turbine = "WT07"
# kind = "anemometer"
# start = 2024-03-10T00:00:00Z
# size = -0.08
"""


def render(settings: FleetSettings) -> str:
    """`settings` as TOML, with every setting that was left out shown as a comment."""
    lines = [
        "# Settings of a windsieve workspace. A changed setting applies from the next run.",
        "",
    ]
    lines += _entries(settings)
    for table in ("defaults", "reading", "schedule", "alerts"):
        group: Model = getattr(settings, table)
        lines += ["", f"# {type(group).__doc__}", f"[{table}]", *_entries(group)]
    return "\n".join(lines) + "\n" + _EXCEPTIONS


def _entries(group: Model) -> Iterator[str]:
    for name, field in type(group).model_fields.items():
        value = getattr(group, name)
        shown = _EXAMPLES.get(name) if value is None else value
        if shown is None or isinstance(value, Model | dict) or not field.description:
            continue
        yield from textwrap.wrap(field.description, 98, initial_indent="# ", subsequent_indent="# ")
        entry = tomlkit.dumps({name: shown}).strip()
        given = name in group.model_fields_set and value is not None
        yield entry if given else f"# {entry}"
