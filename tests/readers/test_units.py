import numpy as np
import pandas as pd
import pytest

import windsieve
from tests.readers.samples import assert_same, read, sample, standard, zipped
from windsieve.errors import InputError


def days(rows):
    return {f"T01/{day}.csv": own for day, own in rows.groupby(rows["timestamp"].dt.date)}


@pytest.mark.parametrize("minutes", [1, 10, 15, 60])
@pytest.mark.parametrize(
    ("name", "per_kwh", "options"),
    [
        ("Active energy [kWh]", 1, {}),
        ("Ertrag (MWh)", 1e-3, {}),
        ("power", 1e3, {"power_unit": "Wh"}),
        ("x", 1, {"power_unit": "kWh", "power_col": "x"}),
    ],
)
def test_each_periods_energy_is_read_as_its_power(load, minutes, name, per_kwh, options):
    rows = sample().assign(
        timestamp=pd.date_range("2024-03-12", periods=300, freq=f"{minutes}min", unit="us")
    )
    energy = rows.drop(columns="power").assign(**{name: rows["power"] * minutes / 60 * per_kwh})
    assert_same(load(energy.drop([7, 8]), **options)[0], standard(rows.drop([7, 8])))


def test_power_comes_before_energy(load):
    assert_same(load(sample().assign(**{"Energy (kWh)": 1.0}))[0], standard(sample()))


def test_a_meters_total_is_refused(load):
    rows = sample().rename(columns={"power": "Energy (kWh)"})
    rows["Energy (kWh)"] = (rows["Energy (kWh)"].clip(0) / 6).cumsum()
    with pytest.raises(InputError, match="only ever rises"):
        load(rows)


@pytest.mark.parametrize(("unit", "per_kw"), [("kWh", 1 / 6), ("Wh", 1000 / 6)])
def test_energy_under_the_name_of_power_is_refused_by_the_rating(load, unit, per_kw):
    rows = sample()
    with pytest.raises(InputError, match=f"--power-unit {unit},"):
        load(rows.assign(power=rows["power"] * per_kw), rated_kw=2000)


def test_a_cap_at_a_sixth_of_the_rating_is_no_energy(load):
    rows = sample().assign(power=lambda rows: rows["power"].clip(upper=333))
    assert_same(load(rows, rated_kw=2000)[0], standard(rows))


def test_per_unit_power_needs_the_rating(load):
    rows = sample().assign(power=lambda rows: rows["power"] / 2000)
    assert_same(load(rows, power_unit="pu", rated_kw=2000)[0], standard(sample()))
    with pytest.raises(InputError, match="--rated-power"):
        load(rows, power_unit="pu")


@pytest.mark.parametrize("rated_kw", [None, 2000])
@pytest.mark.parametrize(("unit", "per_kw"), [("kW", 1), ("MW", 1e-3)])
def test_the_consumers_sign_is_named_and_can_be_undone(load, rated_kw, unit, per_kw):
    rows, how = sample(), {"rated_kw": rated_kw, "power_unit": unit}
    negative = rows.assign(power=-rows["power"] * per_kw, power_setpoint=-1500 * per_kw)
    with pytest.raises(InputError, match=r"consumer's sign\. Give --negate-power"):
        load(negative, **how)
    read, _ = load(negative, negate_power=True, **how)
    assert_same(read, standard(rows))
    assert set(read["power_setpoint_kw"]) == {1500}
    with pytest.raises(InputError, match="Leave out --negate-power"):
        load(rows, negate_power=True)


@pytest.mark.parametrize("rated_kw", [None, 2000])
def test_a_stopped_turbine_draws_power_in_any_wind(load, rated_kw):
    rows = sample().assign(power=np.random.default_rng(0).uniform(-30, -2, 300))
    assert_same(load(rows, rated_kw=rated_kw)[0], standard(rows))


@pytest.mark.parametrize("suffix", ["parquet", "csv"])
def test_a_code_for_no_value_is_found_among_32_bit_floats(tmp_path, suffix):
    rows = sample().astype({"power": "float32"})
    rows.loc[:9, "power"] = -88.8
    path = tmp_path / f"T1.{suffix}"
    rows.to_parquet(path) if suffix == "parquet" else rows.astype({"power": float}).to_csv(path)
    assert read(path, missing_values=["-88.8"])[0]["power_kw"].isna().sum() == 10


@pytest.mark.parametrize("packed", [True, False])
def test_knots_are_refused_however_the_days_are_filed(save, tmp_path, packed):
    rows = sample(144 * 16)
    files = days(rows.assign(wind_speed=rows["wind_speed"] * 3600 / 1852))
    if packed:
        files = {"all.zip": zipped(**{n: one.to_csv(index=False) for n, one in files.items()})}
    for name, content in files.items():
        save(content, name)
    with pytest.raises(InputError, match=r"all readings of T01.*--wind-unit"):
        windsieve.read(tmp_path)
    assert_same(windsieve.read(tmp_path, wind_unit="knots"), standard(rows, "T01"))


@pytest.mark.parametrize(
    ("coldest", "warmest", "scale", "options"),
    [
        (-5, 25, "F", {}),
        (20, 40, "F", {}),
        (-20, 5, "F", {"temperature_unit": "F"}),
        (-20, 5, "K", {}),
        (30, 47, "C", {}),
    ],
)
def test_temperatures_are_read_in_their_unit(load, coldest, warmest, scale, options):
    celsius = np.linspace(coldest, warmest, 300)
    written = {"F": celsius * 1.8 + 32, "K": celsius + 273.15, "C": celsius}[scale]
    rows, _ = load(sample().assign(outdoor_temperature=written), **options)
    assert rows["temperature_c"].tolist() == pytest.approx(celsius)


def test_a_thermometer_that_fails_does_not_make_fahrenheit(load):
    celsius = np.r_[np.linspace(0, 20, 250), np.linspace(60, 120, 50)]
    assert load(sample().assign(outdoor_temperature=celsius))[0]["temperature_c"][0] == 0


def test_a_cold_days_fahrenheit_is_not_taken_for_celsius_beside_a_warm_ones(save, tmp_path):
    rows = sample(288).assign(outdoor_temperature=np.linspace(20, 70, 288))
    for name, own in days(rows).items():
        save(own, name)
    with pytest.raises(InputError, match="--temperature-unit"):
        windsieve.read(tmp_path)


CHANNELS = {
    "pitch_col": ("pitch_deg", "pitch", 3.0),
    "rotor_speed_col": ("rotor_speed_rpm", "rotor speed", 12.0),
    "setpoint_col": ("power_setpoint_kw", "power setpoint", 1500.0),
    "temperature_col": ("temperature_c", "ambient temperature", 9.0),
    "pressure_col": ("pressure_hpa", "air pressure", 990.0),
    "status_col": ("status", "status", "Run"),
}


@pytest.mark.parametrize("option", CHANNELS)
def test_each_channel_can_be_named_or_turned_off(load, option):
    channel, usual, value = CHANNELS[option]
    rows = sample().assign(**{usual: value * 2 if channel == "status" else value + 1, "x7": value})
    assert set(load(rows, **{option: "X7"})[0][channel]) == {value}
    assert channel not in load(rows, **{option: "none"})[0]
    with pytest.raises(InputError, match=f'no column "x8" for --{option.replace("_", "-")}'):
        load(rows, **{option: "x8"})


def test_a_named_channel_that_cannot_be_one_is_refused(load):
    with pytest.raises(InputError, match="--pressure-col"):
        load(sample().assign(x=5.0), pressure_col="x")
