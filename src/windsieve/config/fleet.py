"""What `windsieve.toml` holds: the fleet's defaults, and where turbines and vendors differ."""

import re
import tomllib
from datetime import UTC, date, datetime
from fnmatch import fnmatchcase
from pathlib import Path, PurePath
from typing import Any, Self

from cronsim import CronSim, CronSimError
from pydantic import Field, field_validator, model_validator

from windsieve.config.base import Model, TimeZone
from windsieve.config.cleaning import CleanSettings
from windsieve.config.declarations import Change, Declared, Mode
from windsieve.config.reading import ReadOptions
from windsieve.errors import InputError


class Source(ReadOptions):
    """How one vendor's files are read."""

    path: str
    """A pattern for the end of a file's path, such as `vestas/*.csv`. The first match applies."""
    replace_same_name: bool = False
    """Whether a file takes the place of the one that came under its path, as a correction."""

    def matches(self, path: PurePath) -> bool:
        pattern = self.path.lower().replace("**/", "*").strip("/")
        text = "/" + path.as_posix().lower()
        return fnmatchcase(text, f"*/{pattern}") or fnmatchcase(text, f"*/{pattern}/*")


class Turbine(CleanSettings):
    """One turbine: what differs from the defaults, and its place in the fleet."""

    aliases: tuple[str, ...] = ()
    """Other names under which files hold this turbine."""
    retired: date | None = None
    """Its last day in service. Later readings are not cleaned, and silence is no alert."""
    farm: str = ""
    """Neighbours are looked for among the turbines of the same farm."""
    neighbours: tuple[str, ...] | None = None
    """The turbines to compare it with. By default those nearest by name; `[]` for none."""


class Schedule(Model):
    """When `windsieve serve` runs the nightly flow."""

    cron: str = "0 2 * * *"
    """When each turbine's nightly run starts."""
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
    defaults: CleanSettings = CleanSettings()
    reading: ReadOptions = ReadOptions()
    sources: tuple[Source, ...] = ()
    turbines: dict[str, Turbine] = Field(default_factory=dict)
    schedule: Schedule = Schedule()
    alerts: Alerts = Alerts()
    modes: tuple[Mode, ...] = ()
    changes: tuple[Change, ...] = ()

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(f"{path} is not valid TOML in UTF-8: {error}") from None
        return cls.parse(values, str(path))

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
    def _declarations_agree(self) -> Self:
        for name in {"", *self.declared_names()}:
            for words in self.declared(self.aliases().get(name, name)).contradictions():
                raise ValueError(words)
        return self

    def declared_names(self) -> set[str]:
        """The names of turbines that modes and changes use."""
        in_modes = {name for mode in self.modes for name in mode.turbines or ()}
        return in_modes | {change.turbine for change in self.changes}

    def has_mode(self, turbine_id: str, mode: Mode) -> bool:
        turbine = self.turbine(turbine_id)
        if mode.turbines:
            return not {turbine_id, *turbine.aliases}.isdisjoint(mode.turbines)
        return mode.farm in (None, turbine.farm)

    def declared(self, turbine_id: str) -> Declared:
        """The modes and changes of one turbine. One that is written twice counts once."""
        names, zone = {turbine_id, *self.turbine(turbine_id).aliases}, self.report_timezone
        modes = [one.resolved(zone) for one in self.modes if self.has_mode(turbine_id, one)]
        changes = [one.resolved(zone) for one in self.changes if one.turbine in names]
        return Declared(modes=tuple(dict.fromkeys(modes)), changes=tuple(dict.fromkeys(changes)))

    def turbine(self, turbine_id: str) -> Turbine:
        return self.turbines.get(turbine_id, _PLAIN_TURBINE)

    def cleaning(self, turbine_id: str) -> CleanSettings:
        """The defaults, with the turbine's own settings over them."""
        own = self.turbine(turbine_id).given()
        own = {name: value for name, value in own.items() if name in CleanSettings.model_fields}
        return CleanSettings.parse(_overlay(self.defaults.given(), own), f"turbines.{turbine_id}")

    def read_options(self, path: PurePath, given: ReadOptions) -> ReadOptions:
        """`[reading]`, then the first source that matches, then the command's own options."""
        source = self.source(path)
        own = source.given() if source else {}
        own = {name: value for name, value in own.items() if name in ReadOptions.model_fields}
        return ReadOptions.parse(self.reading.given() | own | given.given())

    def source(self, path: PurePath) -> Source | None:
        """The first that matches."""
        return next((source for source in self.sources if source.matches(path)), None)

    def aliases(self) -> dict[str, str]:
        """The turbine that each alias stands for."""
        return {alias: name for name, one in self.turbines.items() for alias in one.aliases}

    def rated_power_kw(self, name: str) -> float | None:
        """The rating of the turbine that a file calls `name`."""
        own = self.turbine(self.aliases().get(name, name)).rated_power_kw
        return own or self.defaults.rated_power_kw


_PLAIN_TURBINE = Turbine()


def _overlay(base: dict[str, Any], top: dict[str, Any]) -> dict[str, Any]:
    nested = {
        name: _overlay(base[name], value)
        for name, value in top.items()
        if isinstance(value, dict) and name in base
    }
    return base | top | nested
