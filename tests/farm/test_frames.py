"""A frame is ingested as the file of the same rows would be."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windsieve
from tests.workspaces import cli, edit_settings, new_workspace, save, scada

KEYS = ["turbine_id", "timestamp"]
VALUES = [*KEYS, "wind_speed_ms", "power_kw"]


@pytest.fixture
def farm(tmp_path):
    return windsieve.open(new_workspace(tmp_path / "farm").root)


def assert_holds(farm, rows):
    held, wanted = (one[VALUES].sort_values(KEYS) for one in (farm.table("readings"), rows))
    assert held.to_numpy().tolist() == wanted.to_numpy().tolist()


@settings(max_examples=8)
@given(
    index=st.sampled_from([[], ["timestamp"], KEYS, KEYS[::-1]]),
    zone=st.sampled_from(["UTC", "Asia/Kolkata", None]),
    names=st.sampled_from(["category", object, "string"]),
)
def test_the_rows_arrive_whatever_the_index_and_types(tmp_path_factory, index, zone, names):
    farm, rows = windsieve.open(new_workspace(tmp_path_factory.mktemp("farm")).root), scada(1, 2)
    rows = rows.dropna()
    frame = rows.assign(timestamp=rows["timestamp"].dt.tz_convert(zone))
    frame = frame.astype({"turbine_id": names})
    frame = frame.set_index(index) if index else frame
    before = frame.copy()
    assert farm.ingest(frame)["rows"].tolist() == [len(rows)]
    assert_holds(farm, rows)
    pd.testing.assert_frame_equal(frame, before)


def test_the_same_frame_is_stored_once_and_can_be_read_again_or_withdrawn(farm):
    rows = scada(1).dropna()
    naive = rows.assign(
        timestamp=rows["timestamp"].dt.tz_convert("Asia/Tokyo").dt.tz_localize(None)
    )
    [name] = farm.ingest(naive)["name"]
    assert farm.ingest(naive.copy()).empty
    farm.ingest(naive, timezone="Asia/Tokyo", reread=True)
    assert not cli("ingest", "-w", farm.folder, "--reread").exit_code
    assert_holds(farm, rows)
    assert len(farm.table("files")) == len(list(farm.folder.glob("**/frame*.parquet"))) == 1
    assert not cli("check", "-w", farm.folder).exit_code
    assert not cli("forget", name, "-w", farm.folder).exit_code
    assert farm.table("readings").empty


def test_a_frame_is_never_given_a_turbine_after_its_file(tmp_path, recwarn):
    workspace = new_workspace(tmp_path)
    edit_settings(workspace, "[reading]", "[reading]\nturbine_pattern = '(.+)'")
    farm, frame = windsieve.open(tmp_path), scada(1).dropna().set_index("timestamp")
    frame = frame.drop(columns="turbine_id").rename_axis(None)
    with pytest.raises(windsieve.InputError, match=r"^the frame names no turbine. Give turbine_id"):
        farm.ingest(frame)
    assert farm.table("files").empty
    for name in ("A", "B", "A"):
        farm.ingest(frame, turbine_id=name)
    assert farm.table("files")["turbines"].map(list).tolist() == [["A"], ["B"]]
    assert not [str(one.message) for one in recwarn if one.category is UserWarning]


def test_a_frame_that_was_read_is_not_converted_twice(tmp_path):
    options = {"power_col": "P", "power_unit": "MW", "stamped_at": "end", "timezone": "Asia/Tokyo"}
    rows = scada(1).dropna()
    rows = rows.assign(P=rows.pop("power_kw") / 1000, wind_direction=rows.index % 360, oil=40.5)
    path = save(rows, tmp_path / "a.csv")
    held = []
    for name, source in (("file", path), ("frame", windsieve.read(path, **options))):
        lines = "".join(f'\n{key} = "{value}"' for key, value in options.items())
        edit_settings(new_workspace(tmp_path / name), "[reading]", f"[reading]{lines}")
        farm = windsieve.open(tmp_path / name)
        farm.ingest(source)
        held.append(farm.table("readings").drop(columns=["file", "line"]))
    pd.testing.assert_frame_equal(*held)


def test_a_refusal_raises_once_the_rest_is_taken(farm, tmp_path):
    with pytest.raises(windsieve.InputError, match=r"^the frame: .*power"):
        farm.ingest(scada(1).drop(columns="power_kw"))
    assert not list(farm.folder.glob("store/frames/*"))
    bad = save(scada(1).drop(columns="power_kw"), tmp_path / "bad.csv")
    with pytest.raises(windsieve.InputError, match=r"bad\.csv"):
        farm.ingest([bad, save(scada(1), tmp_path / "good.csv")])
    assert farm.table("files")["name"].tolist() == ["good.csv"]


def test_a_warning_points_at_the_callers_line(farm, tmp_path):
    path = save(scada(1).drop(columns="turbine_id"), tmp_path / "export 2023-11-10.csv")
    with pytest.warns(UserWarning, match="^the turbine was named") as caught:
        farm.ingest(path)
    assert caught[0].filename == __file__
