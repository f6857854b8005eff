"""The farms, the contract and the warranted curves, as tables for the views."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windsieve.cleaning.power_curve.air_density import STANDARD_DENSITY_KG_M3, pressure_share
from windsieve.config.accounts import AccountSettings
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.readers.curves import read_curve
from windsieve.schema.terms import KNOTS_PER_MS, Terms, terms


def terms_of(settings: FleetSettings) -> Terms:
    """Reads the warranted curves, and so refuses one that is wrong."""
    paths: dict[str, int] = {}

    def warranty(own: AccountSettings, rated_kw: float | None = None) -> dict[str, Any]:
        if (path := own.warranted_curve) and rated_kw:
            _check_size(Path(path), rated_kw)
        return {
            "curve": paths.setdefault(path, len(paths)) if path else None,
            "wind_factor": _wind_factor(own),
            "elevation_factor": elevation_factor(own),
        }

    fleet = warranty(settings.defaults, settings.defaults.rated_power_kw) | dict(
        settings.contract or {}
    )
    turbines = [
        {"turbine_id": name, "farm": settings.turbine(name).farm}
        | (
            warranty(settings.accounts(name), settings.rated_power_kw(name))
            if name in settings.turbines
            else {}
        )
        for name in settings.described()
    ]
    knots = [knot for path, curve in paths.items() for knot in _knots(Path(path), curve)]
    return terms(fleet, turbines, knots)


def warranted_curve(own: AccountSettings) -> pd.DataFrame:
    """The turbine's, with its wind at standard density."""
    points = read_curve(Path(str(own.warranted_curve)))
    return points.assign(wind_speed_ms=points["wind_speed_ms"] / _wind_factor(own))


def _check_size(path: Path, rated_kw: float) -> None:
    if not rated_kw / 2 < (most_kw := read_curve(path)["power_kw"].max()) < 2 * rated_kw:
        raise InputError(
            f"{path} reaches {most_kw:,g} kW, but the rating is {rated_kw:,g} kW. Correct its "
            "unit, or give each type of turbine its own `warranted_curve`."
        )


def _wind_factor(own: AccountSettings) -> float:
    return math.cbrt(STANDARD_DENSITY_KG_M3 / own.warranted_density_kg_m3)


def elevation_factor(own: AccountSettings) -> float:
    return math.cbrt(pressure_share(own.elevation_m))


def _knots(path: Path, curve: int) -> Iterator[dict[str, Any]]:
    """Straight lines between its points, from the first to the last."""
    wind_ms, power_kw = read_curve(path).to_numpy().T
    knots = np.arange(math.ceil(wind_ms[0] * KNOTS_PER_MS), wind_ms[-1] * KNOTS_PER_MS + 1e-6)
    kw = np.interp(knots / KNOTS_PER_MS, wind_ms, power_kw)
    for knot, own_kw, rise_kw in zip(knots, kw, np.diff(kw), strict=False):
        yield {"curve": curve, "knot": int(knot), "kw": own_kw, "rise_kw": rise_kw}
