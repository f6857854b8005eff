import re
import tomllib

import pytest

from windsieve.config import template
from windsieve.config.fleet import FleetSettings
from windsieve.errors import InputError
from windsieve.readers.overrides import load_overrides


def test_what_init_is_given_comes_back_from_its_file():
    given = {
        "report_timezone": "Asia/Tokyo",
        "defaults": {"rated_power_kw": 2050, "method": "paper", "fit_end": "2024-01-31"},
        "reading": {"wind_col": 'a "b"\n[c]', "day_first": False, "missing_values": ["-1"]},
    }
    settings = FleetSettings.parse(given)
    assert FleetSettings.parse(tomllib.loads(template.render(settings))) == settings


def test_every_commented_example_is_a_valid_setting():
    text = re.sub(r"(?m)^# (\w+ = |\[)", r"\1", template.render(FleetSettings()))
    settings = FleetSettings.parse(tomllib.loads(text))
    assert settings.cleaning("WT07").rated_power_kw == 3600
    assert settings.cleaning("WT08").rated_power_kw == 2050


def test_a_turbine_changes_only_what_it_names():
    settings = FleetSettings.parse(
        {
            "defaults": {"cut_in_ms": 3, "paper": {"iqr_k": 2}},
            "turbines": {"A": {"paper": {"disc_diameter": 4}, "farm": "North"}},
        }
    )
    own = settings.cleaning("A")
    assert (own.cut_in_ms, own.paper.iqr_k, own.paper.disc_diameter) == (3, 2, 4)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[defaults]\nrated = 1", "defaults.rated: there is no such setting"),
        ("[defaults]\nrated_powr_kw = 1", "try rated_power_kw"),
        ("[schedule]\ncron = '0 25 * * *'", "schedule.cron: Bad hour"),
        ("[alerts]\nwebhook_url = 'host/a'", "must begin with http"),
        ("[defaults\n", "not valid TOML"),
        ("[turbines.A]\naliases = ['B']\n[turbines.B]", "'B' names both"),
        ("[defaults]\ncut_in_ms = 9\n[turbines.A]\ncut_out_ms = 5", "turbines.A"),
        ("report_timezone = '../x'", "IANA"),
    ],
)
def test_a_mistake_in_the_settings_is_named(tmp_path, text, words):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match=words):
        FleetSettings.load(tmp_path / "s.toml")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("A,2024-01-01,2024-01-02,bad", "give all of"),
        ("A,01/02/2024,2024-03-02,bad,x", "day first or month first"),
        ("A,soon,2024-03-02,bad,x", "not like 2024-03-01"),
        ("A,2024-01-03,2024-01-02,bad,x", "not after the start"),
        ("A,2024-01-01,2024-01-02,ugly,x", "good, bad or cause"),
    ],
)
def test_a_mistake_in_the_overrides_is_named_with_its_line(tmp_path, line, words):
    (tmp_path / "o.csv").write_text(f'# a "note\nturbine_id,start,end,mark,reason\n{line}\n')
    with pytest.raises(InputError, match=f"line 3: .*{words}"):
        load_overrides(tmp_path / "o.csv", "UTC")


def test_an_open_quote_does_not_swallow_the_overrides_after_it(tmp_path):
    path, start = tmp_path / "o.csv", "A,2024-01-01,2024-01-02,bad,"
    path.write_text(f'{start}"two\nlines"\n{start}ice\n')
    assert [one.reason for one in load_overrides(path, "UTC")] == ["two\nlines", "ice"]
    path.write_text(f'{start}"grid order\n{start}ice\n')
    with pytest.raises(InputError, match=r"line 2: a quote .* is not closed"):
        load_overrides(path, "UTC")


def test_override_days_are_inclusive_and_in_the_report_zone(tmp_path):
    (tmp_path / "o.csv").write_text("#1,1970-01-02,1970-01-02,Good,fine\n")
    assert load_overrides(tmp_path / "o.csv", "Asia/Tokyo") == [
        ("#1", (15 * 3600, 39 * 3600), "good", "fine")
    ]
