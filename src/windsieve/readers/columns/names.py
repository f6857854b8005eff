"""What a column's name says: its words, its unit, and how well it fits each role."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from windsieve.readers.columns.vocabulary import (
    DECOY_STEMS,
    GLUED_SHORT_WORDS,
    MEANINGS,
    UNIT_SIGNS,
    UNITS,
)

#: Text longer than this is prose, and no column's name.
_NAME_CHARS = 200
_HAN = "\u3400-\u9fff"
_HAN_WORD = "|".join(sorted((w for w in MEANINGS | UNITS if not w.isascii()), key=len)[::-1])
_GLUED = frozenset(GLUED_SHORT_WORDS.split())
_SIGN = "|".join(f"({pattern})" for pattern in UNIT_SIGNS)
_LETTERS = rf"[^\W\d_{_HAN}]+"
_RUN = re.compile(rf"{_SIGN}|{_HAN_WORD}|(?:(?!{_HAN_WORD})[{_HAN}])+|\d+|{_LETTERS}", re.I)
_HUMP = re.compile(r"[kM]W(?:h|(?![a-z]))|[A-Z]+(?![^A-Z])|[A-Z]?[^A-Z]+|[A-Z]")


class Word(NamedTuple):
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Name:
    """A column's name, taken apart."""

    text: str
    meanings: frozenset[str]
    units: tuple[str, ...]
    free: tuple[Word, ...]
    """The words and numbers that mean nothing here, such as a turbine's name."""
    words: tuple[Word, ...]

    def unit(self, known: "dict[str, float] | tuple[str, ...]") -> str | None:
        """The last of its units that is among `known`."""
        # In IEC 61400-25, W is the name of active power and not its unit.
        named_w = "wtur" in self.meanings and "power" not in self.meanings
        units = self.units[1:] if named_w and self.units[:1] == ("W",) else self.units
        return next((unit for unit in reversed(units) if unit in known), None)


@dataclass(frozen=True)
class _Role:
    """A name fits when it has all of one of `needs`, and nothing outside `may` and `units`."""

    needs: dict[str, int]
    may: dict[str, int] = field(default_factory=dict)
    units: str = ""
    strangers: bool = False
    """Whether words of no known meaning are allowed."""


#: Numbers are penalties: of several names that fit a role, the lowest total is the best.
_ANYWHERE = {"plain": 0, "mean": -1, "turbine": 0, "wtur": 0, "place": 1, "system": 1}
_STRANGER = 2
_WHEN = {"time": 0, "date": 0, "stamp": 0, "period": 0, "utc": -1, "local": 1}
_EVENT = {"operating": 0, "event": 0, "stop": 0, "status": 0}
_ROLES = {
    "wind_speed_ms": _Role(
        {"wind speed": 0, "wind v": 0, "wind": 3, "speed m/s": 3, "v": 5, "m/s": 6},
        {"nacelle": 0, "ambient": 0, "active": 0, "sensor": 1, "adjusted": 3, "mast": 4},
        "m/s km/h knots mph MW",  # MW is also the German "Mittelwert"
        strangers=True,
    ),
    "power_kw": _Role(
        {"power": 0, "wtur W": 0, "p": 1, "output kW": 1, "output MW": 1, "kW": 6, "MW": 6},
        {"active": -1, "output": 0, "grid": 0, "p": 0}
        | {"total": 1, "wind": 1, "generator": 2, "adjusted": 3},
        "kW MW W percent pu",
        strangers=True,
    ),
    "pitch_deg": _Role(
        {"pitch": 0, "blade angle": 0}, {"blade": 0, "angle": 0, "rotor": 0}, "deg rad"
    ),
    "rotor_speed_rpm": _Role(
        {"rotor speed": 0, "rotor turning": 0, "rotor rpm": 0}, {}, "rpm rad/s"
    ),
    "power_setpoint_kw": _Role(
        {"power setpoint": 0, "p setpoint": 1, "setpoint kW": 1, "wtur W setpoint": 0},
        {"active": 0, "grid": 1, "total": 1, "output": 0},
        "kW MW W percent pu",
    ),
    "temperature_c": _Role(
        {"ambient temperature": 0, "ambient temperature nacelle": 1, "temperature": 3},
        {"mast": 2},
        "C F K deg",
    ),
    "pressure_hpa": _Role(
        {"pressure": 0}, {"ambient": -1, "atmospheric": -1, "mast": 1}, "hPa kPa Pa bar"
    ),
    "wind_direction_deg": _Role(
        {"wind direction": 0},
        {"ambient": 0, "angle": 0, "adjusted": 1, "nacelle": 1, "mast": 2},
        "deg rad",
    ),
    "status": _Role({"status": 0}, {"operating": 0, "code": 1, "message": 2, "id": 2}),
    "turbine_id": _Role({"turbine": 0}, {"id": -1, "serial": 0, "wind": 0, "code": 0}),
    "machine_id": _Role({"system id": 0, "serial": 1}, {"id": 0}),
    "label": _Role({"id": 0, "place": 0, "system": 0, "serial": 0}, {"id": 0}, strangers=True),
    "timestamp": _Role(
        {"stamp": 0, "time": 0, "date": 0, "utc": 1, "period": 2, "start": 2, "end": 2},
        _WHEN | {"start": -1, "end": 3, "day": 0},
        "m/s",  # as in time_ms
        strangers=True,
    ),
    "start": _Role(
        {"start": 0, "stamp": 2, "time": 2, "date": 2}, _WHEN | _EVENT | {"active": 0}, "", True
    ),
    "end": _Role({"end": 0, "stop time": 2, "stop date": 2, "stop": 3}, _WHEN | _EVENT, "", True),
    "duration": _Role({"duration": 0}, _EVENT | {"time": 0, "hour": 0, "second": 0}, "", True),
    "message": _Role({"message": 0, "event": 3}, _EVENT | {"id": 1}),
    "code": _Role({"code": 0, "event id": 1, "status id": 1}, _EVENT),
    "log_status": _Role({"status": 0, "kind": 1, "category": 2}, _EVENT | {"message": 1}),
    "iec_category": _Role({"iec": 0, "category": 2}, _EVENT | {"category": 0, "kind": 0}),
}


@lru_cache(maxsize=4096)
def parse(label: str) -> Name:
    """Take a name apart, whatever its letter case, accents and word breaks."""
    text = unicodedata.normalize("NFKC", label.replace("º", "°"))
    words = tuple(_words(text)) if len(text) <= _NAME_CHARS else ()
    free = tuple(word for word in words if word.text not in MEANINGS and word.text not in UNITS)
    meanings = {meaning for word in words for meaning in MEANINGS.get(word.text, ())}
    if any(re.search(DECOY_STEMS, word.text) for word in free):
        meanings.add("decoy")
    units = tuple(UNITS[word.text] for word in words if word.text in UNITS)
    return Name(text, frozenset(meanings), units, free, words)


def penalty(name: Name, role: str, familiar: frozenset[str] = frozenset()) -> int | None:
    """How far a name is from the plain name of a role, or None if it is something else.

    `familiar` words, such as the turbine's name, are not held against it.
    """
    rule = _ROLES[role]
    has = name.meanings.union(name.units)
    strangers = sum(not w.text.isdigit() and w.text not in familiar for w in name.free)
    if (strangers and not rule.strangers) or not set(name.units) <= set(rule.units.split()):
        return None
    costs = _ANYWHERE | rule.may
    totals = []
    for need, cost in rule.needs.items():
        needed = set(need.split())
        rest = name.meanings - needed
        if needed <= has and rest <= costs.keys():
            totals.append(cost + sum(costs[meaning] for meaning in rest) + _STRANGER * strangers)
    return min(totals, default=None)


def ranked(
    names: dict[int, Name], role: str, familiar: frozenset[str] = frozenset()
) -> list[tuple[int, int]]:
    """The penalty and index of each name that fits a role, the best first."""
    fits = ((penalty(name, role, familiar), index) for index, name in names.items())
    return sorted((cost, index) for cost, index in fits if cost is not None)


def plain(text: str) -> str:
    """Text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(char for char in letters if not unicodedata.combining(char))


def _words(text: str) -> Iterator[Word]:
    signs = list(UNIT_SIGNS.values())
    for run in _RUN.finditer(text):
        start, end = run.span()
        if run.lastindex:
            yield Word(signs[run.lastindex - 1], start, end)
        elif (
            len(run[0]) == 1
            and run[0] not in "Pp"
            and run[0].isascii()
            and text[end:][:1].isdigit()
        ):
            yield Word(f"{plain(run[0])}#", start, end)  # the W of W07 is a name, not watts
        elif known := _unglued(plain(run[0])):
            yield from (Word(word, start, end) for word in known)
        else:
            for hump in _HUMP.finditer(run[0]):
                for word in _unglued(plain(hump[0])) or (plain(hump[0]),):
                    yield Word(word, start + hump.start(), start + hump.end())


@lru_cache(maxsize=4096)
def _unglued(letters: str, whole: bool = True) -> tuple[str, ...]:
    """The fewest known words that spell these letters, as for WINDSPEEDMAX."""
    if whole and (letters in MEANINGS or letters in UNITS):
        return (letters,)
    ways = []
    for cut in range(1, min(len(letters), 24) + 1):
        word, rest = letters[:cut], letters[cut:]
        if (word in MEANINGS or word in UNITS) and (cut > 2 or word in _GLUED):
            tail = _unglued(rest, whole=False) if rest else ()
            if tail or not rest:
                ways.append((word, *tail))
    return min(ways, key=len, default=())
