import pytest

from windsieve import readers
from windsieve.config.fleet import FleetSettings
from windsieve.evaluation.cases import prepare

RATINGS = {"rated_power_kw": 2000, "cut_in_ms": 3, "paper": {"ransac_trials": 20}}


@pytest.fixture(scope="session")
def cases_of():
    """Makes the cases of a frame, with few RANSAC trials so that the tests are quick."""

    def cases_of(frame, labels=None, log=None, **defaults):
        settings = FleetSettings.parse({"defaults": RATINGS | defaults})
        readings, _ = readers.standardise(frame, settings.reading, settings.rated_power_kw)
        return prepare(readings, settings, labels, log)

    return cases_of
