"""`clean --report`: the fleet and every turbine in one file that needs no other."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from windsieve.cleaning.in_memory import CleanedTurbine
from windsieve.findings.finding import Finding
from windsieve.reports import pages, series
from windsieve.reports.findings import Found
from windsieve.reports.subject import Expectation, Period, Subject, expectations, log_span
from windsieve.reports.turbine import TurbinePage, turbine_page
from windsieve.store.workspace import slug

#: A turbine's series has at most the first number of points, which is two years of ten-minute
#: steps, and a fleet's have the second between them. So the file can be mailed.
_TURBINE_POINTS, _FLEET_POINTS = 112_000, 560_000


def write_report(
    turbines: Mapping[str, CleanedTurbine], zone: str, path: Path, findings: Sequence[Finding] = ()
) -> None:
    """Write the report on `turbines` and their `findings`, with days in `zone`."""
    period = Period(zone)
    if len(turbines) == 1:
        [(name, turbine)] = turbines.items()
        page = turbine_page(_subject(name, turbine, period, findings))
        article = pages.turbine_article(page, held_rows=_rows(page, _TURBINE_POINTS))
        pages.write_page(path, name, [article])
        return
    points = min(_TURBINE_POINTS, _FLEET_POINTS // len(turbines))
    anchors = {name: f"turbine-{number}" for number, name in enumerate(turbines, start=1)}
    by_turbine = defaultdict(list)
    for one in findings:
        by_turbine[one.turbine_id].append(one)
    summaries, articles = [], []
    for name, turbine in turbines.items():
        page = turbine_page(_subject(name, turbine, period, by_turbine[name]))
        summaries.append(page.summary)
        articles.append(
            pages.turbine_article(
                page, anchors[name], fleet="#fleet", held_rows=_rows(page, points)
            )
        )
    links = {name: f"#{anchor}" for name, anchor in anchors.items()}
    fleet = pages.fleet_article(summaries, period, links, Found.of(by_turbine[None]))
    pages.write_page(path, "Fleet", [fleet, *articles])


def _rows(page: TurbinePage, points: int) -> dict[str, object]:
    """What a workspace's pages keep in the files beside them, under the same names."""
    subject, months = page.subject, {}
    if "series" in page.charts and subject.cleaned is not None and subject.reference:
        spans = series.months_of(page.span).values()
        limit = max(min(points // len(spans), series.MONTH_POINTS), 1)
        months = dict(series.monthly_rows(subject.cleaned, subject.reference, spans, limit))
    named = {**months, series.LIST_OF_MONTHS: list(months)}
    return {f"{slug(subject.turbine_id)}/{name}": content for name, content in named.items()}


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
        neighbours=turbine.neighbours,
        found=Found.of(findings),
    )


def _expectations(turbine: CleanedTurbine) -> tuple[Expectation, ...]:
    from windsieve.quality import validate

    raw = validate("raw", turbine.readings, turbine.reference)
    cleaned = validate("cleaned", turbine.grid, turbine.reference)
    return expectations(raw.results) + expectations(cleaned.results)
