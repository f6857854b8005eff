"""The settings by which the accounts are drawn up. None of them starts a fit."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from windsieve.config.base import Model
from windsieve.schema.causes import CAUSES

#: In `log_causes`, for an entry that explains nothing.
NO_CAUSE = "none"


def _one_of(*words: str) -> Any:
    def known(given: str) -> str:
        if (word := given.strip().lower()) not in words:
            raise ValueError(f"{given!r} is none of {', '.join(words)}")
        return word

    return AfterValidator(known)


Cause = Annotated[str, _one_of(*CAUSES)]


class Contract(Model):
    """What `contract_availability` does not hold against a turbine."""

    excused: tuple[Cause, ...] = ()
    """The causes that are excused, such as `grid` or `icing`."""
    excused_as_available: bool = False
    """Whether excused time and energy count as available. By default they are left out."""


class AccountSettings(Model):
    """What a turbine's maker promises, and what its log means."""

    warranted_curve: str | None = None
    """A table of `wind_speed_ms` and `power_kw`. The path is relative to this file."""
    warranted_density_kg_m3: float = Field(1.225, ge=0.7, le=1.5)
    """The air density that `warranted_curve` holds for."""
    elevation_m: float = Field(0, ge=-500, le=6000)
    """The hub's height above the sea. It gives `warranted_share` the pressure that files lack."""
    log_causes: dict[str, Annotated[str, _one_of(*CAUSES, NO_CAUSE)]] = Field(default_factory=dict)
    """The cause of each code or message in the status log, or `none`. `*` stands for any text."""
