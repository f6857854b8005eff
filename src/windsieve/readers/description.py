"""A record of how a file was read, for people and for the `files` table."""

import itertools
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import datetime
from typing import Any

from windsieve.days import Span
from windsieve.ids import plain_id
from windsieve.wording import counted

#: A longer list of turbines or members is cut short in text.
_LISTED = 6


@dataclass(frozen=True)
class Description:
    """How a file was read. Where its sheets or members differ, each way is listed."""

    container: str
    members: tuple[str, ...] = ()
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    layout: str = "long"
    columns: dict[str, str] = field(default_factory=dict)
    """The file's column for each standard one."""
    wind_unit: str = "m/s"
    power_unit: str = "kW"
    """Empty, like that of the wind, if there is no such column."""
    temperature_unit: str = ""
    assumed_units: tuple[str, ...] = ()
    """The standard columns whose unit neither the file nor an option states."""
    direction: str = ""
    """What the wind's direction was made from, or why there is none."""
    date_order: str | None = None
    zone: str | None = None
    stamped_at: str = "start"
    rows: int = 0
    averaged_from_rows: int = 0
    split: bool = False
    """Whether a row may hold only some signals, and is joined with the others of its time."""
    bad_lines: int = 0
    turbines: tuple[str, ...] = ()
    turbine_from_stem: bool = False
    """Whether the turbine's id is merely the file's stem."""
    first_time: str | None = None
    last_time: str | None = None
    step_s: int | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def from_dict(cls, facts: dict[str, Any]) -> "Description":
        """The inverse of `as_dict`. A repaired ledger may know none of the facts."""
        known = {name: facts[name] for name in facts.keys() & {one.name for one in fields(cls)}}
        known |= {name: tuple(value) for name, value in known.items() if isinstance(value, list)}
        return replace(cls(""), **known)

    @property
    def span(self) -> Span:
        """From its first time to its last. Empty if it has none."""
        if not (self.first_time and self.last_time):
            return Span(0, 0)
        first, last = (datetime.fromisoformat(one) for one in (self.first_time, self.last_time))
        return Span(int(first.timestamp()), int(last.timestamp()) + 1)

    @property
    def spacing_s(self) -> int | None:
        """The step or, where the rows are too few to show one, their mean distance."""
        intervals = self.rows / max(len(self.turbines), 1) - 1
        if self.step_s or intervals <= 0:
            return self.step_s
        return round(max(self.span.end - 1 - self.span.start, 0) / intervals) or None

    @property
    def has_turbine_column(self) -> bool:
        return "turbine_id" in self.columns

    @property
    def has_time(self) -> bool:
        return "timestamp" in self.columns

    def lines(self) -> list[str]:
        """Every fact, one a line, aligned."""
        units = {"wind_speed_ms": f", in {self.wind_unit}", "power_kw": f", in {self.power_unit}"}
        if self.temperature_unit not in ("", "C"):
            units["temperature_c"] = f", in {self.temperature_unit}"
        facts = {
            "container": self.container,
            "members": listed(self.members),
            "encoding": self.encoding,
            "separator": self.separator,
            "decimal mark": self.decimal,
            "header line": self.header_line,
            "layout": self.layout,
            **{role: f'"{name}"{units.get(role, "")}' for role, name in self.columns.items()},
            **({"wind_direction_deg": self.direction} if self.direction else {}),
            "dates": self.date_order if self.has_time else "none: the file has no time",
            "time zone": self.zone,
            "stamped at": self.stamped_at if self.has_time else None,
            "rows": f"{self.rows:,}{self._origin_of_rows()}",
            "bad lines": f"{self.bad_lines:,}",
            "turbines": listed(self.turbines) + " (the file's name)" * self.turbine_from_stem,
            "first time": self.first_time,
            "last time": self.last_time,
            "step": self._step(),
        }
        shown = [(name, value) for name, value in facts.items() if value]
        shown += [("warning", warning) for warning in self.warnings]
        width = max(len(name) for name, _ in shown)
        return [printable(f"{name:<{width}}  {value}") for name, value in shown]

    def summary(self) -> str:
        """What was read and what was inferred, in two lines. The warnings are not among them."""
        count = len(set(map(plain_id, self.turbines)))
        found = [
            counted(self.rows, "row")
            + (f" ({self.bad_lines:,} bad)" if self.bad_lines else "")
            + self._origin_of_rows(),
            f"turbine {self.turbines[0]}" if count == 1 else f"{count} turbines",
            f"{self.first_time} to {self.last_time}" if self.first_time else "no time",
            self.step_s and f"every {self._step()}",
        ]
        wind, power = self.columns.get("wind_speed_ms"), self.columns.get("power_kw")
        chosen = [
            f'wind "{wind}" in {self.wind_unit}' if wind is not None else "no wind",
            f'power "{power}" in {self.power_unit}' if power is not None else "no power",
            self.direction and f"direction {self.direction}",
            self.has_time
            and f'time "{self.columns["timestamp"]}" ({self.date_order}, {self.zone})',
            self.stamped_at == "end" and "stamped at the end",
        ]
        return "\n".join(
            printable(", ".join(str(part) for part in parts if part)) for parts in (found, chosen)
        )

    def as_dict(self) -> dict[str, Any]:
        """The facts as JSON's types."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
        }

    def _origin_of_rows(self) -> str:
        if self.averaged_from_rows:
            return f", the means of {self.averaged_from_rows:,}"
        return ", to be joined on turbine and time" * self.split

    def _step(self) -> str | None:
        if not self.step_s:
            return None
        return f"{self.step_s} s" if self.step_s % 60 else f"{self.step_s // 60} min"


def listed(names: tuple[str, ...] | list[str], most: int = _LISTED) -> str:
    """The first few names, and how many more there are."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def printable(text: str) -> str:
    """A file's text without the control characters that a terminal would obey."""
    return "".join(char if char.isprintable() else " " for char in text)


def merged(descriptions: list[Description], skipped: list[str]) -> Description:
    """One description for all the tables of a file."""

    def distinct(name: str) -> list[Any]:
        return list(dict.fromkeys(filter(None, (getattr(each, name) for each in descriptions))))

    def chained(name: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(item for items in distinct(name) for item in items))

    first = descriptions[0]
    texts = [field.name for field in fields(first) if isinstance(getattr(first, field.name), str)]
    changes: dict[str, Any] = {name: " or ".join(distinct(name)) for name in texts}
    roles = dict.fromkeys(role for each in descriptions for role in each.columns)
    changes |= {
        "columns": {
            role: " or ".join(
                dict.fromkeys(d.columns[role] for d in descriptions if role in d.columns)
            )
            for role in roles
        },
        "members": chained("members"),
        "turbines": chained("turbines"),
        "assumed_units": chained("assumed_units"),
        "split": any(each.split for each in descriptions),
        "warnings": (*chained("warnings"), *_overlaps(descriptions), *skipped),
        "rows": sum(each.rows for each in descriptions),
        "bad_lines": sum(each.bad_lines for each in descriptions),
        "turbine_from_stem": any(each.turbine_from_stem for each in descriptions),
        "first_time": min(distinct("first_time"), default=None),
        "last_time": max(distinct("last_time"), default=None),
        "step_s": next(iter(distinct("step_s")), None),
    }
    return replace(first, **changes)


def _overlaps(descriptions: list[Description]) -> list[str]:
    """A warning if tables that were taken for one turbine's cover the same time."""
    timed = [one for one in descriptions if one.turbine_from_stem and not one.split]
    timed = [one for one in timed if one.first_time]
    timed.sort(key=lambda each: (each.turbines, each.first_time))
    for one, other in itertools.pairwise(timed):
        if one.turbines == other.turbines and str(other.first_time) < str(one.last_time):
            return [
                f"{one.members[0]} and {other.members[0]} overlap in time, and were both read as "
                f"turbine {one.turbines[0]}; if they are two turbines, name them so"
            ]
    return []
