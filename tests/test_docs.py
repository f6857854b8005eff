"""The manual stays true."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import click
import pytest

from tests.workspaces import TABLES, catch_up, new_workspace, save, scada, sql
from windsieve.cli import main
from windsieve.config.fleet import FleetSettings
from windsieve.readers.overrides import load_overrides
from windsieve.schema.channels import CHANNELS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = new_workspace(tmp_path_factory.mktemp("docs"))
    save(scada(), workspace.inbox / "a.csv")
    catch_up(workspace)
    return workspace


def test_the_generated_parts_are_current():
    script = runpy.run_path(str(ROOT / "docs" / "reference_pages.py"))
    for page in script["PAGES"]:
        assert page.read_text() == script["filled"](page.read_text())


@pytest.mark.parametrize("table", TABLES)
def test_each_table_is_described_column_by_column(workspace, table):
    sections = (ROOT / "docs" / "tables.md").read_text().split("\n## ")
    (section,) = (one for one in sections if table in one.partition("\n")[0].split(", "))
    first_cells = " ".join(re.findall(r"(?m)^\| (.*?) \|", section.partition("\n### ")[0]))
    described = set(re.findall(r"`(\w+)`", first_cells))
    if "(#channels)" in first_cells:
        described |= set(CHANNELS)
    monthly = set(sql(workspace, "DESCRIBE monthly")["column_name"])
    if "(#daily-monthly)" in first_cells:
        described |= monthly - {"turbine_id"} if table == "farm_monthly" else monthly
    columns = set(sql(workspace, f"DESCRIBE {table}")["column_name"])
    if table in ("daily", "monthly"):
        columns |= {"day", *monthly}
    assert described == columns


def test_the_sql_examples_find_rows(workspace):
    for query in blocks("tables.md", "sql"):
        needs_a_farm = "'neighbours'" in query
        assert len(sql(workspace, query)) > 0 or needs_a_farm, query


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(scada(), tmp_path / "scada.csv")
    exec(blocks("cleaning.md", "python")[0], {})
    assert (tmp_path / "scatter.png").exists()


def test_the_forecasters_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(scada(turbines=2), tmp_path / "scada.csv")
    exec(blocks("forecasting.md", "python")[0], names := {})
    assert len(names["did_make"]) > len(names["could_make"]) > 500
    assert names["inputs"]["power_clean_kw"].count() == 24


@pytest.mark.drill
def test_the_example_of_a_workspace_from_python_runs(prefect_url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    new_workspace(tmp_path / "site")
    save(scada().assign(turbine_id="WT07"), tmp_path / "scada.csv")
    exec(blocks("python.md", "python")[0], names := {})
    assert len(names["rows"]) == 8 * 144
    assert set(names["stops"]["reason"]) == {"stopped"}


def test_the_example_settings_and_overrides_load(tmp_path):
    assert FleetSettings.parse(tomllib.loads(blocks("fleet.md", "toml")[0])).sources
    declared = FleetSettings.parse(tomllib.loads("".join(blocks("findings.md", "toml"))))
    assert (len(declared.modes), len(declared.changes)) == (2, 1)
    for block in blocks("accounts.md", "toml"):
        assert FleetSettings.parse(tomllib.loads(block)) != FleetSettings()
    (tmp_path / "o.csv").write_text(blocks("fleet.md", "csv")[0])
    assert len(load_overrides(tmp_path / "o.csv", "UTC")) == 4


def test_every_command_shown_has_the_options_that_it_is_given():
    text = "\n".join(page.read_text().replace("\\\n", " ") for page in PAGES)
    lines = re.findall(r"(?m)(?:^|`)(?:\.venv/bin/)?windsieve ([a-z][^`\n#]*)(?:`|$)", text)
    checked = 0
    for line in (line for line in lines if " -" in line):
        words, command = shlex.split(line), main
        while isinstance(command, click.Group):
            command = command.commands[words.pop(0)]
        known = {flag for option in command.params for flag in option.opts + option.secondary_opts}
        assert {word for word in words if re.match("--?[a-z]", word)} <= known | {"--help"}, line
        checked += 1
    assert checked > 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_the_readme_leads_to_every_page(page):
    for target in re.findall(
        r"\]\(([^)#:]+)[)#]", re.sub("(?s)```.*?```|`.*?`", "", page.read_text())
    ):
        assert (page.parent / target).exists(), target
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text()
