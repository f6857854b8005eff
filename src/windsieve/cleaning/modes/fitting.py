"""Adding to a reference what each declared mode does."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windsieve.arrays import Mask
from windsieve.cleaning.conditions import expected_power_kw
from windsieve.cleaning.fitted.ratings import possible_readings
from windsieve.cleaning.modes.effect import ModeEffect
from windsieve.cleaning.reference import Reference
from windsieve.config.declarations import Declared


def with_modes(
    reference: Reference, declared: Declared, rows: pd.DataFrame, held: Sequence[Mask]
) -> Reference:
    """`held` has, for each mode, the checked `rows` in which it holds."""
    effects = []
    for mode, inside in zip(declared.modes, held, strict=True):
        alone = inside & (np.sum(held, axis=0) == 1)
        own = rows[alone if 2 * alone.sum() > inside.sum() else inside]
        wind, power = possible_readings(own)
        expected = expected_power_kw(own, reference, wind)
        effects.append(ModeEffect.of(mode, wind, power, expected, reference.scale_kw))
        if not effects[-1].is_seen:
            reference = reference.noting(
                f"In {mode.title} it makes no less than otherwise, so nothing is booked to it."
            )
    return reference.model_copy(update={"declared": declared, "mode_effects": tuple(effects)})
