"""What the stages promise on any input, by either method."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cleaning.turbine import apply, blow, clean, fit, grid, healthy
from windsieve import time_grid
from windsieve.cleaning import correction, stages
from windsieve.cleaning.conditions import curve_wind_ms
from windsieve.cleaning.fitting import fit_on_grid
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.evaluation.simulator import simulate
from windsieve.schema.text import TEXT

REACH_S = stages.SCREENING_REACH_S - time_grid.REACH_S + stages.LONE_FINISHING_REACH_S
METHODS = ["robust", "paper"]
QUICK = {"paper": {"ransac_trials": 20}}


@cache
def _faulty(method, step_minutes):
    days = {1: 12, 10: 60, 60: 200}[step_minutes]
    frame = simulate(days, seed=7, step_minutes=step_minutes, fault_share=0.5)
    frame = frame[["timestamp", "wind_speed_ms", "power_kw", "temperature_c"]]
    rows, reference = grid(frame)[0], fit(frame, method=method, **QUICK)
    return rows, reference, apply(rows, reference)


@given(
    st.sampled_from(METHODS), st.sampled_from([1, 10, 10, 60]), st.floats(0, 1), st.integers(1, 300)
)
def test_a_row_is_the_same_in_any_span_that_covers_the_reach(method, step_minutes, where, length):
    rows, reference, whole = _faulty(method, step_minutes)
    reach = REACH_S // (60 * step_minutes)
    start = int(where * (len(rows) - 1))
    first = max(start - reach, 0)
    part = apply(rows[first : start + length + reach].reset_index(drop=True), reference)
    pd.testing.assert_frame_equal(
        part[start - first : start - first + length].reset_index(drop=True),
        whole[start : start + length].reset_index(drop=True),
        check_exact=True,
    )


def test_each_half_reaches_at_most_four_days():
    assert max(stages.SCREENING_REACH_S, stages.FINISHING_REACH_S) <= 96 * 3600


@pytest.mark.parametrize("method", METHODS)
def test_a_reference_is_seeded_and_survives_json(method):
    rows, reference, whole = _faulty(method, 10)
    assert fit_on_grid(rows, reference.clock, reference.settings) == reference
    stored = Reference.model_validate_json(reference.model_dump_json())
    assert stored == reference
    pd.testing.assert_frame_equal(apply(rows, stored), whole, check_exact=True)


@pytest.mark.parametrize("method", METHODS)
def test_any_stage_may_be_skipped_and_none_changes_its_input(method):
    rows, reference, whole = _faulty(method, 10)
    before = rows.copy()
    for stage in (stages.RULES, stages.REGRESSION, stages.MORPHOLOGY):
        alone = stages.apply_stages([stage, stages.CORRECTION], rows, Inputs(reference))
        assert (alone["flagged"] & whole["flagged"]).sum() > rows["reason"].notna().sum()
    pd.testing.assert_frame_equal(rows, before)


def _assert_promises(rows, reference):
    kept = rows[~rows["flagged"]]
    assert kept["power_clean_kw"].equals(kept["power_kw"])
    assert kept["wind_speed_clean_ms"].equals(kept["wind_speed_ms"])
    assert kept[["stage", "reason", "category", "correction"]].isna().all(axis=None)
    assert (
        rows.loc[rows["flagged"], ["stage", "reason", "category", "correction"]]
        .notna()
        .all(axis=None)
    )
    assert rows["power_clean_kw"].dropna().between(*reference.power_limits_kw).all()
    assert rows["wind_speed_clean_ms"].dropna().between(*reference.wind_limits_ms).all()
    assert not (rows["lost_energy_kwh"] < 0).any()
    assert (rows.loc[rows["category"] != "operation", "lost_energy_kwh"] == 0).all()
    assert (rows.loc[rows["down"], "category"] == "operation").all()
    has_wind = rows["wind_speed_clean_ms"].notna()
    assert rows["expected_power_kw"].notna().equals(has_wind & reference.has_curve)
    if reference.band:
        _assert_corrected_pairs_lie_on_the_curve(rows, reference)
    assert Reference.model_validate_json(reference.model_dump_json()) == reference


def _assert_corrected_pairs_lie_on_the_curve(rows, reference):
    """But a turbine that was held back is owed no less than it made, and nothing in a storm."""
    wind, power = (rows[name].to_numpy() for name in ("wind_speed_clean_ms", "power_clean_kw"))
    fences_kw = reference.envelope_kw(curve_wind_ms(rows, reference, wind))
    low, high = (fence.clip(*reference.power_limits_kw) for fence in fences_kw)
    as_made = (rows["category"] == "operation") & (power == rows["power_kw"])
    judged = rows["flagged"] & ~as_made & (wind < reference.storm_control_ms)
    assert not (judged & ((power < low) | (power > high))).any()


WILD = st.sampled_from([np.nan, 0, -1, 1e-9, 3, 8, 74, 2000, 9999, -9999, 1e30, 1e300]) | st.floats(
    -50, 3000
)


@settings(max_examples=80)
@given(
    st.sampled_from(METHODS),
    st.sampled_from([0, 1, 2, 5, 40, 250, 900]),
    st.lists(
        st.tuples(
            st.sampled_from(["wind_speed_ms", "power_kw"]),
            st.integers(0, 900),
            st.sampled_from([1, 7, 900]),
            WILD,
        ),
        max_size=5,
    ),
    st.sampled_from([None, 2, 2000, 50_000]),
    st.booleans(),
)
def test_the_promises_hold_on_wild_input(method, count, damage, rated_kw, timed):
    frame = healthy(days=7)
    for channel, start, length, value in damage:
        start = start % max(count, 1) if length < 900 else 0
        frame.loc[start : start + length - 1, channel] = value
    rows, clock = grid(frame if timed else frame.drop(columns="timestamp"))
    chosen = CleanSettings(method=method, rated_power_kw=rated_kw, **QUICK)
    reference = fit_on_grid(rows[:count], clock, chosen)
    _assert_promises(apply(rows[:count], reference), reference)
    _assert_promises(apply(rows, reference), reference)


@pytest.mark.parametrize("method", METHODS)
def test_the_promises_hold_on_a_faulty_turbine(method):
    _, reference, whole = _faulty(method, 10)
    _assert_promises(whole, reference)


@pytest.mark.parametrize(
    ("wind_ms", "power_kw", "reason", "category"),
    [
        (-0.1, 0, "negative_wind", "measurement"),
        (8, -2, "negative_power", "operation"),
        (2, -2, "negative_power_in_calm", "measurement"),
        (3, -2, "negative_power_in_calm", "measurement"),
        (3.1, 0, "zero_power", "operation"),
        (2.9, 5, "power_below_cut_in", "measurement"),
        (8, 9999, "out_of_range", "measurement"),
        (2.9, 0, "", ""),
        (3, 0, "", ""),
        (3, 5, "", ""),
    ],
)
def test_the_papers_rules(wind_ms, power_kw, reason, category):
    frame = pd.DataFrame({"wind_speed_ms": [wind_ms], "power_kw": [power_kw]}, dtype=float)
    rows = clean(frame, method="paper", cut_in_ms=3, rated_power_kw=2000)
    assert rows[["reason", "category"]].astype(TEXT).fillna("").loc[0].tolist() == [
        reason,
        category,
    ]


@pytest.mark.parametrize(("rows_lost", "way"), [(3, "time_spline"), (4, "not_estimable")])
def test_only_a_short_gap_is_splined_in_time(rows_lost, way):
    frame = healthy()
    span = blow(frame, 3000, rows_lost, 8, 0.5)
    rows = clean(frame.drop(span)).loc[span]
    assert set(rows["correction"]) == {way}
    assert rows["power_clean_kw"].notna().all() == (way == "time_spline")
    assert not rows["power_sound"].any()


def test_corrected_power_keeps_the_days_offset_from_the_curve():
    frame = healthy()
    span = blow(frame, 3000, 12, 8, 0.3)
    frame.loc[2976:3035, "wind_speed_ms"] -= 0.3
    true = frame.loc[span, "power_kw"]
    frame.loc[span, "power_kw"] = np.nan
    error = clean(frame).loc[span, "power_clean_kw"] - true
    bare_error = fit(frame).expected_power_kw(frame.loc[span, "wind_speed_ms"]) - true
    assert abs(error.mean()) < abs(bare_error.mean()) / 2


def test_correction_goes_by_the_reason_that_an_operator_set():
    frame = healthy()
    span = blow(frame, 3000, 12, 8)
    rows = grid(frame)[0]
    rows.loc[span[:6], "reason"] = "manual"
    rows.loc[span[6:], "reason"] = "curtailed"
    rows = correction.correct(rows, Inputs(fit(frame)))
    assert rows.loc[span[:6], ["wind_speed_clean_ms", "power_clean_kw"]].isna().all(axis=None)
    assert rows.loc[span, "power_sound"].tolist() == [False] * 6 + [True] * 6
    assert set(rows.loc[span[6:], "correction"]) == {"power_curve"}


def test_the_paper_method_does_not_correct_rated_power_downwards():
    rows = clean(healthy(), method="paper", cut_in_ms=3, **QUICK)
    at_rated = rows[rows["flagged"] & (rows["wind_speed_ms"] > 14)]
    assert len(at_rated) > 100
    assert at_rated["power_clean_kw"].min() > 1900
