import sys
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from windsieve.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command line in a folder that holds `sim.csv`."""
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        result = CliRunner().invoke(main, line, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result.output

    run("simulate --out sim.csv --days 30 --turbines 2 --step-minutes 60")
    return run


def test_compare_writes_one_row_for_each_method_and_a_plot(run):
    pd.read_csv("sim.csv").replace({"T01": r"$\oops{$"}).to_csv("sim.csv", index=False)
    run("evaluate compare sim.csv --labels label --out scores/compare.csv")
    table = pd.read_csv("scores/compare.csv")
    assert len(table) == table["method"].nunique() == 9
    promised = ["e_rmse", "kept", "seconds", "accuracy", "error_rate", "f1"]
    assert table[promised].notna().all(axis=None)
    assert Path("scores/compare.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.drill
def test_compare_warns_when_the_opening_erases_the_image(run):
    run("simulate --out short.csv --days 3")
    run("simulate --out long.csv --days 200")
    warning = "T01: stage 3 flags nothing in `paper` and `morphology`"
    assert warning in run("evaluate compare short.csv --rated-power 2000 --out c.csv")
    assert "stage 3" not in run("evaluate compare long.csv --out c.csv")


def test_one_turbine_of_a_fleet_is_not_scored_on_anothers_log(run):
    Path("log.csv").write_text("turbine,from,to\nT01,2024-01-02 00:00,2024-01-09 00:00\n")
    line = "evaluate compare sim.csv --status-log log.csv --out c.csv --turbine"
    assert "in logged stops" in run(f"{line} T01")
    assert "no logged stop covers" in run(f"{line} T02", 2)


def test_sweep_writes_the_grid_and_a_plot(run):
    output = run("evaluate sweep sim.csv --turbine T02 --out sweep.parquet --plot sweep.svg")
    assert "T02: 720 rows" in output
    assert list(pd.read_parquet("sweep.parquet")) == ["k", "d", "e_rmse", "kept"]
    assert "interquartile ranges" in Path("sweep.svg").read_text(encoding="utf-8")


@pytest.mark.drill
def test_forecast_writes_both_errors_and_a_plot(run):
    pytest.importorskip("torch")
    assert "ends with 2024-01-24" in run(
        "evaluate forecast sim.csv --out f.csv --steps 2 --seeds 1"
    )
    assert (pd.read_csv("f.csv")[["mae", "rmse", "common_mae", "common_rmse"]] > 0).all(axis=None)
    assert Path("f.png").exists()


def test_forecast_says_how_to_get_pytorch(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    assert "[forecast]" in run("evaluate forecast sim.csv --out f.csv --model network", 2)


def test_simulate_adds_faults_to_a_file_that_clean_then_reads(run):
    run("simulate --out healthy.csv --days 10 --fault-share 0")
    run("simulate healthy.csv --out faulty.csv --fault-share 0.2")
    run("clean faulty.csv --out cleaned.csv")
    healthy, faulty, cleaned = (pd.read_csv(f"{n}.csv") for n in ("healthy", "faulty", "cleaned"))
    assert faulty["true_power_kw"].equals(healthy["power_kw"])
    assert cleaned["power_kw"].equals(faulty["power_kw"])
    assert 0.15 < (faulty["power_kw"] != healthy["power_kw"]).mean() < 0.2


def test_simulate_adds_situations_and_prints_their_truth(run):
    output = run(
        "simulate --out s.csv --days 10 --turbines 2 --rated-power 1000 "
        "--situation wrong_clock --situation export_limit --situation bat_stops"
    )
    assert "wrong_clock: clock_shift of T01 from 2024-01-06 00:00 UTC, size +60 minutes" in output
    assert "export_limit: farm_limit of the farm, size 1,400 kW" in output
    assert "Warning: bat_stops changes no row" in output
    assert pd.read_csv("s.csv")["timestamp"].max().startswith("2024-01-11")


def test_simulate_adds_a_situation_to_a_file(run):
    assert "direction_step" in run("simulate sim.csv --out s.csv --situation turned_vane")
    before, after = (pd.read_csv(name)["wind_direction_deg"] for name in ("sim.csv", "s.csv"))
    assert set((after - before).round() % 360) == {0, 30}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("evaluate compare sim.csv --out sim.csv", "would be overwritten"),
        ("evaluate compare sim.csv --out x.txt", ".csv, .parquet or .xlsx"),
        ("evaluate compare sim.csv --out x.csv --plot x.gif", ".png, .svg or .pdf"),
        ("evaluate compare sim.csv --out x.csv --labels truth", "sim.csv: --labels truth"),
        ("evaluate sweep sim.csv --out x.csv --turbine T9", "T01, T02"),
        ("evaluate sweep sim.csv --out x.csv --fit-end 2024-01-01", "--fit-end"),
        ("simulate sim.csv --out sim.csv", "would be overwritten"),
        ("simulate sim.csv --out x.csv --days 3", "Leave out --days"),
        ("simulate --out x.csv --fault-share 35", "--fault-share"),
        ("simulate --out x.csv --situation bats", "bat_stops, below_peers"),
        ("simulate --out x.csv --seed -1", "seed"),
        ("simulate --out x.csv --days 36500 --turbines 1000", "fewer --days"),
    ],
)
def test_wrong_usage_is_explained_and_writes_nothing(run, line, words):
    before = Path("sim.csv").read_bytes()
    assert words in run(line, 2)
    assert [path.name for path in Path().iterdir()] == ["sim.csv"]
    assert Path("sim.csv").read_bytes() == before


def test_forecast_from_a_weather_column_needs_no_pytorch(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    command = "evaluate forecast sim.csv --out f.csv --seeds 1 --task weather"
    assert "go together" in run(command, 2)
    assert "no such column" in run(f"{command} --forecast-col nothing", 2)
    run(f"{command} --forecast-col true_wind_speed_ms")
    scores = pd.read_csv("f.csv", index_col="method")
    assert scores["gain"]["persistence"] < scores["gain"]["raw"] == 0
