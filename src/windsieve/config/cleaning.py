"""How to clean one turbine."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from windsieve.config.base import Model

USUAL_CUT_OUT_MS = 25.0


class PaperSettings(Model):
    """The published method's parameters. The defaults are the paper's."""

    strata: int = Field(10, ge=1, le=100)
    """Power levels of equal width, from each of which the same share is drawn for training."""
    training_share: float = Field(0.8, gt=0, le=1)
    """The share of each stratum that the cubic is trained on."""
    ransac_trials: int = Field(1000, ge=1, le=100_000)
    """How many cubics RANSAC tries."""
    inlier_factor: float = Field(1.43, gt=0, le=100)
    """An inlier's residual is under this many mean absolute deviations."""
    iqr_k: float = Field(1.5, gt=0, le=100)
    """The paper's k: the fences lie this many interquartile ranges outside the quartiles."""
    image_size: int = Field(100, ge=10, le=2000)
    """The paper's q: the image has one more pixel than this on each side."""
    disc_diameter: int = Field(6, ge=1, le=50)
    """The paper's d: the diameter, in pixels, of the disc that opens the image."""


class RobustSettings(Model):
    """The default method's parameters."""

    iqr_k: float = Field(3.0, ge=0.5, le=20)
    """A lone row is an outlier this many interquartile ranges outside its wind's quartiles."""
    episode_z: float = Field(2.2, ge=1, le=10)
    """An episode of lost power lies more than this many standard deviations under the curve."""
    sensor_episode_z: float = Field(3.0, ge=1, le=10)
    """An episode of a slow anemometer lies more than this many over it."""
    least_deviation: float = Field(0.025, ge=0, le=0.5)
    """A lone row closer to the curve than this share of peak power is never an outlier."""
    icing_temperature_c: float = Field(1.0, ge=-30, le=10)
    """Lost power is put down to ice only in air colder than this."""
    pitch_margin_deg: float = Field(3.0, gt=0, le=90)
    """Blades pitched this much further than is usual for the power show curtailment."""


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
    max_spline_gap_minutes: float = Field(30, ge=0, le=360)
    """The longest gap that is interpolated in time. Over an hour the error is 5% of rated."""
    paper: PaperSettings = PaperSettings()
    """The parameters of `method = "paper"`."""
    robust: RobustSettings = RobustSettings()
    """The parameters of `method = "robust"`."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.cut_in_ms and self.cut_out_ms and self.cut_in_ms >= self.cut_out_ms:
            raise ValueError("cut_in_ms must be under cut_out_ms")
        if self.fit_start and self.fit_end and self.fit_start > self.fit_end:
            raise ValueError("fit_start must not be after fit_end")
        return self
