import pandas as pd
import pytest

from tests.readers.samples import assert_same, sample, standard, workbook, zipped
from windsieve.errors import InputError

A, B = sample(30), sample(30, seed=1)


@pytest.mark.parametrize(
    "header",
    [
        "asset_id,time,WMET_HorWdSpd,WTUR_W",
        "id_turbine,time,wmet_wdspd_avg,wtur_W_avg",
        "StationId,TimeStamp,wtc_AcWindSp_mean,wtc_ActPower_mean",
        "Turbine_ID,PCTimeStamp,Amb_WindSpeed_Avg,Grd_Prod_Pwr_Avg",
        "WEC,Time,WEC: ava. windspeed,WEC: ava. Power",
        "TURBINENAME,DATETIME,WINDSPEEDMEAN,ACTIVEPOWERMEAN",
        "WTG No.,Date/Time (10 min),Nacelle wind speed 10min avg,Avg kW",
        "Anlage,Datum/Uhrzeit,Windgeschw. Mittelwert,Leistung MW [kW]",
        "Éolienne,Date et heure,Vitesse du vent (m/s),Puissance active moyenne",
        "Aerogenerador,Fecha y hora,Velocidad del viento,Potencia activa",
        "风机编号,统计时间,平均风速,平均有功功率",
        "turbine,time,v_wind,P",
        "Turbine,Time,Wind Speed (m s),Power (k W)",
    ],
)
def test_names_of_vendors_standards_and_languages(load, header):
    rows, _ = load(
        header + "\n" + A.assign(t="007").iloc[:, [3, 0, 1, 2]].to_csv(index=False, header=False)
    )
    assert_same(rows, standard(A, "007"))


POWER_DECOYS = """Theoretical_Power_Curve (KWh)|PREPOWER|Power forecast|Reactive power|
    P_min|ActivePowerMax|ActivePowerSD|Power; Standard deviation (kW)|Blindleistung|
    Puissance réactive|Potencia teórica|无功功率|理论功率|Grd_Prod_PsblePwr_Avg|
    Power setpoint|Sollleistung|Power factor|Power (kVA)|
    Rated power|Available power|power_clean_kw|WTUR_VAr|Power maxval|功率(万kW)"""
WIND_DECOYS = """Ws_max|WindSpeed_Std|Wind direction|Rotor speed|Amb_WindSpeed_Est_Avg|Wind gust|
    Long Term Wind (m/s)|预测风速|最大风速|Windrichtung|Wind speed forecast|Wind (Bft)"""


@pytest.mark.parametrize(
    ("role", "option", "decoy"),
    [("power", "--power-col", name.strip()) for name in POWER_DECOYS.split("|")]
    + [("wind_speed", "--wind-col", name.strip()) for name in WIND_DECOYS.split("|")],
)
def test_a_decoy_is_never_taken(load, role, option, decoy):
    assert_same(load(pd.concat([B[role].rename(decoy), A], axis=1))[0], standard(A))
    with pytest.raises(InputError, match=option):
        load(A.rename(columns={role: decoy}))


def test_columns_that_could_each_be_it_are_asked_about(load):
    frame = A.assign(WS=A["wind_speed"] / 2)
    with pytest.raises(InputError, match=r'"wind_speed", "WS" .* --wind-col'):
        load(frame)
    assert load(frame, wind_col="ws")[0]["wind_speed_ms"].equals(frame["WS"])


def test_of_columns_that_agree_the_first_is_read(load):
    rows, description = load(A.assign(WS=A["wind_speed"] + 0.1))
    assert_same(rows, standard(A))
    assert "--wind-col" in description.warnings[0]


def test_named_columns_may_be_called_anything(load):
    text = "A title, of sorts\n" + A.set_axis(["x1", "17", "x3"], axis=1).to_csv(index=False)
    assert_same(load(text, time_col="x1", wind_col="17", power_col="x3")[0], standard(A))
    with pytest.raises(InputError, match=r'no column "x9" for --power-col.\s+Its columns are "x1"'):
        load(text, wind_col="17", power_col="x9")


def test_channels_are_converted_and_the_rest_is_carried(load):
    rows, _ = load(
        ",ws,Power (MW),Cabinet temperature,Ambient temp (°F),Oil pressure,Pressure,"
        "Pitch max,Pitch,Generator speed,Power limit,State,Reason,code,Note,note\n"
        "0,5,0.1,60,50,900,101300,9,1.5,1500,2,Run,why,007,=1,3\n"
    )
    assert rows.drop(columns=["timestamp", "member", "problem", "raw_line"]).iloc[0].to_dict() == {
        "turbine_id": "T1",
        "wind_speed_ms": 5,
        "power_kw": 100,
        "pitch_deg": 1.5,
        "line": 2,
        "power_setpoint_kw": 2000,
        "temperature_c": 10,
        "pressure_hpa": 1013,
        "status": "Run",
        "Cabinet temperature": 60,
        "Oil pressure": 900,
        "Pitch max": 9,
        "Generator speed": 1500,
        "Reason_input": "why",
        "code_input": "007",
        "Note": "=1",
        "note_2": 3,
    }


def side_by_side(wind, power, turbines):
    columns = {"time": A["timestamp"]}
    for name, frame in zip(turbines, (A, B), strict=True):
        columns |= {wind.format(name): frame["wind_speed"], power.format(name): frame["power"]}
    return pd.DataFrame(columns)


def assert_two_turbines(rows, turbines):
    assert list(rows["turbine_id"].unique()) == list(turbines)
    for name, frame in zip(turbines, (A, B), strict=True):
        assert_same(rows[rows["turbine_id"] == name], standard(frame, name))


@pytest.mark.parametrize(
    ("wind", "power", "turbines"),
    [
        ("ws_{}", "pow_{}", ["000", "001"]),
        ("{}_WindSpeed", "{}_ActivePower", ["WT01", "WT02"]),
        ("{} Wind speed (m/s)", "{} Power (kW)", ["Kelmarsh 1", "Kelmarsh 2"]),
        ("Wind speed ({})", "Power ({})", ["W07", "A-12"]),
        ("wind_speed_{}", "power_{}", ["A", "B"]),
        ("{}_Amb_WindSpeed_Avg", "{}_Grd_Prod_Pwr_Avg", ["North", "South"]),
        ("{}风速", "{}有功功率", ["1", "2"]),
    ],
)
def test_turbines_side_by_side(load, wind, power, turbines):
    rows, description = load(side_by_side(wind, power, turbines))
    assert_two_turbines(rows, turbines)
    assert (list(rows["line"][:4]), description.layout) == ([2, 2, 3, 3], "wide")
    assert not description.turbine_from_stem


@pytest.mark.parametrize(
    "header",
    [",T1,,T2,\ntime,Wind speed,Power,Wind speed,Power", "time,T1,T1,T2,T2\n,ws,power,ws,power"],
)
def test_turbines_in_a_header_of_two_rows(load, header):
    body = side_by_side("w{}", "p{}", "12").to_csv(index=False, header=False)
    assert_two_turbines(load(f"{header}\n{body}")[0], ["T1", "T2"])


def test_a_wide_table_keeps_own_and_shared_channels(load):
    rows, _ = load(
        "T1 ws,T1 power,T1 pitch,T1 yaw,T2 ws,T2 power,T2 yaw,Temperature\n5,9,1,2,6,x,3,7\n"
    )
    assert rows["pitch_deg"].fillna(0).tolist() == [1, 0]
    assert (rows["yaw"].tolist(), rows["temperature_c"].tolist()) == ([2, 3], [7, 7])
    assert rows["problem"].notna().tolist() == [False, True]


def test_a_turbine_for_each_sheet_or_member(load):
    assert_two_turbines(load(workbook({"WT1": A, "Info": A[[]], "WT2": B}))[0], ["WT1", "WT2"])
    rows, _ = load(zipped(**{"WT10/data.csv": B.to_csv(), "WT2.csv": A.to_csv()}))
    assert_two_turbines(rows, ["WT2", "WT10"])
    assert list(rows["member"].unique()) == ["WT2.csv", "WT10/data.csv"]


def test_the_turbine_from_the_name_or_the_options(load):
    name, pattern = "WT07_2025-01-01.csv.gz", r"^(WT\d+)_"
    for options, turbine, from_stem in [
        ({}, "WT07_2025-01-01", True),
        ({"turbine_pattern": pattern}, "WT07", False),
        ({"turbine_id": "X", "turbine_pattern": pattern}, "X", False),
    ]:
        _, description = load(A, name, **options)
        assert (description.turbines, description.turbine_from_stem) == ((turbine,), from_stem)
    with pytest.raises(InputError, match="--turbine-pattern"):
        load(A, "other.csv", turbine_pattern=pattern)
    assert load(A.assign(turbine="C"), turbine_id="X")[1].turbines == ("C",)


def test_a_column_that_tells_repeated_times_apart(load):
    def fleet(column):
        return pd.concat([A.assign(**{column: "K1"}), B.assign(**{column: "K2"})])

    assert_two_turbines(load(fleet("Alternative Title"))[0], ["K1", "K2"])
    with pytest.raises(InputError, match='--turbine-col "Mühle"'):
        load(fleet("Mühle"))
    assert_two_turbines(load(fleet("Mühle"), turbine_col="Mühle")[0], ["K1", "K2"])
    assert load(A.assign(id=range(30)))[1].turbines == ("T1",)


def test_numbered_sensors_are_no_turbines(load):
    _, description = load("ws,power,ws 1,ws 2,power phase 1,power phase 2\n5,9,5,5,3,3\n")
    assert (description.layout, description.turbines) == ("long", ("T1",))


def test_a_turbine_never_gets_anothers_channel(load):
    rows, _ = load("T1 ws,T1 power,T1 blade 2 pitch,T2 ws,T2 power,T3 pitch\n5,9,1,6,9,3\n")
    assert rows["pitch_deg"].fillna(0).tolist() == [1, 0]


def test_a_line_above_the_header_names_no_column(load):
    rows, _ = load("Report,X\n" + A.assign(q=1, r=1).to_csv().replace(",q,r", ",Quality,Quality"))
    assert_same(rows, standard(A))


def test_unnamed_sheets_that_overlap_are_warned_of(load):
    assert "overlap in time" in load(workbook({"Sheet1": A, "Sheet2": B}))[1].warnings[0]


def test_the_plain_name_beats_numbered_sensors_and_shares(load):
    rows, _ = load("Ws1_avg,Ws2_avg,Ws_avg,Power (%),Power (kW)\n1,9,5,10,200\n")
    assert rows.loc[0, ["wind_speed_ms", "power_kw"]].tolist() == [5, 200]


def test_a_farms_setpoint_is_no_turbines(load):
    assert "power_setpoint_kw" not in load("ws_0,pow_0,ws_1,pow_1,Power limit\n5,9,5,9,99\n")[0]
