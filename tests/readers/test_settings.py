import pandas as pd
import pytest

import windsieve.api
from tests.workspaces import cli, save, scada
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.readers import load_settings
from windsieve.store.workspace import Workspace

TABLE = "id,farm,rating,lat,lon\nT1,North,2.1,50,5\nTwo,South,2.2,51,5\nT3,North,2.3,50,6\n"
SETTINGS = """
assets = "turbines.csv"
report_timezone = "Asia/Tokyo"
defaults = {rated_power_kw = 2000, seed = 7, method = "paper", paper = {ransac_trials = 5}}
turbines.T2 = {aliases = ["Two", "Zwei"], seed = 8, easting_m = 1, northing_m = 2}
turbines.T3 = {rated_power_kw = 3000, neighbours = ["T1"]}
modes = [{name = "Night", farm = "South", hours = "22-6"}]
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "turbines.csv").write_text(TABLE)
    (tmp_path / "windsieve.toml").write_text(SETTINGS)
    return tmp_path / "windsieve.toml"


def ratings(settings):
    names = ("T1", "T2", "Zwei", "T3", "T4")
    found = [settings.cleaning(name).rated_power_kw for name in names]
    assert found == [settings.rated_power_kw(name) for name in names]
    return found


def test_a_turbines_table_goes_over_its_row_and_that_over_the_defaults(path):
    settings = load_settings(path)
    assert ratings(settings) == [2100, 2200, 2200, 3000, 2000]
    assert (settings.turbine("T2").easting_m, settings.turbine("T2").latitude) == (1, None)
    assert [settings.has_mode(name, settings.modes[0]) for name in ("T1", "Zwei")] == [False, True]


def test_an_option_goes_over_all_of_them_and_leaves_the_rest(path):
    given = {
        "defaults": {"rated_power_kw": 900, "paper": {"iqr_k": 2}},
        "modes": [{"name": "Bats", "months": [8]}],
    }
    settings = load_settings(path, FleetSettings.parse(given))
    assert ratings(settings) == [900] * 5
    own = settings.cleaning("T2")
    assert (own.seed, own.paper.ransac_trials, own.paper.iqr_k) == (8, 5, 2)
    assert [mode.name for mode in settings.declared("T2").modes] == ["Night", "Bats"]
    assert settings.report_timezone == "Asia/Tokyo"


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.replace("T1,North", "T1,South"), "different farms are never compared"),
        (TABLE + "T2,South,5,51,5\n", "rows that differ for 'T2'"),
        (None, "turbines.csv: there is no such asset table"),
    ],
)
def test_a_table_that_does_not_fit_the_settings_is_refused(path, table, words):
    path.with_name("turbines.csv").unlink()
    if table:
        path.with_name("turbines.csv").write_text(table)
    with pytest.raises(InputError, match=words):
        load_settings(path)


def test_a_workspace_reads_the_table_anew_and_gains_no_turbine(path):
    assert Workspace(path.parent).turbines() == ["T2", "T3"]
    path.with_name("turbines.csv").write_text(TABLE.replace("2.1", "2.5"))
    assert Workspace(path.parent).settings.rated_power_kw("T1") == 2500


def test_only_arguments_that_are_given_go_over_the_file(path, monkeypatch):
    seen, clean_turbines = [], windsieve.api.clean_turbines
    monkeypatch.setattr(
        windsieve.api,
        "clean_turbines",
        lambda *all, **more: seen.append(all[1]) or clean_turbines(*all, **more),
    )
    frame = scada(1).assign(turbine_id="Zwei")
    assert list(windsieve.clean(frame, settings_file=path).notes) == ["T2"]
    windsieve.clean(frame, settings_file=str(path), method="robust", seed=0, report_timezone="UTC")
    assert [
        (one.cleaning("T2").method, one.cleaning("T2").seed, one.report_timezone) for one in seen
    ] == [("paper", 8, "Asia/Tokyo"), ("robust", 0, "UTC")]
    with pytest.raises(InputError, match="the settings cannot be read"):
        windsieve.clean(frame, settings_file=path.with_name("none.toml"))


def test_clean_reads_a_folder_by_the_settings_that_lie_in_it(path, tmp_path_factory):
    path.write_text(SETTINGS + 'sources = [{path = "in.csv", power_unit = "MW"}]')
    rows = scada(1).assign(turbine_id="T9")
    in_mw = rows.assign(power_kw=rows["power_kw"] / 1000).rename(columns={"power_kw": "power"})
    save(in_mw, path.with_name("in.csv"))
    out = tmp_path_factory.mktemp("out") / "out.csv"
    result = cli("clean", path.parent, "--settings", path, "--out", out)
    assert (result.exit_code, "has no row for 'T9'" in result.stderr) == (0, True)
    assert pd.read_csv(out)["power_kw"].sum() == pytest.approx(rows["power_kw"].sum())


@pytest.mark.parametrize("name", ["windsieve.toml", "turbines.csv", "other.csv"])
def test_no_output_takes_the_place_of_the_settings_or_a_table(path, monkeypatch, name):
    monkeypatch.chdir(path.parent)
    path.with_name("other.csv").write_text(TABLE)
    source = save(scada(1), path.with_name("in.csv"))
    result = cli("clean", source, "--settings", path, "--assets", "other.csv", "--out", name)
    assert (result.exit_code, "would be overwritten" in result.stderr) == (2, True)
