import pandas as pd
import pytest

from tests.workspaces import (
    TABLES,
    catch_up,
    cli,
    new_workspace,
    save,
    scada,
    sql,
)


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = new_workspace(tmp_path_factory.mktemp("fleet"))
    save(scada(turbines=2), workspace.inbox / "a.csv")
    catch_up(workspace)
    return workspace


@pytest.mark.parametrize("table", TABLES)
def test_an_export_has_the_rows_of_the_table(workspace, tmp_path, table):
    for suffix in ("parquet", "csv"):
        assert (
            cli("export", table, "-w", workspace.root, "--out", tmp_path / f"t.{suffix}").exit_code
            == 0
        )
    stored = sql(workspace, f"FROM {table}").drop(columns="other_channels", errors="ignore")
    assert list(pd.read_parquet(tmp_path / "t.parquet")) == list(stored)
    assert len(pd.read_csv(tmp_path / "t.csv")) == len(stored)


@pytest.mark.parametrize(
    ("layout", "column", "rows"), [("openoa", "WTUR_W", 2), ("flasc", "pow_001", 1)]
)
def test_an_export_for_another_tool(workspace, tmp_path, layout, column, rows):
    cli("export", "cleaned", "-w", workspace.root, "--out", tmp_path / "t.csv", "--format", layout)
    assert len(pd.read_csv(tmp_path / "t.csv")[column]) == rows * 60 * 144


def test_an_export_of_a_span_has_its_days_inclusive(workspace, tmp_path):
    span = ["--turbine", "T2", "--start", "2023-12-31", "--end", "2024-01-01"]
    cli("export", "cleaned", "-w", workspace.root, "--out", tmp_path / "t.csv", *span)
    assert pd.read_csv(tmp_path / "t.csv")["turbine_id"].tolist() == ["T2"] * 288


def test_months_are_exported_whole_and_files_by_their_span(workspace, tmp_path):
    options = ["-w", workspace.root, "--out", tmp_path / "t.csv", "--turbine", "T1"]
    cli("export", "monthly", *options, "--start", "2023-12-05", "--end", "2023-12-06")
    assert pd.read_csv(tmp_path / "t.csv")["coverage"].item() > 0.9
    assert "Wrote 0 rows" in cli("export", "files", *options, "--start", "2025-01-01").stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["export", "daily", "--out", "o.csv", "--turbine", "t3"], "no turbine 't3'"),
        (["report", "--start", "2024-02-01", "--end", "2024-01-01"], "after the end"),
    ],
)
def test_wrong_usage_exits_2(workspace, arguments, words):
    result = cli(*arguments, "-w", workspace.root)
    assert (result.exit_code, words in result.stderr) == (2, True)


def test_init_does_not_overwrite_and_other_commands_do_not_create(workspace, tmp_path):
    assert cli("init", workspace.root).exit_code == 2
    assert "windsieve init" in cli("status", "-w", tmp_path).stderr
    assert not list(tmp_path.iterdir())
