"""The names of standards, vendors and languages each get their role, and no other."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from windsieve.readers.columns.names import parse, penalty, ranked
from windsieve.schema.channels import CHANNELS, MEASURED

NAMES = {
    "wind_speed_ms": """WMET.HorWdSpd|WNAC.WdSpd.mag.f|WMET1.MX.HorWdSpd.instMag.f|WindSpeed.Avg|
        WNAC$MX$WdSpd$mag$f|Amb_WindSpeed_Avg|wtc_AcWindSp_mean|Average Wind Speed 10M (m/s)|V_WIN|
        AI_intern_WindSpeed|mrwSmpVWi|WTUR_WSpd_Ra_F32|WNAC.WindSpeed|Windspeed (ref)|WindSpead|
        나셀 풍속(초당 미터)|平均風速(m/s)|Windgeschwindigkiet|Wind Ø [m/s]""",
    "power_kw": """WTUR.W|WTUR.W.mag.f|WTUR_W_mag_f|WGEN.W|WTUR.TotW|TotW|ActivePower|P_ACT|PwrAct|
        Grd_Prod_Pwr_Avg|wtc_ActPower_mean|Average Active Power 10M (kW)|AI_intern_ActivPower|
        WTUR_PwrAt_Ra_F32|WGEN.GenActivePW|계통 유효 전력(킬로와트)|有効電力(kW)|
        発電機出力|activepwoer""",
    "energy_kwh": """Energy Export (kWh)|Active Energy Production [KWh]|Ertrag [kWh]|발전량(kWh)|
        Énergie produite (MWh)|Energía producida (kWh)|发电量(千瓦时)|
        発電電力量(kWh)|Production Wh""",
    "pitch_deg": """WROT.BlPthAngVal|WROT.PtAngValBl1|WROT.PtAngValBl1.mag.f|Blds_PitchAngle_Avg|
        wtc_PitcPosA_mean|WEC: ava. blade angle A|Blade 1, actual value|BL1_ACT|Blade1PitchAngle|
        WTPS_Ang_Ra_F32_blade1|WROT.Blade1Position|
        Average Pitch Angle 10M (º)|피치 각도|ピッチ角""",
    "rotor_speed_rpm": """WROT.RotSpd|WROT.RotSpd.mag.f|Rtr_RPM_Avg|wtc_MainSRpm_mean|N_ROT_PLC|
        WEC: ava. Rotation|Drehzahl Ø [1/min]|AI_In_RotorSpd|RotorRPM|로터 회전수|ロータ回転数""",
    "power_setpoint_kw": """WTUR.DmdW|WAPC.DmdW.mag.f|DmdW|wtc_PowerRef_endvalue|
        Grd_Sets_ActPwr_ReferenceValue10Min|출력 제한""",
    "temperature_c": """WMET.EnvTmp|WMET_EnvTmp_mag_f|WNAC.ExTmp|EnvirTemp|AmbientTemperatue|T_AMB|
        wtc_AmbieTmp_mean|WNAC.TemOut|AI_intern_OutdoorTemp|
        Ambient temp.|Ot_avg|외기 온도|外気温度""",
    "pressure_hpa": "WMET.EnvPres|WMET.EnvPres.mag.f|기압|気圧(hPa)",
    "wind_direction_deg": """WMET.HorWdDir|WNAC.WdDir|WindDirAbs|wtc_ActualWindDirection_mean|풍향|
        風向|Wind Directon""",
    "status": "WTUR.TurSt|WTUR.TurSt.stVal|WTUR_TurSt_Rs_S|WTUR.TurbineSts|운전 상태",
    "nacelle_direction": "WYAW.YwAng|WYAW.YawAng.mag.f|wtc_ScYawPos_mean|POS_NAC|WYAW_Posi_Ra_F32",
    "turbine_id": "Wind_turbine_long_name|Turbine short name|StationNr|발전호기|号機|風車番号",
    None: """WTUR.VAr|WTUR.TotWh|WTUR.SupWh|WGEN.RotSpd|WGEN.Spd|WNAC.IntlTmp|WGEN.GenReactivePW|
        WTUR_PwrReact_Ra_F32|WTUR_PwrAt_Ra_F32_Theory|Rective power|ractivepower|Reactve Power|
        Theoritical power|Availble power|Wind speed maxmum|GenRPM|Generatordrehzahl|NacelTemp|ot|
        Rotor temp. 1|WEC: max. Rotation|wtc_PitchRef_BladeA_mean|Wind speed setpoint|Turbine long|
        Energy Export counter (kWh)|Total energy (kWh)|Lost Production (kWh)|Energy Import (kWh)|
        Reactive energy (kvarh)|Meter reading kWh|Virtual Production (kWh)|Daily yield (kWh)|
        Zählerstand kWh|日发电量(kWh)|总发电量(kWh)|누적 발전량(kWh)|積算電力量(kWh)|
        무효 전력|無効電力|
        最大風速|최대 풍속|発電機回転数|발전소""",
}
ROLES = (*MEASURED, *CHANNELS, "energy_kwh", "nacelle_direction", "turbine_id")


def roles_of(name):
    return [role for role in ROLES if penalty(parse(name), role) is not None]


@pytest.mark.parametrize("role", NAMES)
def test_a_name_has_its_role_and_no_other(role):
    found = {name: roles_of(name) for name in map(str.strip, NAMES[role].split("|"))}
    assert {name: has for name, has in found.items() if has != [role] * bool(role)} == {}


@pytest.mark.parametrize(
    ("best", "others"),
    [
        ("Wind speed - at the height of wheel hub (m/s)", ["Wind speed at height of 10 meters"]),
        ("Wind speed 80m (hub)", ["Wind speed 10m", "Wind speed 120m"]),
        ("Nacelle wind", ["Wind speed 10m"]),
        ("WS_hub", ["WS_10_avg", "WS_50_avg"]),
        ("Windgeschwindigkeit Nabenhöhe", ["Windgeschwindigkeit 100 m"]),
        ("轮毂高度风速", ["10米风速", "测风塔70m风速"]),
        ("T12 wind speed", ["Mast wind speed"]),
        ("Windspeed", ["Windspeed (ref)"]),
    ],
)
def test_the_wind_at_the_hub_comes_first(best, others):
    fits = ranked(dict(enumerate(map(parse, [*others, best]))), "wind_speed_ms")
    assert fits[0][1] == len(others)
    assert fits[0][0] < fits[1][0]


@pytest.mark.parametrize("power", ["WTUR.W.mag.f", "WGEN.W", "TotW"])
def test_the_w_of_a_standard_name_is_no_unit(load, power):
    assert load(f"WMET.HorWdSpd,{power}\n8,900\n")[0]["power_kw"][0] == 900


def test_a_letter_after_a_long_word_is_no_typing_error(load):
    _, description = load("WindSpeedA,ActivePowerA,WindSpeedB,ActivePowerB\n5,90,6,200\n")
    assert description.turbines == ("A", "B")


@st.composite
def mistyped(draw, word):
    at, letter = draw(st.integers(1, len(word) - 2)), draw(st.sampled_from("aeinrstx"))
    head, tail = word[:at], word[at:]
    slips = [tail[1:], letter + tail, letter + tail[1:], tail[1] + tail[0] + tail[2:]]
    return head + draw(st.sampled_from(slips))


@given(mistyped("temperature"), mistyped("reactive"))
def test_a_typing_error_changes_no_role(temperature, reactive):
    assert roles_of(f"Ambient {temperature}") == ["temperature_c"]
    assert roles_of(f"{reactive} power") == []
