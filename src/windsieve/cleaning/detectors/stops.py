"""A turbine that stands still in wind that should turn it."""

from windsieve.arrays import Mask
from windsieve.cleaning.evidence.off_curve import lost_power
from windsieve.cleaning.evidence.rows import Evidence
from windsieve.cleaning.evidence.standstill import standstill
from windsieve.cleaning.timeline import beside


def stopped(evidence: Evidence) -> Mask:
    """Standstills, with the step on either side that the turbine ran for only a part of."""
    still, lost = standstill(evidence), lost_power(evidence)
    return still | (lost & beside(still) & ~beside(lost))
