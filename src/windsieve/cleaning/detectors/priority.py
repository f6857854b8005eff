"""Which reason a row takes when several hold, and the detector that finds each."""

from collections.abc import Callable, Mapping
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


#: A row takes the first reason that holds for it. Each stage ranks its own findings by this table,
#: so it also lists the reasons that only the rules in `sql/` find. The detectors that need other
#: turbines run in a later stage, and are in `neighbours/detectors.py`.
PRIORITY = {
    "out_of_range": Detectors(),
    "frozen": Detectors(),
    "wind_sensor": Detectors(anemometer.wind_sensor, anemometer.wind_sensor_untimed),
    "storm_shutdown": Detectors(stops.storm_shutdown),
    "stopped": Detectors(stops.stopped),
    "start_stop": Detectors(stops.start_stop),
    "scatter": Detectors(scatter.scatter),
    "icing": Detectors(icing.icing),
    "derated": Detectors(derating.derated, derating.derated_untimed),
    "curtailed": Detectors(curtailment.curtailed, curtailment.curtailed_untimed),
}


def by_priority(found: Mapping[str, Mask]) -> dict[str, Mask]:
    """Each reason's mask, in the order of `PRIORITY`."""
    return {reason: found[reason] for reason in sorted(found, key=list(PRIORITY).index)}
