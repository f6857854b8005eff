"""What conditions must show to be a controller's doing.

The weather too makes nights and sectors differ, but by degrees. A controller switches at an edge.
"""

import numpy as np

from windsieve.findings.recurring.boxes import Box, Range
from windsieve.findings.recurring.evidence import Evidence

#: The least share of the power that is lost, and of the time that it stands.
_LEAST, _LEAST_STANDING = 0.06, 0.5
#: Wakes move a healthy turbine's sectors, and the weather its months, further than its hours.
_LEAST_BY = {"sector": 0.08, "months": 0.1, "time": 0.1}
#: It is seen on this many days, in this many weeks, and on this share of those that could show it.
_LEAST_DAYS, _LEAST_WEEKS, _MOST_DAYS = 10, 4, 0.75
#: This share of it sets in at each edge.
_SHARP = 0.55
#: It stands out by this many standard errors as a whole, and at each edge. The best of many ranges
#: of La Haute Borne's healthy months reaches 5 at an edge.
_LEAST_Z, _LEAST_EDGE_Z = 8.0, 5.5
_SEASON_DAYS = 335


def is_needed(evidence: Evidence, box: Box, lead: str, name: str) -> bool:
    """Whether the loss is clearly absent from the rows that a condition leaves out."""
    if name in (lead, "wind"):
        return True
    search, day = evidence.search, evidence.day
    left_out = search.inside({key: box[key] for key in box.keys() - {lead, name}})
    left_out &= ~box[name].holds(search.axes[name])
    led = box[lead].holds(search.axes[lead])
    there, error = search.difference(left_out & led, left_out & ~led, day)
    # Where the neighbours have the same loss, it is absent only against them.
    own, _ = evidence.own_search.difference(left_out & led, left_out & ~led, day)
    size = evidence.contrast(box, lead)
    return not (there > size / 2 or own > size / 2 or size - there < 3 * error)


def is_seen_in_one_year(evidence: Evidence, box: Box) -> bool:
    """Whether the box's months are one stretch of time, which may never come back."""
    return bool(np.ptp(evidence.day[evidence.search.inside(box)]) < _SEASON_DAYS)


def is_large_and_steady(evidence: Evidence, box: Box, lead: str) -> bool:
    search, day = evidence.search, evidence.day
    inside = search.inside(box)
    size, error = search.difference(inside, search.inside(box, but=lead) & ~inside, day)
    least = _LEAST_STANDING if evidence.stops else max(_LEAST_BY.get(name, _LEAST) for name in box)
    if not size >= max(least, _LEAST_Z * error):
        return False
    daily = search.means(day, day[-1] + 1, inside)
    showing = np.flatnonzero(daily > search.mean(inside) - size * 2 / 3)
    if lead == "months" and not np.isin(showing + 365, showing).sum() >= _LEAST_DAYS:
        return False  # in one year a season cannot be told from two steps
    weights = np.bincount(day[inside], evidence.weights[inside], day[-1] + 1)
    return bool(
        len(showing) >= _LEAST_DAYS
        and len(np.unique(showing // 7)) >= _LEAST_WEEKS
        and np.sqrt(weights[showing]).sum() >= _MOST_DAYS * np.sqrt(weights).sum()
    )


def is_sharp(evidence: Evidence, box: Box, lead: str) -> bool:
    """Whether the turbine's own power steps at both edges of the leading range, day after day."""
    search, scale = evidence.own_search, evidence.scales[lead]
    size, (first, length) = evidence.contrast(box, lead), box[lead]
    rest, after = search.inside(box, but=lead), first + length
    width = min(scale.edge_bins, length, scale.axis.size - length)
    sides = [(first, first - width), (after - width, after)]
    edges = [[rest & Range(start, width).holds(scale.axis) for start in one] for one in sides]
    if not width:
        edges = [[search.inside(box), rest & ~search.inside(box)]]
    day = evidence.day
    steps = [search.difference(inside, outside, day) for inside, outside in edges]
    return all(step >= max(_SHARP * size, _LEAST_EDGE_Z * error) for step, error in steps)
