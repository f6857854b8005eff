"""A turbine's rows for the series: an overview in the page, and each month's steps apart.

A page then opens as fast with ten years as with one. `templates/rows.js` reads both.
"""

import math
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from windsieve import engine
from windsieve.arrays import Indices, run_starts
from windsieve.cleaning.changes import true_wind_ms
from windsieve.cleaning.flags import column
from windsieve.cleaning.reference import Reference
from windsieve.days import DAY_S, HOUR_S, Span, epoch_seconds, hull, moment
from windsieve.reports.packing import pack
from windsieve.reports.palette import NUMBERED
from windsieve.time_grid import USUAL_STEP_S

#: A month of one-minute steps, which takes 1 MB.
MONTH_POINTS = 45_000
#: The name of a turbine's list of months, which its neighbours' pages read too.
LIST_OF_MONTHS = "months"
_OVERVIEW_POINTS = 4_000
_OVERVIEW_STEPS_S = (HOUR_S, 3 * HOUR_S, 6 * HOUR_S, 12 * HOUR_S, DAY_S, 7 * DAY_S)
_LONGEST_MONTH_S = 31 * DAY_S
#: How large each value may be, and so how many decimals it keeps. Power goes by the rating.
_LARGEST = {
    "wind_speed_ms": 100,
    "wind_speed_clean_ms": 100,
    "pitch_deg": 400,
    "temperature_c": 100,
}
_POWERS = ("power_kw", "power_clean_kw", "expected_power_kw")
_NOTES = ("log_message", "mode", "override_note")
#: Packs reasons' numbers with no decimals.
_WHOLE = 30_000


def overview_step_s(span: Span) -> int:
    """The length of the means of `span` that are few enough to go in the page."""
    fitting = (one for one in _OVERVIEW_STEPS_S if span.end - span.start <= _OVERVIEW_POINTS * one)
    return next(fitting, _OVERVIEW_STEPS_S[-1])


def overview_means(cleaned: engine.Relation, span: Span, since_s: int) -> pa.Table:
    """Those of the overview of `span`, from a time on."""
    means = _means(cleaned, Span(since_s, span.end), overview_step_s(span))
    return means.drop_columns(list(_NOTES))


def months_of(span: Span) -> dict[str, Span]:
    """The UTC months that `span` touches, by their names."""
    first, last = (np.datetime64(time, "s").astype("M8[M]") for time in (span.start, span.end - 1))
    return {month: month_span(month) for month in map(str, np.arange(first, last + 1))}


def month_span(name: str) -> Span:
    """Of the UTC month with a name such as 2024-03."""
    edges = np.datetime64(name) + np.arange(2)
    return Span(*edges.astype("M8[s]").astype(int).tolist())


def monthly_rows(
    cleaned: engine.Relation, reference: Reference, months: Collection[Span], limit: int
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Those of these months that have rows: every step, or means if a month has over `limit`."""
    step_s = reference.clock.step_s if reference.clock else USUAL_STEP_S
    steps = math.ceil(_LONGEST_MONTH_S / step_s / limit)
    for year in _by_year(months):
        rows = engine.to_frame(_means(cleaned, hull(year), steps * step_s if steps > 1 else 1))
        for span in year:
            if len(own := rows[span.holds(rows["timestamp"])]):
                yield next(iter(months_of(span))), packed(own, reference) | {"means": steps > 1}


def clock_changes(span: Span, zone: str) -> list[list[int]]:
    """From when on the clock in `zone` is how far ahead of UTC. The browser's plays no part."""
    seconds = np.arange(span.start // DAY_S * DAY_S - DAY_S, span.end + DAY_S, HOUR_S // 2)
    times = pd.Series(pd.to_datetime(seconds, unit="s", utc=True))
    ahead = epoch_seconds(times.dt.tz_convert(zone).dt.tz_localize(None)) - seconds
    changes: list[list[int]] = np.c_[seconds, ahead][run_starts(ahead)].tolist()
    return changes


def _by_year(months: Collection[Span]) -> Iterator[list[Span]]:
    """So that a long archive is never in memory whole."""
    for year in sorted({moment(span.start).year for span in months}):
        yield [span for span in months if moment(span.start).year == year]


def _means(cleaned: engine.Relation, span: Span, length_s: int) -> pa.Table:
    parameters = {"since": moment(span.start), "until": moment(span.end), "length_s": length_s}
    return engine.query_arrow("report_series", parameters | {"reasons": NUMBERED}, cleaned=cleaned)


def packed(rows: pd.DataFrame, reference: Reference) -> dict[str, Any]:
    """Steps or means, as the page's script reads them."""
    rows = rows.assign(wind_speed_ms=true_wind_ms(rows, reference.declared))
    starts, ends = epoch_seconds(rows["timestamp"]), rows["end_s"].to_numpy(np.int64)
    lengths = np.append(starts[1:], ends[-1]) - starts
    first = run_starts(lengths)
    largest = _LARGEST | dict.fromkeys(_POWERS, reference.power_limits_kw[1])
    return {
        "time_s": np.c_[starts[first], lengths[first], np.diff(first, append=len(rows))].tolist(),
        "values": {
            "reason": pack(rows["reason_number"], _WHOLE),
            **{
                name: pack(column(rows, name), most)
                for name, most in largest.items()
                if rows[name].notna().any()
            },
        },
        "notes": {name: _spans(rows[name], starts, ends) for name in _NOTES if name in rows},
    }


def _spans(texts: "pd.Series[str]", starts: Indices, ends: Indices) -> list[tuple[int, int, str]]:
    """Each run of one text, as its start, its end and the text."""
    codes, words = pd.factorize(texts)
    first = run_starts(codes)
    runs = zip(first, np.append(first[1:], len(codes)) - 1, strict=True)
    return [(int(starts[a]), int(ends[b]), words[codes[a]]) for a, b in runs if codes[a] >= 0]
