"""The wind's direction, from a compass column or from the nacelle and the vane."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.samples import read, sample
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers import standardise

DIRECTION = "wind_direction_deg"
RANDOM = np.random.default_rng(0)
DAY, ARCHIVE = sample(144), sample(3000)
NACELLE = np.linspace(-700, 700, 144).round(1)
VANE = RANDOM.normal(0, 6, 144).round(1)
WIND = (NACELLE + VANE) % 360
RELATIVE = DAY.assign(Wdir=VANE, Ndir=NACELLE)


def assert_direction(rows, expected):
    found = rows[DIRECTION].to_numpy()
    assert ((found >= 0) & (found <= 360)).all()
    assert np.abs((found - expected + 180) % 360 - 180).max() < 1e-6


def test_a_direction_near_zero_is_added_to_the_nacelles(load):
    rows, description = load(RELATIVE)
    assert_direction(rows, WIND)
    assert (list(rows["Wdir"]), list(rows["Ndir"])) == (list(VANE), list(NACELLE))
    said = '"Ndir" (nacelle) + "Wdir" (vane)'
    assert f"direction {said}" in description.summary()
    assert f"{DIRECTION}  {said}" in description.lines()


def test_a_compass_direction_is_read_as_it_is(load):
    rows, description = load(DAY.assign(Wdir=WIND, Ndir=NACELLE + 40, Va_avg=VANE))
    assert_direction(rows, WIND)
    assert (description.direction, "Wdir" in rows, "Ndir" in rows) == ('"Wdir"', False, True)


NACELLES = """Ndir|nacelle_position|Nacelle position (°)|Ya_avg|yaw|YawAngleMean|wtc_YawPos_mean|
    Nac_Direction_Avg|WNAC_Dir|WYAW_YwAng|Nacelle heading|Gondelposition|机舱位置|偏航角度"""
VANES = """Va_avg|Vane position 1+2 (°)|relative wind direction|Yaw error|WindDirRel|
    WMET_HorWdDirRel|Amb_WindDir_Relative_Avg|yaw_misalignment|对风角度|相对风向"""
NEITHER = """Nacelle position max|YawAngleMin|Yaw speed|Yaw motor current|Nacelle temperature|
    Hub position|Rotor azimuth|Yaw position setpoint|Va_std|Error|Relative humidity|Position"""


def each(names):
    return pytest.mark.parametrize("name", [name.strip() for name in names.split("|")])


@each(NACELLES)
def test_the_nacelle_alone_gives_the_direction(load, name):
    rows, _ = load(DAY.assign(**{name: NACELLE}))
    assert_direction(rows, NACELLE)
    assert name in rows


@each(VANES)
def test_a_vane_gives_a_direction_only_with_a_nacelle(load, name):
    assert_direction(load(DAY.assign(**{name: VANE % 360}, Ndir=NACELLE))[0], WIND)
    rows, description = load(DAY.assign(**{name: VANE}))
    assert (DIRECTION in rows, name in rows) == (False, True)
    assert "direction none" in description.summary()


@each(NEITHER)
def test_other_angles_are_not_taken(load, name):
    assert not load(DAY.assign(**{name: VANE}))[1].direction


def test_turbines_may_be_named_like_the_short_forms(load):
    assert load("YA1 ws,YA1 power,VA2 ws,VA2 power\n5,9,6,9\n")[1].turbines == ("YA1", "VA2")


def test_without_a_nacelle_a_vane_is_told_from_a_northerly_wind(load):
    for frame in (DAY.assign(Wdir=VANE), ARCHIVE.assign(Wdir=np.resize(VANE % 360, 3000))):
        rows, description = load(frame)
        assert (DIRECTION in rows, "Wdir" in rows) == (False, True)
        assert "--nacelle-col" in description.warnings[0]
    assert_direction(load(DAY.assign(Wdir=VANE % 360))[0], VANE)
    trade_wind = np.resize((VANE + 15) % 360, 3000)
    assert_direction(load(ARCHIVE.assign(Wdir=trade_wind))[0], trade_wind)


@pytest.mark.parametrize("nacelle", [0, 3, 357, 12])
@pytest.mark.parametrize("misalignment", [0, -3, 3])
def test_a_northerly_night_is_read_as_the_archive_is(load, nacelle, misalignment):
    vane = VANE + misalignment
    for written in (vane, (nacelle + vane) % 360):
        assert_direction(load(DAY.assign(Wdir=written, Ndir=nacelle))[0], nacelle + vane)


def test_a_parked_nacelle_need_not_face_the_wind(load):
    parked = DAY.assign(power=-5, Ndir=200)
    assert_direction(load(parked.assign(Wdir=VANE % 360))[0], VANE)
    assert_direction(load(parked.assign(Wdir=VANE - 50))[0], 150 + VANE)


@each("WindDirAbs|Wa_avg|Mast - 92.1m Wind Direction Mean")
def test_a_name_may_say_that_it_is_from_north(load, name):
    assert_direction(load(DAY.assign(**{name: VANE % 360}, Ndir=150))[0], VANE)


def test_angles_that_cannot_be_what_they_are_named_are_passed_over(load):
    assert_direction(load(DAY.assign(Vane=180 + VANE, Ndir=NACELLE))[0], NACELLE)
    assert DIRECTION not in load(ARCHIVE.assign(Yaw=np.resize([0, 0, 1], 3000)))[0]


@pytest.mark.parametrize(
    ("column", "values"),
    [("Ndir", [-999, 999, 9999, -1500, 3e38, None]), ("Wdir", [-99.99, 999, -200, 400, None])],
)
def test_an_impossible_angle_gives_no_direction(load, column, values):
    frame = RELATIVE.copy()
    frame.loc[: len(values) - 1, column] = np.array(values, float)
    rows, _ = load(frame)
    assert rows[DIRECTION][: len(values)].isna().all()
    assert_direction(rows[len(values) :], WIND[len(values) :])


def test_radians_are_converted(load):
    angles = {"Yaw (rad)": np.radians(NACELLE), "Wind direction (rad)": np.radians(VANE)}
    assert_direction(load(DAY.assign(**angles))[0], WIND)


def test_the_options_name_the_columns_or_none(load):
    frame = RELATIVE.assign(x=VANE / 2, y=NACELLE + 9)
    assert_direction(load(frame, direction_col="X", nacelle_col="y")[0], NACELLE + 9 + VANE / 2)
    assert_direction(load(frame, direction_col="none")[0], NACELLE)
    assert DIRECTION not in load(frame, nacelle_col="none")[0]
    assert DIRECTION not in load(frame, direction_col="None", nacelle_col="none")[0]
    assert list(load(frame, direction_col="Wdir", nacelle_col="none")[0][DIRECTION]) == list(VANE)


def test_a_column_that_is_named_has_no_other_role(load):
    rows, _ = load(DAY.assign(Pitch=NACELLE), nacelle_col="Pitch")
    assert ("pitch_deg" in rows, "Pitch" in rows) == (False, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"nacelle_col": "x"}, 'no column "x" for --nacelle-col'),
        ({"direction_col": "power"}, "Check --direction-col"),
        ({"direction_col": "note"}, "does not hold numbers"),
        ({"direction_col": "Ndir", "nacelle_col": "ndir"}, "the same column"),
    ],
)
def test_a_wrong_option_is_refused(load, options, cause):
    with pytest.raises(InputError, match=cause):
        load(RELATIVE.assign(note="NW"), **options)


@pytest.mark.parametrize(("name", "options"), [("Ndir", {}), ("x", {"nacelle_col": "x"})])
def test_each_turbine_of_a_wide_table_has_its_own(load, name, options):
    own = DAY.drop(columns="timestamp").assign(Wdir=VANE)
    one, two = own.assign(**{name: NACELLE}), own.assign(**{name: NACELLE + 90})
    parts = [one.add_prefix("T1 "), two.add_prefix("T2 "), own.add_prefix("T3 ")]
    rows, _ = load(pd.concat(parts, axis=1), **options)
    assert_direction(rows[0::3], WIND)
    assert_direction(rows[1::3], WIND + 90)
    assert rows[DIRECTION][2::3].isna().all()


@pytest.mark.parametrize("options", [{}, {"direction_col": "Wdir_avg", "nacelle_col": "Ndir"}])
@pytest.mark.parametrize("written", [VANE, WIND])
def test_what_was_read_is_not_added_up_again(load, options, written):
    rows, _ = load(DAY.assign(Wdir_avg=written, Ndir=NACELLE), **options)
    assert_direction(standardise(rows, ReadOptions(**options), lambda _: None)[0], WIND)
    assert_direction(load(rows)[0], WIND)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(6))
def test_every_block_gives_the_true_direction_however_it_is_written(load, seed):
    random = np.random.default_rng(seed)
    # The first blocks alone could not tell, since the nacelle faces north.
    turning = random.uniform(60, 300) + random.normal(0, 5, 360).cumsum()
    nacelle = np.append(random.normal(0, 2, 40), turning).round(1)
    nacelle += 360 * random.integers(-2, 2)
    vane = random.normal(random.uniform(-5, 5), random.uniform(1, 10), 400).round(1)
    wind = nacelle + vane
    for written in (vane, vane % 360, wind % 360):
        assert_direction(load(sample(400).assign(Wdir=written, Ndir=nacelle))[0], wind)


def test_la_haute_bornes_nacelle_and_vane_add_up_to_its_direction(shared):
    rows, description = read(shared / "data/la_haute_borne/scada_2014_2015.csv.gz")
    assert description.direction == '"Wa_avg"'
    summed, _ = standardise(
        rows.drop(columns=DIRECTION), ReadOptions(direction_col="Va_avg"), {}.get
    )
    assert ((summed[DIRECTION] - rows[DIRECTION] + 180) % 360 - 180).abs().median() < 0.1
