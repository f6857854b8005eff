from datetime import date

import numpy as np
import pandas as pd
import pytest

from windsieve import readers
from windsieve.cleaning import stages
from windsieve.cleaning.inputs import Inputs
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.evaluation.cases import prepare
from windsieve.evaluation.contenders import CONTENDERS
from windsieve.evaluation.forecast.history import cleaned_past
from windsieve.evaluation.forecast.methods import examples_by_method
from windsieve.evaluation.forecast.scores import forecast
from windsieve.evaluation.forecast.targets import healthy_rows
from windsieve.evaluation.forecast.tasks import TASKS, Plan, with_training_days
from windsieve.evaluation.simulator import simulate

FIT_END, TEST_START = "2024-02-17", 48 * 24
PAPER = TASKS["paper"]


@pytest.fixture(scope="module")
def hourly():
    return simulate(60, step_minutes=60)


def test_training_takes_the_first_four_fifths_unless_told(hourly):
    assert with_training_days(hourly, FleetSettings()).defaults.fit_end == date(2024, 2, 17)
    told = FleetSettings.parse({"defaults": {"fit_end": "2024-01-31"}})
    assert with_training_days(hourly, told) == told


@pytest.mark.parametrize(
    ("task", "cut"),
    [
        (PAPER, TEST_START + 48),
        (TASKS["weather"]._replace(wind_ahead="true_wind_speed_ms"), TEST_START + 120),
        pytest.param(TASKS["hour"], TEST_START + 31, marks=pytest.mark.drill),
    ],
)
def test_no_method_sees_a_later_row_when_it_trains_or_forecasts(cases_of, hourly, task, cut):
    altered = hourly.copy()
    altered.loc[cut:, ["wind_speed_ms", "power_kw"]] *= [1.3, 0.5]
    ours, theirs = (
        dict(examples_by_method(case, task, plan := Plan.of(case, task), CONTENDERS, {}))
        for [case] in (cases_of(rows, fit_end=FIT_END) for rows in (hourly, altered))
    )
    before = plan.past.max(axis=1) < cut
    assert (before & plan.test).sum() > 2
    for name, one in ours.items():
        other = theirs[name]
        np.testing.assert_array_equal(one.past[before], other.past[before])
        np.testing.assert_array_equal(one.target[plan.training], other.target[plan.training])
        assert not np.array_equal(one.past, other.past, equal_nan=True)
        if task.wind_ahead:
            told = ours["raw"].wind_ahead[plan.test]
            np.testing.assert_array_equal(one.wind_ahead[plan.test], told)


def test_the_cleaned_past_is_what_cleaning_only_that_past_gives(cases_of):
    [case] = cases_of(simulate(30), fit_end="2024-01-24")
    plan = Plan.of(case, PAPER)
    past, corrected = cleaned_past(case, PAPER, plan)["power_clean_kw"], 0
    for rows, given in zip(plan.past[4::3], past[4::3], strict=True):
        shown = case.readings[rows[-1] - 76 * 6 + 1 : rows[-1] + 1]
        alone = stages.apply_stages(stages.STAGES, shown, Inputs(case.robust.reference))
        np.testing.assert_allclose(given[-144:], alone["power_clean_kw"][-144:])
        corrected += alone["flagged"][-144:].sum()
    assert corrected > 50


def test_cleaning_helps_on_the_rows_that_are_labelled_healthy(cases_of, hourly):
    cases = cases_of(hourly, "label", fit_end=FIT_END)
    table = forecast(cases, TASKS["paper"], [0, 1], correctors={}).set_index("method")
    assert table["common_rows"].nunique() == table["test_rows"].nunique() == 1
    healthy = table.loc["robust_healthy"]
    assert 0.1 < healthy["common_gain_low"] < healthy["common_gain"] < healthy["common_gain_high"]
    saved = 1 - healthy["common_rmse"] / table["common_rmse"]["raw"]
    assert healthy["common_gain"] == pytest.approx(saved, abs=0.01)
    assert (table["rmse"] > table["mae"]).all()


def test_pitch_that_picks_the_targets_is_shown_to_no_method():
    rows = simulate(20, fault_share=0).assign(pitch_deg=0.0)
    held = rows.index[rows["wind_speed_ms"].between(6, 8)][:50]
    rows.loc[held, "pitch_deg"] = 20
    readings, _ = readers.standardise(rows, FleetSettings().reading, lambda _: 2000)
    [case] = prepare(readings, FleetSettings(), pitch_as_witness=True)
    witness, healthy = healthy_rows(case)
    assert (witness, np.flatnonzero(~healthy).tolist()) == ("pitch", held.tolist())
    assert pd.isna(case.rows["pitch_deg"]).all()


def test_empty_targets_add_nothing_to_the_loss_or_its_gradient():
    torch = pytest.importorskip("torch")
    from windsieve.evaluation.forecast.network import masked_loss

    predicted = torch.tensor([1.0, 5.0, 2.0], requires_grad=True)
    loss = masked_loss(predicted, torch.tensor([0.0, np.nan, 5.0]))
    loss.backward()
    assert loss.item() == (1 + 9) / 2
    assert predicted.grad.tolist() == [1, 0, -3]


@pytest.mark.parametrize("fit_end", ["2024-01-06", "2024-03-31"])
def test_too_little_to_train_or_test_on_is_refused(cases_of, fit_end):
    with pytest.raises(InputError, match="days of readings to train on"):
        forecast(cases_of(simulate(20), fit_end=fit_end), PAPER, [0])
