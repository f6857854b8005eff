"""A temperature or a pressure that fails must not mislead the rest."""

import numpy as np
import pytest

from tests.cleaning.stories import told
from tests.cleaning.turbine import apply, fit, grid, healthy

MONTH = slice(6000, 10320)


def _high_site():
    return healthy(120).assign(temperature_c=5.0, pressure_hpa=800.0)


@pytest.mark.parametrize("broken", [np.nan, -999])
@pytest.mark.parametrize("channel", ["pressure_hpa", "temperature_c"])
def test_the_usual_value_stands_in_for_a_month(channel, broken):
    frame = _high_site()
    whole = told(frame).rows
    frame.loc[MONTH, channel] = broken
    rows = told(frame).rows
    assert rows["flagged"].equals(whole["flagged"])
    for name in ("wind_speed_normalised_ms", "expected_power_kw"):
        assert rows[name].to_numpy() == pytest.approx(whole[name])


def test_a_barometer_that_the_fit_never_saw_changes_no_flag():
    frame = _high_site()
    reference = fit(frame.drop(columns="pressure_hpa"))
    assert apply(grid(frame)[0], reference)["flagged"].mean() < 0.002
