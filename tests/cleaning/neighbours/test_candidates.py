import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from windsieve.cleaning.neighbours.candidates import candidates
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError


def chosen(turbines):
    return candidates(turbines, FleetSettings.parse({"turbines": turbines}))


def at(east, north, **others):
    return {"easting_m": east, "northing_m": north, **others}


@settings(max_examples=40, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from("NS"))))
def test_the_six_nearest_of_the_farm_within_ten_kilometres(places):
    places = [*places, (0, 0, "N"), (1, 1, "N"), (0, 0, "S"), (5, 5, "S")]
    turbines = {f"T{i}": at(2500 * x, 2500 * y, farm=farm) for i, (x, y, farm) in enumerate(places)}
    found = chosen(dict(reversed(turbines.items())))
    for index, own in enumerate(places):
        ranked = sorted(
            (round(math.dist(own[:2], other[:2]), 9), i)
            for i, other in enumerate(places)
            if i != index and other[2] == own[2]
        )
        nearest = sorted(i for steps, i in ranked[:6] if steps <= 4)
        assert found[f"T{index}"] == [f"T{i}" for i in nearest]


def test_degrees_are_distances_on_the_globe():
    places = {"A": (70, 179.9), "B": (70, -179.9), "C": (70.1, 179.9)}
    turbines = {name: {"latitude": lat, "longitude": lon} for name, (lat, lon) in places.items()}
    assert chosen(turbines) == {"A": ["B"], "B": ["A"], "C": []}


def test_without_positions_to_compare_names_decide():
    turbines = {"A": at(0, 0), "B": at(0, 400), "C": {}, "D": {"latitude": 1, "longitude": 1}}
    assert chosen(turbines) == {"A": ["B"], "B": ["A"], "C": [*"ABD"], "D": [*"ABC"]}
    names = [f"T{number}" for number in range(12)]
    assert chosen({name: at(5, 5) for name in names}) == chosen({name: {} for name in names})


def test_named_neighbours_stand_unless_they_are_of_another_farm():
    turbines = {"A": at(0, 0, farm="N", neighbours=["B"]), "B": at(0, 50_000, farm="N")}
    assert chosen(turbines) == {"A": ["B"], "B": []}
    with pytest.raises(InputError, match=r"turbines\.A\.neighbours: 'B' is in the farm 'S'"):
        chosen(turbines | {"B": {"farm": "S"}})
