"""The columns that options name."""

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName

#: The setting that names each role's column.
SETTINGS = {
    "wind_speed_ms": "wind_col",
    "power_kw": "power_col",
    "pitch_deg": "pitch_col",
    "rotor_speed_rpm": "rotor_speed_col",
    "power_setpoint_kw": "setpoint_col",
    "temperature_c": "temperature_col",
    "pressure_hpa": "pressure_col",
    "wind_direction_deg": "direction_col",
    "nacelle_direction": "nacelle_col",
    "status": "status_col",
}


def option_of(role: str) -> str:
    return "--" + SETTINGS[role].replace("_", "-")


def given_name(role: str, options: ReadOptions) -> str | None:
    name: str | None = getattr(options, SETTINGS[role]) if role in SETTINGS else None
    return name


def is_none(given: str | None) -> bool:
    """Whether an option says that no column is to be read."""
    return (given or "").casefold() == "none"


def given_column(
    role: str, header: Header, names: dict[int, ColumnName], tag: str | None, options: ReadOptions
) -> int | None:
    """The one of `names` that the role's option names. A wide table's is without its turbine."""
    given = given_name(role, options)
    if not given or is_none(given):
        return None
    sought = given.strip().casefold()
    if own := [i for i in names if tag and header.untagged(i, tag).casefold() == sought]:
        return own[0]
    if tag and any(sought in name.casefold() for name in header.names):
        # If it is not among them, only other turbines have it.
        return next((index for index in header.matching(given) if index in names), None)
    if options.split_signals and not header.matching(given):
        return None  # another table has it
    index = header.find(given, option_of(role))
    if index not in names:
        raise InputError(
            f'"{given}" holds the time, the turbine or another signal. Check {option_of(role)}.'
        )
    return index
