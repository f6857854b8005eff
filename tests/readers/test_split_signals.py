import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windsieve
from tests.readers.samples import assert_same, sample, standard, workbook, zipped
from windsieve.errors import InputError
from windsieve.readers.joining import join_signals


def farm(rows=300):
    turbines = [sample(rows, seed=n).assign(turbine=f"T{n}") for n in (1, 2)]
    both = pd.concat(turbines, ignore_index=True)
    return both.assign(ambient_temperature=(both.index % 90) / 10)


def expected(rows):
    return pd.concat([standard(own, name) for name, own in rows.groupby("turbine")]).reset_index(
        drop=True
    )


def in_order(rows):
    return rows.sort_values(["turbine_id", "timestamp"])


def table(rows, *signals, seed=0):
    shuffled = rows.sample(frac=1, random_state=seed)
    return shuffled[["timestamp", "turbine", *signals]].to_csv(index=False)


def means(rows, period):
    return rows.groupby(["turbine", pd.Grouper(key="timestamp", freq=period)]).mean().reset_index()


def test_tables_in_any_order_are_joined_on_turbine_and_time(load):
    rows = farm()
    signals = {"a.csv": "wind_speed", "b.csv": "ambient_temperature", "c.csv": "power"}
    members = {name: table(rows, one, seed=len(one)) for name, one in signals.items()}
    read, description = load(zipped(**members), "farm.zip")
    assert_same(in_order(read), expected(rows))
    assert in_order(read)["temperature_c"].tolist() == rows["ambient_temperature"].tolist()
    assert "joined" in description.summary()
    assert not description.warnings


@pytest.mark.parametrize("options", [{}, {"temperature_col": "ambient_temperature"}])
def test_a_table_of_channels_fills_in_one_with_wind_and_power(load, options):
    rows = farm()
    members = {
        "a.csv": table(rows, "ambient_temperature"),
        "b.csv": table(rows, "wind_speed", "power"),
    }
    read, _ = load(zipped(**members), "farm.zip", **options)
    assert_same(in_order(read), expected(rows))
    assert in_order(read)["temperature_c"].tolist() == rows["ambient_temperature"].tolist()


def test_a_masts_wind_beside_whole_readings_is_passed_over(load):
    rows = farm()
    mast = table(rows.assign(wind_speed=1.0), "wind_speed")
    members = {"a.csv": table(rows, "wind_speed", "power"), "mast.csv": mast}
    read, description = load(zipped(**members), "farm.zip")
    assert_same(in_order(read), expected(rows))
    assert description.warnings == ("no readings were found in mast.csv",)


def test_a_row_that_one_table_lacks_has_no_such_value(load):
    rows = farm()
    members = {"a.csv": table(rows, "wind_speed"), "b.csv": table(rows.iloc[5:], "power")}
    read, _ = load(zipped(**members), "farm.zip")
    assert_same(in_order(read), expected(rows.assign(power=rows["power"].iloc[5:])))


def test_two_tables_that_could_each_give_the_wind_are_not_mixed(load):
    rows = farm().assign(windspeed=1.0)
    members = {f"{one}.csv": table(rows, one) for one in ("wind_speed", "windspeed", "power")}
    with pytest.raises(InputError, match=r"different tables.*--wind-col"):
        load(zipped(**members), "farm.zip")
    read, _ = load(zipped(**members), "farm.zip", wind_col="wind_speed")
    assert_same(in_order(read), expected(rows))


def test_of_two_tables_winds_the_turbines_own_is_read(load):
    rows = farm().assign(mast_wind_speed=1.0)
    signals = enumerate(["wind_speed", "power", "mast_wind_speed"])
    read, _ = load(zipped(**{f"{n}.csv": table(rows, one) for n, one in signals}), "farm.zip")
    assert_same(in_order(read), expected(rows))


def test_a_sheet_for_each_signal_with_a_column_for_each_turbine(load):
    rows = farm().assign(watts=lambda rows: 1000 * rows["power"])
    sheets = {
        title: rows.pivot_table(one, "timestamp", "turbine").reset_index()
        for title, one in {"Wind speed (ms)": "wind_speed", "Power (W)": "watts"}.items()
    }
    assert_same(in_order(load(workbook(sheets), "farm.xlsx")[0]), expected(rows))


@pytest.mark.parametrize(
    ("names", "turbine"),
    [
        (("T01_wind.csv", "T01_active_power.csv"), "T01"),
        (("WT7/wind speed.csv", "WT7/power.csv"), "WT7"),
        (("wind.csv", "power.csv"), "turbine"),
    ],
)
def test_files_that_are_named_after_their_signals_are_one_turbines(save, tmp_path, names, turbine):
    rows = sample()
    for name, signal in zip(names, ("wind_speed", "power"), strict=True):
        save(rows[["timestamp", signal]], name)
    assert_same(windsieve.read(tmp_path), standard(rows, turbine))


def test_files_of_different_turbines_are_not_joined(save, tmp_path):
    save(sample()[["timestamp", "wind_speed"]], "T01_wind.csv")
    save(sample()[["timestamp", "power"]], "T02_power.csv")
    with pytest.raises(InputError, match="--power-col"):
        windsieve.read(tmp_path)


@pytest.mark.parametrize("period", ["1h", "1D"])
@pytest.mark.parametrize("signals", [[("wind_speed", "power")], [("wind_speed",), ("power",)]])
@pytest.mark.parametrize("packed", [True, False])
def test_a_summary_is_not_read_beside_its_readings(save, tmp_path, period, signals, packed):
    rows = farm(432)
    name = "hourly 0.csv" if period == "1h" and not packed else "0.csv"
    members = {name: table(means(rows, period), "wind_speed", "power")}
    members |= {f"{n}.csv": table(rows, *own) for n, own in enumerate(signals, 1)}
    for name, content in ({"farm.zip": zipped(**members)} if packed else members).items():
        save(content, name)
    with pytest.warns(UserWarning, match=r"0\.csv only sums up"):
        assert_same(in_order(windsieve.read(tmp_path)), expected(rows))


def test_one_days_summary_is_known_by_its_name(load):
    rows = farm(144)
    members = {
        "DailySummary.csv": table(means(rows, "1D"), "wind_speed", "power"),
        "z.csv": table(rows, "wind_speed", "power"),
    }
    assert_same(in_order(load(zipped(**members), "farm.zip")[0]), expected(rows))


def test_hourly_readings_between_finer_ones_are_no_summary(load):
    days = [own for _, own in farm(576).groupby(pd.Grouper(key="timestamp", freq="D"))]
    days[1:3] = [means(pd.concat(days[1:3]), "1h")]
    members = {f"{n}.csv": table(one, "wind_speed", "power") for n, one in enumerate(days)}
    assert len(load(zipped(**members), "farm.zip")[0]) == sum(map(len, days))


def test_hourly_readings_of_an_earlier_time_are_no_summary(load):
    rows = farm(432)
    early, late = means(rows, "1h"), rows[rows["timestamp"] >= "2024-03-14 20:00"]
    members = {f"{n}.csv": table(one, "wind_speed", "power") for n, one in enumerate([early, late])}
    assert len(load(zipped(**members), "farm.zip")[0]) == len(early) + len(late)


@given(st.sampled_from([1, 10, 60, 600]), st.integers(0, 99))
def test_joining_undoes_splitting_whatever_the_step_and_jitter(step_s, seed):
    random = np.random.default_rng(seed)
    times = pd.date_range("2024-03-01", periods=130, freq=f"{step_s}s", tz="UTC", unit="us")
    whole = pd.DataFrame({"timestamp": times, "wind_speed_ms": random.random(130)})
    whole["power_kw"] = random.random(130)
    late = pd.to_timedelta(random.integers(0, step_s // 30 + 1, 130), unit="s")
    pieces = [
        whole.assign(power_kw=np.nan),
        whole.assign(wind_speed_ms=np.nan, timestamp=(times + late).as_unit("us")),
    ]
    rows = pd.concat(pieces).sample(frac=1, random_state=seed)
    joined = join_signals(rows, np.ones(len(rows), bool))
    pd.testing.assert_frame_equal(joined.sort_values("timestamp", ignore_index=True), whole)


@pytest.mark.parametrize(("step", "offset"), [("1min", "0s"), ("10min", "40s"), ("10min", "5min")])
def test_a_channel_on_its_own_clock_fills_in_and_adds_no_row(load, step, offset):
    rows = farm().query("turbine == 'T1'")
    times = pd.date_range(*rows["timestamp"].agg(["min", "max"]), freq=step) + pd.Timedelta(offset)
    air = pd.DataFrame({"timestamp": times, "turbine": "T1", "ambient_temperature": 9.0})
    members = {"a.csv": table(rows, "wind_speed", "power"), "b.csv": air.to_csv(index=False)}
    read, _ = load(zipped(**members), "farm.zip")
    assert_same(in_order(read), expected(rows))
    assert (read["temperature_c"] == 9).all()


def test_wind_between_the_times_of_power_is_refused_with_the_remedy(tmp_path):
    rows = farm().query("turbine == 'T1'")
    fast = rows.set_index("timestamp").resample("1min").ffill().reset_index()
    path = tmp_path / "farm.zip"
    path.write_bytes(zipped(**{"a.csv": table(fast, "wind_speed"), "b.csv": table(rows, "power")}))
    with pytest.raises(InputError, match=r"every 10 minutes\. Give --average-to"):
        windsieve.read(path)
    assert windsieve.read(path, average_to=10)["power_kw"].sum() == pytest.approx(
        rows["power"].sum()
    )


def test_a_table_named_for_its_energy_is_of_the_same_turbine(load):
    rows = sample(300)
    energy = rows[["timestamp"]].assign(**{"Energy (kWh)": rows["power"] / 6})
    members = {"WT07_wind.csv": rows[["timestamp", "wind_speed"]], "WT07_energy.csv": energy}
    read, _ = load(zipped(**{n: one.to_csv(index=False) for n, one in members.items()}), "a.zip")
    assert set(read["turbine_id"]) == {"WT07"}
    assert read["power_kw"].tolist() == pytest.approx(rows["power"].tolist())


def test_half_hours_that_are_called_a_summary_are_passed_over(load):
    rows = farm()
    tables = {"data.csv": rows, "summary.csv": means(rows, "30min")}
    read, _ = load(
        zipped(**{n: table(t, "wind_speed", "power") for n, t in tables.items()}), "a.zip"
    )
    assert_same(in_order(read), expected(rows))
