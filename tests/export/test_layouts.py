import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import windsieve
from windsieve.errors import InputError
from windsieve.evaluation.simulator import simulate
from windsieve.export.layouts import FORMATS, convert

IDS = ["T01", "T02"]


@pytest.fixture(scope="module")
def rows():
    readings = simulate(20, 2)[["turbine_id", "timestamp", "wind_speed_ms", "power_kw"]]
    return windsieve.clean(readings, rated_power_kw=2000).grid


def test_openoa_gets_the_healthy_values_and_the_reasons(rows):
    frame, flagged = convert(rows, "openoa", IDS), rows["flagged"]
    assert 0 < flagged.mean() < 1
    assert frame["WTUR_W"].equals(rows["power_kw"].mask(flagged))
    assert frame["WMET_HorWdSpd"].equals(rows["wind_speed_ms"].mask(flagged))
    assert list(frame["WTUR_TurSt"]) == list(rows["reason"].fillna("normal"))
    assert frame["time"][0] == pd.Timestamp("2024-01-01")
    assert frame.loc[rows["reason"] == "curtailed", "power_sound_kw"].notna().all()


def test_flasc_numbers_the_turbines_in_the_order_given(rows):
    frame = convert(rows, "flasc", ["T02", "absent", "T01"])
    own = rows[rows["turbine_id"] == "T01"]
    np.testing.assert_array_equal(frame["pow_002"], own["power_kw"].mask(own["flagged"]))
    np.testing.assert_array_equal(frame["ws_002"], own["wind_speed_ms"].mask(own["flagged"]))
    np.testing.assert_array_equal(frame["is_operation_normal_002"], ~own["flagged"])
    assert frame["pow_001"].isna().all()
    assert not frame["is_operation_normal_001"].any()


@pytest.mark.parametrize("name", FORMATS)
def test_every_batch_has_the_same_columns_and_types(rows, name):
    whole = convert(rows, name, IDS).iloc[:0]
    for batch in (rows.iloc[:0], rows.iloc[:5], rows.iloc[-5:].assign(wind_direction_deg=90)):
        assert_frame_equal(convert(batch, name, IDS).iloc[:0], whole)


@pytest.mark.parametrize("name", FORMATS)
def test_duplicates_and_the_stores_categories_change_nothing(rows, name):
    stored = pd.concat([rows, rows.iloc[:9].assign(reason="duplicate", flagged=True)])
    assert_frame_equal(
        convert(stored.astype({"reason": "category"}), name, IDS), convert(rows, name, IDS)
    )


def test_what_cannot_be_exported_is_refused(rows):
    with pytest.raises(InputError, match="--format openoa or flasc"):
        convert(rows, "windpro", IDS)
    with pytest.raises(InputError, match="needs timestamps"):
        convert(rows.assign(timestamp=pd.NaT), "openoa", IDS)
    with pytest.raises(InputError, match="--turbine"):
        convert(rows, "flasc", [*IDS, *map(str, range(999))])
    with pytest.raises(ValueError, match="T02"):
        convert(rows, "flasc", ["T01"])
