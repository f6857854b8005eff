"""Stacked outliers, for rows in no order: dense patches in the image of the fit's outliers."""

import numpy as np

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.caps import held_at_cap_untimed
from windsieve.cleaning.evidence.rows import Evidence, once
from windsieve.cleaning.fitted.stacks import OUTLIER_Z


@once
def stacked_outliers(evidence: Evidence) -> Mask:
    """The rows far from the curve that lie in such a patch, and not at a cap."""
    stacks = evidence.reference.stacks
    in_patch = stacks.in_patch(evidence.wind_ms, evidence.power_kw) if stacks else False
    return np.asarray(in_patch & (np.abs(evidence.z) > OUTLIER_Z) & ~held_at_cap_untimed(evidence))
