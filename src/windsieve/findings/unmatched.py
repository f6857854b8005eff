"""The declarations that do nothing: they name no known turbine, or match no row."""

from collections.abc import Callable, Collection, Iterator, Mapping
from difflib import get_close_matches

import pandas as pd

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.cleaning.modes.conditions import holds
from windsieve.config.declarations import Mode
from windsieve.config.fleet import FleetSettings


def unmatched(turbines: Mapping[str, CleanedTurbine], settings: FleetSettings) -> list[str]:
    """All that is to be said of the declarations, for turbines that were cleaned in memory."""
    no_row = matching_no_row(turbines, lambda name: turbines[name].grid, settings)
    return [*unknown_names(turbines, settings), *no_row]


def unknown_names(turbine_ids: Collection[str], settings: FleetSettings) -> Iterator[str]:
    """A sentence for each turbine or farm that a declaration names, and that is not there."""
    named = [(mode.title, name) for mode in settings.modes for name in mode.turbines or ()]
    named += [(change.title, change.turbine) for change in settings.changes]
    for title, name in named:
        if settings.turbine_id(name) not in turbine_ids:
            near = "".join(f" Is it {one!r}?" for one in get_close_matches(name, turbine_ids, 1))
            yield f"In the settings, {title} names {name!r}, which is no turbine here.{near}"
    farms = {settings.turbine(name).farm for name in turbine_ids}
    for mode in settings.modes:
        if mode.farm is not None and mode.farm not in farms:
            farm = f"the farm {mode.farm!r}"
            yield f"In the settings, {mode.title} names {farm}, which has no turbine."


def matching_no_row(
    turbine_ids: Collection[str], rows_of: Callable[[str], pd.DataFrame], settings: FleetSettings
) -> Iterator[str]:
    """A sentence for each declaration of known turbines that applies to none of their rows."""
    zone = settings.report_timezone
    for mode in settings.modes:
        names = [name for name in turbine_ids if settings.has_mode(name, mode)]
        if names and mode.farm_limit_kw and _is_in_mw(mode.farm_limit_kw, rows_of(names[0])):
            yield (
                f"In the settings, {mode.title} has a farm_limit_kw of {mode.farm_limit_kw:g}, far "
                "under what one turbine makes. Is that in MW?"
            )
        elif names and not any(_ever_holds(mode.resolved(zone), rows_of(name)) for name in names):
            conditions = ", ".join(sorted(mode.conditions))
            yield (
                f"In the settings, {mode.title} matches no row. Check its {conditions}, and that "
                "the files have the channels that it needs."
            )
    for change in settings.changes:
        if (name := settings.turbine_id(change.turbine)) in turbine_ids:
            rows = rows_of(name)
            applies = change.span(zone).holds(rows["timestamp"])
            if change.kind == "vane":
                applies &= rows["wind_direction_clean_deg"].notna().to_numpy()
            if not applies.any():
                need = " that has a wind direction" * (change.kind == "vane")
                yield f"In the settings, {change.title} matches no row{need}."
            elif change.kind == "clock" and 0 < 120 * abs(change.size or 0) < rows["step_s"].min():
                yield (
                    f"In the settings, {change.title} has a size of {change.size:g} minutes, under "
                    "half of a time step. Is that in hours?"
                )


def _is_in_mw(limit_kw: float, rows: pd.DataFrame) -> bool:
    return bool(limit_kw < rows["power_kw"].quantile(0.9) / 5)


def _ever_holds(mode: Mode, rows: pd.DataFrame) -> bool:
    """A row bears one mode's name, though several may hold in it."""
    return bool((rows["mode"] == mode.name).any() or holds(mode, rows, {}).any())
