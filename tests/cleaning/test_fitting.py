"""Which rows a fit leaves out."""

import numpy as np
import pytest

import windsieve
from tests.cleaning.test_status_log import START, UNTIL_2099, log_of
from tests.cleaning.turbine import healthy, true_power_kw
from windsieve.cleaning.fitting import extent, fit_reference
from windsieve.config.cleaning import CleanSettings
from windsieve.config.overrides import Override
from windsieve.days import DAY_S, Span

WINDS_MS = np.array([7.0, 9.0, 11.0])


def fitted(frame, log=None, overrides=(), **settings):
    return fit_reference(frame, extent(frame), CleanSettings(**settings), log, overrides)


def marked(first_day, days, good=False):
    start = int(START.timestamp()) + first_day * DAY_S
    return Override("T1", Span(start, start + days * DAY_S), "good" if good else "bad", "")


def mostly_derated():
    """Forty of sixty days at 80%, which a fit that knows no better learns as normal."""
    frame = healthy()
    frame.loc[: 40 * 144 - 1, "power_kw"] *= 0.8
    return frame


def is_true_curve(reference):
    return np.allclose(reference.expected_power_kw(WINDS_MS), true_power_kw(WINDS_MS), rtol=0.04)


def test_a_logged_curtailment_is_left_out():
    assert not is_true_curve(fitted(mostly_derated()))
    assert is_true_curve(fitted(mostly_derated(), log_of((0, 40 * 1440, "Curtailment", "noise"))))


def test_clean_gives_its_log_to_the_fit(tmp_path):
    (tmp_path / "log.csv").write_text(
        "Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"
        "2024-01-01 00:00:00,2024-02-10 00:00:00,Curtailment,7,Noise,Partial Performance\n"
    )
    frame = mostly_derated()
    logged, unlogged = (
        windsieve.clean(frame, status_log=log).rows["lost_energy_kwh"][: 40 * 144].sum()
        for log in (tmp_path / "log.csv", None)
    )
    lost_kwh = frame["power_kw"][: 40 * 144].sum() / 4 / 6
    assert unlogged < lost_kwh / 2 < logged < lost_kwh


def test_a_logged_stop_is_left_out():
    frame, absent = healthy(), healthy()
    frame.loc[1000:1999, "power_kw"], absent.loc[1000:1999, "power_kw"] = 0, np.nan
    assert fitted(frame, log_of((10_000, 10_000, "Stop", ""))) == fitted(absent) != fitted(frame)


@pytest.mark.parametrize("status", ["Stop", "Curtailment"])
def test_an_entry_that_the_meter_contradicts_leaves_nothing_out(status):
    assert fitted(healthy(), log_of((600, UNTIL_2099, status, ""))) == fitted(healthy())


def test_a_log_that_would_leave_no_curve_is_not_followed():
    log = log_of(*((120 * one, 120, "Curtailment", "") for one in range(120)))
    reference = fitted(healthy(days=10), log)
    assert reference.curve == fitted(healthy(days=10)).curve is not None
    assert "so it was fitted on all" in reference.notes[-1]


def test_the_published_method_is_fitted_without_the_log():
    frame, log = healthy(days=10), log_of((0, 120, "Curtailment", ""))
    assert fitted(frame, log, method="paper") == fitted(frame, method="paper")


def test_a_bad_span_is_left_out_unless_a_later_line_makes_it_good():
    frame, bad, good = mostly_derated(), marked(0, 40), marked(0, 40, good=True)
    assert is_true_curve(fitted(frame, overrides=[good, bad]))
    assert fitted(frame, overrides=[bad, good]) == fitted(frame)


@pytest.mark.parametrize("method", ["robust", "paper"])
def test_a_fit_with_everything_marked_bad_says_so(method):
    reference = fitted(healthy(days=10), overrides=[marked(0, 10)], method=method)
    assert not reference.has_curve
    assert reference.notes[-1].startswith("overrides.csv marks all of the 1,440 readings")
