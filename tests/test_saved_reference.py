import json
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windsieve
from tests.farms import farm
from tests.store.released import FIXTURES
from tests.workspaces import between, cli, dated, filled, published, save, scada
from windsieve.cleaning.stages import FINISHING_REACH_S, SCREENING_REACH_S
from windsieve.evaluation import situations

SPLIT, END = "2023-12-20", pd.Timestamp("2024-01-01", tz="UTC")
REACH = pd.Timedelta(seconds=SCREENING_REACH_S + FINISHING_REACH_S)
ROWS = scada(60, turbines=3)


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "reference.json"
    fitted = windsieve.fit(between(ROWS, end=SPLIT), rated_power_kw=2000)
    fitted.save(path)
    assert windsieve.Reference.load(path) == fitted
    return windsieve.Reference.load(path)


def test_it_gives_the_rows_that_it_was_fitted_on_their_same_verdicts(reference):
    past = between(ROWS, end=SPLIT)
    whole = windsieve.clean(past, rated_power_kw=2000).rows
    pd.testing.assert_frame_equal(windsieve.clean(past, reference=reference).rows, whole)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=12)
@given(
    seed=st.integers(2, 9),
    days=st.sampled_from([1, 30]),
    later_days=st.sampled_from([0, 2, 400]),
    every=st.sampled_from([1, 3, 6]),
    gain=st.sampled_from([0, 0.5, 1, 1.2]),
    turbines=st.sets(st.sampled_from(["T1", "T2", "T3"]), min_size=1),
)
def test_appended_rows_change_none_that_lies_more_than_the_reach_before_them(
    reference, seed, days, later_days, every, gain, turbines
):
    rows = between(ROWS, SPLIT, END)
    more = dated(scada(days, 3, seed), END.date() + pd.Timedelta(days=later_days))
    more = more[more["turbine_id"].isin(turbines)][::every]
    longer = pd.concat([rows, more.assign(power_kw=gain * more["power_kw"])])
    first, second = (
        between(windsieve.clean(one, reference=reference).grid, end=END - REACH)
        for one in (rows, longer)
    )
    assert first["flagged"].any()
    pd.testing.assert_frame_equal(
        first.reset_index(drop=True), second.reset_index(drop=True), check_exact=True
    )


def test_one_hour_of_one_turbine_is_judged_by_the_saved_curve(reference):
    times = pd.date_range("2024-06-01", periods=6, freq="10min", tz="UTC")
    hour = pd.DataFrame({"turbine": "T2", "time": times, "wind_speed": [9, 9.2, 9.1, 8.8, 9, 9.3]})
    rows = windsieve.clean(hour.assign(power=0.0), reference=reference).rows
    assert rows["flagged"].all()
    assert rows["power_clean_kw"].between(900, 1800).all()


@pytest.mark.parametrize(
    ("change", "given", "words"),
    [
        (lambda rows: rows.replace("T3", "T33"), {}, "no turbine 'T33'.* Is it 'T3'"),
        (lambda rows: rows.drop(columns="timestamp"), {}, "rows with times"),
        (lambda rows: rows, {"rated_power_kw": 2100}, "other settings of rated_power_kw"),
        (
            lambda rows: rows,
            {"modes": [{"name": "a", "cause": "noise", "hours": "21:00-05:00"}]},
            "modes",
        ),
    ],
)
def test_what_it_cannot_be_applied_to_is_refused(reference, change, given, words):
    with pytest.raises(windsieve.InputError, match=words):
        windsieve.clean(change(between(ROWS, SPLIT)), reference=reference, **given)


def test_it_holds_a_farms_limit(tmp_path):
    rows, _ = farm(*situations.named(["export_limit"]).values(), turbines=3)
    limit = {"name": "Export", "cause": "grid", "farm_limit_kw": 4200}
    whole = windsieve.clean(rows, rated_power_kw=2000, modes=[limit])
    whole.reference.save(tmp_path / "r.json")
    again = windsieve.clean(rows, reference=windsieve.Reference.load(tmp_path / "r.json"))
    assert again.rows["mode"].count() > 100
    pd.testing.assert_frame_equal(again.rows, whole.rows)


def test_a_workspaces_reference_gives_its_rows(tmp_path):
    workspace = filled(tmp_path, ROWS)
    own = windsieve.Reference.load(next(workspace.turbine_folder("T2").glob("references/*")))
    assert own.turbines == ["T2"]
    grid = windsieve.clean(ROWS, reference=windsieve.open(tmp_path).reference()).grid
    for name in ("reason", "power_clean_kw", "power_actual_kw"):
        pd.testing.assert_series_equal(grid[name], published(workspace)[name], check_dtype=False)


@pytest.mark.parametrize(
    "path",
    [FIXTURES / "reference-format-1.json", *sorted(FIXTURES.glob("*/store/*/t1-*/references/*"))],
    ids=lambda path: path.relative_to(FIXTURES).parts[0],
)
def test_every_earlier_file_loads_and_cleans(path):
    rows = scada(12, start="2023-12-27")
    cleaned = windsieve.clean(rows, reference=windsieve.Reference.load(path)).rows
    assert (cleaned["flagged"] == windsieve.clean(rows).rows["flagged"]).mean() > 0.9


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no reference"),
        ("[]", "no reference"),
        ('{"a": 1}', "no reference"),
        (json.dumps({"format": 2}), "later release"),
    ],
)
def test_another_file_is_named_as_such(tmp_path, text, words):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(windsieve.InputError, match=words):
        windsieve.Reference.load(tmp_path / "r.json")


def test_the_command_fits_one_years_file_and_cleans_the_next(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = scada().drop(columns="turbine_id")
    save(between(rows, end=SPLIT), Path("past.csv").absolute())
    save(between(rows, SPLIT), Path("new.csv").absolute())
    assert cli("clean", "past.csv", "--out", "a.csv", "--save-reference", "r.json").exit_code == 0
    done = cli("clean", "new.csv", "--out", "b.csv", "--reference", "r.json", "--series", "s.csv")
    assert "The reference is that of past" in done.output
    assert len(pd.read_csv("s.csv")) == 20 * 24
    assert cli("clean", "new.csv", "--out", "r.json", "--reference", "r.json").exit_code == 2
