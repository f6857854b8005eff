import json

import pandas as pd
import pytest

from tests.workspaces import (
    TABLES,
    add_settings,
    between,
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


def alerts(workspace):
    result = cli("status", "--json", "-w", workspace.root)
    report = json.loads(result.stdout)
    assert result.exit_code == (0 if report["ok"] else 1)
    return [(alert["kind"], alert["turbine_id"]) for alert in report["alerts"]]


def test_a_healthy_archive_needs_no_attention(workspace):
    assert alerts(workspace) == []


def test_a_turbine_that_missed_a_night_is_silent(tmp_path):
    workspace, rows = new_workspace(tmp_path), scada(4, turbines=2)
    missed = between(rows, "2023-11-13").query("turbine_id == 'T2'")
    save(rows.drop(index=missed.index), workspace.inbox / "a.csv")
    catch_up(workspace)
    assert alerts(workspace) == [("silent", "T2")]


def test_a_turbine_that_drifts_from_its_reference_is_reported(tmp_path):
    workspace, rows = new_workspace(tmp_path), scada(90)
    save(rows[: 60 * 144], workspace.inbox / "a.csv")
    catch_up(workspace)
    save(rows[60 * 144 :].assign(power_kw=rows["power_kw"] * 0.8), workspace.inbox / "b.csv")
    catch_up(workspace)
    assert alerts(workspace) == [("drift", "T1")]


def test_a_file_that_contradicts_a_published_day_is_reported(tmp_path):
    workspace = new_workspace(tmp_path)
    for seed in (1, 2):
        save(scada(1, seed=seed), workspace.inbox / f"{seed}.csv")
        catch_up(workspace)
    assert alerts(workspace) == [("conflict", "T1")]


def test_an_alias_for_a_log_asks_for_a_reread(tmp_path):
    workspace = new_workspace(tmp_path)
    save(scada(1), workspace.inbox / "a.csv")
    (workspace.inbox / "log.csv").write_text(
        "Turbine,Start,End,Status,Message\nOne,2023-11-10 01:00,2023-11-10 02:00,Stop,Oil\n"
    )
    catch_up(workspace)
    assert alerts(workspace) == [("unknown", None)]
    assert alerts(add_settings(workspace, "[turbines.T1]\naliases = ['One']")) == [("reread", None)]


def test_an_override_for_no_turbine_is_not_passed_over(tmp_path):
    workspace = new_workspace(tmp_path)
    (tmp_path / "overrides.csv").write_text("T9,2024-01-01,2024-01-02,bad,typo\n")
    assert alerts(workspace) == [("unknown", None)]
