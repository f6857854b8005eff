"""What a page sums of a turbine's rows, in a form that later rows can be added to."""

from datetime import date, datetime
from typing import NamedTuple, Self

import pyarrow as pa
import pyarrow.compute as pc

from windsieve import derived, engine
from windsieve.days import DAY_S, Span, moment
from windsieve.reports import series

#: An overview's longest step, which is longer than the time for which a status log is doubted.
_LEAD_S = 7 * DAY_S


class Seam(NamedTuple):
    """The first step of a month, which no event and no override crosses."""

    month: date
    start: datetime

    @property
    def recent(self) -> Span:
        """The rows that the figures from here on are made from."""
        return Span(start=int(self.start.timestamp()) - _LEAD_S)


class Figures(NamedTuple):
    """Small tables. All but `reasons` are in order of time."""

    reasons: pa.Table
    accounts: pa.Table
    bins: pa.Table
    events: pa.Table
    overrides: pa.Table
    seams: pa.Table
    overview: pa.Table

    @classmethod
    def of(cls, cleaned: engine.Relation, history: engine.Relation | None, zone: str) -> Self:
        """Those of `cleaned`, which may be a part of a `history`."""
        sums = _sums(cleaned, history)
        span = _days(sums["accounts"], zone)
        return cls(**sums, overview=series.overview_means(cleaned, span, span.start))

    def seam_before(self, time_s: int) -> Seam | None:
        """The last one."""
        seams = (Seam(**row) for row in reversed(self.seams.to_pylist()))
        return next((seam for seam in seams if seam.start.timestamp() < time_s), None)

    def redone_from(
        self, seam: Seam, recent: engine.Relation, cleaned: engine.Relation, zone: str
    ) -> Self:
        """With all from `seam` on summed anew, from the `recent` part of `cleaned`."""
        sums = _sums(recent, None)
        earlier = {
            "reasons": pc.field("month") < seam.month,
            "accounts": pc.field("begins") < seam.month,
            "bins": pc.field("month") < seam.month,
            **dict.fromkeys(("events", "overrides", "seams"), pc.field("start") < seam.start),
        }
        for name, later in sums.items():
            sums[name] = _joined(
                getattr(self, name).filter(earlier[name]), later.filter(~earlier[name])
            )

        span = _days(sums["accounts"], zone)
        step_s = series.overview_step_s(span)
        if step_s != series.overview_step_s(_days(self.accounts, zone)):
            overview = series.overview_means(cleaned, span, span.start)
        else:
            since_s = int(seam.start.timestamp()) // step_s * step_s
            kept = self.overview.filter(pc.field("timestamp") < moment(since_s))
            overview = _joined(kept, series.overview_means(recent, span, since_s))
        return type(self)(**sums, overview=overview)


def _sums(cleaned: engine.Relation, history: engine.Relation | None) -> dict[str, pa.Table]:
    accounts = derived.derive("accounts", cleaned)
    return {
        "reasons": engine.query_arrow("report_reasons", cleaned=cleaned),
        "accounts": accounts.filter(pc.field("turbine_id") != "").sort_by("begins"),
        "bins": derived.derive("month_bins", cleaned, history),
        "events": derived.derive("events", cleaned, history),
        "overrides": engine.query_arrow("report_overrides", cleaned=cleaned),
        "seams": engine.query_arrow("report_seams", cleaned=cleaned),
    }


def _days(accounts: pa.Table, zone: str) -> Span:
    """Those that have rows."""
    days = pc.min_max(accounts.filter(pc.field("period") == "day")["begins"]).as_py()
    return Span.of_dates(days["min"], days["max"], zone)


def _joined(earlier: pa.Table, later: pa.Table) -> pa.Table:
    return pa.concat_tables([earlier.cast(later.schema), later])
