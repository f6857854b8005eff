"""A power reading that is wrong."""

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.off_curve import excess_power, lone_outliers
from windsieve.cleaning.evidence.rows import Evidence


def scatter(evidence: Evidence) -> Mask:
    """Lone rows far from the curve, and more power than the wind could give."""
    return lone_outliers(evidence) | excess_power(evidence)
