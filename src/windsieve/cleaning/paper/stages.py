"""The published method's stages, on a frame of rows."""

import numpy as np
import pandas as pd

from windsieve import engine
from windsieve.cleaning.fitted.ratings import fit_readings, possible_readings, with_ratings
from windsieve.cleaning.flags import column, flag, unflagged
from windsieve.cleaning.inputs import Inputs
from windsieve.cleaning.paper.model import CUBIC_POINTS, PaperFit, training_rows
from windsieve.cleaning.power_curve.band import Band
from windsieve.cleaning.power_curve.bins import BIN_WIDTH_MS, Bins, method_of_bins
from windsieve.cleaning.power_curve.curve import Curve
from windsieve.cleaning.reference import Reference
from windsieve.config.cleaning import CleanSettings
from windsieve.schema.channels import MEASURED
from windsieve.time_grid import Clock

#: With fewer rows than this the quartiles, and so the fences, are mostly chance.
MIN_ROWS = 30


def fit(rows: pd.DataFrame, clock: Clock | None, settings: CleanSettings) -> Reference:
    """Learn the cubic, the envelope, and the curve of the rows that they keep."""
    found = fit_readings(*possible_readings(rows), clock, settings)
    reference = with_ratings(found, clock, settings)
    left = unflagged(apply_rules(rows, Inputs(reference)))
    wind, power = column(rows, "wind_speed_ms")[left], column(rows, "power_kw")[left]
    training = training_rows(power, settings.paper, settings.seed)
    if len(wind) < MIN_ROWS or len(np.unique(wind[training])) < CUBIC_POINTS:
        return reference
    paper = PaperFit.of(wind, power, training, settings.paper, settings.seed)
    kept = ~paper.outliers(wind, power)
    if not kept.any():
        return reference
    curve = correction_curve(
        method_of_bins(wind[kept], power[kept]), found.band, reference.cut_in_ms
    )
    reference = reference.model_copy(update={"paper": paper, "curve": curve})
    if kept.mean() < 0.5:
        reference = reference.noting(
            f"The published method keeps only {kept.mean():.0%} of the rows that pass its rules "
            "here. It suits this data badly: use the method robust."
        )
    if paper.envelope:
        return reference
    return reference.noting("The opening erased the whole image, so morphology flags nothing.")


def correction_curve(bins: Bins, band: Band | None, cut_in_ms: float) -> Curve:
    """The curve to correct from. The method often loses the toe or the plateau of its own."""
    stand_in = band.middle if band else Curve(wind_ms=(0.0, max(cut_in_ms, 0.1)), kw=(0.0, 0.0))
    spare = np.array(stand_in.wind_ms)
    spare = spare[(np.abs(spare - bins.wind_speed_ms[:, None]) > BIN_WIDTH_MS).all(axis=0)]
    # Where it has no bin, the stand-in's power is kept between that of the bins on either side.
    after = np.searchsorted(bins.wind_speed_ms, spare)
    bounds = np.r_[-np.inf, bins.power_kw, np.inf]
    spare_kw = np.minimum(np.maximum(stand_in.at(spare), bounds[after]), bounds[after + 1])
    return Curve.through(
        np.insert(bins.wind_speed_ms, after, spare), np.insert(bins.power_kw, after, spare_kw)
    )


def apply_rules(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Stage 1: the four rules, after a check for values that no turbine gives."""
    reference = inputs.reference
    parameters = {
        "cut_in_ms": reference.cut_in_ms,
        "most_wind_ms": reference.wind_limits_ms[1],
        "most_power_kw": reference.power_limits_kw[1],
    }
    found = engine.query_arrays("rules_paper", parameters, engine.to_arrow(rows[list(MEASURED)]))
    return flag(rows, "rules", found)


def apply_regression(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Stage 2: the fences about the cubic."""
    reference = inputs.reference
    if reference.paper is None:
        return rows
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    outliers = reference.paper.regression.outliers(wind.clip(*reference.wind_limits_ms), power)
    return flag(rows, "regression", {"beyond_fences": outliers})


def apply_morphology(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Stage 3: the envelope of the opened image."""
    reference = inputs.reference
    if reference.paper is None or reference.paper.envelope is None:
        return rows
    wind, power = column(rows, "wind_speed_ms"), column(rows, "power_kw")
    outliers = reference.paper.envelope.outliers(wind, power)
    return flag(rows, "morphology", {"outside_envelope": outliers})
