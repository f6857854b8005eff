"""Matches the turbines in a frame with those that the settings know."""

from collections.abc import Iterable

import pandas as pd

from windsieve.config.fleet import FleetSettings
from windsieve.ids import KnownIds, plain_id
from windsieve.ordering import natural_key


class TurbineIds:
    """Gives the id of the turbine that a file names. Ids that are `held` stay as they are."""

    def __init__(self, settings: FleetSettings, held: Iterable[str] = ()) -> None:
        self._settings, self._held = settings, KnownIds(held)
        self._described = KnownIds(settings.described())
        self._aliases = KnownIds(settings.aliases())

    def __call__(self, name: str) -> str:
        return (
            self.of_alias(name)
            or self._held.find(name)
            or self._described.find(name)
            or plain_id(name)
        )

    def of_alias(self, name: str) -> str | None:
        alias = self._aliases.find(name)
        return alias and self._settings.turbine_id(alias)

    def rated_power_kw(self, name: str) -> float | None:
        return self._settings.rated_power_kw(self(name))


def without_aliases(rows: pd.DataFrame, settings: FleetSettings) -> pd.DataFrame:
    """Readings or a log, with each turbine under its id, as a workspace stores it."""
    names, turbine_id = rows["turbine_id"], TurbineIds(settings)
    ids = {name: turbine_id(name) for name in names.unique()}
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
