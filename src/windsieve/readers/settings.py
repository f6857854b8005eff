"""Puts settings together from a file, its asset table, and what a command or a call gives."""

from pathlib import Path
from typing import Any

from windsieve.config.fleet import FleetSettings, read_toml
from windsieve.readers.assets import read_assets


def load_settings(
    path: Path | None, given: FleetSettings | None = None, assets: Path | None = None
) -> FleetSettings:
    """The settings in `path`, under those `given`. `assets` takes the place of the file's table.

    In the result, `assets` and each `warranted_curve` can be opened from the current folder.
    """
    values = read_toml(path) if path else {}
    if table := assets or (path and asset_table_of(path)):
        values["assets"] = str(table)
    if path:
        _find_curves(values, path.parent)
    settings = FleetSettings.parse(values, str(path or "settings"))
    if table:
        encoding = (given and given.reading.encoding) or settings.reading.encoding
        settings = settings.with_assets(read_assets(table, encoding), str(path or table))
    return settings.under(given) if given else settings


def _find_curves(table: dict[str, Any], folder: Path) -> None:
    for name, value in table.items():
        if name == "warranted_curve" and isinstance(value, str):
            table[name] = str(folder / value)
        elif isinstance(value, dict) and name != "log_causes":
            _find_curves(value, folder)


def asset_table_of(path: Path) -> Path | None:
    """The table that a settings file names."""
    name = read_toml(path).get("assets")
    return path.parent / name if name and isinstance(name, str) else None
