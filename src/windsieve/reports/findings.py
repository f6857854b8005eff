"""Findings as the pages show them, and what the fleet page keeps of a turbine's."""

from collections.abc import Iterable
from typing import NamedTuple, Self

from pydantic import BaseModel

from windsieve import engine
from windsieve.days import ALWAYS, Span, moment
from windsieve.digest import digest
from windsieve.findings.finding import Finding, Kind, in_order

TITLES: dict[Kind, str] = {
    "recurring_loss": "A loss that comes back",
    "farm_limit": "A limit on its total",
    "below_peers": "Always under its peers",
    "power_step": "A step in power",
    "wind_step": "A step in the anemometer",
    "direction_step": "A step in the wind direction",
    "clock_shift": "A shifted clock",
}
#: The fleet page lists this many of the turbines' open findings.
LISTED = 12


class Found(NamedTuple):
    """The findings of one page, the dearest first."""

    findings: tuple[Finding, ...] = ()
    answerable: bool = False
    """Whether a workspace holds them, so that a command can answer them."""
    problem: str | None = None
    """Why they could not be read."""

    @classmethod
    def of(
        cls, findings: Iterable[Finding], span: Span = ALWAYS, *, answerable: bool = False
    ) -> Self:
        """Those that hold at some time in `span`."""
        return cls(tuple(in_order(f for f in findings if _span(f).overlaps(span))), answerable)

    @property
    def open(self) -> list[Finding]:
        return [one for one in self.findings if one.status == "open"]

    @property
    def stamp(self) -> str:
        """Changes with what is shown. An alert also rewrites their file, but changes no page."""
        shown = [one.model_dump_json(exclude={"alerted"}) for one in self.findings]
        return digest(shown, self.problem)


class Headline(BaseModel):
    """An open finding, as a line of the fleet page."""

    turbine_id: str
    message: str
    energy_kwh: float


def headlines(found: Found) -> list[Headline]:
    """Of those that are open, and a turbine's own."""
    return [
        Headline(turbine_id=one.turbine_id, message=one.message, energy_kwh=one.energy_kwh)
        for one in found.open
        if one.turbine_id
    ]


def lacking_kwh(found: Found, span: Span, history: engine.Relation | None) -> float:
    """The loss in `span` that a turbine's accounts lack, by its open findings.

    A finding has one figure for all its time, so a part of that time gets a share by its output.
    A false loss may lie on either side of a step, and is not shared out.
    """
    own = [one for one in found.open if one.turbine_id]
    if span == ALWAYS or history is None:
        return sum(one.energy_kwh for one in own)
    return sum(
        one.energy_kwh * _share(span, _span(one), history) for one in own if one.energy_kwh > 0
    )


def _share(part: Span, whole: Span, history: engine.Relation) -> float:
    edges = zip(("since", "until", "opens", "closes"), map(moment, (*part, *whole)), strict=True)
    return float(engine.query("report_output", dict(edges), cleaned=history)["part"].iloc[0])


def _span(finding: Finding) -> Span:
    end = int(finding.end.timestamp()) if finding.end else ALWAYS.end
    return Span(int(finding.start.timestamp()), end)
