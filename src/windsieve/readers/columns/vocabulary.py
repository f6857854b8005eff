"""The words of column names, and the rule by which each role is recognised.

English, German, French, Spanish and Chinese, with OpenOA's and FLASC's short forms. `dialects` adds
the vendors', IEC 61400-25's, Korean and Japanese. Words are in lower case and without accents. A
key with spaces gives several meanings.

A new channel needs one entry in `RULES`. Words that only it uses go in that entry, even if they are
decoys or mean something else below:

    "oil_temperature_c": NameRule({"oil temperature": 0}, words={"oil": "oil lubricant"}),
"""

from windsieve.readers.columns.dialects import DIALECTS, VENDOR_SIGNS
from windsieve.readers.columns.rule import NameRule, meanings_by_word

_WORDS = {
    # What is measured.
    "wind": "wind wnd vent viento vento vind 风",
    "speed": """speed spd velocity vel geschwindigkeit geschw vitesse vit velocidad velocidade
        velocita snelheid hastighed hastighet 速度""",
    "wind speed": "ws wspeed wspd wdspd wsp windsp vwind anemometer anemo 风速 風速",
    "v": "v",
    "power": """power pwr pow leistung leistungs leist puissance puiss potencia pot potenza effekt
        vermogen 功率 出力""",
    "p": "p",
    "active": "active act activ activa ativa attiva aktiv real wirk",
    "active power": "patv 有功",
    "output": """output production prod produced generation generated generada produktion
        produccion produite producida erzeugung erzeugte 发电 输出""",
    "direction": "direction dir richtung direccion",
    "wind direction": "wd wdir wddir wa 风向",
    "pitch": "pitch pitc pth pab ba calage paso 桨距 桨角 变桨",
    "blade": "blade blades bld blds bl blatt pale pales pala palas 叶片 桨叶",
    "angle": "angle ang winkel angulo position pos 角度 角",
    "rotor": "rotor rtr rot 风轮 叶轮 转子 主轴",
    "turning": "drehzahl rotation 转速",
    "rotor turning": "rs",
    "temperature": "temperature temp tmp temperatur temperatura 温度",
    "ambient": """ambient amb outdoor outside external ext env environment environmental
        air aussen umgebung umgebungs luft exterieure exterieur ambiante ambiente exterior
        环境 室外 舱外""",
    "ambient temperature": "etmp 气温",
    "pressure": "pressure pres press druck pression presion",
    "ambient pressure": "barometer baro 气压",
    "atmospheric": "atmospheric barometric atmospherique atmosferica 大气",
    "status": "status state zustand betriebszustand etat statut estado 状态",
    "operating": "operating operation operational run running betriebs 运行",
    "setpoint": """setpoint setpt spt sp set limit limitation reference ref demand target
        command cmd soll sollwert vorgabe begrenzung consigne consigna limite 设定 给定 限值
        指令 目标""",
    # Whose it is, and where it is measured.
    "turbine": """turbine turbines turb tur wtg wt wec wea weg device asset machine anlage
        anlagen windenergieanlage eolienne aerogenerador turbina maquina 风机 机组 风电机组
        设备""",
    "turbine id": """windnumber stationid stationname stationnr stationno stationnumber serialnumber
        seriennummer wtid plantno""",
    "serial": "serial seriennr",
    "id": """id name number no nr num identifier nummer bezeichnung nom numero nombre
        title alias 编号 名称 号""",
    "place": "station plant tag",
    "system": "system unit",
    "nacelle": "nacelle nacel nac gondel gondola hub nabe naben moyeu buje 机舱 轮毂",
    "height": "height hohe hauteur altura wheel 高度",  # "wheel hub" is a translation of 轮毂
    "mast": "mast lidar sodar tower metmast 测风塔",
    "grid": "grid grd netz reseau red net export electrical electric lv 电网 上网",
    "total": "total tot 总",
    "generator": "generator gen generateur generador converter 发电机",
    "sensor": "sensor primary secondary capteur",
    "adjusted": """adjusted corrected normalised normalized density filtered clipped raw
        korrigiert corrigee corregida instantaneous instant true 瞬时""",
    "mean": """mean avg average ave ava av mittel mittelwert mittlere moyenne moyen moy media
        medio ø promedio 平均 均值 平均值""",
    "plain": """the of de du del la le der at in a b c ac value val wert valeur valor measured
        actual ist mesuree medida hor horizontal abs absolute met scada round
        point format pc data circular 实际 实测 实发 值 环形""",
    # Time.
    "time": "time zeit uhrzeit heure hora ora tid tijd temps tiempo clock 时间 时刻",
    "date": "date datum fecha 日期",
    "stamp": """timestamp timestamps tmstamp stamp datetime dt ts zeitstempel zeitpunkt horodatage
        horodate 时间戳""",
    "period": "period interval epoch unix 统计 采集 记录 数据",
    "utc": "utc gmt",
    "local": "local lokal locale ortszeit cet cest mez mesz",
    "start": """start begin beginning from on detected occurred raised activated activation
        beginn anfang von gekommen debut apparition inicio desde 开始 发生""",
    "end": """end ending to until off reset clear cleared resolved recovery deactivated
        deactivation ende bis gegangen fin disparition hasta 结束 恢复 复位""",
    "year": "year jahr annee ano 年",
    "month": "month monat mois mes 月",
    "day": "day doy jour dia 日",
    "hour": "hour hr stunde 时",
    "minute": "minute minuto 分",
    "second": "second sekunde seconde segundo 秒",
    # Status logs.
    "duration": "duration dauer duree duracion 持续 时长",
    "message": """message msg description text reason cause meldung beschreibung libelle
        mensaje descripcion 描述 信息 内容 原因""",
    "event": """event alarm fault error log ereignis fehler storung evenement alarme defaut
        evento alarma 故障 报警 事件""",
    "stop": "stop stopped downtime outage stopp stillstand arret parada 停机",
    "code": "code codigo 代码 码",
    "kind": "type severity class level typ tipo 类型 级别",
    "category": "category cat kategorie categorie categoria 类别",
    "iec": "iec",
    # Decoys: a name with one of these words is not a measured mean, so no rule accepts it.
    "decoy": """theoretical theoretic theory theo theoretische theorique teorica expected exp
        potential possible psble available avail capacity capability forecast forecasted fcst
        fc predicted prediction pred pre estimated estimate est model modelled modeled
        simulated synthetic curve kurve kennlinie courbe curva rated nominal nenn nominale
        warranted guaranteed contractual garantiert garantie garantizada producible
        virtual potencial
        ideal optimal optimum calculated computed berechnet scheduled planned manufacturer 应发 计划
        budget lost loss losses curtailed curtailment reactive react reac rea prtv blind
        schein apparent apparente aparente reactiva factor faktor facteur cosphi minimum min
        minimal minimale minima maximum max maximal maximale maxima peak gust boe rafale racha
        std stdev stddev sd sigma dev deviation standard variance abweichung
        standardabweichung ecart desviacion turbulence ti shear count counter zahler
        cumulative accumulated kumuliert cumul cumulee acumulada perte pertes perdida verlust
        verluste verbrauch consommation consumo
        sum energy energie energia ertrag consumption aux auxiliary
        prognose vorhersage moglich mogliche verfugbar verfugbare prevision prevue prevista
        disponible clean cleaned relative rel delta diff difference residual long term
        merra nwp reanalysis quality flag valid availability coefficient ratio gear
        gearbox oil bearing hydraulic motor heater cooling fan pump yaw vane battery voltage
        current frequency zone 理论 预测 预报 无功 视在 因数 最大 最小 标准差 方差 额定 可用
        损失 累计 极大 阵风 发电量 电量 曲线""",
}

#: The meanings that any name may have, with their penalties.
ALWAYS_ALLOWED = {"plain": 0, "mean": -1, "turbine": 0, "wtur": 0, "place": 1, "system": 1}
#: The penalty for each word that is not in the vocabulary, where a rule allows such words.
UNKNOWN_WORD_PENALTY = 2
_WHEN = {"time": 0, "date": 0, "stamp": 0, "period": 0, "utc": -1, "local": 1}
_EVENT = {"operating": 0, "event": 0, "stop": 0, "status": 0}

#: The rule of each role that a column can have. Each channel of `schema/channels.py` needs one.
RULES = {
    # The two measurements that every file has.
    "wind_speed_ms": NameRule(
        {"wind speed": 0, "wind v": 0, "wind": 3, "speed m/s": 3, "v": 5, "m/s": 6},
        {"nacelle": 0, "height": 0, "ambient": 0, "active": 0, "sensor": 1, "adjusted": 3}
        | {"mast": 4, "reference": 5},
        words={"reference": "ref reference referenz referencia"},
        other_units="MW",  # MW is also the German "Mittelwert"
        unknown_words=True,
        off_hub_penalty=2,
    ),
    "power_kw": NameRule(
        {"power": 0, "wtur W": 0, "p": 1, "output kW": 1, "output MW": 1, "kW": 6, "MW": 6},
        {"active": -1, "output": 0, "grid": 0, "p": 0}
        | {"total": 1, "wind": 1, "generator": 2, "adjusted": 3},
        unknown_words=True,
    ),
    # Each period's energy, which stands in where there is no power.
    "energy_kwh": NameRule(
        {"kWh": 0, "MWh": 0, "Wh": 0},
        {"energy": -1, "active": -1, "output": 0, "power": 0, "grid": 0, "period": 0}
        | {"wind": 1, "generator": 2, "adjusted": 3},
        words={
            "energy": """energy energie energia energi ertrag yield arbeit 发电量 电量 발전량 전력량
                発電量 電力量"""
        },
        other_units="Wh kWh MWh",
        unknown_words=True,
        # Counters, sums over longer times, and what the turbine draws or fails to make.
        never="""meter reading register index totalizer totaliser totalized cum acc accum lifetime
            life daily today monthly yearly annual ytd mtd gesamt gesamtertrag zahlerstand stand
            compteur contador import imported consumed drawn bezug missed unproduced deemed""",
    ),
    # The optional channels.
    "pitch_deg": NameRule(
        {"pitch": 0, "blade angle": 0, "blade actual": 2},
        {"blade": 0, "angle": 0, "rotor": 0, "actual": 0},
        words={"actual": "actual act ist"},
    ),
    "rotor_speed_rpm": NameRule(
        {"rotor speed": 0, "rotor turning": 0, "rotor rpm": 0, "turning": 3},
        {"speed": 0, "active": 0},
    ),
    "power_setpoint_kw": NameRule(
        {"power setpoint": 0, "p setpoint": 1, "setpoint kW": 1, "wtur W setpoint": 0},
        {"active": 0, "grid": 1, "total": 1, "output": 0},
    ),
    "temperature_c": NameRule(
        {"ambient temperature": 0, "ambient temperature nacelle": 1, "temperature": 3},
        {"active": 0, "mast": 2},
        other_units="deg",
        farm_wide=True,
    ),
    "pressure_hpa": NameRule(
        {"pressure": 0}, {"ambient": -1, "atmospheric": -1, "mast": 1}, farm_wide=True
    ),
    "wind_direction_deg": NameRule(
        {"wind direction": 0},
        {"ambient": 0, "angle": 0, "height": 0, "adjusted": 1, "nacelle": 1, "mast": 2},
        farm_wide=True,
    ),
    "status": NameRule({"status": 0}, {"operating": 0, "code": 1, "message": 2, "id": 2}),
    # The two angles whose sum is the wind's direction. They are not stored.
    "nacelle_direction": NameRule(
        {"nacelle direction": 0, "nacelle angle": 0, "yaw direction": 1, "yaw angle": 1, "yaw": 3},
        {"nacelle": 0, "yaw": 0, "direction": 0, "angle": 0, "bearing": 1, "adjusted": 1},
        words={
            "nacelle direction": "ndir mrwabgopos",
            "direction": "heading orientation orientacion 方向 方位 방향",
            "angle": "posicion posi 位置 위치",
            "yaw": "yaw wyaw azimuth azimut 偏航 ヨー",
            "yaw angle": "ywang",
            "bearing": "bearing",
            "rotor": "hub",  # a hub's position is the angle through which the rotor has turned
        },
        other_units="deg rad",
    ),
    "vane_angle": NameRule(
        {"relative direction": 0, "relative wind angle": 0, "vane": 1}
        | {"yaw error": 2, "misalignment": 2},
        {"wind": 0, "direction": 0, "angle": 0, "relative": 0, "ambient": 0, "nacelle": 0}
        | {"yaw": 0, "sensor": 1, "adjusted": 1},
        words={
            "relative": "relative relativ relativa rel 相对 상대 相対",
            "vane": "vane windfahne girouette veleta 风向标 对风",
            "yaw": "yaw wyaw 偏航",
            "error": "error err 误差 偏差",
            "misalignment": "misalignment",
        },
        other_units="deg rad",
    ),
    # Columns that may name the turbine, from the surest to the least sure.
    "turbine_id": NameRule(
        {"turbine": 0, "turbine id form": 0},
        {"id": -1, "serial": 0, "wind": 0, "code": 0},
        words={"form": "long short display"},
    ),
    "machine_id": NameRule({"system id": 0, "serial": 1}, {"id": 0}),
    "label": NameRule(
        {"id": 0, "place": 0, "system": 0, "serial": 0}, {"id": 0}, unknown_words=True
    ),
    # The time of a reading.
    "timestamp": NameRule(
        {"stamp": 0, "time": 0, "date": 0, "utc": 1, "period": 2, "start": 2, "end": 2},
        _WHEN | {"start": -1, "end": 3, "day": 0},
        other_units="m/s",  # the "ms" of time_ms
        unknown_words=True,
    ),
    # The columns of a status log.
    "start": NameRule(
        {"start": 0, "stamp": 2, "time": 2, "date": 2},
        _WHEN | _EVENT | {"active": 0},
        unknown_words=True,
    ),
    "end": NameRule(
        {"end": 0, "stop time": 2, "stop date": 2, "stop": 3}, _WHEN | _EVENT, unknown_words=True
    ),
    "duration": NameRule(
        {"duration": 0}, _EVENT | {"time": 0, "hour": 0, "second": 0}, unknown_words=True
    ),
    "message": NameRule({"message": 0, "event": 3}, _EVENT | {"id": 1}),
    "code": NameRule({"code": 0, "event id": 1, "status id": 1}, _EVENT),
    "log_status": NameRule(
        {"status": 0, "kind": 1, "category": 2, "end status": 2}, _EVENT | {"message": 1, "id": 2}
    ),
    "iec_category": NameRule({"iec": 0, "category": 2}, _EVENT | {"category": 0, "kind": 0}),
}

_UNITS = {
    "m/s": "ms mps",
    "km/h": "kmh kph kmph",
    "knots": "knots knot kn kt kts knoten noeuds nudos",
    "mph": "mph",
    "kW": "kw kilowatt kilowatts 千瓦 킬로와트 キロワット",
    "MW": "mw megawatt megawatts 兆瓦 메가와트 メガワット",
    "W": "w watt watts",
    "percent": "percent pct prozent",
    "pu": "pu",
    "Wh": "wh",
    "kWh": "kwh 千瓦时 킬로와트시",
    "MWh": "mwh 兆瓦时 메가와트시",
    "other": "kvar mvar var kva mva varh kvarh mvarh kvah gw gwh 万 ft fps multiple bft beaufort",
    "deg": "deg degree degrees grad",
    "rad": "rad radians",
    "rpm": "rpm",
    "rad/s": "radps",
    "C": "degc celsius",
    "F": "degf fahrenheit",
    "K": "kelvin",
    "hPa": "hpa mbar mb",
    "kPa": "kpa",
    "Pa": "pa",
    "bar": "bar",
}

#: What each word means. A word that only one rule lists is a decoy to all the others.
MEANINGS: dict[str, tuple[str, ...]] = {
    **{word: ("decoy",) for rule in RULES.values() for word in rule.own_meanings},
    **{
        word: said
        for words in (*DIALECTS, _WORDS)
        for word, said in meanings_by_word(words).items()
    },
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}

#: Patterns that are replaced by a word before a name is split. The word "value" means nothing.
UNIT_SIGNS = {
    **VENDOR_SIGNS,
    # A multiple, as in (kW x10) or (0.1 m/s), is none of the units that are converted.
    r"(?<![a-z])[x×*] ?10+(?= ?(?:k?w\b|[)\]]))": "multiple",
    r"(?<=[(\[])(?:0[.,]0*1|10+) ?(?=k?w\b|m/s)": "multiple",
    r"(?<![a-z])km ?[/_] ?hr?(?![a-z])": "kmh",
    r"(?<![a-z])rad ?[/_] ?s(?![a-z])": "radps",
    r"(?<![a-z])m(?: ?[/_] ?s(?:ec)?|[ .·]?s\^?[-−]1)(?![a-z])|米/秒|초당 ?미터": "mps",
    r"(?<![a-z])met(?:er|re)s?(?: ?/ ?|[ _]per[ _])s(?:ec(?:ond)?)?(?![a-z])": "mps",
    r"(?<![a-z])miles?(?: ?/ ?|[ _]per[ _])h(?:ou)?r(?![a-z])": "mph",
    r"(?<![a-z])kilomet(?:er|re)s?(?: ?/ ?|[ _]per[ _])h(?:ou)?r(?![a-z])": "kmh",
    r"(?<![a-z])(?:[1ur]/min|tr/min)": "rpm",
    r"(?:[°º]|deg(?:rees?)?)[ _]?c(?![a-z])": "degc",
    r"(?:[°º]|deg(?:rees?)?)[ _]?f(?![a-z])|[(\[]f[)\]]|(?<=_)f$": "degf",
    r"[(\[]k[)\]]|(?<=_)k$": "kelvin",
    r"(?<![a-z])p\.u\.?": "pu",
    r"%(?: ?(?:of )?(?:rated|nominal)(?: power)?)?": "pct",
    r"(?<![a-z])k[ _]w(?![a-z])": "kw",
    r"(?<![a-z])m[ _]w(?![a-z])": "mw",
    r"(?<=[(\[])瓦(?=[)\]])": "w",
    r"°": "deg",
    # A degree sign that was read in the wrong encoding, such as GBK's ° and ℃ in cp1252.
    r"(?<=[(\[])(?:â°|¡[ãæ]|[^\0-\x7f秒时分])c?(?=[)\]])": "value",
    # In Time (EST), EST is a zone and not an estimate.
    r"(?:(?<=time.|tamp.|date.)|(?<=time..|tamp..|date..))est(?![a-z])": "value",
    # A reanalysis, as in ERA5, and not the end of PowerA.
    r"(?<![a-z])era(?![a-z])": "reanalysis",
    # In ROUND(WS,1), the 1 is not a sensor's number.
    r", ?\d\)": "value",
    # In an averaging period such as "10 min", "min" is not a minimum.
    r"(?<![a-z\d])(?:前? ?\d+ ?分钟|(?:5|10|15|30|60)[ -]?min(?:ute)?s?(?![a-z]))": "value",
}

#: The short words that may be joined to others, as in PAVG. With more, any letters would split.
JOINED_SHORT_WORDS = "p ws wd kw mw sd id dt pc lv no nr sp bl ac de du"

#: Words that are known despite one typing error. No everyday word is that close to any of them.
LONG_WORDS = """temperature temperatur temperatura ambient direction pressure nacelle position
    generator turbine timestamp setpoint average leistung geschwindigkeit puissance velocidad
    windspeed winddirection activepower rotorspeed pitchangle ambienttemperature windrichtung
    windgeschwindigkeit wirkleistung reactive reactivepower blindleistung theoretical available
    possible potential expected estimated forecast maximum minimum deviation apparent"""

#: A word that is not listed is a decoy if it holds one of these.
DECOY_STEMS = r"theor|teoric|forecast|predict|prognos|reacti|setp|^soll|^m(ax|in)|(max|std)$|^std"
