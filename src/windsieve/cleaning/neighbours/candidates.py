"""Which turbines, and which days, a turbine's neighbourhood is fitted on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import scipy

from windsieve.cleaning.stages import SCREENING_REACH_S
from windsieve.config.fleet import FleetSettings, Turbine
from windsieve.days import DAY_S, Span
from windsieve.ordering import natural_key

#: A fixed number keeps the work for each turbine the same in a fleet of any size.
MOST_CANDIDATES = 6
FURTHEST_M = 10_000
_EARTH_RADIUS_M = 6_371_000
#: Distances are compared in steps of this, so that rounding errors decide no tie.
_TIE_M = 0.01
#: The results of a window's last days change when the next nights arrive, so they are left out.
_UNSETTLED_DAYS = SCREENING_REACH_S // DAY_S + 3

_Point = tuple[float, ...]


def candidates(turbine_ids: Iterable[str], settings: FleetSettings) -> dict[str, list[str]]:
    """For each turbine, the others that may share its wind."""
    turbines = {name: settings.turbine(name) for name in sorted(turbine_ids, key=natural_key)}
    farms: dict[str, dict[str, Turbine]] = defaultdict(dict)
    for name, turbine in turbines.items():
        farms[turbine.farm][name] = turbine
    chosen = {}
    for farm in farms.values():
        nearest = _by_name(list(farm))
        # Degrees and a grid cannot be compared. Where a turbine has both, the commoner counts.
        for points in sorted((_on_grid(farm), _on_globe(farm)), key=len):
            nearest |= _by_distance(points)
        for name, turbine in farm.items():
            others = nearest[name] if turbine.neighbours is None else turbine.neighbours
            chosen[name] = [other for other in others if other != name and other in turbines]
    return chosen


def _by_name(names: Sequence[str]) -> dict[str, Sequence[str]]:
    """Turbines are numbered along their rows, so near names are near turbines."""
    last = len(names) - MOST_CANDIDATES - 1
    firsts = (max(min(index - MOST_CANDIDATES // 2, last), 0) for index in range(len(names)))
    return {
        name: names[first : first + MOST_CANDIDATES + 1]
        for name, first in zip(names, firsts, strict=True)
    }


def _on_grid(farm: Mapping[str, Turbine]) -> dict[str, _Point]:
    return {
        name: (one.easting_m, one.northing_m)
        for name, one in farm.items()
        if one.easting_m is not None and one.northing_m is not None
    }


def _on_globe(farm: Mapping[str, Turbine]) -> dict[str, _Point]:
    """In metres from the Earth's centre, which needs no map and has no date line."""
    points: dict[str, _Point] = {}
    for name, one in farm.items():
        if one.latitude is not None and one.longitude is not None:
            north, east = math.radians(one.latitude), math.radians(one.longitude)
            out, up = _EARTH_RADIUS_M * math.cos(north), _EARTH_RADIUS_M * math.sin(north)
            points[name] = (out * math.cos(east), out * math.sin(east), up)
    return points


def _by_distance(points: Mapping[str, _Point]) -> dict[str, Sequence[str]]:
    """Each turbine's nearest, in the order of `points`. Of two as near, the earlier is taken."""
    names, standing = list(points), defaultdict(list)
    for index, point in enumerate(points.values()):
        standing[point].append(index)
    if len(standing) < 2:  # as when each turbine is given the position of its farm
        return {}
    places, enough = list(standing), MOST_CANDIDATES + 1
    tree = scipy.spatial.cKDTree(np.array(places))
    to_last, _ = tree.query(tree.data, [enough])
    reach = np.minimum(np.ravel(to_last), FURTHEST_M) + _TIE_M
    nearest: dict[str, Sequence[str]] = {}
    for place, found in zip(places, tree.query_ball_point(tree.data, reach), strict=True):
        ranked = sorted(
            (round(math.dist(place, places[near]) / _TIE_M), other)
            for near in found
            for other in standing[places[near]][:enough]
        )
        for index in standing[place]:
            others = [at for steps, at in ranked if at != index and steps <= FURTHEST_M / _TIE_M]
            nearest[names[index]] = [names[at] for at in sorted(others[:MOST_CANDIDATES])]
    return nearest


def settled(window: Span) -> Span:
    """The part of a reference's window that a neighbourhood is fitted on."""
    return Span(window.start, (window.end // DAY_S - _UNSETTLED_DAYS) * DAY_S)
