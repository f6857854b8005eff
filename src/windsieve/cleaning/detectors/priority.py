"""Which reason a row takes when several hold, and the detector that finds each."""

from collections.abc import Callable
from typing import NamedTuple

from windsieve.arrays import Mask
from windsieve.cleaning.detectors import anemometer, curtailment, derating, icing, scatter, stops
from windsieve.cleaning.evidence.rows import Evidence

Detector = Callable[[Evidence], Mask]


class Detectors(NamedTuple):
    """What finds one reason. Each returns True for the rows that it holds for."""

    timed: Detector | None = None
    """For rows in time order, with steps of an hour or less."""
    untimed: Detector | None = None
    """For any other rows."""


#: A row takes the first reason that holds for it.
PRIORITY = {
    "stopped": Detectors(stops.stopped),
    "wind_sensor": Detectors(anemometer.wind_sensor, anemometer.wind_sensor_untimed),
    "scatter": Detectors(scatter.scatter),
    "icing": Detectors(icing.icing),
    "derated": Detectors(derating.derated, derating.derated_untimed),
    "curtailed": Detectors(curtailment.curtailed, curtailment.curtailed_untimed),
}
