"""Which column plays which role, for one turbine or for several side by side."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block
from windsieve.readers.columns.direction import DIRECTION, Direction, DirectionChooser
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, Word, parse, ranked
from windsieve.readers.columns.numeric_columns import ColumnFormats, NumericColumn
from windsieve.readers.columns.units import RELATIVE
from windsieve.readers.columns.vocabulary import MEANINGS, RULES
from windsieve.readers.description import listed
from windsieve.readers.errors import NeedsOptionError
from windsieve.schema import columns
from windsieve.schema.channels import CHANNELS, MEASURED

WIND, POWER = MEASURED
LABEL_AND_OPTION = {WIND: ("wind speed", "--wind-col"), POWER: ("active power", "--power-col")}
#: Two columns measure the same thing if they differ by less than this share plus this amount.
_ALIKE_SHARE = 0.1
_ALIKE = {WIND: 0.5, POWER: 0.0}
#: A wide table's columns for the whole farm, which would count its turbines twice.
_WHOLE_FARM = re.compile(
    r"(wind ?)?(farm|parc|parque|park)|site|fleet|all|overall|gesamt|summe|全场|风场", re.I
)
_RESERVED = frozenset((*columns.CLEANED, *CHANNELS, *columns.PROVENANCE, *columns.LOG_ENTRY))


@dataclass
class TurbineColumns:
    """One turbine's columns in a wide table, or all the columns of a long one."""

    turbine: str | None
    numeric: dict[str, NumericColumn] = field(default_factory=dict)
    direction: Direction = field(default_factory=Direction)
    status: int | None = None
    extras: dict[str, int] = field(default_factory=dict)


class ColumnChooser:
    """Chooses columns by their names. Values only break ties, so every night is read alike."""

    def __init__(
        self,
        header: Header,
        sample: Block,
        formats: ColumnFormats,
        options: ReadOptions,
        days: float,
    ) -> None:
        """`sample` holds the rows of `formats`, and `days` is on how many days they fall."""
        self._header, self._formats, self._options = header, formats, options
        self._directions = DirectionChooser(header, sample, formats, options, days)
        self.warnings: list[str] = []

    def groups(self, names: dict[int, ColumnName], may_be_wide: bool) -> list[TurbineColumns]:
        """Each turbine's columns among `names`, which must not include the time or the turbine."""
        given = self._options.wind_col or self._options.power_col
        tags = _columns_by_turbine(names) if may_be_wide and not given else {}
        if not tags:
            return [self._group(None, names, {})]
        owned = {index for indices in tags.values() for index in indices}
        shared = {index: name for index, name in names.items() if index not in owned}
        if lone := ranked(shared, POWER):
            left = listed([self._header.names[index] for _, index in lone])
            self.warnings.append(f"no wind speed goes with {left}, which is not read as a turbine")
        if farm := [tag for tag in tags if _WHOLE_FARM.fullmatch(tag)]:
            self.warnings.append(
                f"the columns of {listed(farm)} are no turbine's, and are not read"
            )
            tags = {tag: own for tag, own in tags.items() if tag not in farm} or tags
        return [self._group(tag, {i: names[i] for i in own}, shared) for tag, own in tags.items()]

    def _group(
        self, tag: str | None, own: dict[int, ColumnName], shared: dict[int, ColumnName]
    ) -> TurbineColumns:
        group, options = TurbineColumns(tag), self._options
        tagged = frozenset(word.text for word in parse(tag or "").unknown)
        wind = self._measured(WIND, own, options.wind_col, tagged)
        familiar = frozenset(word.text for word in own[wind].unknown)
        power = self._measured(POWER, own, options.power_col, familiar)
        if wind == power:
            raise InputError("--wind-col and --power-col name the same column.")
        self._add(group, WIND, wind, own[wind], options.wind_unit)
        self._add(group, POWER, power, own[power], options.power_unit)
        rest = {index: name for index, name in (own | shared).items() if index not in (wind, power)}
        group.direction = self._directions.choose(
            rest, set(shared), tag, familiar, group.numeric[POWER]
        )
        self.warnings += group.direction.warnings
        if group.direction.compass:
            del rest[group.direction.compass.index]
        summed = {column.index for column in group.direction.sources}
        for role in (role for role in CHANNELS if role != DIRECTION):
            fits = [fit for fit in ranked(rest, role, familiar) if fit[1] not in summed]
            for _, index in sorted(fits, key=lambda fit: fit[1] in shared):
                if index in shared and (rest[index].unknown or not RULES[role].farm_wide):
                    continue  # it may be another turbine's, or the farm's
                if self._add_channel(group, role, index, rest[index]):
                    del rest[index]
                    break
        taken: set[str] = set()
        for index in sorted(rest):
            name = self._header.untagged(index, tag if index in own else None)
            if not re.fullmatch(r"(unnamed: ?\d+(\.\d+)?)?", name, re.I):
                group.extras[_unique_name(name, taken)] = index
        return group

    def _add(
        self, group: TurbineColumns, role: str, index: int, name: ColumnName, given: str | None
    ) -> None:
        column = self._formats.column(index, role, name, given)
        assert column is not None  # only a pressure can be rejected for its values
        group.numeric[role] = column
        written = self._formats.column(index, role, name)
        if written and written.stated and written.unit != column.unit:
            self.warnings.append(f'"{name.text}" was read in {given}, as asked, not {written.unit}')
        if {"Wh", "kWh", "MWh"} & set(name.units):
            self.warnings.append(f'"{name.text}" is named as energy, and was read as power')

    def _add_channel(self, group: TurbineColumns, role: str, index: int, name: ColumnName) -> bool:
        if role == "status":
            group.status = index
            return True
        given = None
        if role == "power_setpoint_kw" and not name.units:
            given = group.numeric[POWER].unit
            peak = np.fmax.reduce(self._formats.values(index), initial=0)
            if given not in RELATIVE and peak == 100:
                return False  # perhaps percent, and a wrong setpoint is worse than none
        column = self._formats.is_numeric(index) and self._formats.column(index, role, name, given)
        if column:
            group.numeric[role] = column
        return bool(column)

    def _measured(
        self, role: str, names: dict[int, ColumnName], given: str | None, familiar: frozenset[str]
    ) -> int:
        what, option = LABEL_AND_OPTION[role]
        if given:
            index = self._header.find(given, option)
            if index not in names:
                raise InputError(f'"{given}" holds the time or the turbine. Check {option}.')
            return index
        fits = [fit for fit in ranked(names, role, familiar) if _is_clear(names[fit[1]], familiar)]
        if not fits:
            raise NeedsOptionError(
                f"no column of measured {what} was found. Name it with {option}. "
                + self._header.listing()
            )
        tied = [index for cost, index in fits if cost == fits[0][0]]
        # Prefer Ws to Ws1 and Ws2, and kW to percent.
        tied = [i for i in tied if not names[i].unknown and not names[i].unit(RELATIVE)] or tied
        return tied[0] if len(tied) == 1 else self._break_tie(role, tied)

    def _break_tie(self, role: str, tied: list[int]) -> int:
        what, option = LABEL_AND_OPTION[role]
        values = {index: self._formats.values(index) for index in tied}
        first, *others = [index for index in tied if np.isfinite(values[index]).any()] or tied[:1]
        shown = listed([f'"{self._header.names[index]}"' for index in tied])
        for other in others:
            apart = np.abs(values[first] - values[other])
            both = np.isfinite(apart)
            allowed = _ALIKE[role] + _ALIKE_SHARE * np.abs(values[first][both])
            if not both.any() or apart[both].sum() > allowed.sum():
                raise InputError(f"{shown} could each be the {what}. Choose with {option}.")
        if others:
            chosen = self._header.names[first]
            self.warnings.append(f'{shown} nearly agree; "{chosen}" was read; see {option}')
        return first


def _is_clear(name: ColumnName, familiar: frozenset[str]) -> bool:
    """Among unknown words, a bare "wind", "P" or "kW" is too little to go by."""
    has_unknown = any(
        not word.text.isdigit() and word.text not in familiar for word in name.unknown
    )
    return (
        not has_unknown or bool(name.meanings & {"speed", "power", "wtur"}) or "m/s" in name.units
    )


def _columns_by_turbine(names: dict[int, ColumnName]) -> dict[str, list[int]]:
    """The columns of each turbine that has both wind and power, if there are several such."""
    winds, powers = ([names[index] for _, index in ranked(names, role)] for role in (WIND, POWER))
    if min(len(winds), len(powers)) < 2:
        return {}
    in_wind, in_power = (
        {w.text for name in each for w in _turbine_words(name)} for each in (winds, powers)
    )
    common = in_wind & in_power
    owners: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for index, name in names.items():
        owners[tuple(word.text for word in _turbine_words(name) if word.text in common)].append(
            index
        )
    tags = {}
    for key, indices in owners.items():
        own = {index: names[index] for index in indices}
        if (wind := ranked(own, WIND)) and ranked(own, POWER):
            name = names[wind[0][1]]
            words = [word for word in _turbine_words(name) if word.text in common]
            named = any(word not in MEANINGS or len(word) == 1 for word in key)
            tags[key] = name.text[words[0].start : words[-1].end] if named else ""
    # If there is also an unnumbered wind and power, a lone 1 or 2 is a sensor and not a turbine.
    plain = "" in tags.values()
    tags = {key: tag for key, tag in tags.items() if len(tag) > plain}
    # A column with a further number, such as "T1 blade 2 pitch", belongs to the turbine before it.
    for key in owners.keys() - tags.keys():
        if owner := next((key[:n] for n in range(len(key), 0, -1) if key[:n] in tags), None):
            owners[owner] += owners[key]
    return {tag: sorted(owners[key]) for key, tag in tags.items()} if len(tags) > 1 else {}


def _turbine_words(name: ColumnName) -> list[Word]:
    """The words that may be part of a turbine's name."""
    return [
        word
        for word in name.words
        if word in name.unknown or word.text in "abc" or MEANINGS.get(word.text) == ("turbine",)
    ]


def _unique_name(name: str, taken: set[str]) -> str:
    """A name that is neither reserved nor in `taken`, and is added to it. SQL ignores case."""
    base = name = f"{name}_input" if name.casefold() in _RESERVED else name
    count = 1
    while name.casefold() in taken:
        count += 1
        name = f"{base}_{count}"
    taken.add(name.casefold())
    return name
