"""Puts settings together from a file, its asset table, and what a command or a call gives."""

from pathlib import Path

from windsieve.config.fleet import FleetSettings, read_toml
from windsieve.readers.assets import read_assets


def load_settings(
    path: Path | None, given: FleetSettings | None = None, assets: Path | None = None
) -> FleetSettings:
    """The settings in `path`, under those `given`. `assets` takes the place of the file's table.

    In the result, `assets` is a path that can be opened from the current folder.
    """
    values = read_toml(path) if path else {}
    if table := assets or (path and asset_table_of(path)):
        values["assets"] = str(table)
    settings = FleetSettings.parse(values, str(path or "settings"))
    if table:
        encoding = (given and given.reading.encoding) or settings.reading.encoding
        settings = settings.with_assets(read_assets(table, encoding), str(path or table))
    return settings.under(given) if given else settings


def asset_table_of(path: Path) -> Path | None:
    """The table that a settings file names."""
    name = read_toml(path).get("assets")
    return path.parent / name if name and isinstance(name, str) else None
