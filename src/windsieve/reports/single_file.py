"""`clean --report`: the fleet and every turbine in one file that needs no other."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.findings.finding import Finding
from windsieve.reports import pages
from windsieve.reports.charts import SERIES_POINTS
from windsieve.reports.findings import Found
from windsieve.reports.subject import Expectation, Period, Subject, expectations, log_span
from windsieve.reports.turbine import turbine_page

#: In a larger fleet the series share this many turbines' room, so that the file can be mailed.
_FULL_SERIES = 6


def write_report(
    turbines: Mapping[str, CleanedTurbine], zone: str, path: Path, findings: Sequence[Finding] = ()
) -> None:
    """Write the report on `turbines` and their `findings`, with days in `zone`."""
    period = Period(zone)
    if len(turbines) == 1:
        [(name, turbine)] = turbines.items()
        article = pages.turbine_article(turbine_page(_subject(name, turbine, period, findings)))
        pages.write_page(path, name, [article])
        return
    series_points = min(SERIES_POINTS, SERIES_POINTS * _FULL_SERIES // len(turbines))
    anchors = {name: f"turbine-{number}" for number, name in enumerate(turbines, start=1)}
    by_turbine = defaultdict(list)
    for one in findings:
        by_turbine[one.turbine_id].append(one)
    summaries, articles = [], []
    for name, turbine in turbines.items():
        page = turbine_page(_subject(name, turbine, period, by_turbine[name]), series_points)
        summaries.append(page.summary)
        articles.append(pages.turbine_article(page, anchors[name], fleet="#fleet"))
    links = {name: f"#{anchor}" for name, anchor in anchors.items()}
    fleet = pages.fleet_article(summaries, period, links, Found.of(by_turbine[None]))
    pages.write_page(path, "Fleet", [fleet, *articles])


def _subject(
    name: str, turbine: CleanedTurbine, period: Period, findings: Sequence[Finding]
) -> Subject:
    return Subject(
        turbine_id=name,
        period=period,
        cleaned=turbine.as_stored(period.zone),
        reference=turbine.reference,
        window=turbine.window,
        expectations=_expectations(turbine),
        logged=None if turbine.log is None else log_span(turbine.log),
        found=Found.of(findings),
    )


def _expectations(turbine: CleanedTurbine) -> tuple[Expectation, ...]:
    from windsieve.quality import validate

    raw = validate("raw", turbine.readings, turbine.reference)
    cleaned = validate("cleaned", turbine.grid, turbine.reference)
    return expectations(raw.results) + expectations(cleaned.results)
