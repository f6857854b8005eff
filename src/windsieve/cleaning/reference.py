"""A turbine's reference: all that was fitted, and so all that applying needs."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from windsieve.arrays import Floats
from windsieve.cleaning.fitted.controller import Controller
from windsieve.cleaning.fitted.loss_errors import LossErrors
from windsieve.cleaning.fitted.sensors import SensorBehaviour
from windsieve.cleaning.fitted.stacks import Stacks
from windsieve.cleaning.fitted.start_up import StartUp
from windsieve.cleaning.fitted.storm import StormRamp
from windsieve.cleaning.modes.effect import ModeEffect
from windsieve.cleaning.paper.model import PaperFit
from windsieve.cleaning.power_curve.air_density import UsualAir
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.power_curve.load import WORKING_SHARE
from windsieve.cleaning.power_curve.seasons import Seasons
from windsieve.config.base import Model
from windsieve.config.cleaning import CleanSettings
from windsieve.config.declarations import Declared
from windsieve.days import ALWAYS, Span
from windsieve.time_grid import Clock

#: Without a curve, a standstill is a stop only in wind this far above cut-in.
_WORKING_MARGIN_MS = 1.5
#: With one, only in wind in which a healthy turbine runs with this chance.
_WORKING_CHANCE = 0.99


class Reference(Model):
    """What is normal for one turbine. It round-trips through JSON exactly.

    That JSON is stored, so a field that is renamed, here or in a part, keeps its key as an alias.
    """

    settings: CleanSettings
    """What it was fitted with, and is applied with."""
    clock: Clock | None
    """The logger's step, or nothing without timestamps."""
    rated_power_kw: float | None
    """As given or inferred, or nothing if the turbine was never seen to run."""
    cut_in_ms: float
    """As given, inferred or assumed."""
    cut_out_ms: float
    """As given or assumed."""
    power_limits_kw: tuple[float, float]
    """The least and the most that a clean power can be."""
    wind_limits_ms: tuple[float, float]
    """The least and the most that a clean wind speed can be."""
    notes: tuple[str, ...] = ()
    """Sentences for the user: what was inferred, and what could not be done."""
    rating_in_doubt: bool = False
    """Whether the power that was seen does not fit the rating given."""
    curve: Curve | None = None
    """The power curve of normal operation, or nothing if only the rules apply."""
    paper: PaperFit | None = None
    """The published method's cubic, fences and envelope."""
    band: Band | None = None
    """The robust method's healthy band."""
    seasons: Seasons | None = None
    """The slow drift of the band through the fit's window."""
    storm_control_ms: float | None = None
    """The wind from which the turbine may rightly ramp down."""
    storm_ramp: StormRamp | None = None
    """The ramp-down, if the fit saw one."""
    start_up: StartUp | None = None
    """How often it runs in light wind."""
    stacks: Stacks | None = None
    """Where the outliers of the fit lay thick."""
    sensors: SensorBehaviour | None = Field(None, alias="habits")
    """How readings change from step to step, or nothing if time order cannot be used."""
    controller: Controller = Controller()
    """The usual pitch and rotor speed."""
    usual_density_factor: float | None = None
    """Only in references of older releases, which are fitted again before they are applied."""
    usual_air: UsualAir = UsualAir()
    """The air that the curve holds for. It stands in for a missing temperature or pressure."""
    loss_errors: LossErrors | None = None
    """How far off the losses are that are estimated from the turbine's own wind."""
    declared: Declared = Declared()
    """The turbine's modes and changes."""
    mode_effects: tuple[ModeEffect, ...] = ()
    """What each of those modes does."""
    earlier: tuple["Era", ...] = ()
    """What was normal in each earlier era, the oldest first."""

    def eras(self) -> list[tuple[Span, "Reference"]]:
        """All of time, in order, and the reference for each part. The last is this one."""
        edges = [ALWAYS.start, *(era.end for era in self.earlier), ALWAYS.end]
        references = [*(era.reference for era in self.earlier), self]
        return list(zip(map(Span, edges, edges[1:]), references, strict=True))

    def declared_eras(self) -> list[Span]:
        """All of time, cut only where the turbine itself was changed."""
        edges = [ALWAYS.start, *(era.end for era in self.earlier if era.is_declared), ALWAYS.end]
        return list(map(Span, edges, edges[1:]))

    def noting(self, note: str) -> Self:
        """This reference with one more note."""
        return self.model_copy(update={"notes": (*self.notes, note)})

    @property
    def has_curve(self) -> bool:
        """Whether there was enough data to fit on."""
        return self.curve is not None

    @property
    def uses_time_order(self) -> bool:
        """Whether the rows had times, at steps short enough for one row to tell of the next."""
        return self.sensors is not None

    @property
    def scale_kw(self) -> float:
        """The power that thresholds are shares of. Zero if the turbine was never seen to run."""
        return self.band.peak_kw if self.band else self.rated_power_kw or 0.0

    @property
    def start_ms(self) -> float:
        """Under this wind a healthy turbine mostly stands, so that a stop there is no downtime."""
        given = self.settings.cut_in_ms is not None
        return self.cut_in_ms if given or not self.start_up else self.start_up.even_ms

    @property
    def working_wind_ms(self) -> float:
        """Above this wind a healthy turbine is not waiting to start."""
        if self.band is None:
            return self.cut_in_ms + _WORKING_MARGIN_MS
        started_ms = self.start_up.wind_at(_WORKING_CHANCE) if self.start_up else 0.0
        return max(self.band.wind_at(WORKING_SHARE), started_ms, self.cut_in_ms)

    def storm_limit_kw(self, wind_ms: Floats) -> Floats:
        """The most that storm control allows in each measured wind: nothing above cut-out."""
        ramp = self.storm_ramp
        if ramp is None:
            return np.where(wind_ms > self.cut_out_ms, 0.0, np.inf)
        last_ms = self.settings.cut_out_ms or max(self.cut_out_ms, ramp.seen_ms)
        return np.where(wind_ms > last_ms, 0.0, self.scale_kw * ramp.share(wind_ms))

    def expected_power_kw(self, wind_ms: ArrayLike) -> Floats:
        """The power of normal operation. NaN without a curve."""
        wind = np.asarray(wind_ms, float)
        if self.curve is None:
            return np.full(wind.shape, np.nan)
        return self.curve.at(wind).clip(*self.power_limits_kw)

    def wind_for_power_ms(self, power_kw: ArrayLike) -> Floats:
        """The wind that gives this power. NaN where the curve is flat, or there is none."""
        power = np.asarray(power_kw, float)
        return self.curve.wind_for(power) if self.curve else np.full(power.shape, np.nan)

    def envelope_kw(self, wind_ms: ArrayLike) -> tuple[Floats, Floats]:
        """The least and the most power that a lone row may show. NaN without a curve."""
        wind = np.asarray(wind_ms, float)
        if self.band:
            return self.band.fences_kw(wind, self.settings.robust.iqr_k)
        if self.paper is None:
            return np.full(wind.shape, np.nan), np.full(wind.shape, np.nan)
        if self.paper.envelope:
            return self.paper.envelope.bounds_kw(wind)
        lower, upper = self.paper.regression.fences_kw
        predicted = self.paper.regression.predict_kw(wind)
        return predicted - upper, predicted - lower


class Era(Model):
    """A time before a change of the turbine, or a period of a long archive."""

    end: int
    """When it was over, in seconds since 1970."""
    window: Span
    """What its reference was fitted on."""
    reference: Reference
    is_declared: bool = True
    """Whether it ends with a declared change."""
