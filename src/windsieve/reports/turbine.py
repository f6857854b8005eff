"""All that a turbine's page says, worked out with the same SQL as the published tables."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from windsieve import engine
from windsieve.cleaning.changes import true_wind_ms
from windsieve.cleaning.flags import column
from windsieve.cleaning.power_curve.bins import e_rmse
from windsieve.cleaning.reference import Reference
from windsieve.days import Span, moment
from windsieve.reports import charts, episodes, formats, series
from windsieve.reports.cloud import Cloud, Lines, lines
from windsieve.reports.figures import Figures
from windsieve.reports.palette import NUMBERED
from windsieve.reports.subject import Subject
from windsieve.reports.summary import Summary, Totals, add_up, months, summarise, untimed_totals
from windsieve.schema.reasons import REASONS, STAGE_TYPE
from windsieve.store.workspace import slug


class StageCounts(NamedTuple):
    """What one stage removed."""

    name: str
    rows_by_reason: dict[str, int]
    rows: int
    rows_left: int


class Fit(NamedTuple):
    """How closely the rows follow their own power curve, and what that took."""

    e_rmse_before: float
    e_rmse_after: float
    kept_share: float


class Drawn(NamedTuple):
    """What the scatter shows."""

    since: date | None
    """Their first day, if that is later than the page's."""
    rows: int
    points: int
    beyond_frame: int


@dataclass
class TurbinePage:
    """The context of `templates/turbine.html`. What cannot be worked out stays empty."""

    subject: Subject
    summary: Summary
    reasons: list[dict[str, Any]] = field(default_factory=list)
    stages: list[StageCounts] = field(default_factory=list)
    months: dict[date, Totals] = field(default_factory=dict)
    curve: list[dict[Any, Any]] = field(default_factory=list)
    events: episodes.Listing | None = None
    log: episodes.LogComparison | None = None
    overrides: list[dict[Any, Any]] = field(default_factory=list)
    fit: Fit | None = None
    drawn: Drawn | None = None
    charts: dict[str, Any] = field(default_factory=dict)

    @property
    def span(self) -> Span:
        """Its days that have rows."""
        summary = self.summary
        return Span.of_dates(summary.first_day, summary.last_day, self.subject.period.zone)


def turbine_page(subject: Subject, figures: Figures | None = None) -> TurbinePage:
    """Query one turbine's rows, but for the `figures` that are known of them."""
    cleaned, period = subject.cleaned, subject.period
    if cleaned is None:
        return TurbinePage(subject, summarise(subject, pd.DataFrame(), Totals()))
    figures = figures or Figures.of(cleaned, subject.history, period.zone)
    reasons, accounts = engine.to_frame(figures.reasons), engine.to_frame(figures.accounts)
    daily, monthly = (accounts[accounts["period"] == name] for name in ("day", "month"))
    by_month = months(monthly, reasons, period)
    whole = add_up(by_month.values()) if by_month else untimed_totals(reasons)
    page = TurbinePage(subject, summarise(subject, daily, whole), months=by_month)
    if reasons.empty:
        return page
    page.reasons, page.stages = _reasons(reasons), _stages(reasons)
    page.curve = engine.query_arrow("report_curve", month_bins=figures.bins).to_pylist()
    page.charts["curve"] = page.curve
    if by_month:
        page.charts["months"] = {str(m): t.lost_by_reason_kwh for m, t in page.months.items()}
        events = engine.to_frame(figures.events)
        page.events = episodes.listing(events)
        page.charts["events"] = episodes.as_columns(events, subject.logged)
        page.charts["clock"] = series.clock_changes(page.span, period.zone)
        page.log = subject.logged and episodes.against_log(events, subject.logged)
        page.overrides = _overrides(engine.to_frame(figures.overrides), period.zone)
    if subject.reference:
        _draw_rows(page, cleaned, engine.to_frame(figures.overview), subject.reference)
    return page


def _reasons(reasons: pd.DataFrame) -> list[dict[str, Any]]:
    sums = reasons.groupby("reason")[["rows", "hours", "lost_energy_kwh"]].sum(min_count=1)
    rows = [
        {"reason": name, "rows": count, "hours": hours, "lost_energy_kwh": lost}
        | REASONS[name]._asdict()
        for name, count, hours, lost in sums.itertuples()
    ]
    return sorted(
        rows, key=lambda r: (r["category"] != "operation", -r["lost_energy_kwh"], -r["rows"])
    )


def _stages(reasons: pd.DataFrame) -> list[StageCounts]:
    stages, left = [], int(reasons["rows"].sum())
    counts = defaultdict[str, Counter[str]](Counter)
    for stage, reason, rows in reasons[["stage", "reason", "rows"]].dropna().to_numpy().tolist():
        counts[stage][reason] += rows
    for name in STAGE_TYPE.categories:
        own = counts[name]
        left -= own.total()
        if own or name != "override":
            commonest = sorted(own.items(), key=lambda one: (-one[1], one[0]))
            stages.append(StageCounts(name, dict(commonest), own.total(), left))
    return stages


def _overrides(spans: pd.DataFrame, zone: str) -> list[dict[Any, Any]]:
    local = {name: spans[name].dt.tz_convert(zone) for name in ("start", "end")}
    return spans.assign(**local).fillna({"reason": ""}).to_dict("records")


def _draw_rows(
    page: TurbinePage, cleaned: engine.Relation, overview: pd.DataFrame, whole: Reference
) -> None:
    zone, since = page.subject.period.zone, _charts_begin(page)
    parameters = {"since": moment(Span.of_dates(since, None, zone).start), "reasons": NUMBERED}
    rows = engine.query("report_rows", parameters, cleaned=cleaned)
    rows["wind_speed_ms"] = true_wind_ms(rows, whole.declared)
    *earlier, (_, reference) = _eras(rows, whole)
    cloud = Cloud(rows, rows["reason_number"].to_numpy(), reference)
    scatter = charts.scatter(cloud, dict(_earlier_lines(rows, earlier, zone)))
    page.drawn = Drawn(since, len(cloud.wind_ms), scatter.points, cloud.beyond_frame)
    page.fit = _fit(rows, reference)
    page.charts["scatter"] = scatter.data
    if page.summary.last_day:
        page.charts["series"] = {
            "frame": cloud.frame._asdict(),
            "overview": series.packed(overview, whole),
            "folder": slug(page.subject.turbine_id),
            "neighbours": {name: slug(name) for name in page.subject.neighbours},
        }


def _eras(rows: pd.DataFrame, reference: Reference) -> list[tuple[Span, Reference]]:
    """Those that have some of the rows, or else the latest."""
    eras = reference.eras()
    return [era for era in eras if era[0].holds(rows["timestamp"]).any()] or eras[-1:]


def _earlier_lines(
    rows: pd.DataFrame, eras: Iterable[tuple[Span, Reference]], zone: str
) -> Iterator[tuple[str, Lines]]:
    for span, reference in eras:
        healthy = rows[span.holds(rows["timestamp"]) & (rows["reason_number"] == 0)]
        if own := lines(column(healthy.dropna(subset="wind_speed_ms"), "wind_speed_ms"), reference):
            yield formats.day(moment(span.end - 1).astimezone(ZoneInfo(zone))), own


def _charts_begin(page: TurbinePage) -> date | None:
    first, last, days = page.summary.first_day, page.summary.last_day, page.subject.chart_days
    if first and last and days and (last - first).days >= days:
        return last - timedelta(days=days - 1)
    return None


def _fit(rows: pd.DataFrame, reference: Reference) -> Fit | None:
    rows = rows.dropna(subset=["wind_speed_ms", "power_kw"])
    if rows.empty or not reference.rated_power_kw:
        return None
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    kept = rows["reason_number"].to_numpy() == 0
    return Fit(
        e_rmse(wind, power, reference.rated_power_kw),
        e_rmse(wind[kept], power[kept], reference.rated_power_kw),
        float(kept.mean()),
    )
