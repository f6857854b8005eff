"""A turbine's headline figures: small enough to keep, and all that the fleet page needs."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date

import pandas as pd
from pydantic import BaseModel

from windsieve.cleaning.reference import Reference
from windsieve.days import HOUR_S, Span
from windsieve.reports.findings import Headline, headlines, lacking_kwh
from windsieve.reports.packing import Packed, pack
from windsieve.reports.subject import Period, Subject
from windsieve.schema.reasons import REASONS

#: The columns of `daily` that the heat map can show.
DAY_SHARES = ("energy_availability", "availability", "coverage", "flagged_share")
#: Two years are as many days as the heat map has pixels for.
HEAT_MAP_DAYS = 731
_SUMS = (
    "hours_with_data",
    "hours_down",
    "hours_not_estimated",
    "energy_kwh",
    "lost_energy_kwh",
    "unaccounted_energy_kwh",
)


class Totals(BaseModel):
    """Sums over a period, and the ratios of `daily` and `monthly`. No times, no hours or energy."""

    rows: int = 0
    flagged_rows: int = 0
    hours: float | None = None
    hours_with_data: float | None = None
    hours_down: float | None = None
    hours_not_estimated: float | None = None
    energy_kwh: float | None = None
    lost_energy_kwh: float | None = None
    unaccounted_energy_kwh: float | None = None
    farm_wide_kwh: float = 0
    lost_by_reason_kwh: dict[str, float] = {}

    @property
    def flagged_share(self) -> float | None:
        return _ratio(self.flagged_rows, self.rows)

    @property
    def coverage(self) -> float | None:
        return _ratio(self.hours_with_data or 0, self.hours)

    @property
    def availability(self) -> float | None:
        down = _ratio(self.hours_down or 0, self.hours_with_data)
        return None if down is None else 1 - down

    @property
    def energy_availability(self) -> float | None:
        made, lost = max(self.energy_kwh or 0, 0), max(self.lost_energy_kwh or 0, 0)
        return _ratio(made, made + lost)


class Days(BaseModel):
    """A turbine's line of the heat map: each share, for every day from `first` on."""

    first: date
    shares: dict[str, Packed]


class Summary(BaseModel):
    """One line of the fleet page."""

    turbine_id: str
    first_day: date | None = None
    last_day: date | None = None
    last_day_with_data: date | None = None
    """A logger that has lost its turbine goes on writing empty rows."""
    totals: Totals = Totals()
    days: Days | None = None
    expectations: int = 0
    expectations_met: int = 0
    unreadable: bool = False
    retired: date | None = None
    rating_doubt: str | None = None
    """What is wrong with its rating, if its power does not fit that."""
    findings: list[Headline] = []
    lacking_kwh: float = 0
    """The loss that its open findings show and `totals` lacks. A false loss counts as negative."""

    def up_to(self, last: date | None, period: Period) -> "Summary":
        """With the hours up to this day, or to its retirement, as hours without data."""
        if not (last and self.first_day and self.last_day) or period.last:
            return self
        last = max(self.last_day, min(last, self.retired or last))
        totals = self.totals.model_copy(
            update={"hours": _hours(period.first or self.first_day, last, period)}
        )
        return self.model_copy(update={"totals": totals})

    @property
    def health(self) -> float:
        """The share of the possible energy that is known to have been made. Lowest is worst."""
        totals = self.totals
        if not totals.rows:
            return -1
        if totals.coverage is None:
            return 1 - totals.flagged_rows / totals.rows
        lost_kwh = (totals.lost_energy_kwh or 0) + self.lacking_kwh
        made = totals.model_copy(update={"lost_energy_kwh": lost_kwh}).energy_availability
        return totals.coverage * (1 if made is None else made)


def summarise(subject: Subject, daily: pd.DataFrame, whole: Totals) -> Summary:
    """Set the `whole` of a turbine's months against the days that the period has."""
    first, last = (None, None) if daily.empty else (daily["begins"].min(), daily["begins"].max())
    with_data = [] if daily.empty else daily["begins"][daily["hours_with_data"] > 0].tolist()
    period = subject.period
    hours = _hours(period.first or first, period.last or last, period)
    has_curve = not subject.reference or any(one.has_curve for _, one in subject.reference.eras())
    unknown: dict[str, object] = (
        {} if has_curve else {"lost_energy_kwh": None, "lost_by_reason_kwh": {}}
    )
    return Summary(
        turbine_id=subject.turbine_id,
        first_day=first,
        last_day=last,
        last_day_with_data=max(with_data, default=None),
        totals=whole.model_copy(update={"hours": hours} | unknown),
        days=None if last is None else _days(daily, last),
        expectations=len(subject.expectations),
        expectations_met=sum(result.success for result in subject.expectations),
        unreadable=subject.problem is not None,
        retired=subject.retired,
        rating_doubt=_rating_doubt(subject.reference),
        findings=headlines(subject.found),
        lacking_kwh=lacking_kwh(subject.found, period.span, subject.history),
    )


def months(monthly: pd.DataFrame, reasons: pd.DataFrame, period: Period) -> dict[date, Totals]:
    """Join the months of `accounts.sql` and `report_reasons.sql`, cut to `period`."""
    by_month = defaultdict(list)
    for row in reasons.to_dict("records"):
        by_month[row["month"]].append(row)
    result = {}
    for account in monthly.to_dict("records"):
        first = account["begins"]
        last = first.replace(day=monthrange(first.year, first.month)[1])
        flagged = [row for row in by_month[first] if row["reason"] in REASONS]
        operation = [row for row in flagged if REASONS[row["reason"]].category == "operation"]
        result[first] = Totals(
            rows=sum(row["rows"] for row in by_month[first]),
            flagged_rows=sum(row["rows"] for row in flagged),
            hours=_hours(first, last, period),
            farm_wide_kwh=sum(row["farm_wide_kwh"] for row in operation),
            lost_by_reason_kwh=_by_reason((r["reason"], r["lost_energy_kwh"]) for r in operation),
            **{name: account[name] for name in _SUMS},
        )
    return result


def untimed_totals(reasons: pd.DataFrame) -> Totals:
    """Rows without times can only be counted."""
    rows = reasons["rows"]
    return Totals(rows=rows.sum(), flagged_rows=rows[reasons["reason"].notna()].sum())


def add_up(parts: Collection[Totals]) -> Totals:
    """A turbine's months, or a fleet's turbines."""
    sums = {}
    for name in ("rows", "flagged_rows", "hours", "farm_wide_kwh", *_SUMS):
        if known := [value for part in parts if (value := getattr(part, name)) is not None]:
            sums[name] = sum(known)
    losses = (loss for part in parts for loss in part.lost_by_reason_kwh.items())
    return Totals(lost_by_reason_kwh=_by_reason(losses), **sums)


def _rating_doubt(reference: Reference | None) -> str | None:
    if not (reference and reference.rating_in_doubt):
        return None
    return next((note for note in reference.notes if "does not fit the rated" in note), None)


def _days(daily: pd.DataFrame, last: date) -> Days:
    calendar = pd.date_range(daily["begins"].min(), last)[-HEAT_MAP_DAYS:].date
    days = daily.set_index("begins").reindex(calendar)
    return Days(
        first=calendar[0],
        shares={name: pack(days[name].to_numpy(float), largest=1) for name in DAY_SHARES},
    )


def _hours(first: date | None, last: date | None, period: Period) -> float | None:
    if first is None or last is None:
        return None
    span = Span.of_dates(first, last, period.zone).within(period.span)
    return (span.end - span.start) / HOUR_S


def _by_reason(losses: Iterable[tuple[str, float]]) -> dict[str, float]:
    """Each reason's sum, the largest first."""
    sums = defaultdict[str, float](float)
    for reason, energy_kwh in losses:
        sums[reason] += energy_kwh
    return dict(sorted(sums.items(), key=lambda item: (-item[1], item[0])))


def _ratio(part: float, whole: float | None) -> float | None:
    return part / whole if whole else None
