"""What a file says of its times, above the header or in the column's name."""

import math
import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from windsieve.days import HOUR_S
from windsieve.readers.columns.names import parse, plain
from windsieve.readers.time.dates import parse_offset

Edge = Literal["start", "middle", "end"]

_PERIOD = (
    r"(?:(?:time ?)?steps?|periods?|intervals?|hour|averaging|record|"
    r"\w*(?:intervall|periode|zeitraum|zeitschritt)\w*|intervalo|periodo|pas de temps|tijdvak)"
)
_STAMP = (
    r"(?:(?:time|date) ?stamps?|stamp(?:s|ed|ing)?|times|time (?:label|ref|conv|mark|is|ind)\w*|"
    r"label+(?:s|ed|ing)?|zeit(?:stempel|angabe|bezug|marke)\w*|(?:uhr)?zeiten|horodat\w+|heures|"
    r"(?:marcas?|sellos?|estampas?) (?:de tiempo|temporal\w*|horarias?)|marc(?:a|he) temporal\w|"
    r"carimbos?|tijdstempels?|tidss?t[aeæ]mp\w+)"
)
_GERMAN = r"(?:intervall|perioden|zeitraum|zeitschritt)s?"
_EDGES: dict[Edge, str] = {
    "start": rf"\b(?:start(?:s|ing)?|begin(?:s|ning)?|(?:{_GERMAN})?(?:beginn|anfang)|debut|"
    r"inicio|comienzo|principio|inizio|borjan)\b|开始|起始",
    "middle": rf"\b(?:middle|mid ?point|cent(?:er|re|red|ered)|(?:{_GERMAN})?mitte|milieu|mitad|"
    r"centro)\b|中间|中点",
    "end": rf"\b(?:end(?:s|ing|zeit\w*)?|(?:{_GERMAN})?ende|fin|final|fine|fim|einde?|slut\w*)\b"
    r"|结束|终止|末",
}
_ANY_EDGE = f"(?:{'|'.join(_EDGES.values())})"
_EDGE_OF_PERIOD = (
    rf"{_ANY_EDGE}(?: \S+){{0,3}} \b{_PERIOD}\b|"
    rf"\b{_PERIOD}[ -]{_ANY_EDGE}|{_GERMAN}(?:ende|beginn|anfang|mitte)"
)
_OF_ROWS = r"\b(?:time|zeit|heure|hora|values|data|werte|ending|beginning)\b"
_DATE_OR_CLOCK = r"\d[-/. 年]\w+[-/. 月]\d|\d:\d\d|\d{4}"
_DENIED = r"\b(?:not|rather than|instead of|nicht|non(?: pas)?|pas (?:le|la|au)|y no)\b[^,]*"

_ZONE_KEY = (
    r"time ?zone|tz|zeitzone|fuseau(?: horaire)?|(?:zona|huso) horari[ao]|fuso (?:h?orario)|"
    r"tijdzone|tids?s?zone?|strefa czasowa|时区|(?:time|clock|utc|gmt) ?offset|"
    r"(?:offset|difference) (?:from|to) (?:utc|gmt)|(?:hours|minutes) from (?:utc|gmt)|"
    r"utc ?(?:versatz|abweichung|differenz)|zeit(?:verschiebung|versatz)|"
    r"(?:versatz|abweichung|differenz) (?:zu|von) utc|decalage (?:horaire|utc)|"
    r"(?:desfase|diferencia) (?:horari[ao]|utc)"
)
_KEYED = re.compile(
    rf"\W*(?:(?:logger|site|station|data|local|device|export|time ?stamp|time) )*(?:{_ZONE_KEY})"
    r"(?: offset)?(?: (?:from|to) (?:utc|gmt))?"
    r"(?: ?[(\[][^)\]\d]*[)\]]|(?: in)? [hms][a-z]*)?"
    r"(?: ?[:=]| (?=[+\-−\d(]|utc|gmt))"
)
#: The words that begin a sentence about all times, and not about when the file was made.
_OF_TIMES = re.compile(
    rf"\b(?:{_STAMP}|(?:logger|local) (?:time|clock)|time (?:base|sync|standard|format)|zeitbasis|"
    r"horas|fechas|orari)\b|^\W*(?:time|zeit|clock) ?[:=]|时间"
)
_UTC = r"(?<![a-z])(?:utc|gmt)(?: ?[+\-−–] ?\d+(?:[:.,h]\d+)?(?: ?min)?)?(?![a-z])"
_NAMED = (
    r"\b(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc)/[\w/+-]+"
)
#: A zone's abbreviation in a column's name.
LETTERS = re.compile(r"(?<![A-Za-z])([CEW]ES?T|MES?Z|BST|[ECMP][SD]T|AE[SD]T|[JK]ST)(?![A-Za-z])")
#: In a header these stand for the zone all year round, with its summer time.
_ALL_YEAR = {
    **dict.fromkeys(["cet", "cest", "mez", "mesz", "cet/cest", "mez/mesz"], "CET"),
    **dict.fromkeys(["eet", "eest", "eet/eest"], "EET"),
    **dict.fromkeys(["wet", "west", "wet/west"], "WET"),
    **dict.fromkeys(["bst", "gmt/bst"], "Europe/London"),
    # Windows calls a zone "standard time" even if it changes to summer time.
    "gmt standard time": "Europe/London",
    "w. europe standard time": "Europe/Berlin",
    "romance standard time": "Europe/Paris",
    "central europe standard time": "Europe/Budapest",
    "central european standard time": "Europe/Warsaw",
    "china standard time": "Asia/Shanghai",
    "coordinated universal time": "UTC",
}
_OFFSET = re.compile(
    r"(?:utc|gmt)? ?(?P<sign>[+\-−–±]?) ?(?P<whole>\d+)(?:[:h](?P<minutes>\d\d)(?::00)?|"
    r"[.,](?P<part>\d+))? ?[(\[]?(?P<unit>[hms][a-z]*)?\.?[)\]]?"
    r"(?: (?P<side>behind|west of|ahead of|east of|from) (?:utc|gmt))?"
)


def stated_edge(notes: list[str], label: str) -> Edge | None:
    """Which point of its period a time marks, by the column's name or else by the `notes`."""
    named = _edges(_words(label)) | {e for e in _EDGES if e in parse(label).meanings}
    if named:
        return named.pop() if len(named) == 1 else None
    said = {edge for line in notes for edge in _said(line)}
    return said.pop() if len(said) == 1 else None


def zone_text(notes: list[str], label: str) -> tuple[str | None, str | None]:
    """The words that give the zone: those of a line that is there to give it, and any others."""
    keyed = [text for text in map(_keyed_zone, notes) if text]
    in_name = re.search(_UTC, label, re.I) or re.search(
        rf"(?<=[a-z])(UTC|Utc)$|{_NAMED}|(?<=[(\[])[A-Z][a-z]+/\w+|"
        r"(?<=[(\[])[+\-−]\d\d:\d\d",
        label,
    )
    if keyed:  # a logger may give both a zone's name and its offset
        return next(filter(zone_of, keyed), keyed[0]), None
    if "北京时间" in label:
        return "Asia/Shanghai", None
    if in_name and "GMT/BST" not in label:
        return in_name[0], None
    sentences = [line for line in notes if _is_about_times(line)]
    for text in (label, *sentences):
        found = re.search(rf"{_NAMED}|GMT/BST|CET/CEST|MEZ/MESZ", text) or re.search(
            rf"\d[\d.,:]* ?[hm]\w* (?:behind|ahead of) (?:utc|gmt)|{_UTC}", text, re.I
        )
        if found:
            return found[0], None
        if letters := LETTERS.search(text):
            return None, letters[0]
    return None, None


def zone_of(text: str) -> tzinfo | None:
    """The zone that some words name, or None if that is not clear."""
    bare = plain(text).strip(" \"'")
    bare = bare[1:-1] if re.fullmatch(r"\([^()]*\)", bare) else bare
    if bare in ("utc", "gmt", "z", "est", "mst", "pst", "aest", "jst", "kst"):
        return _fixed(parse_offset(bare))
    if found := _OFFSET.fullmatch(bare):
        return _fixed(_offset_s(found))
    named = re.search(r"[A-Z]\w+/[\w/+-]+", text)
    try:
        return ZoneInfo(_ALL_YEAR.get(bare) or (named[0] if named else ""))
    except (KeyError, ValueError, OSError):
        return None


def offset_among(text: str) -> tzinfo | None:
    """The one offset among other words, as in "Eastern Standard Time (UTC-5)"."""
    # Windows lists places under their winter offset, as in "(UTC+01:00) Amsterdam".
    if re.match(r"\((UTC|GMT)[^)]*\) ?\w", text) and not re.search("standard", text, re.I):
        return None
    offsets = re.findall(_UTC, text, re.I) or re.findall(r"^[+\-−][\d:.]+(?= ?\()", text)
    zones = {zone_of(offset) for offset in offsets}
    return zones.pop() if len(zones) == 1 else None


def _words(text: str) -> str:
    return " ".join(plain(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)).split())


def _edges(words: str) -> set[Edge]:
    return {edge for edge, pattern in _EDGES.items() if re.search(pattern, words)}


def _said(line: str) -> set[Edge]:
    """The edges that a line gives. One that has a date says when the export ends instead."""
    edges: set[Edge] = set()
    words = re.sub(r"\([^)]*\d:\d\d[^)]*\)|(?:utc|gmt) ?[+-][\d:]+", "", _words(line))
    for clause in re.split(r"[;。]|\. |,? (?:e\.g|i\.e|so|z\. ?b)\b", words):
        if re.search(_DATE_OR_CLOCK, clause) or re.search(r"[:=] ?(-*|n/?a|none)$", clause):
            continue
        found = _edges(re.sub(_DENIED, "", clause))
        of_stamps = re.search(rf"\b{_STAMP}\b|时间戳|时间标|时标|时间为", clause)
        of_periods = re.search(_EDGE_OF_PERIOD, clause) and re.search(_OF_ROWS, clause)
        if re.search(rf"\b(preceding|previous) (\d+|ten|{_PERIOD})\b", clause):
            found = {"end"} if re.search(r"\b(average|mean)", clause) or of_stamps else set()
        elif not (of_stamps or of_periods):
            continue
        if re.search(r"[:=] ?(false|no|nein|0)$", clause):
            found = {"end"} if found == {"start"} else {"start"} if found == {"end"} else set()
        edges |= found
    return edges


def _is_about_times(line: str) -> bool:
    words = re.sub(_UTC, "", _words(line))
    return bool(_OF_TIMES.search(words)) and not re.search(_DATE_OR_CLOCK, words)


def _keyed_zone(line: str) -> str | None:
    """The value of a line such as `Time offset (hrs): -5`, with any unit that its key gives."""
    key = _KEYED.match(_words(line))
    if not key:
        return None
    if key[0].endswith((":", "=")):
        value = re.split(r"[:=：]", line, maxsplit=1)[1].strip()
    else:
        value = _words(line)[key.end() :]
    unit = re.search(r"\b(h|hrs?|hours?|heures?|horas?|stunden?|std|min\w*|s|se[ck]\w*)\b", key[0])
    if unit and re.fullmatch(r"[+\-−]? ?[\d.,]+", value):
        return f"{value} {'h' if unit[0].startswith('st') else unit[0]}"
    return value or None


def _offset_s(found: re.Match[str]) -> float | None:
    sign = -1 if found["sign"] in ("-", "−", "–") or found["side"] in ("behind", "west of") else 1
    number = float(f"{found['whole']}.{found['part'] or 0}")
    if found["minutes"]:
        return sign * (number * HOUR_S + 60 * int(found["minutes"]))
    if found["unit"]:
        hours = found["unit"].startswith(("h", "st"))
        return sign * number * (HOUR_S if hours else 60 if found["unit"][0] == "m" else 1)
    if found["part"] in ("30", "45"):  # "5.30" is half past five, and 5.3 hours is no offset
        return sign * (int(number) * HOUR_S + 60 * int(found["part"]))
    digits = len(found["whole"])
    if digits <= 2 and number <= 14:
        return sign * number * HOUR_S
    # Without a unit it is minutes, hhmm or seconds, and must make sense as just one of them.
    as_clock = number // 100 * HOUR_S + number % 100 * 60 if number % 100 < 60 else math.inf
    readings = {2: [60 * number], 3: [60 * number, as_clock], 4: [as_clock, number]}
    possible = {seconds for seconds in readings.get(digits, [number]) if _fixed(seconds)}
    return sign * possible.pop() if len(possible) == 1 else None


def _fixed(offset_s: float | None) -> tzinfo | None:
    if offset_s is None or abs(offset_s) > 14 * HOUR_S or offset_s % 900:
        return None
    return timezone(timedelta(seconds=offset_s)) if offset_s else UTC
