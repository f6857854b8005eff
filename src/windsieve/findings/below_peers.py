"""A turbine that is always well under the others of its model. Its own curve cannot show that."""

from collections.abc import Iterator

import numpy as np

from windsieve.arrays import Floats, Indices
from windsieve.days import DAY_S, moment
from windsieve.findings import words
from windsieve.findings.finding import Finding, Plot
from windsieve.findings.history import History, Neighbour, Subject
from windsieve.findings.steps import median

#: It is this far under its peers by its own wind, which leaves out wakes and shelter. It also makes
#: less than they do, which a wrong anemometer would not bring about.
_LEAST = 0.10
#: It is so in this share of its weeks, and has this many.
_ALWAYS, _LEAST_WEEKS = 0.8, 4
_LEAST_HOURS = 24


def find(subject: Subject) -> Iterator[Finding]:
    own = subject.own
    peers = [one for one in subject.neighbours if one.history.model == own.model]
    if len(peers) < 2:
        return
    week = own.day // 7
    by_power, by_curve = np.transpose([_weekly(own, one, week) for one in peers], (1, 0, 2))
    by_power, by_curve = median(by_power), median(by_curve)
    shares = by_curve[~np.isnan(by_curve)]
    if len(shares) < _LEAST_WEEKS or np.mean(shares > _LEAST / 2) < _ALWAYS:
        return
    size, less_power = float(np.median(shares)), float(np.nanmedian(by_power))
    if size < _LEAST or less_power <= 0:
        return
    lost_kwh = (
        float((own.power_kw * own.hours)[own.healthy & own.running].sum()) * size / (1 - size)
    )
    doubt = "its anemometer reads high"
    if own.reference.settings.rated_power_kw is None:
        doubt += " or it is a smaller model, whose rating should then be given"
    middle_s = own.time_s[0] + (7 * np.arange(len(by_curve)) + 3.5) * DAY_S
    label = "Power against its peers' in the same wind (%)"
    yield Finding(
        turbine_id=own.turbine_id,
        farm=own.farm,
        kind="below_peers",
        topic="always",
        start=moment(int(own.time_s[0])),
        size=round(size, 3),
        message=words.sentence(
            f"it makes {size:.0%} less than the {len(peers)} nearest of its model in the same",
            f"wind, and {less_power:.0%} less in all, week after week, which has cost",
            f"{words.mwh(lost_kwh)} unless {doubt}",
        ),
        energy_kwh=lost_kwh,
        plot=Plot.of(middle_s, -100 * by_curve, x_label="", y_label=label, marked=[], style="bars"),
    )


def _weekly(own: History, peer: Neighbour, week: Indices) -> Floats:
    """Each week's shortfall against the peer's power, and against its curve."""
    other, curve = peer.history, peer.history.measured_curve
    if curve is None:
        return np.full((2, week[-1] + 1), np.nan)
    theirs = peer.of(other.power_kw, other.healthy & other.running)
    both = np.flatnonzero(own.healthy & own.running & ~np.isnan(theirs))
    weeks, by_curve = week[both], np.interp(own.wind_ms[both], curve.wind_ms, curve.kw)
    made, *others, hours = (
        np.bincount(weeks, values, week[-1] + 1)
        for values in (own.power_kw[both], theirs[both], by_curve, own.hours[both])
    )
    return np.asarray(1 - made / np.where(hours >= _LEAST_HOURS, others, np.nan))
