"""Which turbines, and which days, a turbine's neighbourhood is fitted on."""

from collections import defaultdict
from collections.abc import Iterable

from windsieve.cleaning.stages import SCREENING_REACH_S
from windsieve.config.fleet import FleetSettings
from windsieve.days import DAY_S, Span
from windsieve.ordering import natural_key

#: Turbines are numbered along their rows, so near names are near turbines. A fixed number keeps
#: the work for each turbine the same in a fleet of any size.
MOST_CANDIDATES = 6
#: The results of a window's last days change when the next nights arrive, so they are left out.
_UNSETTLED_DAYS = SCREENING_REACH_S // DAY_S + 3


def candidates(turbine_ids: Iterable[str], settings: FleetSettings) -> dict[str, list[str]]:
    """For each turbine, the others that may share its wind."""
    names = sorted(turbine_ids, key=natural_key)
    farms = defaultdict(list)
    for name in names:
        farms[settings.turbine(name).farm].append(name)
    known, chosen = set(names), {}
    for farm in farms.values():
        for index, name in enumerate(farm):
            first = max(min(index - MOST_CANDIDATES // 2, len(farm) - MOST_CANDIDATES - 1), 0)
            named = settings.turbine(name).neighbours
            others = farm[first : first + MOST_CANDIDATES + 1] if named is None else named
            chosen[name] = [other for other in others if other != name and other in known]
    return chosen


def settled(window: Span) -> Span:
    """The part of a reference's window that a neighbourhood is fitted on."""
    return Span(window.start, (window.end // DAY_S - _UNSETTLED_DAYS) * DAY_S)
