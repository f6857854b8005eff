"""A declaration that does nothing is named."""

import pytest

from tests.cleaning.stories import told
from tests.workspaces import cli, save, scada

SETTINGS = """
[turbines.T1]
aliases = ["first"]

[[modes]]
name = "Night"
turbines = ["first", "T11"]
hours = "22-6"

[[modes]]
name = "Inside the night"
hours = "0-3"

[[modes]]
name = "Bats"
months = ["June"]
wind_ms = [0, 6]

[[modes]]
name = "Export"
farm = "north"
farm_limit_kw = 3000

[[changes]]
turbine = "T1"
kind = "vane"
start = 2023-11-10
size = 20

[[changes]]
turbine = "first"
kind = "clock"
start = 2030-01-01
size = 60
"""
SAID = [
    "mode \"Night\" names 'T11', which is no turbine here. Is it 'T1'?",
    "mode \"Export\" names the farm 'north', which has no turbine.",
    'mode "Bats" matches no row. Check its months, wind_ms, and that the files have the channels '
    "that it needs.",
    "the vane change of T1 from 2023-11-10 matches no row that has a wind direction.",
    "the clock change of first from 2030-01-01 matches no row.",
]


def test_the_library_and_the_command_warn_of_each(tmp_path):
    (settings := tmp_path / "s.toml").write_text(SETTINGS)
    expected = [f"In the settings, {words}" for words in SAID]
    with pytest.warns(UserWarning, match="In the settings") as warned:
        told(scada(2), settings_file=settings)
    assert [str(one.message) for one in warned] == expected
    path = save(scada(2), tmp_path / "a.csv")
    result = cli("clean", path, "--settings", settings, "--out", tmp_path / "out.csv")
    assert result.exit_code == 0
    assert result.stderr.splitlines() == [f"Warning: {words}" for words in expected]


@pytest.mark.parametrize(
    ("declared", "words"),
    [
        ({"modes": [{"name": "Export", "farm_limit_kw": 3.5}]}, "Is that in MW?"),
        (
            {"changes": [{"turbine": "T1", "kind": "clock", "end": "2030-01-01", "size": 1}]},
            "in hours",
        ),
    ],
)
def test_a_size_in_another_unit_is_asked_about(declared, words):
    with pytest.warns(UserWarning, match=words):
        told(scada(2), **declared)
