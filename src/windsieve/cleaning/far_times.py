"""Times that are too far from a turbine's other readings, or from today, to be believed.

Days are UTC days, counted from 1970.
"""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.days import DAY_S, Span, epoch_seconds, moment
from windsieve.wording import counted

#: A local time that is read as UTC can be up to 14 hours ahead.
_AHEAD = timedelta(days=1)
#: A shorter silence is an outage. A wrong year makes a longer one, unless it lands in the history.
_FAR_DAYS = 240
#: Each day of readings vouches for this many days of silence between it and the rest.
_SILENCE_FOR_A_DAY = 100
#: Readings that come this soon after their time are dated by a clock that is right.
_FRESH_DAYS = 30
#: A clock that was reset shows a time further than this before the fit.
_BEFORE_FIT_S = 10 * 365 * DAY_S


def in_future(times: "pd.Series[pd.Timestamp]", now: datetime) -> Mask:
    return np.asarray(times > now + _AHEAD)


def is_fresh(span: Span, now: datetime) -> bool:
    """Whether readings of `span` that arrive `now` are the latest ones."""
    return span.overlaps(Span(int(now.timestamp()) - _FRESH_DAYS * DAY_S, int(now.timestamp())))


def believed_span(
    days: Iterable[int],
    fresh: Callable[[Span], bool],
    admitted: Callable[[Span], bool] = lambda _: False,
) -> Span:
    """The span outside which these days of readings are far. Its ends are open if none is.

    Long silences part the days into stretches. The latest `fresh` one is believed, or else the one
    with most days. So is any other that is long enough for its distance, fresh or `admitted`.
    """
    ordered = np.array(sorted(days), np.int64)
    stretches = np.split(ordered, np.flatnonzero(np.diff(ordered) > _FAR_DAYS) + 1)
    if len(stretches) == 1:
        return Span()
    spans = [Span.of_days(int(one[0]), int(one[-1])) for one in stretches]
    longest = max(range(len(spans)), key=lambda n: (len(stretches[n]), n))
    first = last = max((n for n, span in enumerate(spans) if fresh(span)), default=longest)

    def believed(n: int, silence_s: int) -> bool:
        near = silence_s <= len(stretches[n]) * _SILENCE_FOR_A_DAY * DAY_S
        return near or fresh(spans[n]) or admitted(spans[n])

    for n in reversed(range(first)):
        first = n if believed(n, spans[first].start - spans[n].end) else first
    for n in range(last + 1, len(spans)):
        last = n if believed(n, spans[n].start - spans[last].end) else last
    if (first, last) == (0, len(spans) - 1):
        return Span()
    return Span(spans[first].start, spans[last].end)


def far_or_future(times: "pd.Series[pd.Timestamp]", now: datetime) -> Mask:
    """Which of one turbine's times, none of them empty, are to be held aside."""
    future = in_future(times, now)
    days = pd.unique(epoch_seconds(times)[~future] // DAY_S)
    return future | ~believed_span(days, lambda span: is_fresh(span, now)).holds(times)


def far_from_fit(times: "pd.Series[pd.Timestamp]", window: Span, now: datetime) -> Mask:
    """The same where a saved reference is applied, so that no other row has a say."""
    return in_future(times, now) | (epoch_seconds(times) < window.start - _BEFORE_FIT_S)


def held_aside_words(times: "pd.Series[pd.Timestamp]") -> str:
    """How many readings were held aside, and of which days."""
    days = np.unique(epoch_seconds(times) // DAY_S)
    stretches = np.split(days, np.flatnonzero(np.diff(days) > _FAR_DAYS) + 1)
    named = (
        " to ".join(dict.fromkeys(str(moment(int(day) * DAY_S).date()) for day in one[[0, -1]]))
        for one in stretches
    )
    return (
        f"Held aside {counted(len(times), 'reading')} dated {' and '.join(named)}, "
        "in the future or far from the turbine's others"
    )
