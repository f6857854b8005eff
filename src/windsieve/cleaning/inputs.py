"""What a stage is given besides the rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from windsieve.cleaning.modes.farm_limit import Limited
from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood
from windsieve.cleaning.reference import Reference
from windsieve.config.overrides import Override
from windsieve.days import Span


@dataclass(frozen=True)
class Inputs:
    """All that is known of one turbine, apart from its readings."""

    reference: Reference
    span: Span | None = None
    """What the time grid is to cover. By default, from the first reading to the last."""
    log: pd.DataFrame | None = None
    overrides: Sequence[Override] = ()
    limited: Limited = field(default_factory=dict)
    neighbourhood: Neighbourhood = field(default_factory=Neighbourhood)
    screened_rows: Callable[[str], pd.DataFrame] | None = None
    """Gives a neighbour's rows, as the screening stages left them."""
