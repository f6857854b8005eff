"""What `windsieve.toml` holds: the fleet's defaults, and where turbines and vendors differ."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any, Literal, Self, TypeVar

from cronsim import CronSim, CronSimError
from pydantic import Field, PrivateAttr, field_validator, model_validator

from windsieve.config.accounts import AccountSettings, Contract
from windsieve.config.base import Model, TimeZone
from windsieve.config.cleaning import CleanSettings
from windsieve.config.declarations import Change, Declared, Mode
from windsieve.config.reading import ReadOptions
from windsieve.config.sources import Source
from windsieve.days import Span
from windsieve.errors import InputError
from windsieve.ordering import natural_key

_Group = TypeVar("_Group", bound=Model)
#: The two ways to give a position.
_POSITIONS = (("latitude", "longitude"), ("easting_m", "northing_m"))


class Defaults(AccountSettings, CleanSettings):
    """A turbine's ratings, the method that cleans it, and the terms of its accounts."""


class Turbine(Defaults):
    """One turbine: what differs from the defaults, and its place in the fleet."""

    aliases: tuple[str, ...] = ()
    """Other names under which files hold this turbine."""
    retired: date | None = None
    """Its last day in service. Later readings are not cleaned, and silence is no alert."""
    farm: str = ""
    """Neighbours are looked for among the turbines of the same farm."""
    neighbours: tuple[str, ...] | None = None
    """The turbines to compare it with. By default the nearest of its farm; `[]` for none."""
    latitude: float | None = Field(None, ge=-90, le=90)
    """Its position, in degrees north."""
    longitude: float | None = Field(None, ge=-180, le=360)
    """Its position, in degrees east."""
    easting_m: float | None = Field(None, ge=-1e9, le=1e9)
    """Its position on a grid that the whole farm shares, such as UTM."""
    northing_m: float | None = Field(None, ge=-1e9, le=1e9)
    """Its position on that grid."""
    hub_height_m: float | None = Field(None, gt=0)
    """The height of its hub above the ground."""
    manufacturer: str | None = None
    """Who made it."""
    model: str | None = None
    """Its type, such as `MM82`."""

    @model_validator(mode="after")
    def _has_whole_positions(self) -> Self:
        for first, second in _POSITIONS:
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise ValueError(f"give both {first} and {second}, or neither")
        return self

    def over(self, asset: "Turbine") -> Self:
        """With what it leaves out taken from its row of the asset table."""
        own, position = self.model_fields_set, {name for pair in _POSITIONS for name in pair}
        kept = own | position if own & position else own
        taken = {name: getattr(asset, name) for name in asset.model_fields_set - kept}
        return self.model_copy(update=taken)


class Schedule(Model):
    """When `windsieve serve` runs the nightly flow."""

    each: Literal["turbine", "farm"] = "turbine"
    """What has a run of its own. A run takes seconds to start, so large fleets go by farm."""
    cron: str = "0 2 * * *"
    """When the nightly runs start."""
    timezone: TimeZone = "UTC"
    """The zone of `cron`."""
    concurrency: int = Field(2, ge=1)
    """How many nightly runs go at once."""
    refit_days: int | None = Field(None, ge=1)
    """Refit a reference once this many days of readings have followed it. By default never."""

    @field_validator("cron")
    @classmethod
    def _is_cron(cls, cron: str) -> str:
        try:
            CronSim(cron, datetime.now(UTC))
        except CronSimError as error:
            raise ValueError(f'{error} in {cron!r}. "0 2 * * *" is 02:00 every night.') from None
        return cron


class Alerts(Model):
    """When something needs attention, and who hears of it."""

    silent_hours: float = Field(20, gt=0)
    """A turbine with no readings for this long is silent. The default notices one missed night."""
    drift_share: float = Field(0.15, gt=0)
    """A month's median power this far from the reference's is drift."""
    webhook_url: str | None = None
    """Alerts are posted here as JSON."""
    notification_block: str | None = None
    """Alerts go to this Prefect notification block, as `type-slug/name`."""

    @classmethod
    def salvage(cls, path: Path) -> Self:
        """Where to send alerts, from a file that may be wrong elsewhere: that too is an alert."""
        try:
            text = path.read_text(encoding="utf-8-sig", errors="replace")
            lines = re.findall(r"(?m)^\s*(?:webhook_url|notification_block)\s*=.*", text)
            return cls.parse(tomllib.loads("\n".join(lines)))
        except (OSError, ValueError):
            return cls.parse({})

    @model_validator(mode="after")
    def _are_addresses(self) -> Self:
        if self.webhook_url and not self.webhook_url.startswith(("http://", "https://")):
            raise ValueError("webhook_url must begin with http:// or https://")
        if self.notification_block and self.notification_block.count("/") != 1:
            raise ValueError('notification_block must be like "slack-webhook/operations"')
        return self


class FleetSettings(Model):
    """The settings of a workspace."""

    report_timezone: TimeZone = "UTC"
    """The zone in which days and months begin."""
    assets: str | None = None
    """A table of the turbines' farms, ratings and positions. The path is relative to this file."""
    defaults: Defaults = Defaults()
    reading: ReadOptions = ReadOptions()
    sources: tuple[Source, ...] = ()
    turbines: dict[str, Turbine] = Field(default_factory=dict)
    schedule: Schedule = Schedule()
    alerts: Alerts = Alerts()
    contract: Contract | None = None
    modes: tuple[Mode, ...] = ()
    changes: tuple[Change, ...] = ()

    _asset_rows: dict[str, Turbine] = PrivateAttr(default_factory=dict)

    @classmethod
    def load(cls, path: Path) -> Self:
        """The file alone. `readers.load_settings` reads its asset table too."""
        return cls.parse(read_toml(path), str(path))

    def with_assets(self, rows: Mapping[str, Turbine], where: str = "settings") -> Self:
        """With the rows of the asset table, each under a turbine's id or alias."""
        by_id: dict[str, Turbine] = {}
        for name, row in rows.items():
            if by_id.setdefault(turbine_id := self.turbine_id(name), row) != row:
                raise InputError(
                    f"{where}: the asset table has rows that differ for {turbine_id!r} under two "
                    "of its names. Keep one."
                )
        settings = self.model_copy()
        settings._asset_rows = by_id
        for words in settings._contradictions():
            raise InputError(f"{where}: {words}")
        return settings

    def under(self, given: "FleetSettings") -> Self:
        """With what `given` sets over every turbine and source, and its declarations added."""
        cleaning, reading = given.defaults.given(), given.reading.given()
        merged = {
            "defaults": _overlay(self.defaults.given(), cleaning),
            "turbines": {
                name: _overlay(turbine.given(), cleaning) for name, turbine in self.turbines.items()
            },
            "reading": self.reading.given() | reading,
            "sources": [source.model_copy(update=_set(given.reading)) for source in self.sources],
            "modes": self.modes + given.modes,
            "changes": self.changes + given.changes,
        }
        rating = {name: value for name, value in cleaning.items() if name == "rated_power_kw"}
        rows = {name: row.model_copy(update=rating) for name, row in self._asset_rows.items()}
        return self.parse(_set(self) | _set(given) | merged).with_assets(rows)

    @field_validator("sources")
    @classmethod
    def _one_source_for_each_name(cls, sources: tuple[Source, ...]) -> tuple[Source, ...]:
        names = [str(source.name).casefold() for source in sources if source.is_fetched]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two are named {twice[0]!r}")
        return sources

    @field_validator("turbines")
    @classmethod
    def _one_turbine_for_each_name(cls, turbines: dict[str, Turbine]) -> dict[str, Turbine]:
        owners = {name: name for name in turbines}
        for name, turbine in turbines.items():
            for alias in turbine.aliases:
                if owners.setdefault(alias, name) != name:
                    raise ValueError(f"{alias!r} names both {owners[alias]!r} and {name!r}")
        return turbines

    @model_validator(mode="after")
    def _turbines_agree_with_defaults(self) -> Self:
        for name in self.turbines:
            self.cleaning(name)
        return self

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if not self.assets:  # otherwise the farms are not known before `with_assets`
            for words in self._contradictions():
                raise ValueError(words)
        return self

    def _contradictions(self) -> Iterator[str]:
        one_of_each_farm = {self.turbine(name).farm: name for name in self.described()}
        for name in sorted({"", *self.declared_names(), *one_of_each_farm.values()}):
            yield from self.declared(name).contradictions()
        for name, turbine in self.turbines.items():
            for other in turbine.neighbours or ():
                farm, other_farm = self.turbine(name).farm, self.turbine(other).farm
                if farm and other_farm and farm != other_farm:
                    yield (
                        f"turbines.{name}.neighbours: {other!r} is in the farm {other_farm!r}, "
                        f"and {name!r} in {farm!r}. Turbines of different farms are never compared"
                    )

    def declared_names(self) -> set[str]:
        """The names of turbines that modes and changes use."""
        in_modes = {name for mode in self.modes for name in mode.turbines or ()}
        return in_modes | {change.turbine for change in self.changes}

    def has_mode(self, turbine_id: str, mode: Mode) -> bool:
        if mode.turbines:
            return not self._names(turbine_id).isdisjoint(mode.turbines)
        return mode.farm in (None, self.turbine(turbine_id).farm)

    def declared(self, turbine_id: str) -> Declared:
        """The modes and changes of one turbine. One that is written twice counts once."""
        names, zone = self._names(turbine_id), self.report_timezone
        modes = [one.resolved(zone) for one in self.modes if self.has_mode(turbine_id, one)]
        changes = [one.resolved(zone, turbine_id) for one in self.changes if one.turbine in names]
        return Declared(modes=tuple(dict.fromkeys(modes)), changes=tuple(dict.fromkeys(changes)))

    def turbine(self, turbine_id: str) -> Turbine:
        """The turbine with this id or alias: its own table, over its row of the asset table."""
        turbine_id = self.turbine_id(turbine_id)
        own, row = self.turbines.get(turbine_id), self._asset_rows.get(turbine_id)
        return own.over(row) if own and row else own or row or _PLAIN_TURBINE

    def service_span(self, turbine_id: str) -> Span:
        """The time up to the turbine's retirement."""
        return Span.of_dates(None, self.turbine(turbine_id).retired, self.report_timezone)

    def turbine_id(self, name: str) -> str:
        """The id of the turbine that a file calls `name`."""
        return self._aliases.get(name, name)

    def described(self) -> list[str]:
        """The turbines that have a table of their own or a row of the asset table."""
        return list(self.turbines | self._asset_rows)

    def farms(self, turbine_ids: Iterable[str]) -> dict[str, list[str]]:
        """These turbines by their farm, in natural order."""
        farms = defaultdict(list)
        for name in sorted(turbine_ids, key=natural_key):
            farms[self.turbine(name).farm].append(name)
        return dict(sorted(farms.items()))

    def files(self) -> list[Path]:
        """Those that the settings name."""
        curves = (one.warranted_curve for one in (self.defaults, *self.turbines.values()))
        return [Path(name) for name in (self.assets, *curves) if name]

    def _names(self, name: str) -> set[str]:
        return {self.turbine_id(name), *self.turbine(name).aliases}

    def cleaning(self, turbine_id: str) -> CleanSettings:
        return self._own(CleanSettings, turbine_id)

    def accounts(self, turbine_id: str) -> AccountSettings:
        merged = self._own(AccountSettings, turbine_id)
        own_first = self.turbine(turbine_id).log_causes | merged.log_causes
        return merged.model_copy(update={"log_causes": own_first})

    def _own(self, group: type[_Group], turbine_id: str) -> _Group:
        """The defaults, with the turbine's own settings over them."""
        given = _overlay(self.defaults.given(), self.turbine(turbine_id).given())
        own = {name: value for name, value in given.items() if name in group.model_fields}
        return group.parse(own, f"turbines.{turbine_id}")

    def read_options(self, path: PurePath, given: ReadOptions | None = None) -> ReadOptions:
        """`[reading]`, then the first source that matches, then the command's own options."""
        source = self.source(path)
        own = source.given() if source else {}
        own = {name: value for name, value in own.items() if name in ReadOptions.model_fields}
        return ReadOptions.parse(self.reading.given() | own | (given.given() if given else {}))

    def source(self, path: PurePath) -> Source | None:
        """The one that the file was fetched from, or else the first that matches."""
        sources = (*self.fetched_sources(), *self.sources)
        return next((source for source in sources if source.matches(path)), None)

    def fetched_sources(self) -> list[Source]:
        return [source for source in self.sources if source.is_fetched]

    def aliases(self) -> dict[str, str]:
        """The turbine that each alias stands for."""
        return dict(self._aliases)

    @cached_property
    def _aliases(self) -> dict[str, str]:
        return {alias: name for name, one in self.turbines.items() for alias in one.aliases}

    def rated_power_kw(self, name: str) -> float | None:
        """The rating of the turbine that a file calls `name`."""
        return self.turbine(name).rated_power_kw or self.defaults.rated_power_kw


_PLAIN_TURBINE = Turbine()


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is not valid TOML in UTF-8: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: the settings cannot be read: {error.strerror}.") from None


def _set(group: Model) -> dict[str, Any]:
    return {name: getattr(group, name) for name in group.model_fields_set}


def _overlay(base: dict[str, Any], top: dict[str, Any]) -> dict[str, Any]:
    nested = {
        name: _overlay(base[name], value)
        for name, value in top.items()
        if isinstance(value, dict) and name in base
    }
    return base | top | nested
