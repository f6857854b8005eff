"""The morphology stage of the default method."""

import pandas as pd

from windsieve.cleaning.detectors.priority import PRIORITY
from windsieve.cleaning.evidence.rows import Evidence
from windsieve.cleaning.flags import flag, has_reason
from windsieve.cleaning.inputs import Inputs


def apply_detectors(rows: pd.DataFrame, inputs: Inputs) -> pd.DataFrame:
    """Flag the whole of each episode with its reason. Without time order, the stacked outliers."""
    reference = inputs.reference
    if reference.band is None or rows.empty:
        return rows
    evidence = Evidence(rows, reference, reference.band)
    found = {
        reason: detect(evidence)
        for reason, detectors in PRIORITY.items()
        if (detect := detectors.timed if reference.uses_time_order else detectors.untimed)
    }
    revisable = evidence.beyond_fences | has_reason(rows, "stopped")
    return flag(rows, "morphology", found, revisable)
