"""How to clean one turbine."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from windsieve.config.base import Model


class CleanSettings(Model):
    """A turbine's ratings, and the method that cleans it."""

    rated_power_kw: float | None = Field(None, gt=0)
    """Nameplate power. Inferred from the plateau when left out."""
    cut_in_ms: float | None = Field(None, ge=0, le=15)
    """The wind speed at which the turbine starts. Inferred when left out."""
    cut_out_ms: float | None = Field(None, gt=0, le=75)
    """The wind speed at which the turbine shuts down. 25 m/s when left out."""
    method: Literal["robust", "paper"] = "robust"
    """The detector."""
    seed: int = Field(0, ge=0, lt=2**32)
    """Seeds every random draw."""
    fit_start: date | None = None
    """The first day that the reference is fitted on."""
    fit_end: date | None = None
    """The last day that the reference is fitted on."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.cut_in_ms and self.cut_out_ms and self.cut_in_ms >= self.cut_out_ms:
            raise ValueError("cut_in_ms must be under cut_out_ms")
        if self.fit_start and self.fit_end and self.fit_start > self.fit_end:
            raise ValueError("fit_start must not be after fit_end")
        return self
