import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windsieve
from tests.readers.samples import assert_same, sample, standard
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import standardise


def fast(rows, step_s=30):
    """Readings that swing around each ten minutes' value."""
    count = 600 // step_s
    quick = rows.loc[rows.index.repeat(count)].reset_index(drop=True)
    swing = np.tile(np.linspace(-1, 1, count), len(rows))
    return quick.assign(
        timestamp=quick["timestamp"] + pd.to_timedelta(quick.index % count * step_s, unit="s"),
        wind_speed=quick["wind_speed"] + swing,
        power=quick["power"] + 50 * swing,
    )


@given(st.sampled_from([10, 30, 60, 120, 300]), st.integers(0, 99), st.integers(0, 359))
def test_means_keep_the_energy_and_the_direction(step_s, seed, degrees):
    rows = sample(20, seed=seed)
    quick = fast(rows, step_s).sample(frac=1, random_state=seed)
    quick["wind_direction_deg"] = (degrees + 20 * (-1) ** (quick.index % 2)) % 360
    read, _ = standardise(quick, ReadOptions(average_to=10), lambda _: None)
    assert_same(read, standard(rows, "turbine"))
    if 600 // step_s % 2 == 0:
        assert read["wind_direction_deg"].tolist() == pytest.approx([degrees] * 20)


@pytest.mark.usefixtures("small_blocks")
def test_a_period_that_spans_blocks_has_one_mean(load):
    rows = sample(12)
    read, description = load(fast(rows), average_to=10)
    assert_same(read, standard(rows))
    assert (description.rows, description.step_s) == (12, 600)
    assert "the means of 240" in description.summary()


def test_angles_that_are_carried_along_and_pitch_are_angles_too(load):
    quick = fast(sample(12)).assign(status="Run")
    quick["nacelle position"] = quick["pitch"] = np.where(quick.index % 2, 357.0, 1.0)
    read, _ = load(quick, average_to=10)
    assert read["nacelle position"].tolist() == pytest.approx([359] * 12)
    assert read["pitch_deg"].tolist() == pytest.approx([-1] * 12)
    assert set(read["status"]) == {"Run"}


def test_a_few_seconds_do_not_stand_for_a_period(load):
    read, _ = load(fast(sample(12)).drop(range(23, 40)), average_to=10)
    assert read["power_kw"].isna().tolist() == [False, True] + [False] * 10


def test_an_impossible_value_is_in_no_mean(load):
    quick = fast(sample(12))
    quick.loc[[9, 10], ["wind_speed", "power"]] = 3276.7
    assert_same(load(quick, average_to=10, rated_kw=2000)[0], standard(sample(12)))


def test_two_turbines_are_not_averaged_into_one(load):
    with pytest.raises(InputError, match="--turbine-col"):
        load(pd.concat([fast(sample(12)), fast(sample(12, seed=2))]), average_to=10)


def test_a_bad_line_stays_and_is_in_no_mean(load):
    text = fast(sample(12)).to_csv(index=False) + "2024-03-12 00:00:15,oops,90000\n"
    read, _ = load(text, average_to=10)
    assert_same(read[read["timestamp"].notna()], standard(sample(12)))
    assert read["raw_line"].dropna().tolist() == ["2024-03-12 00:00:15,oops,90000"]


def test_readings_that_are_means_already_stay_as_they_are(save):
    read = windsieve.read(save(fast(sample())), average_to=10)
    assert_same(windsieve.clean(read, average_to=10).rows, standard(sample()))


def test_slower_readings_are_refused(load):
    with pytest.raises(InputError, match=r"10 minutes apart.*--average-to"):
        load(sample(), average_to=5)


def test_a_fill_value_is_in_no_mean_though_the_rating_is_unknown(load):
    times = pd.date_range("2024-01-01", periods=600, freq="1min")
    rows = pd.DataFrame({"time": times, "wind_speed": 6.0, "power": 400.0})
    rows.loc[::50, "power"] = 65535
    read, _ = load(rows.to_csv(index=False), average_to=10)
    assert set(read["power_kw"]) == {400}
