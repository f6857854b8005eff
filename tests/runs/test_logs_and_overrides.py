"""What a workspace does with a status log and with overrides."""

import pandas as pd
import pytest

from tests.cleaning.test_fitting import is_true_curve, mostly_derated
from tests.cleaning.turbine import healthy
from tests.workspaces import (
    assert_same_rows,
    between,
    catch_up,
    copy_of,
    filled,
    one,
    save,
)
from windsieve.runs.references import current_reference
from windsieve.runs.turbine_run import TurbineRun

LOG = "Timestamp start,Timestamp end,Status,Code,Message,IEC category\n"


def write_log(workspace, start, end, status="Stop"):
    (workspace.inbox / "log.csv").write_text(f"{LOG}{start} 00:00,{end} 00:00,{status},7,Fault,\n")


@pytest.mark.parametrize("source", ["log", "override"])
def test_they_trigger_no_fit_and_enter_the_next(tmp_path, source):
    workspace = filled(tmp_path, mostly_derated().assign(turbine_id="T1"))
    if source == "log":
        write_log(workspace, "2024-01-01", "2024-02-10", "Curtailment")
    else:
        with (workspace.root / "overrides.csv").open("a") as overrides:
            overrides.write("T1,2024-01-01,2024-02-09,bad,noise mode\n")
    assert catch_up(workspace)["T1"].reference_version == 1
    assert not is_true_curve(current_reference(workspace, "T1").reference)
    catch_up(workspace, refit=True)
    assert is_true_curve(current_reference(workspace, "T1").reference)


def test_nights_under_a_missed_reset_equal_a_backfill(tmp_path):
    rows = healthy(days=30).assign(turbine_id="T1")
    rows.loc[between(rows, "2024-01-22 15:00", "2024-01-26").index, "power_kw"] = -2.0
    nightly = filled(tmp_path / "nightly", between(rows, end="2024-01-21"))
    write_log(nightly, "2024-01-18", "2099-01-01")
    whole = copy_of(nightly, tmp_path / "whole")
    save(between(rows, "2024-01-21"), whole.inbox / "rest.csv")
    catch_up(whole)
    for day, night in between(rows, "2024-01-21").groupby(pd.Grouper(key="timestamp", freq="D")):
        save(night, nightly.inbox / f"{day:%d}.csv")
        catch_up(nightly)
    assert one(whole, "SELECT count(*) FROM cleaned WHERE log_disagrees") > 1000
    assert_same_rows(nightly, whole)


def test_a_run_says_for_how_long_the_log_disagrees(tmp_path, monkeypatch):
    workspace = filled(tmp_path, healthy(days=10).assign(turbine_id="T1"))
    write_log(workspace, "2024-01-03", "2099-01-01")
    publish, summaries = TurbineRun.publish, []
    monkeypatch.setattr(
        TurbineRun, "publish", lambda run: (publish(run), summaries.append(run.summary()))
    )
    catch_up(workspace)
    hours = one(workspace, "SELECT count(*) / 6 FROM cleaned WHERE log_disagrees")
    assert hours > 100
    assert f"produced for {hours:,.1f} hours of logged stops" in summaries[0]
