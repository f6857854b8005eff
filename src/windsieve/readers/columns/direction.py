"""The wind's direction: a column of its own, or the nacelle's direction plus the vane's angle."""

from dataclasses import dataclass

import numpy as np

from windsieve.arrays import Floats, Mask
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError
from windsieve.readers.cells import Block
from windsieve.readers.columns import angles
from windsieve.readers.columns.given import given_column, is_none, option_of
from windsieve.readers.columns.header import Header
from windsieve.readers.columns.names import ColumnName, penalty, ranked
from windsieve.readers.columns.numeric_columns import ColumnFormats, NumericColumn
from windsieve.readers.columns.vocabulary import RULES
from windsieve.schema.channels import CHANNELS

DIRECTION, _NACELLE, _VANE = "wind_direction_deg", "nacelle_direction", "vane_angle"
_POSSIBLE_DEG = {
    DIRECTION: CHANNELS[DIRECTION].possible,
    # A nacelle may count on for three turns either way, before it must untwist its cables.
    _NACELLE: (-1080, 1080),
    # Angles are logged from -180° or from 0°, so that 359° stands for -1°.
    _VANE: (-180, 360),
}
#: Words that say that a direction is measured from north. Wa is ENGIE's absolute wind angle.
_FROM_NORTH = frozenset(("abs", "absolute", "wa"))


@dataclass(frozen=True)
class Direction:
    """The columns that give a turbine's wind direction: `compass`, or else the other two."""

    compass: NumericColumn | None = None
    nacelle: NumericColumn | None = None
    vane: NumericColumn | None = None
    warnings: tuple[str, ...] = ()

    @property
    def sources(self) -> list[NumericColumn]:
        """The columns that are read. A vane alone gives no direction."""
        if self.nacelle:
            return [self.nacelle, self.vane] if self.vane else [self.nacelle]
        return [self.compass] if self.compass else []

    def read(self, block: Block) -> Floats:
        """Degrees from north. A row that lacks one of the sources has none."""
        if self.compass:
            return _values(self.compass, block)
        total = _degrees(self.nacelle, _NACELLE, block)
        if self.vane:
            total += _degrees(self.vane, _VANE, block)
        # Without rounding, a sum just under zero would wrap to 360.
        return total.round(9) % 360

    def describe(self, header: Header) -> str:
        compass, nacelle, vane = (
            f'"{header.names[column.index]}"' if column else ""
            for column in (self.compass, self.nacelle, self.vane)
        )
        if nacelle:
            return f"{nacelle} (nacelle)" + (f" + {vane} (vane)" if vane else "")
        return f"none ({vane} is a vane's angle, with no nacelle column)" if vane else compass


class DirectionChooser:
    """Decides once for a table, on a sample of all of it, so that each block is read alike."""

    def __init__(
        self,
        header: Header,
        sample: Block,
        formats: ColumnFormats,
        options: ReadOptions,
        days: float,
    ) -> None:
        self._header, self._sample, self._formats = header, sample, formats
        self._options, self._days = options, days

    def choose(
        self,
        names: dict[int, ColumnName],
        shared: set[int],
        tag: str | None,
        familiar: frozenset[str],
        power: NumericColumn | None,
    ) -> Direction:
        """One turbine's direction, from `names`. In a wide table, `shared` are no turbine's own."""
        options = self._options
        direction = self._given(DIRECTION, names, tag)
        nacelle = self._given(_NACELLE, names, tag)
        if direction and nacelle and direction.index == nacelle.index:
            raise InputError("--direction-col and --nacelle-col name the same column.")
        taken = {column.index for column in (direction, nacelle) if column}
        free = {index: name for index, name in names.items() if index not in taken}
        running = np.ones(len(self._sample), bool)
        if power:
            values = power.format.parse(self._sample.cells[power.index]).values
            running = values < 0 if power.negated else values > 0

        if not options.nacelle_col:
            nacelle = self._named(_NACELLE, free, shared, familiar)
            if angles.never_turns(_degrees(nacelle, _NACELLE, self._sample), self._days):
                nacelle = None  # a dead sensor, or a "Yaw" that is a flag or an error
        vane = None
        if not options.direction_col:
            # A mast's direction has its height in its name, as in "92 m".
            direction = self._named(DIRECTION, free, shared, familiar | {"m"})
            vane = self._named(_VANE, free, shared, familiar)
            vane = None if self._is_askew(vane, running) else vane
        elif direction and penalty(names[direction.index], _VANE, familiar) is not None:
            vane = None if self._is_askew(direction, running) else direction
            direction = None if vane else direction

        if not direction:
            return Direction(nacelle=nacelle, vane=vane)
        as_asked = options.direction_col and is_none(options.nacelle_col)
        if as_asked or direction.index in shared or _says_north(names[direction.index]):
            return Direction(direction)
        return self._by_values(direction, nacelle, vane, running)

    def _by_values(
        self,
        direction: NumericColumn,
        nacelle: NumericColumn | None,
        vane: NumericColumn | None,
        running: Mask,
    ) -> Direction:
        sampled = (
            _degrees(direction, DIRECTION, self._sample),
            _degrees(nacelle, _NACELLE, self._sample),
            _degrees(vane, _VANE, self._sample),
        )
        if not angles.is_relative(*sampled, running, self._days):
            return Direction(direction)
        if nacelle or is_none(self._options.nacelle_col):
            return Direction(nacelle=nacelle, vane=direction)
        warning = (
            "the direction stays near zero, as a vane's angle to the nacelle does, and is not "
            "read; give --nacelle-col, or if it is from north, --direction-col with "
            "--nacelle-col none"
        )
        return Direction(vane=direction, warnings=(warning,))

    def _is_askew(self, vane: NumericColumn | None, running: Mask) -> bool:
        return angles.is_askew(_degrees(vane, _VANE, self._sample), running)

    def _given(
        self, role: str, names: dict[int, ColumnName], tag: str | None
    ) -> NumericColumn | None:
        index = given_column(role, self._header, names, tag, self._options)
        if index is None:
            return None
        if not self._formats.is_numeric(index):
            name = self._header.names[index]
            raise InputError(f'"{name}" does not hold numbers. Check {option_of(role)}.')
        return self._formats.column(index, DIRECTION, names[index])

    def _named(
        self, role: str, names: dict[int, ColumnName], shared: set[int], familiar: frozenset[str]
    ) -> NumericColumn | None:
        """The column whose name fits best. A direction that we wrote comes before its sources."""
        fits = [index for _, index in ranked(names, role, familiar)]
        for index in sorted(fits, key=lambda i: (i in shared, names[i].text != DIRECTION)):
            if index in shared and (names[index].unknown or not RULES[role].farm_wide):
                continue  # it may be another turbine's
            if self._formats.is_numeric(index):
                return self._formats.column(index, DIRECTION, names[index])
        return None


def is_angle(name: ColumnName) -> bool:
    """Whether a column that is only carried along holds directions."""
    return any(penalty(name, role) is not None for role in _POSSIBLE_DEG)


def _says_north(name: ColumnName) -> bool:
    """Whether the name is of a mast's direction, an absolute one, or the one that we write."""
    absolute = any(word.text in _FROM_NORTH for word in name.words)
    return absolute or "mast" in name.meanings or name.text == DIRECTION


def _values(column: NumericColumn, block: Block) -> Floats:
    return column.read(block, np.full(len(block), np.nan)).values


def _degrees(column: NumericColumn | None, role: str, block: Block) -> Floats:
    """A column's angles, with NaN for those that its role cannot have."""
    if not column:
        return np.full(len(block), np.nan)
    values, (least, most) = _values(column, block), _POSSIBLE_DEG[role]
    return np.where((values >= least) & (values <= most), values, np.nan)
