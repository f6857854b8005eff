"""What a column's name says: its words, its unit, and how well it fits each role."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from windsieve.readers.columns.units import CONVERSIONS, STORED_UNITS, factors
from windsieve.readers.columns.vocabulary import (
    ALWAYS_ALLOWED,
    DECOY_STEMS,
    JOINED_SHORT_WORDS,
    LONG_WORDS,
    MEANINGS,
    RULES,
    UNIT_SIGNS,
    UNITS,
    UNKNOWN_WORD_PENALTY,
)

#: Text longer than this is prose, and no column's name.
_NAME_CHARS = 200
#: The heights at which wind is measured, in metres. A smaller number is a sensor's.
_HEIGHTS_M = range(10, 301)
#: The scripts that join words without a break: Han, kana and Hangul.
_HAN = "\u3400-\u9fff\u3041-\u30fa\u30fc\uac00-\ud7a3"
#: The marks that voice a kana make another letter of it, unlike an accent.
_VOICING = "\u3099\u309a"
_HAN_WORD = "|".join(sorted((w for w in MEANINGS | UNITS if not w.isascii()), key=len)[::-1])
_JOINED = frozenset(JOINED_SHORT_WORDS.split())
_SIGN = "|".join(f"({pattern})" for pattern in UNIT_SIGNS)
_LETTERS = rf"[^\W\d_{_HAN}]+"
_TOKEN = re.compile(rf"{_SIGN}|{_HAN_WORD}|(?:(?!{_HAN_WORD})[{_HAN}])+|\d+|{_LETTERS}", re.I)
_CAMEL_CASE_WORD = re.compile(r"[kM]W(?:h|(?![a-z]))|[A-Z]+(?![^A-Z])|[A-Z]?[^A-Z]+|[A-Z]")


class Word(NamedTuple):
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class ColumnName:
    """A column's name, split into words that are looked up in the vocabulary."""

    text: str
    meanings: frozenset[str]
    units: tuple[str, ...]
    unknown: tuple[Word, ...]
    """The words and numbers that the vocabulary lacks, such as a turbine's name."""
    words: tuple[Word, ...]

    def unit(self, known: "dict[str, float] | tuple[str, ...]") -> str | None:
        """The last of its units that is among `known`."""
        # In IEC 61400-25, W is the name of active power and not its unit.
        named_w = "wtur" in self.meanings and "power" not in self.meanings
        units = self.units[1:] if named_w and self.units[:1] == ("W",) else self.units
        return next((unit for unit in reversed(units) if unit in known), None)


@lru_cache(maxsize=4096)
def parse(label: str) -> ColumnName:
    """Split a name into words, whatever its letter case, accents and word breaks."""
    text = unicodedata.normalize("NFKC", label.replace("º", "°"))
    words = tuple(_words(text)) if len(text) <= _NAME_CHARS else ()
    return _interpreted(text, words, {})


def _interpreted(text: str, words: tuple[Word, ...], own: dict[str, tuple[str, ...]]) -> ColumnName:
    """Look the words up in `own`, and those that it lacks in the shared vocabulary."""
    shared = [word for word in words if word.text not in own]
    unknown = tuple(word for word in shared if word.text not in MEANINGS and word.text not in UNITS)
    meanings = {meaning for word in shared for meaning in MEANINGS.get(word.text, ())}
    meanings.update(meaning for word in words for meaning in own.get(word.text, ()))
    if any(re.search(DECOY_STEMS, word.text) for word in unknown):
        meanings.add("decoy")
    units = tuple(UNITS[word.text] for word in shared if word.text in UNITS)
    return ColumnName(text, frozenset(meanings), units, unknown, words)


def _as_seen_by(name: ColumnName, role: str) -> ColumnName:
    """The name with the meanings that a role's own words give it."""
    own = RULES[role].own_meanings
    unit = STORED_UNITS.get(role)
    if unit and unit not in CONVERSIONS:  # the vocabulary need not know a unit such as Hz
        own = {word.text: ("plain",) for word in parse(unit).words} | own
    return _interpreted(name.text, name.words, own) if own else name


def penalty(name: ColumnName, role: str, familiar: frozenset[str] = frozenset()) -> int | None:
    """How poorly a name fits a role (lower is better), or None if it does not fit at all.

    `familiar` words, such as the turbine's name, do not count as unknown.
    """
    rule = RULES[role]
    name = _as_seen_by(name, role)
    has = name.meanings.union(name.units)
    unknown_count = sum(not w.text.isdigit() and w.text not in familiar for w in name.unknown)
    if unknown_count and not rule.unknown_words:
        return None
    if name.units and not set(name.units) <= {*factors(role), *rule.other_units.split()}:
        return None
    if any(word.text in rule.never.split() for word in name.words):
        return None
    costs = ALWAYS_ALLOWED | rule.may
    doubts = UNKNOWN_WORD_PENALTY * unknown_count
    doubts += rule.off_hub_penalty * _is_off_hub(name, familiar)
    totals = []
    for need, cost in rule.needs.items():
        needed = set(need.split())
        rest = name.meanings - needed
        if needed <= has and rest <= costs.keys():
            others = sum(costs[meaning] for meaning in rest)
            totals.append(cost + others + doubts)
    return min(totals, default=None)


def _is_off_hub(name: ColumnName, familiar: frozenset[str]) -> bool:
    """Whether a name has a height other than the hub's. The 12 of "WT12" or "T12" is none."""
    return "nacelle" not in name.meanings and any(
        word.text.isdecimal()
        and int(word.text) in _HEIGHTS_M
        and word.text not in familiar
        and not (before.text.endswith("#") or "turbine" in MEANINGS.get(before.text, ()))
        for before, word in pairwise((Word("", 0, 0), *name.words))
    )


def ranked(
    names: dict[int, ColumnName], role: str, familiar: frozenset[str] = frozenset()
) -> list[tuple[int, int]]:
    """The penalty and index of each name that fits a role, the best first."""
    fits = ((penalty(name, role, familiar), index) for index, name in names.items())
    return sorted((cost, index) for cost, index in fits if cost is not None)


def plain(text: str) -> str:
    """Text in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    kept = (char for char in letters if char in _VOICING or not unicodedata.combining(char))
    return unicodedata.normalize("NFC", "".join(kept))


def _words(text: str) -> Iterator[Word]:
    signs = list(UNIT_SIGNS.values())
    for run in _TOKEN.finditer(text):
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
        elif known := _known_words(plain(run[0])):
            yield from (Word(word, start, end) for word in known)
        else:
            for piece in _CAMEL_CASE_WORD.finditer(run[0]):
                for word in _known_words(plain(piece[0])) or (plain(piece[0]),):
                    yield Word(word, start + piece.start(), start + piece.end())


@lru_cache(maxsize=4096)
def _known_words(letters: str) -> tuple[str, ...]:
    """The known words that these letters spell, or would but for one typing error."""
    if known := _split_joined(letters):
        return known
    meant = [_split_joined(word) for word in LONG_WORDS.split() if _is_mistyped(letters, word)]
    # "ractivepower" may be either power, and a decoy that is read does more harm than a refusal.
    return max(meant, key=lambda words: MEANINGS[words[0]] == ("decoy",), default=())


def _is_mistyped(typed: str, word: str) -> bool:
    """Whether one letter is wrong, missing or extra, or two are swapped."""
    if word in (typed[1:], typed[:-1]):
        return False  # the letter says something, as in WindSpeedB
    at = next((at for at in range(len(word)) if typed[at : at + 1] != word[at]), len(word))
    typed, word = typed[at:], word[at:]
    swapped = typed[1:2] + typed[:1] + typed[2:]
    return word in (typed[1:], swapped) or word[1:] in (typed, typed[1:])


@lru_cache(maxsize=4096)
def _split_joined(letters: str, whole: bool = True) -> tuple[str, ...]:
    """The fewest known words that spell these letters, as for WINDSPEEDMAX."""
    if whole and (letters in MEANINGS or letters in UNITS):
        return (letters,)
    combinations = []
    for cut in range(1, min(len(letters), 24) + 1):
        word, rest = letters[:cut], letters[cut:]
        if (word in MEANINGS or word in UNITS) and (cut > 2 or word in _JOINED):
            tail = _split_joined(rest, whole=False) if rest else ()
            if tail or not rest:
                combinations.append((word, *tail))
    return min(combinations, key=len, default=())
