from functools import partial

import pandas as pd
import pytest

from tests.workspaces import cli, save, scada


@pytest.fixture
def source(tmp_path):
    rows = scada(3)
    return save(pd.concat([rows.drop(index=[100, 101]), rows[:1]]), tmp_path / "in.csv")


@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_clean_writes_a_row_for_each_line(source, tmp_path, suffix):
    out, events = tmp_path / f"out.{suffix}", tmp_path / f"events.{suffix}"
    assert cli("clean", source, "--out", out, "--events", events).exit_code == 0
    read = {
        "csv": pd.read_csv,
        "parquet": pd.read_parquet,
        "xlsx": partial(pd.read_excel, engine="openpyxl"),
    }[suffix]
    assert len(read(out)) == 3 * 144 - 1
    assert read(out)["reason"].iloc[-1] == "duplicate"
    assert read(events).query("reason == 'gap'")["rows"].tolist() == [2]


def test_clean_writes_the_accounts_and_the_curves(source, tmp_path):
    paths = {name: tmp_path / f"{name}.csv" for name in ("out", "losses", "monthly", "curves")}
    assert (
        cli("clean", source, *(f"--{name}={path}" for name, path in paths.items())).exit_code == 0
    )
    *tables, curves = map(pd.read_csv, paths.values())
    rows_kwh, *others = (one["lost_energy_kwh"].sum() for one in tables)
    assert others == pytest.approx([rows_kwh, rows_kwh])
    assert rows_kwh > 0
    assert curves["rows"].min() == 3


def test_the_regular_grid_has_a_row_for_each_step(source, tmp_path):
    cli("clean", source, "--out", tmp_path / "out.csv", "--regular-grid")
    rows = pd.read_csv(tmp_path / "out.csv")
    assert len(rows) == 3 * 144
    assert rows["reason"][100:102].tolist() == ["gap", "gap"]


def test_one_of_a_thing_is_said_in_the_singular(tmp_path):
    said = cli("clean", save(scada()[:1], tmp_path / "in.csv"), "--out", tmp_path / "o.csv").output
    assert ": 1 row, 0 flagged" in said


def test_one_bad_file_does_not_stop_the_others(source, tmp_path):
    (tmp_path / "bad.csv").write_text("a,b\n1,2\n")
    result = cli("clean", tmp_path / "bad.csv", source, "--out", tmp_path / "out.csv")
    assert result.exit_code == 2
    assert "bad.csv" in result.stderr
    assert len(pd.read_csv(tmp_path / "out.csv")) == 3 * 144 - 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--out", "in.csv"], "would be overwritten"),
        (["--out", "out.txt"], ".parquet"),
        (["--out", "o.csv", "--rated-power", "nan"], "--rated-power"),
        (["--out", "o.csv", "--timezone", "Mars"], "--timezone"),
    ],
)
def test_wrong_usage_exits_2_and_harms_nothing(source, monkeypatch, options, words):
    monkeypatch.chdir(source.parent)
    before = source.read_bytes()
    result = cli("clean", source, *options)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert source.read_bytes() == before


def test_inspect_names_the_columns(source):
    assert '"power_kw", in kW' in cli("inspect", source).stdout
