from datetime import date

import numpy as np
import pytest

from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.evaluation.simulator import simulate

torch = pytest.importorskip("torch")

from windsieve.evaluation import forecast, network  # noqa: E402

FIT_END = "2024-02-17"


@pytest.fixture(scope="module")
def hourly():
    return simulate(60, step_minutes=60)


def test_training_takes_the_first_four_fifths_unless_told(hourly):
    assert forecast.with_training_days(hourly, FleetSettings()).defaults.fit_end == date(
        2024, 2, 17
    )
    told = FleetSettings.parse({"defaults": {"fit_end": "2024-01-31"}})
    assert forecast.with_training_days(hourly, told) == told


def test_nothing_of_the_test_days_reaches_any_training_series(cases_of, hourly):
    altered = hourly.copy()
    altered.loc[48 * 24 :, ["wind_speed_ms", "power_kw"]] *= [1.4, 0.5]
    [case], [other] = cases_of(hourly, fit_end=FIT_END), cases_of(altered, fit_end=FIT_END)
    split = forecast.Split.of(case)
    assert (split.test_start, split.horizon) == (48 * 24, 72)
    ours, theirs = forecast.corrected_series(case)[0], forecast.corrected_series(other)[0]
    for name in ours:
        first, second = np.stack(ours[name]), np.stack(theirs[name])
        np.testing.assert_array_equal(first[:, : split.train_end], second[:, : split.train_end])
        assert not np.array_equal(first, second, equal_nan=True)


@pytest.mark.parametrize("labels", [None, "label"])
def test_the_common_rows_are_test_rows_with_measured_wind(cases_of, hourly, labels):
    series, healthy = forecast.corrected_series(cases_of(hourly, labels, fit_end=FIT_END)[0])
    assert healthy.sum() > 30
    assert not healthy[: 48 * 24].any()
    assert (hourly["label"][healthy] == "normal").mean() >= (1 if labels else 0.8)
    for one in series.values():
        np.testing.assert_array_equal(one.wind[healthy], series["raw"].wind[healthy])


def test_no_method_is_corrected_to_power_in_a_calm(cases_of):
    healthy = simulate(40, fault_share=0)
    series, _ = forecast.corrected_series(cases_of(healthy, fit_end="2024-01-31")[0])
    calm = (healthy["wind_speed_ms"] < 2).to_numpy()
    assert calm.sum() > 20
    for name, one in series.items():
        assert np.nanmedian(one.power[calm]) < 0.002, name


def test_empty_targets_add_nothing_to_the_loss_or_its_gradient():
    predicted = torch.tensor([1.0, 5.0, 2.0], requires_grad=True)
    loss = network.masked_loss(predicted, torch.tensor([0.0, np.nan, 5.0]))
    loss.backward()
    assert loss.item() == (1 + 9) / 2
    assert predicted.grad.tolist() == [1, 0, -3]


def test_a_row_without_wind_is_no_target():
    series = network.ForecastSeries(np.array([1, np.nan, 1]), np.array([0.5, 0.5, np.nan]))
    np.testing.assert_array_equal(series.target, [0.5, np.nan, np.nan])


def test_a_forecast_is_seeded_and_never_sees_the_power_that_it_predicts():
    wind, power = np.random.default_rng(0).random((2, 100))
    later = np.r_[power[:80], 1 - power[80:]]

    def predict(power, seed):
        return network.forecast_power(network.ForecastSeries(wind, power), 70, 80, 12, 5, seed)

    assert len(predict(power, 0)) == 20
    assert np.array_equal(predict(power, 0)[:12], predict(later, 0)[:12])
    assert not np.array_equal(predict(power, 0)[12:], predict(later, 0)[12:])
    assert not np.array_equal(predict(power, 0), predict(power, 1))


@pytest.mark.drill
def test_cleaning_helps_on_the_same_healthy_rows(cases_of, hourly):
    cases = cases_of(hourly, "label", fit_end=FIT_END)
    table = forecast.forecast(cases, [0, 1], steps=80).set_index("method")
    assert set(table["common_rows"]) == {(hourly["label"][48 * 24 :] == "normal").sum()}
    assert table["common_rmse"]["robust"] < 0.8 * table["common_rmse"]["raw"]
    assert (table["rmse"] > table["mae"]).all()
    assert (table["rmse_sd"] > 0).all()


@pytest.mark.parametrize("fit_end", ["2024-01-06", "2024-03-31"])
def test_too_little_to_train_or_test_on_is_refused(cases_of, fit_end):
    with pytest.raises(InputError, match="days of readings to train on"):
        forecast.forecast(cases_of(simulate(20), fit_end=fit_end), [0], steps=1)
