"""Closing a month, and telling when its live figures have moved from those that were kept."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

import pandas as pd

from windsieve.accounts.terms import warranted_curve
from windsieve.config.fleet import FleetSettings
from windsieve.config.overrides import Override
from windsieve.days import Span, epoch_seconds
from windsieve.digest import digest
from windsieve.errors import InputError
from windsieve.runs.admission import admitted_index
from windsieve.runs.declared_readings import load_log
from windsieve.runs.references import current_reference
from windsieve.runs.refit_causes import readings_id
from windsieve.store.closed_months import Closing, read_closings, write_closing
from windsieve.store.tables import read_table
from windsieve.store.workspace import Workspace

#: An alert is due when a figure differs by over this share of itself.
_ALERTED = 0.01
#: Less energy than this is no move, however small the figure.
_LEAST_KWH = 50
#: The figures that are watched.
FIGURES = {
    "energy_kwh": "energy made",
    "lost_energy_kwh": "lost energy",
    "potential_energy_kwh": "potential energy",
    "coverage": "coverage",
    "availability": "availability in working wind",
    "operational_availability": "operational availability",
    "technical_availability": "technical availability",
    "contract_availability": "contract availability",
    "operational_energy_availability": "operational availability by energy",
    "technical_energy_availability": "technical availability by energy",
    "contract_energy_availability": "contract availability by energy",
    "warranted_share": "warranted share",
}
_CAUSES = {
    "readings": "its readings changed",
    "log": "its status log or log_causes changed",
    "overrides": "its overrides changed",
    "zone": "report_timezone changed",
    "contract": "the contract changed",
    "warranty": "its warranted curve changed",
}

Figures = Mapping[Any, Any]


class Move(NamedTuple):
    """One figure of a closed month that is no longer what it was."""

    name: str
    closed: float | None
    live: float | None

    @property
    def shown(self) -> list[str]:
        """The two, rounded as in a statement."""
        form, unit = ("{:,.1f} MWh", 1000) if self.name.endswith("_kwh") else ("{:.1%}", 1)
        return [
            "none" if one is None else form.format(one / unit) for one in (self.closed, self.live)
        ]

    def __str__(self) -> str:
        return f"{FIGURES[self.name]} from {' to '.join(self.shown)}"


class MovedMonth(NamedTuple):
    turbine_id: str
    month: date
    moves: list[Move]
    cause: str


def close(workspace: Workspace, month: date, turbine_ids: Sequence[str]) -> pd.DataFrame:
    """Keep one farm's figures as they are now. Returns its turbines' rows of `month_accounts`."""
    if workspace.is_read_only:
        raise InputError(f"{workspace.root} is read-only, so no month can be closed.")
    span = Span.of_month(month, workspace.settings.report_timezone)
    accounts = read_table(workspace, "month_accounts", turbine_ids, span)
    is_farm = accounts["turbine_id"] == ""
    monthly = accounts[~is_farm]
    if monthly.empty:
        return monthly
    [farm] = accounts[is_farm].to_dict("records")
    now, totals = datetime.now(UTC), {name: _value(farm, name) for name in FIGURES}
    for name in turbine_ids:
        closing = Closing(closed_at=now, basis=_basis(workspace, name, [month])[month], farm=totals)
        write_closing(workspace, name, month, monthly[monthly["turbine_id"] == name], closing)
    return monthly


def moved_months(
    workspace: Workspace, turbine_id: str, share: float = _ALERTED
) -> Iterator[MovedMonth]:
    """The turbine's closed months whose figures differ by over this share, each with the cause."""
    if not (closings := read_closings(workspace, turbine_id)):
        return
    kept = read_table(workspace, "closed_months", workspace.names_of(turbine_id))
    closed = {row["month"]: row for row in kept.sort_values("closed_at").to_dict("records")}
    live = read_table(workspace, "monthly", turbine_id).set_index("month").to_dict("index")
    moved = {
        month: moves(closed.get(month, {}), live.get(month, {}), share)
        for month in sorted(closings)
    }
    bases = _basis(workspace, turbine_id, [month for month in moved if moved[month]])
    for month, basis in bases.items():
        changed = [key for key, value in basis.items() if closings[month].basis.get(key) != value]
        yield MovedMonth(turbine_id, month, moved[month], _cause(workspace, turbine_id, changed))


def moves(closed: Figures, live: Figures, share: float = _ALERTED) -> list[Move]:
    """A ratio that only one side has, as after a contract is added, has not moved."""
    found = []
    for name in FIGURES:
        before, now = _value(closed, name), _value(live, name)
        is_energy = name.endswith("_kwh")
        if is_energy or None not in (before, now):
            least = max(share * abs(before or 0), _LEAST_KWH if is_energy else 0)
            found += [Move(name, before, now)] * (abs((now or 0) - (before or 0)) > least)
    return [move for move in found if len(set(move.shown)) > 1]


def _value(figures: Figures, name: str) -> float | None:
    return None if pd.isna(figures.get(name)) else float(figures[name])


def _basis(
    workspace: Workspace, turbine_id: str, months: Sequence[date]
) -> dict[date, dict[str, str]]:
    if not months:
        return {}
    zone, stored = workspace.settings.report_timezone, current_reference(workspace, turbine_id)
    index, log = admitted_index(workspace, turbine_id), load_log(workspace, turbine_id)
    words = log[["start", "end", "is_stop", "code", "message", "iec_category", "mapped_cause"]]
    terms = _terms(workspace.settings, turbine_id)
    bases = {}
    for month in months:
        span = Span.of_month(month, zone)
        touching = (epoch_seconds(log["start"]) < span.end) & (
            epoch_seconds(log["end"]) > span.start
        )
        overrides = [one for one in workspace.overrides_of(turbine_id) if one.span.overlaps(span)]
        bases[month] = {
            "readings": readings_id(index, span),
            "log": digest(sorted(set(words[touching].to_csv(index=False).splitlines()))),
            "overrides": digest([_said(one) for one in overrides]),
            **terms,
            "reference": stored.id if stored else "",
        }
    return bases


def _said(override: Override) -> tuple[object, ...]:
    """Months that are closed hold the digest of a good or a bad span in this form."""
    said = (override.span, override.good, override.reason)
    return (*said, override.mark) if override.mark == "cause" else said


def _terms(settings: FleetSettings, turbine_id: str) -> dict[str, str]:
    own, contract = settings.accounts(turbine_id), settings.contract
    return {
        "zone": settings.report_timezone,
        "contract": digest(contract and contract.model_dump()),
        "warranty": digest(
            own.warranted_curve and [warranted_curve(own).to_csv(), own.elevation_m]
        ),
    }


def _cause(workspace: Workspace, turbine_id: str, changed: Sequence[str]) -> str:
    causes = [_CAUSES[key] for key in changed if key in _CAUSES]
    if "reference" in changed and (stored := current_reference(workspace, turbine_id)):
        causes.append(f"its reference was fitted again ({stored.cause})")
    return ", and ".join(causes) or "the rows of a neighbour, or of the days beside it, changed"
