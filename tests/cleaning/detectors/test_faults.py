"""Each kind of fault is found whole, named and costed by the robust method."""

import numpy as np
import pytest

from tests.cleaning.turbine import apply, blow, clean, fit, grid, healthy, share, true_power_kw

NOISE = np.random.default_rng(1).normal(size=1000)


@pytest.fixture
def frame():
    return healthy()


def _cap(power):
    return np.minimum(power, 700 + 4 * NOISE[: len(power)])


LOSSES = {
    "stop": (lambda power: -3 + NOISE[: len(power)], "stopped"),
    "stop logged as zero": (lambda power: 0 * power, "stopped"),
    "cap": (_cap, "curtailed"),
    "exact cap": (lambda power: np.minimum(power, 700), "curtailed"),
    "noisy cap": (lambda power: np.minimum(power, 600 + 40 * NOISE[:72]), "curtailed"),
    "moving cap": (lambda power: np.minimum(power, np.linspace(300, 700, 72)), "curtailed"),
    "derating": (lambda power: 0.65 * power, "derated"),
}


@pytest.mark.parametrize(("spoil", "reason"), LOSSES.values(), ids=LOSSES)
def test_lost_power_has_exact_edges_and_the_right_cost(frame, spoil, reason):
    span = blow(frame, 3000, 72, 10.5)
    true = frame.loc[span, "power_kw"].to_numpy()
    frame.loc[span, "power_kw"] = spoil(true)
    rows = clean(frame)
    assert rows["flagged"][2980:3090].to_numpy().nonzero()[0].tolist() == list(range(20, 92))
    assert share(rows, span, reason) > 0.95
    assert set(rows.loc[span, "category"]) == {"operation"}
    lost_kwh = (true - spoil(true)).sum() / 6
    assert rows.loc[span, "lost_energy_kwh"].sum() == pytest.approx(lost_kwh, rel=0.08)
    assert rows.loc[span, "wind_speed_clean_ms"].equals(frame.loc[span, "wind_speed_ms"])


@pytest.mark.parametrize(
    "spoil",
    [lambda wind: 0.6 * wind, lambda wind: 0 * wind + 8.88, lambda wind: 0 * wind],
    ids=["slow", "stuck", "dead"],
)
def test_a_faulty_anemometer_costs_nothing_and_the_wind_is_recovered(frame, spoil):
    span = blow(frame, 3000, 72, 8)
    true = frame.loc[span, "wind_speed_ms"]
    frame.loc[span, "wind_speed_ms"] = spoil(true)
    rows = clean(frame).loc[span[1:]]
    assert set(rows["reason"]) == {"wind_sensor"}
    assert rows["power_sound"].all()
    assert rows["power_clean_kw"].equals(rows["power_kw"])
    assert rows["lost_energy_kwh"].sum() == 0
    assert (rows["wind_speed_clean_ms"] - true).abs().mean() < 0.3


def test_a_frozen_logger_is_not_energy_and_is_not_invented(frame):
    span = blow(frame, 3000, 36, 8)
    frame.loc[span, ["wind_speed_ms", "power_kw"]] = frame.loc[
        2999, ["wind_speed_ms", "power_kw"]
    ].tolist()
    rows = clean(frame)
    assert share(rows, span, "frozen") == 1
    assert not rows.loc[[2999, 3036], "flagged"].any()
    assert not rows.loc[span, "power_sound"].any()
    assert rows.loc[span, "power_clean_kw"].isna().all()
    assert set(rows.loc[span, "correction"]) == {"not_estimable"}


def test_a_frozen_power_meter_is_mended_from_the_wind(frame):
    span = blow(frame, 3000, 36, 8, swing_ms=2)
    frame.loc[span, "power_kw"] = 612.34
    rows = clean(frame)
    assert share(rows, span[1:], "frozen") == 1
    assert set(rows.loc[span[1:], "correction"]) == {"power_curve"}


@pytest.mark.parametrize(
    ("wind_ms", "channel", "value", "reason"),
    [
        (2, "power_kw", 9999, "out_of_range"),
        (8, "power_kw", -9999, "out_of_range"),
        (8, "wind_speed_ms", -4, "out_of_range"),
        (8, "wind_speed_ms", 999, "out_of_range"),
        (6, "power_kw", 1500, "scatter"),
        (10, "power_kw", 300, "scatter"),
        (2, "wind_speed_ms", 18, "wind_sensor"),
        (15, "wind_speed_ms", 24, "wind_sensor"),
        (7, "wind_speed_ms", 9.2, "wind_sensor"),
    ],
)
def test_only_the_wrong_channel_of_a_spike_is_corrected(frame, wind_ms, channel, value, reason):
    blow(frame, 3000, 1, wind_ms, swing_ms=0.2)
    true = frame.loc[3000].copy()
    frame.loc[3000, channel] = value
    rows = clean(frame)
    row = rows.loc[3000]
    assert (row["reason"], row["category"], row["lost_energy_kwh"]) == (reason, "measurement", 0)
    assert not rows.loc[[2999, 3001], "flagged"].any()
    assert row["power_sound"] == (channel != "power_kw")
    assert row["power_clean_kw"] == pytest.approx(
        true["power_kw"], abs=150 if channel == "power_kw" else 0
    )
    assert row["wind_speed_clean_ms"] == pytest.approx(
        true["wind_speed_ms"], abs=0 if channel == "power_kw" else 1
    )


def test_a_cap_is_followed_into_the_scatter_but_a_lull_under_it_is_healthy(frame):
    span = blow(frame, 3000, 144, 9, swing_ms=1.5)
    true = frame.loc[span, "power_kw"]
    frame.loc[span, "power_kw"] = _cap(true)
    flagged = clean(frame).loc[span, "flagged"]
    assert flagged[true > 760].mean() > 0.97
    assert flagged[true < 670].mean() < 0.05


def test_a_second_plateau_is_derating(frame):
    span = blow(frame, 3000, 72, 17)
    frame.loc[span, "power_kw"] *= 0.96
    assert share(clean(frame), span, "derated") == 1


def test_a_ramp_down_in_a_storm_is_normal_and_a_shutdown_is_named(frame):
    ramp, shut = blow(frame, 3000, 36, 23, 0.7), blow(frame, 4000, 36, 26, 0.7)
    frame.loc[ramp, "power_kw"] *= 1 - 0.06 * (frame.loc[ramp, "wind_speed_ms"] - 20)
    frame.loc[shut, "power_kw"] = 0
    for margin in (np.r_[2976:3000, 3036:3060], np.r_[3976:4000, 4036:4060]):
        frame.loc[margin, "wind_speed_ms"] -= 7
    rows = clean(frame)
    assert not rows.loc[ramp, "flagged"].any()
    assert share(rows, shut, "storm_shutdown") == 1
    assert not rows.loc[shut[frame.loc[shut, "wind_speed_ms"] > 25], "down"].any()


def test_a_wholly_curtailed_last_day_is_found_with_a_stored_reference(frame):
    reference = fit(frame)
    day = blow(frame, len(frame) - 144, 144, 11.5)
    frame.loc[day, "power_kw"] = _cap(frame.loc[day, "power_kw"])
    rows = apply(grid(frame.loc[day])[0], reference)
    assert set(rows["reason"]) == {"curtailed"}


@pytest.mark.parametrize("timed", [True, False])
def test_the_curve_survives_curtailment_in_most_rows(frame, timed):
    limit = np.repeat(np.resize([500, 900, np.inf, 1300, 700], 60), 144)
    frame["power_kw"] = np.minimum(frame["power_kw"], limit + 5 * np.resize(NOISE, len(frame)))
    reference = fit(frame if timed else frame.drop(columns="timestamp"))
    winds = np.arange(4, 18)
    assert reference.expected_power_kw(winds) == pytest.approx(true_power_kw(winds), abs=70)


def test_a_turbine_that_was_always_capped_is_judged_by_its_nameplate(frame):
    true = frame["power_kw"].copy()
    frame["power_kw"] = np.minimum(true, 1200 + 4 * np.resize(NOISE, len(frame)))
    rows = clean(frame, rated_power_kw=2000)
    assert share(rows, true > 1700, "curtailed") > 0.95
    assert rows["flagged"][true < 1100].mean() < 0.01


def test_spikes_alone_in_a_wind_bin_do_not_bend_the_curve():
    frame = healthy(mean_wind_ms=6)
    frame.loc[::200, ["wind_speed_ms", "power_kw"]] = [19, 300]
    assert fit(frame).expected_power_kw(19) == pytest.approx(2000, rel=0.02)


def test_without_timestamps_the_image_shows_caps_and_a_second_curve(frame):
    capped, slow = blow(frame, 3000, 300, 12, 2), blow(frame, 5000, 300, 9, 2)
    frame.loc[capped, "power_kw"] = _cap(frame.loc[capped, "power_kw"])
    frame.loc[slow, "wind_speed_ms"] *= 0.5
    shuffled = frame.drop(columns="timestamp").sample(frac=1, random_state=0)
    rows = clean(shuffled).set_axis(shuffled.index)
    assert share(rows, capped, "curtailed") > 0.95
    assert rows.loc[slow, "flagged"].all()
    assert share(rows, slow, "wind_sensor") > 0.8
    assert rows.loc[capped, "lost_energy_kwh"].isna().mean() > 0.95
    assert any("weaker" in note for note in fit(shuffled).notes)


@pytest.mark.parametrize(
    ("step_minutes", "rated_kw"), [(1, 2000), (5, 2), (15, 200_000), (60, 900)]
)
def test_any_step_and_any_size(step_minutes, rated_kw):
    frame = healthy(20 if step_minutes < 10 else 120, step_minutes, rated_kw)
    span = blow(frame, 1500, 600 // step_minutes, 11, rated_kw=rated_kw)
    true = frame.loc[span, "power_kw"]
    frame.loc[span, "power_kw"] = rated_kw * (0.3 + 0.002 * NOISE[: len(span)])
    rows, reference = clean(frame), fit(frame)
    assert reference.rated_power_kw == pytest.approx(rated_kw, rel=0.02)
    assert reference.cut_in_ms == pytest.approx(3, abs=0.5)
    assert share(rows, span, "curtailed") == 1
    assert rows["flagged"].drop(span).mean() < 0.005
    lost_kwh = (true - 0.3 * rated_kw).sum() * step_minutes / 60
    assert rows.loc[span, "lost_energy_kwh"].sum() == pytest.approx(lost_kwh, rel=0.08)


HEALTHY = {
    "as it is": lambda f: f,
    "a coarse logger": lambda f: f.round({"wind_speed_ms": 1, "power_kw": -1}),
    "whole metres a second": lambda f: f.round({"wind_speed_ms": 0}),
    "flat at zero and rated": lambda f: f.assign(power_kw=f["power_kw"].clip(0, 1980)),
    "over its nameplate": lambda f: f.assign(power_kw=1.075 * f["power_kw"]),
    "without any noise": lambda f: f.assign(power_kw=true_power_kw(f["wind_speed_ms"])),
    "a sharp knee": lambda f: f.assign(
        power_kw=2000 * ((f["wind_speed_ms"] ** 3 - 27) / 1700).clip(0, 1)
        + 25 * np.resize(NOISE, len(f))
    ),
    "wind without memory": lambda f: f.sample(frac=1, random_state=0).assign(
        timestamp=f["timestamp"].array
    ),
    "drifting for weeks": lambda f: f.assign(
        wind_speed_ms=f["wind_speed_ms"] * np.interp(f.index, [2000, 2500], [1.05, 1])
    ),
}


@pytest.mark.parametrize("change", HEALTHY.values(), ids=HEALTHY)
def test_a_healthy_turbine_is_left_alone(frame, change):
    assert clean(change(frame), rated_power_kw=2000)["flagged"].mean() < 0.005


@pytest.mark.parametrize("rated_kw", [2000, None])
def test_a_reference_from_calm_weeks_accepts_a_later_gale(frame, rated_kw):
    calm = frame.assign(power_kw=frame["power_kw"].where(frame["wind_speed_ms"] < 9.5))
    rows = apply(grid(frame)[0], fit(calm, rated_power_kw=rated_kw))
    assert rows["flagged"][frame["wind_speed_ms"] > 9.5].mean() < 0.02


def test_with_a_few_hours_of_data_only_the_rules_apply(frame):
    blow(frame, 0, 60, 9)
    frame.loc[10:19, "power_kw"] = 0
    frame.loc[30, ["wind_speed_ms", "power_kw"]] = [2, 9999]
    reference, rows = fit(frame[:60]), clean(frame[:60])
    assert not reference.has_curve
    assert any("only the rules" in note for note in reference.notes)
    assert rows["reason"].dropna().to_dict() == dict.fromkeys(range(10, 20), "stopped") | {
        30: "out_of_range"
    }
    assert rows.loc[10:19, "lost_energy_kwh"].isna().all()


def test_many_rows_of_one_day_give_no_curve():
    frame = healthy(days=1, step_minutes=1)
    blow(frame, 0, len(frame), 9, 4)
    assert not fit(frame).has_curve


def test_a_plateau_a_little_under_the_nameplate_is_the_turbines_own(frame):
    expected_kw = fit(frame, rated_power_kw=2200).expected_power_kw(np.array([16.0]))
    assert expected_kw == pytest.approx(2000, rel=0.01)


def test_the_plateau_of_a_turbine_for_light_winds_is_found(frame):
    frame["wind_speed_ms"] *= 0.65
    assert fit(frame[frame["wind_speed_ms"] < 12.5]).rated_power_kw == pytest.approx(2000, rel=0.01)


@pytest.mark.parametrize("rated_kw", [2, 2e6, 2e9])
def test_a_rating_in_the_wrong_unit_is_pointed_out(frame, rated_kw):
    reference = fit(frame, rated_power_kw=rated_kw)
    assert "--power-unit" in reference.notes[0]
    assert not reference.has_curve


def test_a_month_of_derating_is_not_taken_for_a_season():
    frame = healthy(days=180)
    month = frame.index[9000 : 9000 + 30 * 144]
    running = month[frame.loc[month, "power_kw"] > 300]
    frame.loc[month, "power_kw"] *= 0.7
    assert clean(frame).loc[running, "flagged"].mean() > 0.95


def test_a_slow_anemometer_in_a_third_of_the_rows_does_not_widen_the_band(frame):
    slow = frame.index[2000:5000]
    frame.loc[slow, "wind_speed_ms"] *= 0.8
    steep = slow[frame.loc[slow, "power_kw"].between(500, 1700)]
    assert share(clean(frame), steep, "wind_sensor") > 0.95


def test_a_logger_that_freezes_in_a_calm_is_found_but_one_that_rests_there_is_healthy(frame):
    resting = frame.copy()
    resting.loc[frame["wind_speed_ms"] < 2, ["wind_speed_ms", "power_kw"]] = [0.4, -2]
    assert clean(resting)["flagged"].mean() < 0.005
    span = blow(frame, 3000, 72, 1, 0.2)
    frame.loc[span, ["wind_speed_ms", "power_kw"]] = [0.93, -2.17]
    assert share(clean(frame), span[1:], "frozen") == 1
