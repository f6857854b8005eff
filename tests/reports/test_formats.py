import pytest

from windsieve.reports import formats


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (0, "0.0%"),
        (1e-5, "<0.1%"),
        (0.1234, "12.3%"),
        (0.9999, ">99.9%"),
        (1, "100.0%"),
        (None, "–"),
    ],
)
def test_only_all_is_100_percent_and_only_none_is_0(share, shown):
    assert formats.percent(share) == shown


@pytest.mark.parametrize(
    ("energy_kwh", "shown"),
    [
        (0, "0.0"),
        (3, "<0.1"),
        (-3, "0.0"),
        (-300, "−0.3"),
        (1234567, "1,234.6"),
        (float("nan"), "–"),
    ],
)
def test_energy_is_in_megawatt_hours(energy_kwh, shown):
    assert formats.mwh(energy_kwh) == shown
