import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import windsieve
from windsieve.errors import InputError
from windsieve.evaluation import compare
from windsieve.evaluation.simulator import simulate


@pytest.fixture(scope="module")
def month():
    return simulate(30)


def scored(cases, with_log=False):
    runs = [compare.run_methods(case, with_log) for case in cases]
    return compare.compare(cases, runs).set_index("method")


def stop_log(start, end):
    words = {"status": "Stop", "code": "1", "message": "Stop", "iec_category": "Forced outage"}
    times = {"start": pd.Timestamp(start, tz="UTC"), "end": pd.Timestamp(end, tz="UTC")}
    return pd.DataFrame([{"turbine_id": "T01", "is_stop": True} | times | words])


def test_robust_is_scored_on_what_clean_gives_for_a_shuffled_fleet_with_duplicates(cases_of):
    fleet = simulate(15, 2)
    fleet = (
        pd.concat([fleet, fleet[:40]]).drop(index=range(500, 600)).sample(frac=1, random_state=0)
    )
    table = scored(cases_of(fleet, "label"))
    flagged = windsieve.clean(fleet, rated_power_kw=2000, cut_in_ms=3).rows["flagged"]
    outlier = fleet["label"] != "normal"
    assert table["kept"]["robust"] == pytest.approx(1 - flagged.mean())
    assert table["f1"]["robust"] == pytest.approx(metrics.f1_score(outlier, flagged))
    assert table["kept"]["raw"] == 1
    assert table["accuracy"]["raw"] == pytest.approx(1 - outlier.mean())


def test_the_papers_score_is_the_mean_of_five_folds_and_the_sweep_repeats_it(cases_of, month):
    [case] = cases_of(month, "label")
    runs = compare.run_methods(case)
    folds = runs["paper"].folds
    assert len(folds) == 5
    assert len({fold.tobytes() for fold in folds}) > 1
    paper = compare.compare([case], [runs]).set_index("method").loc["paper"].drop("seconds")
    f1 = [metrics.f1_score(month["label"] != "normal", fold) for fold in folds]
    assert paper["f1"] == pytest.approx(np.mean(f1))

    swept = compare.sweep([case]).set_index(["k", "d"])
    assert len(swept) == 36
    assert swept.loc[(1.5, 6)].to_dict() == pytest.approx(paper.to_dict())
    assert swept["kept"][(0.5, 3)] < swept["kept"][(3, 3)]
    assert swept["kept"][(3, 3)] != swept["kept"][(3, 8)]


def test_the_rules_ablation_is_the_papers_four_rules(cases_of, month):
    [case] = cases_of(month)
    wind, power = month["wind_speed_ms"], month["power_kw"]
    broken = (power < 0) | (wind > 3) & (power == 0) | (wind < 3) & (power != 0)
    expected = broken | month["label"].isin(["missing", "out_of_range"])
    assert np.array_equal(compare.run_methods(case)["rules"].folds[0], expected)


def test_the_log_is_a_baseline_and_no_other_method_sees_it(cases_of):
    healthy = simulate(15, fault_share=0)
    # 01:00 is covered for 6 minutes and counts. 11:00 is covered for 4 and does not.
    cases = cases_of(healthy, log=stop_log("2024-01-01 01:04", "2024-01-01 11:04"))
    expected = healthy.index.isin(range(6, 66)) & (healthy["wind_speed_ms"] > 3)
    assert np.array_equal(cases[0].truth.logged, expected)
    table = scored(cases, with_log=True)
    assert table["logged_found"]["log"] == 1
    assert table["kept"]["log"] == pytest.approx(1 - expected.mean())
    assert table["logged_found"]["robust"] < 0.2


def test_a_log_of_other_dates_is_refused(cases_of, month):
    with pytest.raises(InputError, match="no logged stop covers"):
        cases_of(month, log=stop_log("2020-01-01", "2020-01-02"))


def test_a_turbine_that_never_ran_is_refused(cases_of, month):
    with pytest.raises(InputError, match="T01 has 0 different rows"):
        cases_of(month.assign(power_kw=0.0))


def test_the_default_method_reaches_the_papers_accuracy_and_f1_over_five_years():
    years = [simulate(seed=seed) for seed in range(5)]
    outlier = pd.concat(year["label"] != "normal" for year in years)
    flagged = pd.concat(windsieve.clean(year).rows["flagged"] for year in years)
    assert outlier.mean() > 0.3
    assert metrics.accuracy_score(outlier, flagged) >= 0.96
    assert metrics.f1_score(outlier, flagged) >= 0.94


def test_the_papers_e_rmse_is_reproduced_on_its_first_turbine(shared, cases_of):
    rows = pd.read_csv(shared / "data" / "paper_partial" / "wt1.csv")
    e_rmse = scored(cases_of(rows, paper={}))["e_rmse"]
    assert e_rmse["raw"] == pytest.approx(0.141, abs=0.002)
    assert e_rmse["paper"] == pytest.approx(0.035, abs=0.002)
