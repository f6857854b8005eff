from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from tests.workspaces import scada
from windsieve import quality, readers
from windsieve.cleaning.in_memory import clean_turbines
from windsieve.config.fleet import FleetSettings
from windsieve.schema.text import TEXT


@pytest.fixture(scope="module")
def turbine():
    settings = FleetSettings.parse({"defaults": {"rated_power_kw": 2000}})
    readings, _ = readers.standardise(scada(20), settings.reading, settings.rated_power_kw)
    return clean_turbines(readings, settings)["T1"]


def spoil(where, **values):
    def spoilt(rows):
        rows = rows.astype({"reason": TEXT})
        rows.loc[rows.query(where).index[:200], list(values)] = list(values.values())
        return rows

    return spoilt


FAULTS = {
    "raw": {
        "have a wind speed": spoil("not flagged", wind_speed_ms=np.nan),
        "have a power": spoil("not flagged", power_kw=np.nan),
        "Measured wind speed": spoil("not flagged", wind_speed_ms=-3),
        "Measured power": spoil("not flagged", power_kw=9999),
        "two readings": lambda rows: pd.concat([rows, rows[:1]]),
        "time steps have a reading": lambda rows: rows[::2],
    },
    "cleaned": {
        "Clean wind speed": spoil("flagged", wind_speed_clean_ms=-1, expected_power_kw=0),
        "Clean power": spoil("flagged", power_clean_kw=9999),
        "keep their measured values": lambda rows: rows.assign(power_clean_kw=np.nan),
        "and only they": spoil("flagged", correction=None),
        "documented code": spoil("flagged", reason="gremlins"),
        "Energy is lost only": spoil("not flagged", lost_energy_kwh=1.0),
        "is down only": spoil("not flagged", down=True),
        "has an expected power": spoil("not flagged", expected_power_kw=np.nan),
        "one row for each time step": lambda rows: rows.drop(index=100),
    },
}


def sound(turbine, suite):
    grid = turbine.grid
    if suite == "cleaned":
        return grid
    return grid.assign(
        wind_speed_ms=grid["wind_speed_ms"].where(~grid["flagged"], 5), power_kw=200.0
    )


@pytest.mark.parametrize("suite", FAULTS)
def test_sound_rows_pass_and_every_expectation_has_a_fault_below(turbine, suite):
    validation = quality.validate(suite, sound(turbine, suite), turbine.reference)
    assert validation.failures == []
    assert len(validation.results) == len(FAULTS[suite])


@pytest.mark.parametrize(("suite", "words"), [(s, w) for s in FAULTS for w in FAULTS[s]])
def test_each_expectation_fails_alone_on_its_fault(turbine, suite, words):
    rows = FAULTS[suite][words](sound(turbine, suite))
    (failure,) = quality.validate(suite, rows, turbine.reference).failures
    assert words in failure


def test_threads_do_not_see_one_anothers_rows(turbine):
    def unexpected(count):
        rows = turbine.grid.assign(power_kw=np.where(turbine.grid.index < count, 9999, 0))
        results = quality.validate("raw", rows, turbine.reference).results
        return results["unexpected_rows"][
            results["expectation"].str.contains("Measured power")
        ].item()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(unexpected, range(8))) == list(range(8))


def test_data_docs_show_the_failure_and_need_no_network(turbine):
    rows = [turbine.grid, FAULTS["cleaned"]["Clean power"](turbine.grid), turbine.grid]
    validations = [quality.validate("cleaned", one, turbine.reference) for one in rows]
    page = quality.render_data_docs("<script>", validations, pd.DataFrame({"success": [True]}))
    assert "9999" in page
    assert "<script" not in page
    assert "http:" not in page
    assert "https:" not in page
    combined = quality.combine(validations)
    assert combined["success"].tolist().count(False) == 1
    assert set(combined["rows"]) == {3 * len(turbine.grid)}
