from itertools import combinations

import pytest

from tests.reports.building import cleaned
from windsieve.errors import InputError
from windsieve.reports import plot_scatter
from windsieve.reports.palette import label, style
from windsieve.schema.reasons import REASONS
from windsieve.schema.text import TEXT


@pytest.fixture(scope="module")
def turbines(fleet):
    return cleaned(fleet.replace({"turbine_id": {"../x": r"$\nothing$"}}))


def test_each_turbine_gets_a_panel_that_a_notebook_can_show(turbines):
    figure = plot_scatter(turbines, None)
    assert [axes.get_title("left").split(":")[0] for axes in figure.axes] == list(turbines)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_every_row_with_wind_and_power_is_drawn_under_its_reason(turbines):
    [axes] = plot_scatter(turbines, "007").axes
    rows = turbines["007"].grid.dropna(subset=["wind_speed_ms", "power_kw"])
    counts = rows["reason"].astype(TEXT).fillna("healthy").value_counts()
    drawn = {line.get_label(): len(line.get_xdata()) for line in axes.lines}
    assert {f"{label(r)} ({n:,})": n for r, n in counts.items()}.items() <= drawn.items()
    assert {"Power curve", "Envelope"} <= drawn.keys()
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Wind speed (m/s)", "Power (kW)")


def test_an_unknown_turbine_is_refused_with_the_known_ones(turbines):
    with pytest.raises(InputError, match=r"no turbine '7'.*007"):
        plot_scatter(turbines, "7")


@pytest.mark.parametrize("paper", [False, True])
def test_the_reasons_of_a_method_all_look_different(paper):
    reasons = [name for name, one in REASONS.items() if one.meaning.startswith("Paper") == paper]
    assert all(style(one) != style(other) for one, other in combinations(reasons, 2))
