import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from tests.reports.building import fleet_settings, publish, run_turbine
from tests.reports.reading import article, charts
from windsieve.days import ALWAYS
from windsieve.evaluation.simulator import simulate
from windsieve.ingest.withdrawal import withdraw
from windsieve.reports import refresh_reports
from windsieve.reports.figures import Figures
from windsieve.reports.kept_figures import current_figures
from windsieve.reports.row_files import month_stamps
from windsieve.store import parquet
from windsieve.store.daily import cleaned_table
from windsieve.store.tables import scan_table
from windsieve.store.workspace import Workspace, slug


def kept(workspace, name="T01"):
    path = workspace.reports / "summaries" / "kept.parquet"
    months = month_stamps(cleaned_table(workspace, name).fingerprints(), ALWAYS, "")
    return current_figures(workspace, name, path, months)


def assert_as_if_summed_whole(workspace, name="T01"):
    zone = workspace.settings.report_timezone
    whole = Figures.of(scan_table(workspace, "cleaned", name), None, zone)
    for table, ours, wanted in zip(whole._fields, kept(workspace, name), whole, strict=True):
        order = [
            one
            for one in ("begins", "period", "month", "stage", "reason", "wind_bin_ms")
            if one in wanted.column_names and table != "events"
        ]
        ours, wanted = (
            one.to_pandas().drop(columns="reason_number", errors="ignore") for one in (ours, wanted)
        )  # of two reasons that are equally common, either may colour a mean
        ours, wanted = (one.sort_values(order, ignore_index=True) for one in (ours, wanted))
        pd.testing.assert_frame_equal(ours, wanted, obj=table, rtol=1e-9)


@pytest.fixture
def seams(monkeypatch):
    """Each seam from which figures were summed anew."""
    used, redo = [], Figures.redone_from
    monkeypatch.setattr(
        Figures, "redone_from", lambda *given: (used.append(given[1]), redo(*given))[1]
    )
    return used


@pytest.mark.parametrize(("seed", "zone"), [(0, "America/Chicago"), (1, "Asia/Kolkata")])
def test_kept_figures_are_those_of_all_rows_whatever_changes(tmp_path, seed, zone, seams):
    random = np.random.default_rng(seed)
    Workspace.create(tmp_path, fleet_settings(zone))
    (tmp_path / "overrides.csv").write_text("T01,2024-02-27,2024-03-02,bad,service\n")
    workspace = Workspace.open(tmp_path)
    rows = simulate(170, seed=seed, start="2023-10-20", fault_share=0.1).assign(turbine_id="T01")
    day = (rows["timestamp"] - rows["timestamp"].min()).dt.days
    # A stop crosses the start of February, and an overview's step grows after day 166.
    rows.loc[day.between(102, 106), "power_kw"] = 0
    corrected = day == random.integers(110, 150)
    for part in (
        rows[day < 164],
        rows[day == 164],
        rows[corrected].assign(power_kw=0.0),
        rows[day > 164],
    ):
        last = publish(workspace, part)
        assert_as_if_summed_whole(workspace)
    withdraw(workspace, last.name)
    run_turbine(workspace, "T01")
    assert_as_if_summed_whole(workspace)
    assert len(seams) >= 3
    assert not {2, 3} & {one["month"].month for one in kept(workspace).seams.to_pylist()}
    assert set(kept(workspace).overrides["note"].to_pylist()) == {"service"}


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 3] ^= 0xFF
    path.write_bytes(content)


def drop_a_table(path):
    parquet.write(path, pq.read_table(path).drop_columns("seams"), {"2024-01": "other"})


@pytest.mark.parametrize("spoil", [flip_a_byte, drop_a_table])
def test_figures_that_are_damaged_or_of_another_release_are_summed_again(workspace, spoil):
    spoil(path := workspace.reports / "summaries" / f"{slug('007')}.parquet")
    content = path.read_bytes()
    page = workspace.reports / "turbines" / f"{slug('007')}.html"
    before = charts(article(page))
    page.unlink()
    refresh_reports(workspace)
    assert path.read_bytes() != content
    assert charts(article(page))["events"] == before["events"]
