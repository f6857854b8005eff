"""The warranted share, and curves side by side."""

import numpy as np
import pandas as pd
import pytest

import windsieve
from tests.cleaning.stories import stop, told
from tests.cleaning.turbine import blow, healthy, true_power_kw
from tests.workspaces import add_settings, cli, filled, one, save
from windsieve.accounts.curves import Comparison, Label
from windsieve.readers.curves import read_curve

WINDS = np.arange(0, 25.5, 0.5)
CURVE = pd.DataFrame({"wind_speed_ms": WINDS, "power_kw": true_power_kw(WINDS).round(1)})


@pytest.fixture
def curve(tmp_path):
    return save(CURVE, tmp_path / "curve.csv")


def test_a_turbine_that_makes_95_percent_of_the_curve_whatever_it_loses_in_stops(curve):
    rows = healthy(31)
    rows["power_kw"] *= 0.95
    stop(rows, blow(rows, 1000, 500, 9))
    share = told(rows, warranted_curve=str(curve)).monthly["warranted_share"].item()
    assert share == pytest.approx(0.95, abs=0.01)


def test_the_wind_is_taken_to_the_curves_density(curve):
    """At 1,000 m and 30 °C the air has 1.033 kg/m³, and the curve is for 1.1."""
    rows = healthy(31).assign(temperature_c=30.0)
    rows["wind_speed_ms"] *= np.cbrt(1.1 / 1.033)
    terms = {"warranted_curve": str(curve), "warranted_density_kg_m3": 1.1, "elevation_m": 1000}
    assert told(rows, **terms).monthly["warranted_share"].item() == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "text",
    [
        "wind_speed_ms,power_kw\n3,0\n4.5,100\n12,2000\n25,2000\n",
        "\ufeffWind speed (m/s);Power (kW)\r\n25;2000\r\n12;2000\r\n4,5;100\r\n3;0\r\n;\r\n",
        "Wind speed (m/s)\tPower (MW)\n3\t0\n4.5\t0.1\n12\t2\n25\t2",
    ],
)
def test_a_curve_is_read_however_it_was_saved(tmp_path, text):
    (path := tmp_path / "curve.csv").write_bytes(text.encode())
    assert read_curve(path).to_numpy().tolist() == [[3, 0], [4.5, 100], [12, 2000], [25, 2000]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "no such power curve"),
        ("wind_speed_ms,power_kw\n3,0\n4,\n5,200\n6,300\n", "line 3"),
        ("wind_speed_ms,power_kw\n3,0\n5,150\n5,200\n6,300\n", "two powers for 5 m/s"),
        ("wind_speed_ms,power_kw\n3,0\n7,7900\n9,1100\n12,2000\n", "rises again at 9 m/s"),
        ("wind_speed_ms,power_kw\n3,0\n7,0.7\n9,1.1\n12,2\n", "the rating is 2,000 kW"),
    ],
)
def test_a_wrong_curve_is_named(tmp_path, text, words):
    if text:
        (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(windsieve.InputError, match=words):
        told(healthy(1), warranted_curve=str(tmp_path / "curve.csv"))


def test_annual_energy_is_over_the_winds_that_all_curves_have():
    level = pd.DataFrame({"wind_speed_ms": WINDS, "power_kw": 1000.0, "rows": 5})
    weaker = CURVE.assign(power_kw=0.9 * CURVE["power_kw"], rows=5)[WINDS <= 10]
    curves = {Label("level", ""): level, Label("a", ""): CURVE, Label("b", ""): weaker}
    level_kwh, whole_kwh, weaker_kwh = Comparison.of(curves, 6).annual_kwh.values()
    assert level_kwh == pytest.approx(8_760_000, rel=1e-3)
    assert weaker_kwh / whole_kwh == pytest.approx(0.9)


def test_a_workspace_follows_its_curve_at_once_and_sets_periods_side_by_side(tmp_path):
    rows = healthy(60).assign(turbine_id="$T_1", temperature_c=15.0, pressure_hpa=1013.25)
    rows.loc[rows["timestamp"].dt.month == 2, "power_kw"] *= 0.97
    workspace = filled(tmp_path, rows)
    save(CURVE, tmp_path / "curve.csv")
    workspace = add_settings(
        workspace, '[turbines."$T_1"]\nwarranted_curve = "curve.csv"\nelevation_m = 900'
    )
    assert one(workspace, "SELECT warranted_share FROM farm_monthly") == pytest.approx(1, abs=0.01)

    periods = ["--period", "2024-01", "--period", "2024-02-01..2024-02", "--period", "2020"]
    said = cli("curves", "-w", tmp_path, *periods, "--out", tmp_path / "c.parquet")
    assert "an indication" in said.stdout
    assert "$T_1, 2020 has too few" in said.stderr
    bins = pd.read_parquet(tmp_path / "c.parquet")
    warranted, january, february = bins["annual_energy_kwh"].unique()
    assert [february / january, warranted / january] == pytest.approx([0.97, 1], abs=0.01)
    assert bins["rows"].min() >= 3
    assert cli("curves", "-w", tmp_path, "--out", tmp_path / "c.html").exit_code == 0
    assert "data:image/png" in (tmp_path / "c.html").read_text()
    for wrong in (["--period", "2024-13"], ["--out", tmp_path / "curve.csv"]):
        assert cli("curves", "-w", tmp_path, *wrong).exit_code == 2
