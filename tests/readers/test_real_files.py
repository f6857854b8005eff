"""The public files give the rows, turbines, span and sums of expected.tsv, or their refusal."""

import pandas as pd
import pytest

from tests.readers.samples import read
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import is_status_log, read_status_log


@pytest.fixture
def expected(shared):
    return pd.read_csv(shared / "data/expected.tsv", sep="\t", index_col="file")


def test_files_that_are_read(shared, expected):
    for name, facts in expected[expected["outcome"] == "read"].iterrows():
        rated_kw = pd.to_numeric(facts["rated_power_kw"], errors="coerce")
        options = {"wind_col": facts["wind_column"]} if name.startswith("longyuan") else {}
        rows, found = read(
            shared / "data" / name, None if pd.isna(rated_kw) else rated_kw, **options
        )
        assert (len(rows), found.bad_lines) == (facts["data_rows"], 0), name
        assert rows["turbine_id"].nunique() == facts["turbines"], name
        assert rows["wind_speed_ms"].sum() == pytest.approx(facts["sum_wind_speed"], abs=0.01), name
        assert rows["power_kw"].sum() == pytest.approx(facts["sum_power_kw"], abs=0.01), name
        assert found.has_time == pd.notna(facts["first_timestamp"]), name
        if found.has_time:
            span = pd.to_datetime([facts["first_timestamp"], facts["last_timestamp"]], utc=True)
            assert [rows["timestamp"].min(), rows["timestamp"].max()] == list(span), name
            assert found.step_s == 60 * facts["step_minutes"], name


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("la_haute_borne/asset_table.csv", "no column of measured wind speed"),
        ("kelmarsh/status_log.csv", "--status-log"),
        ("kelmarsh/turbine_data_2021.xlsx", "12-hour clock without AM or PM"),
        ("yalova/t1_broken_time.csv", "only minutes and seconds"),
        ("longyuan/05.csv", "--wind-col"),
    ],
)
def test_files_that_are_refused(shared, name, cause):
    with pytest.raises(InputError, match=f"{name.split('/')[1]}.*{cause}"):
        read(shared / "data" / name)


def test_only_the_log_is_a_log(shared, expected):
    assert [n for n in expected.index if is_status_log(shared / "data" / n)] == [
        "kelmarsh/status_log.csv"
    ]
    log = read_status_log(shared / "data/kelmarsh/status_log.csv", ReadOptions())
    assert (len(log), log["is_stop"].sum(), set(log["turbine_id"])) == (5084, 62, {"Kelmarsh 1"})
    assert log["message"][0] == "Icing (anemometer)"
