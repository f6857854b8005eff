"""All that was fitted for one turbine of a farm, to be applied to other rows."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from windsieve.cleaning.neighbours.neighbourhood import Neighbourhood
from windsieve.cleaning.reference import Reference
from windsieve.config.declarations import Mode
from windsieve.days import Span


class SavedFit(BaseModel):
    """`fitted` and `window` are as in a workspace's reference. Its other keys are passed over."""

    model_config = ConfigDict(frozen=True)

    fitted: Reference
    window: Span | None
    method_version: int
    neighbourhood: Neighbourhood = Neighbourhood()
    farm: str = ""
    retired: date | None = None
    limits: tuple[tuple[Mode, tuple[str, ...]], ...] = ()
    """Each limit on a farm's total, with the turbines that share it."""
