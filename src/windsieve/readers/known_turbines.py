"""Matches the turbines in a frame with those that the settings know."""

import pandas as pd

from windsieve.config.fleet import FleetSettings
from windsieve.ordering import natural_key


def without_aliases(rows: pd.DataFrame, settings: FleetSettings) -> pd.DataFrame:
    """Readings or a log, with each turbine under its id, as a workspace stores it."""
    names = rows["turbine_id"]
    ids = {name: settings.turbine_id(name) for name in names.unique()}
    if list(ids) == list(ids.values()):
        return rows
    return rows.assign(turbine_id=names.map(ids).astype(names.dtype))


def unlisted_warnings(readings: pd.DataFrame, settings: FleetSettings) -> list[str]:
    """A warning if the asset table lacks turbines, as it does when it spells them otherwise."""
    if not settings.assets:
        return []
    known = settings.described()
    if not (names := sorted(set(readings["turbine_id"].unique()) - {"", *known}, key=natural_key)):
        return []
    more = f" and {len(names) - 1:,} more" if names[1:] else ""
    example = f" Its ids are like {known[-1]!r}." if known else ""
    return [f"{settings.assets} has no row for {names[0]!r}{more}.{example}"]
