import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from windsieve.cleaning.status_log import mark_logged

START = pd.Timestamp("2024-01-01", tz="UTC")
ROWS = pd.DataFrame({"timestamp": pd.date_range(START, periods=12, freq="10min"), "step_s": 600.0})


def log_of(*entries):
    start, minutes, status, message = (pd.Series(column) for column in zip(*entries, strict=True))
    return pd.DataFrame(
        {
            "start": START + pd.to_timedelta(start, "min"),
            "end": START + pd.to_timedelta(start + minutes, "min"),
            "is_stop": status == "Stop",
            "status": status,
            "message": message,
            "iec_category": "Forced outage",
        }
    )


@given(st.lists(st.tuples(st.integers(0, 130), st.integers(0, 40)), min_size=1, max_size=8))
def test_a_row_is_logged_when_stops_cover_half_of_it(stops):
    minutes = np.zeros(200, bool)
    for start, length in stops:
        minutes[start : start + length] = True
    rows = mark_logged(ROWS, log_of(*((*stop, "Stop", "") for stop in stops)))
    assert rows["logged_stop"].tolist() == (minutes[:120].reshape(12, 10).sum(1) >= 5).tolist()


def test_warnings_and_entries_with_no_end_mark_nothing():
    rows = mark_logged(ROWS, log_of((0, 60, "Warning", "a"), (0, np.nan, "Stop", "b")))
    assert not rows["logged_stop"].any()
    assert rows["log_message"].isna().all()


def test_the_longest_stop_gives_the_message():
    log = log_of((0, 120, "Curtailment", "noise"), (10, 30, "Stop", "ice"), (20, 5, "Stop", "yaw"))
    assert mark_logged(ROWS, log)["log_message"][:5].tolist() == ["noise", *["ice"] * 3, "noise"]
