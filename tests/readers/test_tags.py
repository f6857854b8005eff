import pandas as pd
import pytest

import windsieve
from tests.readers.samples import assert_same, sample, standard
from windsieve.errors import InputError

PATTERN = r"North\.(?P<turbine>\w+)\.(?P<signal>.+)"
SIGNALS = {"wind_speed": "WMET.HorWdSpd", "power": "ActivePower.Avg"}


def tagged(rows, turbine="T1"):
    long = rows.melt("timestamp", var_name="TagName", value_name="Value")
    return long.assign(TagName=f"North.{turbine}." + long["TagName"].replace(SIGNALS))


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("order", ["TagName", "timestamp", "Value"])
def test_tags_in_any_order_give_a_row_for_each_turbine_and_time(load, order):
    one, two = sample(), sample(seed=2)
    long = pd.concat([tagged(one), tagged(two, "T2")]).sort_values(order)
    read, _ = load(long, tag_pattern=PATTERN)
    wanted = pd.concat([standard(one), standard(two, "T2")], ignore_index=True)
    assert_same(read.sort_values(["turbine_id", "timestamp"]), wanted)


def test_without_a_pattern_the_refusal_names_the_option(load):
    with pytest.raises(InputError, match="--tag-pattern"):
        load(tagged(sample()))


def test_a_pattern_that_matches_nothing_shows_a_row(load):
    with pytest.raises(InputError, match=r"matches nothing.*North\.T1"):
        load(tagged(sample()), tag_pattern="South(?P<signal>.+)")


def test_a_pattern_that_makes_two_turbines_one_is_refused(load):
    long = pd.concat([tagged(sample()), tagged(sample(seed=2), "T2")])
    with pytest.raises(InputError, match="2 rows that differ"):
        load(long, tag_pattern=r"North\.\w+\.(?P<signal>.+)")


def test_the_turbine_may_have_a_column_and_units_too(load):
    rows = sample()
    long = rows.assign(power=rows["power"] / 1000).melt("timestamp", var_name="signal")
    long = long.assign(turbine="T9", unit=long["signal"].map({"wind_speed": "m/s", "power": "MW"}))
    assert_same(load(long, tag_pattern="(?P<signal>.+)")[0], standard(rows, "T9"))


@pytest.mark.parametrize(
    ("good", "bad"), [("Good", "Bad_NoCommunication"), ("OK", "Comm Failure"), (192, 0), (0, 24)]
)
def test_a_value_of_bad_quality_is_missing(load, good, bad):
    rows = sample()
    long = tagged(rows).assign(Quality=[bad] + [good] * 599)
    read, description = load(long, tag_pattern=PATTERN)
    assert_same(read, standard(rows.assign(wind_speed=rows["wind_speed"].iloc[1:])))
    assert "1 values of bad quality were left out" in description.warnings


def test_other_tags_and_bad_lines_are_told_of(load):
    text = tagged(sample()).to_csv(index=False) + "2024-03-12 00:00:00,Mast.Wind,3\na,b,c,d\n"
    read, description = load(text, tag_pattern=PATTERN)
    assert_same(read[read["problem"].isna()], standard(sample()))
    assert read["problem"].dropna().tolist() == ["4 fields where the header has 3"]
    assert "--tag-pattern does not match Mast.Wind" in description.warnings[0]


def test_autumns_repeated_hour_is_kept(load):
    rows = sample(start="2024-10-26")
    local = rows["timestamp"].dt.tz_localize("UTC").dt.tz_convert("Europe/Paris")
    long = tagged(rows.assign(timestamp=local.dt.tz_localize(None)))
    assert_same(load(long, tag_pattern=PATTERN, timezone="Europe/Paris")[0], standard(rows))


def test_a_frame_whose_tags_are_stamped_seconds_apart_is_cleaned():
    long = tagged(sample())
    long.loc[300:, "timestamp"] += pd.Timedelta(seconds=3)
    assert_same(windsieve.clean(long, tag_pattern=PATTERN).rows, standard(sample()))
