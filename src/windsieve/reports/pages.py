"""Fills the templates. Every value is escaped, so a turbine's name is only ever text."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined

from windsieve.days import moment
from windsieve.digest import digest
from windsieve.monitoring.alert import Alert
from windsieve.reports import declarations, formats, palette
from windsieve.reports.attention import LastRun, alerts_of, silent_days
from windsieve.reports.findings import LISTED, TITLES, Found
from windsieve.reports.subject import Period
from windsieve.reports.summary import HEAT_MAP_DAYS, Summary, add_up
from windsieve.reports.turbine import TurbinePage
from windsieve.schema.causes import CAUSES
from windsieve.schema.reasons import REASONS
from windsieve.store.atomic import replacing, write_text


def turbine_article(
    page: TurbinePage,
    anchor: str = "turbine",
    fleet: str | None = None,
    docs: str | None = None,
    held_rows: Mapping[str, object] | None = None,
) -> str:
    """One turbine. `fleet` and `docs` are the links to the fleet and to its Data Docs.

    `held_rows` go into the page, in place of the files beside it.
    """
    reference, zone = page.subject.reference, ZoneInfo(page.subject.period.zone)
    return _render(
        "turbine.html",
        **vars(page),
        anchor=anchor,
        fleet=fleet,
        docs=docs,
        held_rows=held_rows or {},
        settings=dict(_flatten(reference.settings.model_dump())) if reference else {},
        declared=declarations.in_words(reference.declared, zone.key) if reference else [],
        day_at=lambda seconds: moment(seconds).astimezone(zone).date(),
    )


def fleet_article(
    summaries: Sequence[Summary],
    period: Period,
    links: Mapping[str, str],
    found: Found,
    runs: Mapping[str, LastRun] | None = None,
    of_workspace: Sequence[Alert] = (),
) -> str:
    """The fleet, worst turbine first, with what was `found` of whole farms.

    Without a workspace there are no `runs`, and no alerts `of_workspace`.
    """
    last_day = max((one.last_day for one in summaries if one.last_day), default=None)
    summaries = [
        one.up_to(last_day, period) if silent_days(one, last_day) else one for one in summaries
    ]
    ranked = sorted(summaries, key=lambda summary: (summary.health, summary.turbine_id))
    alerts = list(alerts_of(ranked, runs or {}, last_day))
    troubled = {alert.turbine_id for alert in alerts}
    ranked.sort(key=lambda summary: summary.turbine_id not in troubled)
    lines = [
        {"name": summary.turbine_id, "link": links[summary.turbine_id]}
        | (summary.days.model_dump(mode="json") if summary.days else {})
        for summary in ranked
    ]
    headlines = (one for summary in ranked for one in summary.findings)
    return _render(
        "fleet.html",
        found=found,
        headlines=sorted(headlines, key=lambda one: -abs(one.energy_kwh)),
        turbines=ranked,
        totals=add_up([summary.totals for summary in ranked]),
        period=period,
        first_day=min((s.first_day for s in ranked if s.first_day), default=None),
        last_day=last_day,
        alerts=[*of_workspace, *alerts],
        silent_days=silent_days,
        heat_map_days=HEAT_MAP_DAYS,
        links=links,
        runs=runs,
        zone=ZoneInfo(period.zone),
        charts={"days": lines},
    )


def write_page(path: Path, title: str, articles: Iterable[str], plotly: str | None = None) -> None:
    """Write a page. It holds the plotting script, or links to it at `plotly`."""
    page = (
        _environment()
        .get_template("page.html")
        .stream(
            title=title,
            articles=articles,
            plotly=plotly,
            plotly_script=plotly_script,
            version=_version("windsieve"),
            now=datetime.now(UTC),
            palette=_palette(),
            causes={name: palette.cause_label(name) for name in CAUSES},
        )
    )
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.writelines(page)


def write_sheet(path: Path, template: str, **context: Any) -> None:
    """Write a page for printing, whose template extends `sheet.html`."""
    write_text(
        path, _render(template, **context, version=_version("windsieve"), now=datetime.now(UTC))
    )


def plotly_script() -> str:
    """plotly.js, as its Python package ships it."""
    return resources.files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")


def plotly_name() -> str:
    return f"plotly-{_version('plotly')}.min.js"


@cache
def design_id() -> str:
    """Changes with windsieve's version or the templates, either of which outdates every page."""
    templates = resources.files("windsieve.reports").joinpath("templates").iterdir()
    texts = sorted(file.read_text("utf-8") for file in templates if not file.name.startswith("."))
    return digest(_version("windsieve"), texts)


_version = cache(metadata.version)


def _render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("windsieve.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= formats.FILTERS | {"label": palette.label, "style": palette.style}
    environment.filters["cause_label"] = palette.cause_label
    environment.globals |= {"REASONS": REASONS, "TITLES": TITLES, "LISTED": LISTED}
    return environment


def _palette() -> list[dict[str, str]]:
    styles = {"healthy": palette.HEALTHY} | {name: palette.style(name) for name in palette.NUMBERED}
    return [
        {"code": code, "label": palette.label(code), **style._asdict()}
        | {"pattern": palette.PATTERNS[style.marker]}
        | (
            {"meaning": REASONS[code].meaning, "category": REASONS[code].category}
            if code in REASONS
            else {"meaning": "Nothing is wrong with it"}
        )
        for code, style in styles.items()
    ]


def _flatten(settings: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The settings under their names in `windsieve.toml`, without the other method's."""
    for name, value in settings.items():
        if not isinstance(value, dict):
            yield name, value
        elif name == settings["method"] or name not in ("paper", "robust"):
            yield from ((f"{name}.{inner}", part) for inner, part in value.items())
