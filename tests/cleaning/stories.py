"""Things that happen to the plain synthetic turbine, and what windsieve tells of them."""

import numpy as np

import windsieve
from tests.cleaning.turbine import RATED_KW


def told(frame, **settings):
    return windsieve.clean(frame, **{"rated_power_kw": RATED_KW} | settings)


def events_in(result, span):
    """The events that hold any of these rows."""
    return result.events[result.events["event_id"].isin(result.rows.loc[span, "event_id"])]


def story(result, span):
    return events_in(result, span)[["reason", "cause", "cause_source"]].to_numpy().tolist()


def stop(frame, span):
    frame.loc[span, "power_kw"] = -2 - np.random.default_rng(0).random(len(span))


def cap(frame, span, limit_kw):
    held = limit_kw + np.random.default_rng(0).normal(0, 3, len(span))
    frame.loc[span, "power_kw"] = np.minimum(frame.loc[span, "power_kw"], held)


def write_log(path, frame, *entries, status="Stop"):
    """Each entry is its rows, its message and its IEC category."""
    lines = ["Timestamp start,Timestamp end,Status,Code,Message,IEC category"]
    for span, message, category in entries:
        start, end = (f"{frame['timestamp'][at]:%F %T}" for at in (span[0], span[-1] + 1))
        lines.append(f"{start},{end},{status},1,{message},{category}")
    path.write_text("\n".join(lines) + "\n")
    return path
