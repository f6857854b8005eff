"""What an operator declares of turbines: modes, which come back, and changes, which last."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from itertools import combinations
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

import tomlkit
from pydantic import BeforeValidator, Field, field_validator, model_validator

from windsieve.config.accounts import Cause
from windsieve.config.base import Model, TimeZone
from windsieve.days import ALWAYS, Span

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
DAY_MINUTES = 1440

_HOURS = re.compile(r"\s*(\d\d?)(?::([0-5]\d))?\s*(?:[-\u2013]|to)\s*(\d\d?)(?::([0-5]\d))?\s*")
#: For each kind of change that has a size: its limits, and what it means.
_SIZES = {
    "anemometer": (-0.5, 0.5, "the share that it reads high, such as -0.08 for 8% low"),
    "vane": (-360, 360, "the degrees that it reads too far clockwise"),
    "clock": (-DAY_MINUTES, DAY_MINUTES, "the minutes that it is ahead"),
}


def _day_or_time(value: Any) -> Any:
    """Pydantic would take the text of a day for its midnight, and a year for seconds."""
    if isinstance(value, date):
        return value
    for kind in (date, datetime):
        with suppress(TypeError, ValueError):
            return kind.fromisoformat(value)
    raise ValueError(f"{value!r} is not a day or a time, such as 2024-03-01 or 2024-03-01T06:00:00")


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set | range) else [value]


def _texts(value: Any) -> list[Any]:
    return [str(one) if type(one) is int else one for one in _listed(value)]


def _numbered(names: Sequence[str]) -> BeforeValidator:
    """Takes numbers from 1, and English names or their first three letters, and ranges."""

    def number(value: Any) -> int:
        text = str(value).strip().lower()
        for place, name in enumerate(names, 1):
            if text == str(place) or (len(text) >= 3 and name.lower().startswith(text)):
                return place
        raise ValueError(f'{value!r} is neither 1 to {len(names)} nor a name such as "{names[0]}"')

    def numbers(value: Any) -> set[int]:
        ends = re.fullmatch(r"\s*(\w+)\s*(?:[-\u2013]|\sto\s)\s*(\w+)\s*", str(value))
        first, last = map(number, ends.groups() if ends else (value, value))
        return {(first - 1 + on) % len(names) + 1 for on in range((last - first) % len(names) + 1)}

    return BeforeValidator(lambda values: sorted(set().union(*map(numbers, _listed(values)))))


_Moment = Annotated[datetime | date, BeforeValidator(_day_or_time)]
_Texts = Annotated[tuple[str, ...], BeforeValidator(_texts), Field(min_length=1)]
_Range = tuple[float, float]


class _Declaration(Model):
    start: _Moment | None = None
    """Its first day, or its first moment. One without an offset is in `report_timezone`."""
    end: _Moment | None = None
    """Its last day, or the moment at which it is over."""

    def span(self, zone: str = "UTC") -> Span:
        """When it applies, if days and times without an offset are those of `zone`."""
        start, end = self._moments(zone).values()
        return Span(
            int(start.timestamp()) if start else ALWAYS.start,
            int(end.timestamp()) if end else ALWAYS.end,
        )

    def _moments(self, zone: str) -> dict[str, datetime | None]:
        def moment(given: date | None, days_later: int) -> datetime | None:
            if given is None:
                return None
            if not isinstance(given, datetime):
                given = datetime.combine(given + timedelta(days_later), time())
            return given.replace(tzinfo=given.tzinfo or ZoneInfo(zone)).astimezone(UTC)

        return {"start": moment(self.start, 0), "end": moment(self.end, 1)}

    @model_validator(mode="after")
    def _starts_before_it_ends(self) -> Self:
        if any(one and not 1900 <= one.year <= 2999 for one in (self.start, self.end)):
            raise ValueError("start and end must lie in the years 1900 to 2999, or be left out")
        if self.span().start >= self.span().end:
            raise ValueError("start must be before end")
        return self

    def _as_toml(self, table: str, first: Sequence[str]) -> str:
        given = self.model_dump(exclude_unset=True, exclude_none=True)
        names = [*first, *(name for name in given if name not in first)]
        return tomlkit.dumps({table: [{name: given[name] for name in names if name in given}]})


class Mode(_Declaration):
    """Conditions under which turbines make less on purpose. It holds where all of them do."""

    name: str = Field(min_length=1)
    """What `cleaned.mode` calls it."""
    cause: Cause = "other"
    """The cause that its loss is booked to, such as `noise`, `wildlife`, `sector` or `grid`."""
    turbines: _Texts | None = None
    """The turbines that have it. By default all."""
    farm: str | None = None
    """The farm whose turbines have it."""
    hours: str | None = None
    """The time of day, such as `21:00-05:00`."""
    timezone: TimeZone | None = None
    """The zone of its hours, days and months. By default `report_timezone`."""
    months: Annotated[tuple[int, ...], _numbered(MONTHS), Field(min_length=1)] | None = None
    """The months, by name or from 1 to 12, or ranges such as `Nov-Feb`."""
    weekdays: Annotated[tuple[int, ...], _numbered(WEEKDAYS), Field(min_length=1)] | None = None
    """The days of the week, by name or from 1 for Monday, or ranges such as `Mon-Fri`."""
    direction_deg: _Range | None = None
    """The wind's sector, clockwise from the first direction to the second."""
    wind_ms: _Range | None = None
    """From the first wind speed to under the second."""
    temperature_c: _Range | None = None
    """From the first outdoor temperature to the second."""
    status: _Texts | None = None
    """The values of the `status` channel."""
    farm_limit_kw: float | None = Field(None, gt=0)
    """It holds while its turbines together make this much."""

    @field_validator("wind_ms", "temperature_c")
    @classmethod
    def _rising(cls, limits: _Range | None) -> _Range | None:
        if limits and limits[0] >= limits[1]:
            raise ValueError("the lower limit must come first")
        return limits

    @model_validator(mode="after")
    def _can_hold(self) -> Self:
        if self.hours is not None and not self.minutes:
            raise ValueError(f'hours: {self.hours!r} is not two times of day, as in "21:00-05:00"')
        if self.turbines and self.farm is not None:
            raise ValueError("give turbines or a farm, not both")
        if self.direction_deg and not 0 < self.sector_width_deg < 360:
            raise ValueError("direction_deg must be two different directions, such as [190, 240]")
        if not self.conditions:
            raise ValueError(f"{self.title} has no condition, such as hours or start")
        return self

    @property
    def title(self) -> str:
        """What messages call it."""
        return f'mode "{self.name}"'

    @property
    def conditions(self) -> set[str]:
        """The names of those that it has."""
        about = {"name", "cause", "turbines", "farm", "timezone"}
        return set(self.model_dump(exclude=about, exclude_none=True))

    @property
    def minutes(self) -> tuple[int, int] | None:
        """`hours` as the minute of the day at which it begins, and how many it lasts."""
        if not (found := _HOURS.fullmatch(self.hours or "")):
            return None
        first, last = (60 * int(found[at]) + int(found[at + 1] or 0) for at in (1, 3))
        if last in (first, first - DAY_MINUTES) or max(first, last) > DAY_MINUTES:
            return None
        return first % DAY_MINUTES, (last - first) % DAY_MINUTES or DAY_MINUTES

    @property
    def sector_width_deg(self) -> float:
        first, last = self.direction_deg or (0, 0)
        return (last - first) % 360

    def resolved(self, zone: str) -> Self:
        """As one of its turbines sees it: with a zone, times in UTC, and no word of the others."""
        zone = self.timezone or zone
        own = {"timezone": zone, "turbines": None, "farm": None}
        return self.model_copy(update=own | self._moments(zone))

    def as_toml(self) -> str:
        return self._as_toml("modes", ("name", "cause", "turbines", "farm"))


class Change(_Declaration):
    """From some time on a sensor, the clock or the turbine itself is different."""

    turbine: Annotated[str, BeforeValidator(lambda name: _texts([name])[0])]
    """The turbine."""
    kind: Literal["anemometer", "vane", "clock", "turbine"]
    """What changed. After `turbine`, the turbine has a new normal and a power curve of its own."""
    size: float | None = None
    """The share that an anemometer reads high, a vane's degrees, or a clock's minutes ahead."""
    rated_power_kw: float | None = Field(None, gt=0)
    """The turbine's new rating."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if not (self.start or self.end):
            raise ValueError("a change needs a start, or an end if it was there from the first")
        if self.kind in _SIZES:
            least, most, meaning = _SIZES[self.kind]
            if self.size is None or not least <= self.size <= most:
                raise ValueError(f"{self.title} needs a size from {least} to {most}: {meaning}")
            if self.rated_power_kw:
                raise ValueError('only a change of kind "turbine" has a rated_power_kw')
        return self

    @property
    def title(self) -> str:
        """What messages call it."""
        when = f"from {self.start:%Y-%m-%d}" if self.start else f"until {self.end:%Y-%m-%d}"
        return f"the {self.kind} change of {self.turbine} {when}"

    def resolved(self, zone: str, turbine_id: str) -> Self:
        """With its times in UTC, and the turbine's id in place of any alias."""
        return self.model_copy(update={"turbine": turbine_id, **self._moments(zone)})

    def as_toml(self) -> str:
        return self._as_toml("changes", ("turbine", "kind"))


class Declared(Model):
    """The `resolved` modes and changes of one turbine."""

    modes: tuple[Mode, ...] = ()
    changes: tuple[Change, ...] = ()

    def changes_of(self, kind: str) -> list[Change]:
        """Those of one kind, in order of time."""
        return sorted((one for one in self.changes if one.kind == kind), key=Change.span)

    def pieces(self, kind: str) -> list[tuple[Span, list[Change]]]:
        """All of time, cut wherever a change of this kind starts or ends, with those in force.

        Each size is from what the turbine was just before, so the sizes in force add up.
        """
        changes = self.changes_of(kind)
        edges = sorted({*ALWAYS, *(edge for one in changes for edge in one.span())})
        spans = map(Span, edges, edges[1:])
        return [(span, [one for one in changes if one.span().overlaps(span)]) for span in spans]

    def contradictions(self) -> Iterator[str]:
        """A sentence for each pair that cannot both be so."""
        for one, other in combinations(self.changes, 2):
            if (one.kind, one.start) == (other.kind, other.start):
                yield f"{one.title} is declared twice, and the two differ. Keep one"
        for first, second in combinations(self.modes, 2):
            words = {"name", "cause"}
            alike = first.model_dump(exclude=words) == second.model_dump(exclude=words)
            if first.cause != second.cause and (alike or first.name == second.name):
                yield (
                    f"{first.title} has the cause {first.cause}, and {second.title} has "
                    f"{second.cause} with the same {'conditions' if alike else 'name'}. Change one"
                )
