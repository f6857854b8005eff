from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windsieve.errors import InputError
from windsieve.evaluation import situations as s
from windsieve.evaluation.simulator import simulate

RATED_KW = 2000
MIDDLE = pd.Timestamp("2024-07-11", tz="UTC")


@pytest.fixture(scope="module")
def farm():
    return simulate(20, 3, start="2024-07-01", fault_share=0)


@pytest.fixture(scope="module")
def real():
    """Shuffled, with empty values, no labels, and an index that repeats."""
    names = {
        "Wind_turbine_name": "turbine_id",
        "Date_time": "timestamp",
        "P_avg": "power_kw",
        "Ws_avg": "wind_speed_ms",
        "Wa_avg": "wind_direction_deg",
    }
    rows = pd.read_csv(files("windsieve.demo") / "la_haute_borne.csv.gz", nrows=8000)
    rows = rows[list(names)].rename(columns=names).sample(frac=0.9, random_state=0)
    rows["timestamp"] = pd.to_datetime(rows["timestamp"], utc=True)
    rows.iloc[::50, 2:] = np.nan
    return rows.set_axis(rows.index % 100)


def changed(before, after):
    return before[((before != after) & before.notna()).any(axis=1).to_numpy()]


@pytest.mark.parametrize(
    ("name", "kind", "turbine", "start", "size", "loses"),
    [
        ("noise_mode", "recurring_loss", "T01", None, pytest.approx(0.15, abs=0.1), True),
        ("bat_stops", "recurring_loss", "T01", None, 1, True),
        ("sector_derating", "recurring_loss", "T01", None, pytest.approx(0.25, abs=1e-3), True),
        ("weekend_derating", "recurring_loss", "T01", None, pytest.approx(0.25, abs=1e-3), True),
        ("export_limit", "farm_limit", None, None, 4200, True),
        ("below_peers", "below_peers", "T01", None, 0.08, True),
        ("power_loss", "power_step", "T01", MIDDLE, -0.1, True),
        ("repowering", "power_step", "T01", MIDDLE, 0.3, False),
        ("new_anemometer", "wind_step", "T01", MIDDLE, 0.07, False),
        ("turned_vane", "direction_step", "T01", MIDDLE, 30, False),
        ("wrong_clock", "clock_shift", "T01", MIDDLE, 60, False),
    ],
)
def test_a_situation_changes_only_what_its_truth_says(
    farm, name, kind, turbine, start, size, loses
):
    rows, truth = s.SITUATIONS[name].apply(farm, RATED_KW)
    assert truth[:4] == (kind, turbine, start, size)
    assert (truth.lost_kwh > 0) == loses
    touched = changed(farm, rows)
    assert len(touched) == truth.changed_rows > 0
    assert set(touched["turbine_id"]) == ({turbine} if turbine else {"T01", "T02", "T03"})
    assert start is None or touched["timestamp"].min() >= start


def test_a_night_follows_the_local_clock_into_summer_time():
    windy = simulate(4, start="2024-03-29", fault_share=0).assign(power_kw=2000.0)
    rows, _ = s.NoiseMode(hours=(22.5, 6), timezone="Europe/Paris").apply(windy, RATED_KW)
    assert set(rows["power_kw"]) == {1400, 2000}
    begins = rows["timestamp"][rows["power_kw"].diff() < 0].dt.strftime("%H:%M")
    assert list(begins) == ["21:30", "21:30", "20:30", "20:30"]


def test_a_repowered_turbine_is_normal_at_its_new_rating(farm):
    rows, truth = s.Repowering(size=0.5, start="2024-07-02").apply(farm, RATED_KW)
    assert truth.rated_power_kw == 3000 == pytest.approx(rows["power_kw"].max(), rel=0.01)
    assert set(rows["label"]) == {"normal"}


def test_a_real_farm_takes_other_turbines_sectors_and_signs(real):
    own = {"turbine": "R80736"}
    rows, truth = s.SectorDerating(**own, sector_deg=(340, 50)).apply(real, 2050)
    assert not changed(real, rows)["wind_direction_deg"].between(50, 340, "left").any()
    assert truth.lost_kwh == pytest.approx((real["power_kw"].sum() - rows["power_kw"].sum()) / 6)

    rows, _ = s.ExportLimit(limit_kw=2500).apply(real, 2050)
    assert rows.groupby("timestamp")["power_kw"].sum().max() == pytest.approx(2500, abs=3)

    lot = [
        s.PowerStep(**own, size=0.06),
        s.NewAnemometer(**own, size=-0.1),
        s.TurnedVane(**own, degrees=-100),
        s.WrongClock(**own, minutes=-120),
    ]
    rows, truths = s.apply_all(real, lot, dict.fromkeys(real["turbine_id"], 2050))
    assert rows.index.equals(real.index)
    assert rows.isna().equals(real.isna())
    later = (real["turbine_id"] == "R80736") & (real["timestamp"] >= truths[0].start)
    old, new = real[later], rows[later]
    assert (new["power_kw"] / old["power_kw"]).median() == pytest.approx(1.06, abs=1e-3)
    assert (new["wind_speed_ms"] / old["wind_speed_ms"]).median() == pytest.approx(0.9, abs=1e-3)
    turned = (new["wind_direction_deg"] - old["wind_direction_deg"]).dropna() % 360
    assert np.allclose(turned, 260, atol=0.06)
    assert set(new["timestamp"] - old["timestamp"]) == {pd.Timedelta(hours=-2)}


@settings(max_examples=25, derandomize=True)
@given(
    st.integers(0, 2**32 - 1),
    st.sets(st.sampled_from(sorted(s.SITUATIONS)), min_size=1),
    st.sampled_from([10, 60]),
)
def test_losses_add_up_and_labels_stay_true_in_any_mixture(seed, names, step_minutes):
    before = simulate(8, 2, seed, start="2024-07-01", step_minutes=step_minutes)
    kept = before.copy()
    rows, truths = s.apply_all(before, s.named(names).values(), RATED_KW)
    pd.testing.assert_frame_equal(before, kept)

    lossless, _ = s.apply_all(before, s.named(names & {"repowering"}).values(), RATED_KW)
    lost_kwh = (lossless["power_kw"] - rows["power_kw"]).sum() * step_minutes / 60
    assert sum(truth.lost_kwh for truth in truths) == pytest.approx(lost_kwh)
    measured = rows[["wind_speed_ms", "power_kw"]].to_numpy()
    differs = (measured != rows[["true_wind_speed_ms", "true_power_kw"]].to_numpy()).any(axis=1)
    was_normal = before["label"] == "normal"
    assert np.array_equal(differs[was_normal], rows["label"][was_normal] != "normal")
    assert list(rows["label"][~was_normal]) == list(before["label"][~was_normal])


@pytest.mark.parametrize(
    ("situation", "words"),
    [
        (s.NoiseMode(turbine="T9"), "no turbine T9, but T01"),
        (s.NoiseMode(timezone="Paris"), "not a time zone"),
        (s.TurnedVane(), "needs wind_direction_deg"),
        (s.BelowPeers(), "needs peers"),
    ],
)
def test_what_the_farm_cannot_show_is_refused(situation, words):
    with pytest.raises(InputError, match=words):
        situation.apply(simulate(2).drop(columns="wind_direction_deg"), RATED_KW)
