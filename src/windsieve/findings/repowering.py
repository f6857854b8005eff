"""A turbine that comes to level off higher than it ever had."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from windsieve.findings.finding import Plot
from windsieve.findings.history import History
from windsieve.findings.steps import Step, Track, daily_plot

#: The plateau rises by at least this share, with this many days at full load on either side.
_LEAST, _LEAST_DAYS, _WINDOW_DAYS = 0.06, 4, 30
#: Full load is looked for in winds in which the curve gives this share of its most.
_FULL_LOAD = 0.95
#: A plateau this near to the rating is that rating.
_NEAR = 0.04


class Repowering(NamedTuple):
    """When the plateau rose, and the ratings on either side."""

    step: Step
    old_kw: float
    new_kw: float
    plot: Plot


def repowering(own: History, steps: Sequence[Step]) -> Repowering | None:
    """`steps` are those at partial load. Windy days are few, so one of them may date it better."""
    era = own.reference.declared_eras()[-1].holds(own.rows["timestamp"]) & own.running
    if np.isnan(own.expected_kw[era]).all():
        return None
    windy = era & (own.expected_kw > _FULL_LOAD * np.nanmax(own.expected_kw[era]))
    tops = np.full(own.day[-1] + 1, np.nan)
    np.fmax.at(tops, own.day[windy], own.power_kw[windy])
    tops[np.bincount(own.day[windy], own.hours[windy], len(tops)) < 0.5] = np.nan
    rises = Track(np.log(tops)[:, None], np.ones(len(tops))).steps(
        _LEAST, _LEAST_DAYS, _WINDOW_DAYS
    )
    for rise in (one for one in rises if one.size > 0):
        last_low = int(np.flatnonzero(~np.isnan(tops[: rise.day]))[-1])
        dated = [one for one in steps if last_low - 3 < one.day <= rise.day + 3 and one.size > 0]
        step = dated[0] if dated else rise._replace(day=last_low + 1)
        old_kw, new_kw = (float(np.nanquantile(side, 0.75)) for side in np.split(tops, [rise.day]))
        rating = own.reference.settings.rated_power_kw
        # A curtailment that ends looks the same, but for the partial load and the rating.
        ends_a_limit = not dated and rating and new_kw < (1 + _NEAR) * rating
        if np.nanquantile(tops[: rise.day], 0.98) * (1 + _LEAST) < new_kw and not ends_a_limit:
            plot = daily_plot(own, tops, step, "Most power on windy days (kW)")
            return Repowering(step, _rating(old_kw, rating), _rating(new_kw, rating), plot)
    return None


def _rating(plateau_kw: float, given_kw: float | None) -> float:
    near = given_kw and abs(plateau_kw / given_kw - 1) < _NEAR
    return given_kw if given_kw and near else float(f"{plateau_kw:.3g}")
