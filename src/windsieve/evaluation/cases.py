"""A turbine made ready for the experiments, so that every method gets the same rows."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windsieve.arrays import Floats, Mask
from windsieve.cleaning import stages
from windsieve.cleaning.checks import check
from windsieve.cleaning.flags import column, unflagged
from windsieve.cleaning.in_memory import CleanedTurbine, clean_turbines
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.reference import Reference
from windsieve.cleaning.status_log import logs_by_turbine, stopped_as_logged
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.evaluation.labels import read_labels
from windsieve.evaluation.metrics import Scores, Truth

#: With fewer rows than this to fit on, five folds of ten strata are mostly empty.
MIN_ROWS = 100


@dataclass(frozen=True)
class Case:
    """One turbine. Its masks and values are for the time grid, unless they say otherwise."""

    turbine_id: str
    robust: CleanedTurbine
    """What `windsieve clean` makes of it, without the status log."""
    robust_seconds: float
    truth: Truth
    """For each of the readings."""
    withheld_pitch: Floats | None = None
    """The pitch of each reading, if that is a witness, and so no method has seen it."""

    @property
    def readings(self) -> pd.DataFrame:
        """The input rows that are on the grid."""
        return self.robust.readings

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The grid, with only its gaps and missing values flagged."""
        return check(self.readings, self.robust.reference.clock)

    @property
    def wind_ms(self) -> Floats:
        return column(self.rows, "wind_speed_ms")

    @property
    def power_kw(self) -> Floats:
        return column(self.rows, "power_kw")

    @property
    def rated_kw(self) -> float:
        return self.ratings.rated_power_kw or np.nan

    @cached_property
    def ratings(self) -> Reference:
        """A reference for the paper's method that holds the ratings, and nothing that is fitted."""
        reference = self.robust.reference
        fitted = Reference.model_fields
        ratings = {name: getattr(reference, name) for name in fitted if fitted[name].is_required()}
        settings = reference.settings.model_copy(update={"method": "paper"})
        return Reference(**ratings | {"settings": settings})

    @cached_property
    def training(self) -> Mask:
        """The rows that a method may learn from."""
        window = self.robust.window
        return window.holds(self.rows["timestamp"]) if window else np.ones(len(self.rows), bool)

    @cached_property
    def possible(self) -> Mask:
        """The rows with both values, each within what a turbine can give."""
        wind = self.rows["wind_speed_ms"].between(*self.ratings.wind_limits_ms)
        return (wind & self.rows["power_kw"].between(*self.ratings.power_limits_kw)).to_numpy(bool)

    def summary(self) -> str:
        """A line on what the scores rest on."""
        counts = {
            "labelled outliers": self.truth.outlier.sum(),
            "labelled normal": self.truth.normal.sum(),
            "in logged stops": self.truth.logged.sum(),
        }
        return (
            f"{self.turbine_id}: {len(self.readings):,} rows, rated {self.rated_kw:g} kW, "
            f"cut-in {self.ratings.cut_in_ms:g} m/s"
        ) + "".join(f", {count:,} {words}" for words, count in counts.items() if count)

    def left_by_rules(self) -> Mask:
        """The rows that pass the checks and the paper's four rules."""
        return unflagged(stages.RULES.apply(self.rows, Inputs(self.ratings)))

    def on_readings(self, flagged: Mask) -> Mask:
        """Flags on the grid as flags on the readings, where a duplicate is flagged too."""
        return flagged[self.robust.slot] | ~self.robust.stands

    def on_grid(self, marked: Mask) -> Mask:
        """The rows whose standing reading is `marked`."""
        rows = np.zeros(len(self.rows), bool)
        rows[self.robust.slot[marked & self.robust.stands]] = True
        return rows

    def on_grid_values(self, values: Floats) -> Floats:
        """Values of the readings as values on the grid."""
        return np.append(values, np.nan)[self.robust.held_reading]

    def channel(self, name: str) -> Floats:
        """Any column of the readings, as numbers on the grid."""
        numbers = pd.to_numeric(self.readings[name], errors="coerce")
        return self.on_grid_values(numbers.to_numpy(float, na_value=np.nan))

    def score(self, flagged_readings: Mask) -> Scores:
        """Score a method's flags."""
        wind, power = column(self.readings, "wind_speed_ms"), column(self.readings, "power_kw")
        return Scores.of(flagged_readings, wind, power, self.rated_kw, self.truth)


def prepare(
    readings: pd.DataFrame,
    settings: FleetSettings,
    labels: str | None = None,
    log: pd.DataFrame | None = None,
    *,
    pitch_as_witness: bool = False,
) -> list[Case]:
    """A case for each turbine. No method sees the `labels` column or the `log`.

    With neither of those, and `pitch_as_witness`, none sees the pitch.
    """
    readings = readings.reset_index(drop=True)
    outlier, normal = (
        read_labels(readings, labels) if labels else np.zeros((2, len(readings)), bool)
    )
    # The reader takes a column of labels for the turbine's status if it is named like one.
    blind = readings.drop(columns="status", errors="ignore") if labels else readings
    pitch = None
    if pitch_as_witness and not labels and log is None and "pitch_deg" in readings:
        pitch, blind = column(readings, "pitch_deg"), blind.drop(columns="pitch_deg")
    defaults = settings.defaults.model_copy(update={"method": "robust"})
    began = time.process_time()
    turbines = clean_turbines(blind, settings.model_copy(update={"defaults": defaults}))
    seconds = (time.process_time() - began) / len(turbines)
    logs = {} if log is None else logs_by_turbine(log, list(turbines))
    cases = []
    for name, turbine in turbines.items():
        own = turbine.readings.index
        truth = Truth(outlier[own], normal[own], _logged(turbine, logs.get(name)))
        own_pitch = None if pitch is None or np.isnan(pitch[own]).all() else pitch[own]
        cases.append(Case(name, turbine, seconds, truth, own_pitch))
        _refuse_too_few(cases[-1])
    if log is not None and not any(case.truth.logged.any() for case in cases):
        raise InputError(
            "--status-log: no logged stop covers a reading with wind over cut-in. Check that the "
            "readings have times, and that the log is for their turbine and dates, and in their "
            "--timezone."
        )
    return cases


def _logged(turbine: CleanedTurbine, log: pd.DataFrame | None) -> Mask:
    """The log as it was written, since no method may judge the truth that it is scored on."""
    rows = turbine.grid
    windy = column(rows, "wind_speed_ms") > turbine.reference.cut_in_ms
    logged: Mask = (stopped_as_logged(rows, log) & windy)[turbine.slot]
    return logged & turbine.stands


def _refuse_too_few(case: Case) -> None:
    running = case.left_by_rules() & case.training & (case.power_kw > 0)
    count = len(np.unique(np.column_stack([case.wind_ms, case.power_kw])[running], axis=0))
    if count < MIN_ROWS:
        raise InputError(
            f"turbine {case.turbine_id} has {count} different rows of production to fit on, and "
            f"{MIN_ROWS} are needed. Give more data, wider --fit-start and --fit-end, "
            "or another --turbine."
        )
    if np.isnan(case.rated_kw):
        raise InputError(f"turbine {case.turbine_id} shows no rated power. Give --rated-power.")
