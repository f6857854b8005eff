import pandas as pd
import pytest

from windsieve.errors import InputError
from windsieve.evaluation.labels import read_labels


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["normal", "stop", "unscored", None, " Normal "], "no??n"),
        ([0, 1, 2], "noo"),
        ([0.0, 1.0, None], "no?"),
        ([False, True], "no"),
        (["FALSE", "TRUE"], "no"),
        ([None, "curtailed", ""], "non"),
    ],
)
def test_the_usual_ways_to_write_labels(values, expected):
    outlier, normal = read_labels(pd.DataFrame({"label": values}), "label")
    assert outlier.tolist() == [letter == "o" for letter in expected]
    assert normal.tolist() == [letter == "n" for letter in expected]


@pytest.mark.parametrize("values", [[1, -1], ["run", "stop"], [None, None]])
def test_labels_that_name_no_normal_row_are_refused(values):
    with pytest.raises(InputError, match="no row is labelled normal"):
        read_labels(pd.DataFrame({"label": values}), "label")


def test_a_wrong_name_is_answered_with_the_columns():
    with pytest.raises(InputError, match=r"--labels lable.*has: label"):
        read_labels(pd.DataFrame({"power_kw": [1], "label": [0]}), "lable")
