"""Words that `vocabulary` takes in: a standard's, the vendors', and two more languages'."""

_IEC_61400_25 = {
    # The logical nodes. In those that mean "wtur", W is the name of active power.
    "wtur": "wtur wapc",
    "wtur generator": "wgen wcnv",
    "wtur grid": "wgdc",
    "nacelle": "wnac",
    "plain": "wmet wrot",
    # The data objects whose parts do not say what they are.
    "total active power": "totw",
    "power setpoint": "dmdw",
    "setpoint": "dmd",
    "ambient temperature": "extmp",
    "pitch angle": "ptang ptangval",
    "status": "turst",
    "decoy": "totwh supwh dmdwh totvar dmdvar",
}

_VENDORS = {
    # Enercon's ten-minute means; its peaks and lows begin with prw and lrw.
    "mean wind speed": "mrwsmpvwi",
    "mean power": "mrwsmpp",
    "mean rotor turning": "mrwsmpnrot",
    # Siemens's MainSRpm, and GE's N_ROT.
    "rotor turning": "mainsrpm nrot",
    "ambient": "ambie envir",
    "wind speed": "vwin",
    "ambient temperature": "tamb temout",
    "power": "pw",
    "pitch": "wtps",
    "status": "sts",
    "setpoint": "sets",
    "stamp": "ttimestamp dtm",
    "plain": "wtc endvalue intern plc",
}

_KOREAN = {
    "wind speed": "풍속",
    "wind direction": "풍향",
    "wind": "풍력",
    "speed": "속도",
    "power": "전력 출력",
    "active": "유효",
    "output": "발전",
    "pitch": "피치",
    "blade": "블레이드 날개",
    "angle": "각도 각",
    "rotor": "로터 회전자",
    "turning": "회전수 회전",
    "temperature": "온도",
    "ambient": "외기 외부 주변 대기",
    "ambient temperature": "기온",
    "ambient pressure": "기압 대기압",
    "status": "상태",
    "operating": "운전",
    "setpoint": "설정 설정값 제한 지령 목표",
    "turbine": "터빈 풍력발전기 설비",
    "turbine id": "호기 발전호기",
    "id": "번호 이름 명",
    "nacelle": "나셀 너셀 허브",
    "height": "높이",
    "mast": "기상탑",
    "grid": "계통",
    "total": "총",
    "generator": "발전기",
    "mean": "평균",
    "time": "시간 시각",
    "date": "일자 날짜",
    "stamp": "일시",
    "period": "측정 수집",
    "start": "시작 발생",
    "end": "종료 해제 복구",
    "message": "내용 메시지 설명",
    "event": "알람 고장 경보 이벤트",
    "code": "코드",
    "decoy": """무효 피상 역률 최대 최소 최고 최저 편차 예측 예상 이론 정격 가능 누적 적산 손실
        소비 발전소""",
}

_JAPANESE = {
    "wind direction": "風向",
    "power": "電力",
    "active": "有効",
    "output": "発電",
    "pitch": "ピッチ",
    "blade": "ブレード",
    "rotor": "ロータ ローター 主軸",
    "turning": "回転数 回転",
    "ambient": "外気 周囲",
    "ambient temperature": "気温 外気温 外気温度",
    "ambient pressure": "気圧 大気圧",
    "status": "状態 ステータス",
    "operating": "運転",
    "setpoint": "設定 制限",
    "turbine": "風車",
    "turbine id": "号機",
    "id": "番号 名",
    "nacelle": "ナセル ハブ",
    "height": "高さ",
    "grid": "系統",
    "generator": "発電機",
    "plain": "値",
    "time": "時刻 時間",
    "date": "日付 年月日",
    "stamp": "日時",
    "start": "開始 発生",
    "end": "終了 復帰 復旧",
    "message": "メッセージ",
    "event": "警報 アラーム",
    "code": "コード",
    "decoy": "無効 皮相 力率 瞬間 標準偏差 予測 理論 定格 積算 累積 損失 消費",
}

DIALECTS = (_IEC_61400_25, _VENDORS, _KOREAN, _JAPANESE)

#: Patterns that are replaced by a word before a name is split. The word "value" means nothing.
VENDOR_SIGNS = {
    # The attribute and functional constraint of an IEC 61400-25 name, as in WTUR.MX.W.mag.f.
    r"(?<=[._$/])(?:(?:inst)?(?:c?val[._$])?(?:inst)?mag(?:[._$][fi])?|stval|mx)(?![a-z])": "value",
    # Goldwind's type of a signal, as in WTUR_WSpd_Ra_F32.
    r"(?<=[._])r[a-z][._](?:[fiu]\d+|s)(?![a-z])": "value",
    # Gamesa's ten minutes, and Vestas's.
    r"(?-i:(?<= )10M)(?![a-z])|(?<=value)10min": "value",
    # GE's and Suzlon's analogue inputs, and GE's short names.
    r"(?<![a-z])ai(?=_(?:in|intern)_)": "value",
    r"(?<![a-z])v_win(?![a-z])": "vwin",
    r"(?<![a-z])n_rot(?:or)?(?![a-z])": "nrot",
    r"(?<![a-z])t_amb(?:ient)?(?![a-z])": "tamb",
    # Siemens's yaw position as the SCADA system has it.
    r"(?<=wtc_)sc(?=yaw)": "value",
    # ENGIE's. Elsewhere, these letters may be part of a turbine's name, and "ot" is operating time.
    r"(?<![a-z])ya(?=_avg)": "yaw",
    r"(?<![a-z])va(?=_avg)": "vane",
    r"(?<![a-z])(?:ot(?=_avg)|(?-i:Ot)(?![a-z]))": "etmp",
}
