import numpy as np
import pandas as pd
import pytest

from windsieve.evaluation.injection import add_faults
from windsieve.evaluation.simulator import simulate


@pytest.fixture(scope="module")
def own():
    return simulate(60, fault_share=0.1)


def test_faults_are_added_and_the_rest_is_left_exact(cases_of, own):
    own = own.assign(power_kw=own["power_kw"] + 0.00123)
    rows = add_faults(cases_of(own), 0.3, seed=0)
    assert rows["true_power_kw"].equals(own["power_kw"])
    untouched = rows["label"].isin(["normal", "unscored"])
    for name in ("wind_speed_ms", "power_kw"):
        assert rows[name][untouched].equals(own[name][untouched])
    assert (~untouched).sum() / (rows["label"] != "unscored").sum() == pytest.approx(0.3, abs=0.01)


def test_the_files_own_plain_faults_are_unscored(cases_of, own):
    unscored = add_faults(cases_of(own), 0.3, seed=0)["label"] == "unscored"
    assert unscored[own["label"].isin(["missing", "out_of_range", "frozen"])].mean() > 0.95
    assert unscored[(own["label"] == "stopped") & (own["power_kw"] < 1)].mean() > 0.8
    assert unscored[own["label"] == "normal"].mean() < 0.02


def test_no_row_is_invented_and_no_duplicate_hides_a_fault(cases_of, own):
    with_gap = own.drop(index=range(100, 200))
    rows = add_faults(cases_of(pd.concat([with_gap, with_gap[:50]])[::-1]), 0.3, seed=0)
    assert np.array_equal(rows["timestamp"], with_gap["timestamp"])


def test_a_file_of_wind_and_power_alone_gets_no_icing(cases_of, own):
    rows = add_faults(cases_of(own[["wind_speed_ms", "power_kw"]]), 0.3, seed=0)
    assert "timestamp" not in rows
    assert {"curtailed", "icing"} & set(rows["label"]) == {"curtailed"}
