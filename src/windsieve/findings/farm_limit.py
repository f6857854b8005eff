"""A level at which a farm's total piles up, though its turbines could make more."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Indices, Mask, best_run
from windsieve.cleaning.conditions import expected_power_kw
from windsieve.cleaning.fitting import extent, fit_reference
from windsieve.cleaning.modes.farm_limit import PERIOD_S, TOLERANCE
from windsieve.config.declarations import Mode
from windsieve.days import ALWAYS, DAY_S, Span, moment
from windsieve.findings import words
from windsieve.findings.finding import Finding, Plot
from windsieve.findings.history import History

#: The total is at the level on this many days, and for this many periods.
_LEAST_DAYS, _LEAST_PERIODS = 5, 72
#: Totals lie this many times as thick at the level as in the tenth under it.
_LEAST_PILE = 4.0
#: At the level, the turbines that run could make this much more.
_LEAST_HEADROOM = 1.04
#: While the limit lasts, the total is at it this many times as often as over it.
_AT_PER_OVER = 10
_BIN_SHARE = 0.005


class Limit(NamedTuple):
    """A farm's limit, and the periods in which its total was at it."""

    finding: Finding
    periods: Indices

    def holds(self, history: History) -> Mask:
        return np.isin(history.time_s // PERIOD_S, self.periods)

    def under_a_wrong_clock(self) -> Finding:
        """The total is then of different times, so the limit's days and cost are not known."""
        caution = "A turbine's clock is wrong, so accept that first for its true days and cost."
        message = f"{self.finding.message} {caution}"
        return self.finding.model_copy(update={"message": message, "declaration": ""})


def find(
    farm: str, histories: Callable[[], Iterable[History]], named: tuple[str, ...] | None
) -> Limit | None:
    """The limit that is reached most. Its mode names the `named` turbines, or else the farm."""
    totals = _totals(histories())
    free = totals[(totals["peak"] > _LEAST_HEADROOM * totals["power"]) & (totals["explained"] == 0)]
    limit_kw = _pile(free["power"][free["power"] > 0.1 * totals["peak"].max()].to_numpy())
    if limit_kw is None:
        return None
    excess = totals["power"].to_numpy() / limit_kw - 1
    at, over = np.abs(excess) <= TOLERANCE, excess > TOLERANCE
    first, after = best_run(np.where(at, 1.0, -_AT_PER_OVER * over))
    periods = totals.index.to_numpy()[first:after][at[first:after]]
    if len(periods) < _LEAST_PERIODS or len(np.unique(periods * PERIOD_S // DAY_S)) < _LEAST_DAYS:
        return None
    # A few stray totals over the limit do not show that it began or ended.
    stray = len(periods) / _AT_PER_OVER / 10
    span = Span(
        int(periods[0]) * PERIOD_S if over[:first].sum() > stray else ALWAYS.start,
        int(periods[-1] + 1) * PERIOD_S if over[after:].sum() > stray else ALWAYS.end,
    )
    inside = (totals.index * PERIOD_S >= span.start) & (totals.index * PERIOD_S < span.end)
    periods = totals.index.to_numpy()[at & inside]
    if _pile(free["power"][free.index.isin(totals.index[inside])].to_numpy(), limit_kw) is None:
        return None
    lost_kwh, lacking_kwh = np.sum([_lost_kwh(one, periods) for one in histories()], axis=0)
    whose = {"turbines": named} if named else {"farm": farm} if farm else {}
    mode = Mode.model_validate(
        {"name": f"Limit of {limit_kw:,.0f} kW", "cause": "grid", "farm_limit_kw": limit_kw}
        | whose
        | words.edges(span)
    )
    finding = Finding(
        turbine_id=None,
        farm=farm,
        kind="farm_limit",
        topic="total",
        start=moment(int(periods[0]) * PERIOD_S),
        end=words.edges(span).get("end"),
        size=limit_kw,
        message=words.sentence(
            "" if span == ALWAYS else words.when(span),
            f"its turbines together {words.tense(span, 'are', 'were')} held at {limit_kw:,.0f} kW",
            f"whenever they could make more, which has cost {words.mwh(lost_kwh)}",
        ),
        energy_kwh=lacking_kwh,
        declaration=mode.as_toml(),
        plot=_plot(totals["power"].to_numpy()[inside], limit_kw, totals["peak"].max()),
    )
    return Limit(finding, periods)


def _totals(histories: Iterable[History]) -> pd.DataFrame:
    """For each period: the power, the running turbines' peaks, and how many are in a mode."""
    totals = pd.DataFrame(columns=["power", "peak", "explained"], dtype=float)
    for one in histories:
        columns = {
            "power": np.nan_to_num(one.power_kw),
            "peak": (one.power_kw > 0) * _peak_kw(one),
            "explained": one.explained.astype(float),
        }
        totals = totals.add(pd.DataFrame(columns, one.time_s // PERIOD_S), fill_value=0)
    return totals


def _peak_kw(history: History) -> Floats:
    """The most that it makes both before each row and after, since its rating may change."""
    power = np.where(history.running, history.power_kw, 0)
    power = np.minimum(power, np.roll(power, 1))  # a lone spike is no peak
    return np.asarray(
        np.minimum(np.maximum.accumulate(power), np.maximum.accumulate(power[::-1])[::-1])
    )


def _pile(total_kw: Floats, near_kw: float | None = None) -> float | None:
    """The level at which most totals lie beyond what the tenth under it would have there."""
    ordered = np.sort(total_kw)
    levels = ordered[:: max(len(ordered) // 2000, 1)] if near_kw is None else np.array([near_kw])

    def count(low: float, high: float) -> Indices:
        return np.searchsorted(ordered, levels * high) - np.searchsorted(ordered, levels * low)

    usual = (count(0.88, 0.98) + 1) * (2 * _BIN_SHARE / 0.1)
    piled = count(1 - _BIN_SHARE, 1 + _BIN_SHARE)
    piled = np.where(piled >= np.maximum(_LEAST_PILE * usual, _LEAST_PERIODS / 2), piled - usual, 0)
    if not piled.any():
        return None
    level_kw = levels[np.argmax(piled)]
    return float(f"{np.median(ordered[np.abs(ordered / level_kw - 1) < 2 * _BIN_SHARE]):.3g}")


def _lost_kwh(history: History, periods: Indices) -> tuple[float, float]:
    """The reference has learnt the limit as normal, so a curve is fitted without it."""
    limited = np.isin(history.time_s // PERIOD_S, periods)
    rows = history.rows[["timestamp", "wind_speed_ms", "power_kw", "temperature_c", "pressure_hpa"]]
    free = fit_reference(rows[~limited], extent(rows), history.reference.settings)
    potential = expected_power_kw(history.rows, free, history.wind_ms)
    return history.lost_kwh(limited & history.running, potential)


def _plot(total_kw: Floats, limit_kw: float, peak_kw: float) -> Plot:
    width = TOLERANCE * limit_kw
    centres = limit_kw + width * np.arange(-0.6 / TOLERANCE, max(peak_kw - limit_kw, 0) / width + 1)
    counts, _ = np.histogram(total_kw, np.r_[centres - width / 2, centres[-1] + width / 2])
    return Plot.of(
        centres,
        counts * PERIOD_S / 3600,
        x_label="The farm's total (kW)",
        y_label="Hours",
        marked=[(limit_kw - width / 2, limit_kw + width / 2)],
        style="bars",
    )
