"""Wide rows go through the store a part at a time, and end as if they had gone at once."""

import numpy as np
import pandas as pd
import pytest

from tests.workspaces import (
    assert_same_rows,
    between,
    catch_up,
    filled,
    new_workspace,
    save,
    scada,
    sql,
)
from windsieve.runs import chunks
from windsieve.store import parquet, readings
from windsieve.store.readings import readings_index


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_small_parts_and_chunks_give_the_same_tables(tmp_path, monkeypatch):
    rows = scada(20, start="2023-12-20")[::3].reset_index(drop=True)
    sensors = np.random.default_rng(0).integers(0, 99, (len(rows), 120))
    rows = rows.join(pd.DataFrame(sensors).add_prefix("Sensor "))
    files = [
        ("a", between(rows, end="2023-12-24")),
        ("b", between(rows, "2023-12-27")),
        ("a", between(rows, end="2023-12-28")),
        ("c", between(rows, "2023-12-22", "2023-12-23").assign(power_kw=5.0)),
    ]

    def used(name):
        workspace = new_workspace(tmp_path / name)
        for stem, part in files:
            save(part, workspace.inbox / f"{stem}.csv")
            catch_up(workspace)
        return workspace

    whole = used("whole")
    monkeypatch.setattr(parquet, "_PART_BYTES", 200_000)
    monkeypatch.setattr(parquet, "_PART_VALUES", 12_000)
    monkeypatch.setattr(readings, "_VALUES_AT_ONCE", 50_000)
    parted = used("parted")
    assert_same_rows(parted, whole)
    pd.testing.assert_frame_equal(sql(parted, "FROM readings"), sql(whole, "FROM readings"))
    assert readings_index(parted, "T1").days == readings_index(whole, "T1").days
    with parquet.opened(parted.turbine_folder("T1") / "cleaned" / "2023.parquet") as file:
        assert file.num_row_groups > 3


def test_channels_that_only_some_chunks_have_give_the_same_rows(tmp_path, monkeypatch):
    rows = scada(40, start="2023-12-10")
    late = rows["timestamp"] >= "2024-01-12"
    rows = rows.assign(
        pitch_deg=np.where(late, rows["wind_speed_ms"] / 9, np.nan),
        status=np.where(late, "run", None),
        oil_level=np.where(late, 7, np.nan),
    )
    whole = filled(tmp_path / "whole", rows)
    monkeypatch.setattr(chunks, "CHUNK_ROWS", 144 * 6)
    parted = filled(tmp_path / "parted", rows)
    assert_same_rows(parted, whole)
    counts = sql(parted, "SELECT count(pitch_deg), count(status) FROM cleaned").iloc[0]
    assert list(counts) == [rows["pitch_deg"].count(), late.sum()]
