"""Modes and changes, as an operator types them."""

import tomllib
from datetime import UTC, datetime, timedelta, timezone

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windsieve.config.declarations import Change, Declared, Mode
from windsieve.config.fleet import FleetSettings
from windsieve.days import ALWAYS, Span
from windsieve.errors import InputError
from windsieve.schema.causes import CAUSES

MODE = '[[modes]]\nname = "Quiet"\n'
CHANGE = '[[changes]]\nturbine = "T1"\n'
VANE = CHANGE + 'kind = "vane"\nsize = 20\n'


def typed(*lines):
    return FleetSettings.parse(tomllib.loads("\n".join(lines)))


def utc(start, end):
    return Span(*(int(pd.Timestamp(one, tz="UTC").timestamp()) for one in (start, end)))


@pytest.mark.parametrize("declaration", [MODE, VANE])
@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2024-03-01", "2024-03-01", ("2024-02-29 23:00", "2024-03-01 23:00")),
        ('"2024-03-01"', '"2024-03-31"', ("2024-02-29 23:00", "2024-03-31 22:00")),
        ("2024-03-01T06:00:00", "2024-03-02T00:00:00", ("2024-03-01 05:00", "2024-03-01 23:00")),
        ('"2024-03-01 06:00"', '"2024-03-02 00:00"', ("2024-03-01 05:00", "2024-03-01 23:00")),
        ("2024-03-01T06:00:00Z", "2024-03-02T06:00:00-05:00", ("2024-03-01 06", "2024-03-02 11")),
    ],
)
def test_a_day_is_whole_and_a_time_without_an_offset_is_local(declaration, start, end, expected):
    fleet = typed('report_timezone = "Europe/Paris"', declaration, f"start={start}", f"end={end}")
    [one] = fleet.declared("T1").modes + fleet.declared("T1").changes
    assert one.span() == utc(*expected)


def test_a_modes_own_zone_goes_over_the_reports():
    fleet = typed('report_timezone = "Europe/Paris"', MODE, 'timezone="Asia/Tokyo"\nend=2024-03-01')
    assert fleet.declared("T1").modes[0].span() == (ALWAYS.start, utc("2024", "2024-03-01 15").end)


@pytest.mark.parametrize(
    ("line", "name", "value"),
    [
        ('hours = "21:00-05:00"', "minutes", (1260, 480)),
        ('hours = "9 to 17:30"', "minutes", (540, 510)),
        ('hours = "22:00 \u2013 24:00"', "minutes", (1320, 120)),
        ('hours = "00:00-24:00"', "minutes", (0, 1440)),
        ('months = ["oct", "Sept", 4, "APRIL", "5"]', "months", (4, 5, 9, 10)),
        ('months = "June"', "months", (6,)),
        ('weekdays = ["Sun", "saturday", 1]', "weekdays", (1, 6, 7)),
        ('weekdays = "Mon-Fri"', "weekdays", (1, 2, 3, 4, 5)),
        ('months = ["Nov to Feb", "6-7"]', "months", (1, 2, 6, 7, 11, 12)),
        ("direction_deg = [350, 20]", "sector_width_deg", 30),
        ('status = [2, "Mode 3"]', "status", ("2", "Mode 3")),
        ("turbines = 7\nmonths = 1", "turbines", ("7",)),
        ('cause = " Noise"\nmonths = 1', "cause", "noise"),
    ],
)
def test_the_ways_to_write_a_mode(line, name, value):
    assert getattr(typed(MODE, line).modes[0], name) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MODE, 'mode "Quiet" has no condition'),
        (MODE + 'hours = "night"', "'night' is not two times of day"),
        (MODE + 'hours = "22:00-25:00"', "is not two times of day"),
        (MODE + 'hours = "06:00-06:00"', "is not two times of day"),
        (MODE + 'hours = "24:00-00:00"', "is not two times of day"),
        (MODE + 'hour = "22-6"', "no such setting here; try hours"),
        (MODE + 'hours = "22-6"\ntimezone = "Paris"', "'Paris' is not an IANA time zone"),
        (MODE + 'hours = "22-6"\ncause = "bats"', "'bats' is none of .*wildlife"),
        (MODE + 'months = ["Ju"]', "'Ju' is neither 1 to 12 nor a name"),
        (MODE + "months = []", "months: .*at least 1 item"),
        (MODE + "weekdays = [0]", '0 is neither 1 to 7 nor a name such as "Monday"'),
        (MODE + "wind_ms = [6, 0]", "wind_ms: the lower limit must come first"),
        (MODE + "direction_deg = [0, 360]", "two different directions"),
        (MODE + "farm_limit_kw = 0", "farm_limit_kw: .*greater than 0"),
        (MODE + 'months = 1\nturbines = "T1"\nfarm = "north"', "turbines or a farm, not both"),
        (MODE + "start = 2024", "2024 is not a day or a time"),
        (MODE + "start = 22:00:00", "is not a day or a time"),
        (MODE + 'start = "01/03/2024"', "'01/03/2024' is not a day or a time"),
        (MODE + "start = 2024-03-02\nend = 2024-03-01", "start must be before end"),
        (MODE + "end = 9999-12-31", "the years 1900 to 2999"),
        (VANE, "a change needs a start"),
        (VANE + "start = 2024-03-01\nrated_power_kw = 3000", 'only a change of kind "turbine"'),
        (CHANGE + 'start = 2024-03-01\nkind = "gearbox"', "'anemometer', 'vane', 'clock'"),
        (CHANGE + 'start = 2024-03-01\nkind = "clock"', "clock change of T1 from 2024-03-01 needs"),
        (CHANGE + 'end = 2024-03-01\nkind = "anemometer"\nsize = 8', "until 2024-03-01 .* -0.08"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(InputError, match=words):
        typed(text)


NIGHT = MODE + 'hours = "22-6"\ncause = "noise"\n'
BATS = NIGHT.replace("noise", "wildlife")
TURNED = VANE + "start = 2024-03-01\n"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([NIGHT, BATS.replace("Quiet", "Bats")], '"Quiet" .* "Bats" .* same conditions'),
        ([NIGHT, BATS.replace("22-6", "20-5"), 'turbines = "T2"'], "same name"),
        ([NIGHT, BATS, 'farm = "north"', '[turbines.T1]\nfarm = "north"'], "same conditions"),
        ([TURNED, TURNED.replace("= 20\n", "= 30\n")], "T1 from 2024-03-01 is declared twice"),
        (
            [TURNED, TURNED.replace("T1", "A"), 'end = 2025-01-01\n[turbines.T1]\naliases = ["A"]'],
            "declared twice",
        ),
    ],
)
def test_a_contradiction_is_refused(lines, words):
    with pytest.raises(InputError, match=words):
        typed(*lines)


def test_each_turbine_gets_its_own_and_each_once():
    fleet = typed(
        *(NIGHT, 'turbines = ["old 1"]', BATS, 'farm = "north"'),
        *(TURNED, TURNED.replace("T1", "old 1").replace("03-01", "03-01T00:00:00Z")),
        '[turbines]\nT1.aliases = ["old 1"]\nT2.farm = "north"',
    )
    first, second = fleet.declared("T1"), fleet.declared("T2")
    assert [one.cause for one in first.modes + second.modes] == ["noise", "wildlife"]
    assert [one.turbine for one in first.changes + second.changes] == ["T1"]
    assert fleet.declared("T3") == Declared()


def _between(least, most):
    return st.floats(least, most, allow_subnormal=False)


def _moments(year):
    zones = st.sampled_from([None, UTC, timezone(timedelta(hours=-3.5))])
    times = st.datetimes(datetime(year, 1, 1), datetime(year, 11, 1), timezones=zones)
    return times | times.map(datetime.date)


_NAMES = st.text("T1 ä風\"'\\#\n\t\x1b\x7f", min_size=1, max_size=6)
_MODES = st.fixed_dictionaries(
    {"name": _NAMES, "start": _moments(2023)},
    optional={
        "end": _moments(2024),
        "cause": st.sampled_from(list(CAUSES)),
        "turbines": st.lists(_NAMES, min_size=1, max_size=2),
        "hours": st.sampled_from(["21:00-05:00", "9 to 17"]),
        "timezone": st.just("America/Lima"),
        "months": st.lists(st.integers(1, 12), min_size=1, max_size=3),
        "weekdays": st.lists(st.sampled_from(["Sat", 7]), min_size=1, max_size=2),
        "direction_deg": st.tuples(_between(200, 360), _between(1, 100)),
        "wind_ms": st.tuples(_between(0, 5), _between(6, 30)),
        "temperature_c": st.tuples(_between(-40, 0), _between(1, 60)),
        "status": st.lists(_NAMES, min_size=1, max_size=2),
        "farm_limit_kw": _between(1, 1e6),
    },
).map(Mode.parse)
_CHANGES = st.fixed_dictionaries(
    {
        "turbine": _NAMES,
        "kind": st.sampled_from(["anemometer", "vane", "clock", "turbine"]),
        "size": _between(-0.5, 1),
        "start": _moments(2023),
    },
    optional={"end": _moments(2024)},
).map(Change.parse)


@settings(max_examples=30)
@given(_MODES, _CHANGES)
def test_a_declaration_comes_back_from_toml_and_from_a_reference(mode, change):
    fleet = typed(mode.as_toml(), change.as_toml(), mode.as_toml())
    assert (fleet.modes, fleet.changes) == ((mode, mode), (change,))
    own = Declared(modes=(mode.resolved("Asia/Tokyo"),), changes=(change.resolved("UTC", "T1"),))
    stored = Declared.model_validate_json(own.model_dump_json())
    assert {*stored.modes, *stored.changes} == {*own.modes, *own.changes}
