"""Which column plays which role, for one turbine or for several side by side."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block
from windsieve.readers.columns import air
from windsieve.readers.columns.direction import DIRECTION, Direction, DirectionChooser
from windsieve.readers.columns.given import given_column, given_name, option_of
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, parse, ranked
from windsieve.readers.columns.numeric_columns import ColumnFormats, NumericColumn
from windsieve.readers.columns.units import ENERGY, RELATIVE
from windsieve.readers.columns.vocabulary import RULES
from windsieve.readers.columns.wide import columns_by_turbine
from windsieve.readers.description import listed
from windsieve.readers.errors import NeedsOptionError
from windsieve.schema import columns
from windsieve.schema.channels import CHANNELS, MEASURED

WIND, POWER = MEASURED
LABELS = {WIND: "wind speed", POWER: "active power"}
_ENERGY = "energy_kwh"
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
        roles = [named_as(role, names, self._options) for role in MEASURED]
        if self._options.split_signals:
            others = [role for role in CHANNELS if ranked(names, role)]
            roles = [role for role in roles if ranked(names, role)] or others[:1]
        tags = columns_by_turbine(names, roles) if may_be_wide and not given else {}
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
        familiar = frozenset(word.text for word in parse(tag or "").unknown)
        if (wind := self._measured(WIND, own, familiar)) is not None:
            familiar = frozenset(word.text for word in own[wind].unknown)
            self._add(group, WIND, wind, own[wind], options.wind_unit)
        if (power := self._measured(POWER, own, familiar)) is not None:
            if wind == power:
                raise InputError("--wind-col and --power-col name the same column.")
            self._add(group, POWER, power, own[power], options.power_unit)
        rest = {index: name for index, name in (own | shared).items() if index not in (wind, power)}
        for role in (role for role in CHANNELS if role != DIRECTION):
            if (index := given_column(role, self._header, rest, tag, options)) is not None:
                self._add_given(group, role, index, rest.pop(index))
        group.direction = self._directions.choose(
            rest, set(shared), tag, familiar, group.numeric.get(POWER)
        )
        self.warnings += group.direction.warnings
        if group.direction.compass:
            del rest[group.direction.compass.index]
        self._find_channels(group, rest, set(shared), familiar)
        taken: set[str] = set()
        for index in sorted(rest):
            name = self._header.untagged(index, tag if index in own else None)
            if not is_unnamed(name):
                group.extras[_unique_name(name, taken)] = index
        return group

    def _find_channels(
        self,
        group: TurbineColumns,
        rest: dict[int, ColumnName],
        shared: set[int],
        familiar: frozenset[str],
    ) -> None:
        """Move the channels that no option names from `rest` to the group."""
        summed = {column.index for column in group.direction.sources}
        for role in CHANNELS:
            if role == DIRECTION or given_name(role, self._options):
                continue
            fits = [fit for fit in ranked(rest, role, familiar) if fit[1] not in summed]
            for _, index in sorted(fits, key=lambda fit: fit[1] in shared):
                if index in shared and (rest[index].unknown or not RULES[role].farm_wide):
                    continue  # it may be another turbine's, or the farm's
                if self._add_channel(group, role, index, rest[index]):
                    del rest[index]
                    break

    def _add(
        self, group: TurbineColumns, role: str, index: int, name: ColumnName, given: str | None
    ) -> None:
        column = self._formats.column(index, role, name, given)
        assert column is not None  # only the air's channels can be rejected for their values
        group.numeric[role] = replace(
            column, negated=role == POWER and bool(self._options.negate_power)
        )
        written = self._formats.column(index, role, name)
        if written and written.stated and written.unit != column.unit:
            self.warnings.append(f'"{name.text}" was read in {given}, as asked, not {written.unit}')

    def _add_given(self, group: TurbineColumns, role: str, index: int, name: ColumnName) -> None:
        if not self._add_channel(group, role, index, name):
            raise InputError(
                f'the values of "{name.text}" cannot be the {CHANNELS[role].meaning.lower()}. '
                f"Check {option_of(role)}."
            )

    def _add_channel(self, group: TurbineColumns, role: str, index: int, name: ColumnName) -> bool:
        if role == "status":
            group.status = index
            return True
        if not self._formats.is_numeric(index):
            return False
        if role == "power_setpoint_kw":
            column = self._setpoint(index, name, group.numeric.get(POWER))
        elif role == "temperature_c":
            column = self._temperature(index, name)
        else:
            column = self._formats.column(index, role, name)
        if column:
            group.numeric[role] = column
        return bool(column)

    def _setpoint(
        self, index: int, name: ColumnName, power: NumericColumn | None
    ) -> NumericColumn | None:
        """One that names no unit has the power's, and any may have its sign."""
        values, unit = self._formats.measured(index), None
        if not name.units:
            unit = power.unit if power else self._options.power_unit
            unit = None if unit in ENERGY else unit
            if unit not in RELATIVE and values.max(initial=0) == 100:
                return None  # perhaps percent, and a wrong setpoint is worse than none
        column = self._formats.column(index, "power_setpoint_kw", name, unit)
        negated = bool(self._options.negate_power and np.sign(values).sum() < 0)
        return column and replace(column, negated=negated)

    def _temperature(self, index: int, name: ColumnName) -> NumericColumn | None:
        column = self._formats.column(index, "temperature_c", name, self._options.temperature_unit)
        if column and not column.stated and len(values := self._formats.measured(index)):
            warm = f'"{name.text}" names no unit and reaches {np.quantile(values, 0.99):.0f}'
            if column.unit == "F":
                self.warnings.append(f"{warm}, so it was read as °F; see --temperature-unit")
            elif column.unit == "C" and air.may_be_fahrenheit(values):
                self.warnings.append(f"{warm}, and was read as °C; if not, give --temperature-unit")
        return column

    def _measured(
        self, role: str, names: dict[int, ColumnName], familiar: frozenset[str]
    ) -> int | None:
        """The wind's or the power's column. Only a table of split signals may have none."""
        options = self._options
        if given_name(role, options):
            index = given_column(role, self._header, names, None, options)
        else:
            fits = ranked(names, named_as(role, names, options), familiar)
            fits = [fit for fit in fits if _is_clear(names[fit[1]], familiar)]
            tied = [index for cost, index in fits if cost == fits[0][0]]
            # Prefer Ws to Ws1 and Ws2, and kW to percent.
            tied = [i for i in tied if not names[i].unknown and not names[i].unit(RELATIVE)] or tied
            index = self._break_tie(role, tied) if len(tied) > 1 else next(iter(tied), None)
        if index is None and not options.split_signals:
            raise NeedsOptionError(
                f"no column of measured {LABELS[role]} was found. Name it with {option_of(role)}. "
                + self._header.listing()
            )
        return index

    def _break_tie(self, role: str, tied: list[int]) -> int:
        what, option = LABELS[role], option_of(role)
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


def named_as(role: str, names: dict[int, ColumnName], options: ReadOptions) -> str:
    """The rule that finds a measurement. Energy stands in for a power that is not there."""
    if role != POWER or (ranked(names, POWER) and options.power_unit not in ENERGY):
        return role
    return _ENERGY if ranked(names, _ENERGY) else POWER


def is_unnamed(name: str) -> bool:
    """Whether this is what pandas writes, or reads, for a column or index that has no name."""
    return bool(re.fullmatch(r"(unnamed: ?\d+(\.\d+)?|level_\d)?", name, re.I))


def _is_clear(name: ColumnName, familiar: frozenset[str]) -> bool:
    """Among unknown words, a bare "wind", "P" or "kW" is too little to go by."""
    has_unknown = any(
        not word.text.isdigit() and word.text not in familiar for word in name.unknown
    )
    telling = name.meanings & {"speed", "power", "wtur"} or {"m/s", *ENERGY} & set(name.units)
    return not has_unknown or bool(telling)


def _unique_name(name: str, taken: set[str]) -> str:
    """A name that is neither reserved nor in `taken`, and is added to it. SQL ignores case."""
    base = name = f"{name}_input" if name.casefold() in _RESERVED else name
    count = 1
    while name.casefold() in taken:
        count += 1
        name = f"{base}_{count}"
    taken.add(name.casefold())
    return name
