"""One farm's month, as a page and as a workbook, and what becomes of one that is closed."""

import json
import re
import subprocess
from datetime import date

import openpyxl
import pandas as pd
import pytest

from tests.browsing import CHROMIUM, QUIET
from tests.statement.conftest import FARM, FIRST
from tests.workspaces import add_settings, catch_up, cli, edit_settings, one, sql
from windsieve.monitoring.notices import unsent_notices
from windsieve.runs.closing import close, moves
from windsieve.statement.figures import draw_up
from windsieve.statement.page import write_statement_page
from windsieve.statement.workbook import write_statement_workbook
from windsieve.store.closed_months import read_closings
from windsieve.store.workspace import Workspace

JANUARY = date(2024, 1, 1)


@pytest.fixture(scope="module")
def drawn(base):
    return draw_up(base, JANUARY, FARM)


def text_of(page):
    return " ".join(re.sub(r"<style>.*</style>|<[^>]*>", " ", page.read_text(), flags=re.S).split())


def news(workspace):
    with unsent_notices(Workspace.open(workspace.root), [FIRST, "silent", "other"]) as unsent:
        return [notice.message for notice in unsent]


def test_the_page_has_the_tables_figures_and_says_first_that_it_is_incomplete(
    base, drawn, tmp_path
):
    write_statement_page(drawn, page := tmp_path / "s.html")
    text, [month] = text_of(page), sql(base, "FROM monthly LIMIT 1").itertuples()
    assert text.index("incomplete. There are no rows of silent") < text.index("Energy made")
    for label, kwh in [("Potential", month.potential_energy_kwh), ("Made", month.energy_kwh)]:
        assert f"{label} {kwh / 1000:,.1f}" in text
    assert f"Contract availability {1 - 18 / 744:.1%}" in text
    assert "=HYPERLINK(1)&lt;script&gt;" in text
    assert not re.search("<script|<b>North", page.read_text())


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
def test_the_page_prints_on_two_sheets(drawn, tmp_path):
    write_statement_page(drawn, tmp_path / "s.html")
    printing = [CHROMIUM, *QUIET, "--headless", "--no-sandbox", "--print-to-pdf=s.pdf", "s.html"]
    subprocess.run(printing, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "s.pdf").read_bytes())) == 2


def test_the_workbook_has_numbers_and_text_and_no_formula(base, drawn, tmp_path):
    write_statement_workbook(drawn, tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert book.sheetnames == ["Summary", "Turbines", "Losses", "Events", "Findings", "Trend"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert book["Summary"]["A2"].value == "Incomplete"
    sheets = pd.read_excel(tmp_path / "s.xlsx", sheet_name=None, engine="openpyxl")
    assert sheets["Turbines"]["Turbine"].tolist() == [FIRST, "silent"]
    lost_mwh = one(base, "SELECT lost_energy_kwh / 1000 FROM monthly")
    assert sheets["Losses"]["Lost (MWh)"].sum() == pytest.approx(lost_mwh)
    assert sheets["Trend"]["Lost (MWh)"].dropna().tolist() == [pytest.approx(lost_mwh)]
    assert "=HYPERLINK(1)<script>" in set(sheets["Events"]["Note"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("statement --month 2024-01 --out s.html", "several farms"),
        ("statement --month 2024-01 --farm south --out s.html", "no farm 'south'"),
        ("statement --month 2024-01 --farm South --out s.pdf", ".html or .xlsx"),
        ("statement --month 2023-01 --farm South --out s.html", "from 2024-01 to 2024-02"),
        ("close --month 2023-01 --farm South", "no cleaned rows in 2023-01"),
    ],
)
def test_wrong_usage_is_named(base, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    said = cli(*options.split(), "-w", base.root)
    assert (said.exit_code, words in said.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_status_lists_a_code_until_it_is_mapped(workspace):
    def codes():
        return json.loads(cli("status", "--json", "-w", workspace.root).stdout)["unmapped_codes"]

    assert [(one["code"], round(one["hours"], 6)) for one in codes()] == [("77", 6)]
    runs = catch_up(add_settings(workspace, '[defaults.log_causes]\n77 = "grid"'))
    assert (runs[FIRST].reference_version, runs["other"].status, codes()) == (1, "up_to_date", [])
    assert one(workspace, "SELECT cause FROM events ORDER BY start") == "grid"


def test_a_closed_month_that_moves_is_named_once_with_its_cause(workspace, tmp_path):
    said = cli("close", "--month", "2024-01", "--farm", FARM, "-w", workspace.root)
    assert "no rows of silent" in said.stderr
    closed = sql(workspace, "SELECT * EXCLUDE (closed_at) FROM closed_months")
    pd.testing.assert_frame_equal(closed, sql(workspace, "FROM monthly LIMIT 1"))

    with (workspace.root / "overrides.csv").open("a") as overrides:
        overrides.write(f"{FIRST},2024-01-20 00:00,2024-01-20 12:00,good,a test\n")
    catch_up(add_settings(workspace, '[turbines.new]\nfarm = "East"'))
    [message] = news(workspace)
    before_mwh = closed["lost_energy_kwh"].item() / 1000
    assert f"2024-01 has moved: lost energy from {before_mwh:.1f} MWh to" in message
    assert "because its overrides changed." in message
    with (workspace.root / "overrides.csv").open("a") as overrides:
        overrides.write(f"{FIRST},2024-01-05 00:00,2024-01-05 01:00,good,another\n")
    catch_up(workspace)
    assert not news(workspace)
    options = ["--month", "2024-01", "--farm", FARM, "-w", workspace.root]
    assert cli("statement", *options, "--out", tmp_path / "s.html").exit_code == 0
    assert f"As closed Now Lost energy {before_mwh:.1f} MWh" in text_of(tmp_path / "s.html")

    close(Workspace.open(workspace.root), JANUARY, [FIRST, "silent"])
    assert one(workspace, "SELECT sum(lost_energy_kwh) FROM closed_months") < 500 * before_mwh


def test_a_turbine_whose_rows_come_after_the_closing_moves_the_month(workspace):
    close(workspace, JANUARY, [FIRST, "silent"])
    late = pd.read_csv(workspace.inbox / "other.csv").assign(turbine_id="silent")[:288]
    late.to_csv(workspace.inbox / "late.csv", index=False)
    catch_up(workspace)
    [message] = news(workspace)
    assert re.search("energy made from none to .* because its readings changed", message)


def test_a_month_stays_closed_when_its_turbine_is_renamed(workspace):
    close(workspace, JANUARY, ["other"])
    workspace = edit_settings(workspace, "[turbines.other]", '[turbines.S1]\naliases = ["other"]')
    assert list(read_closings(workspace, "S1")) == [JANUARY]


def test_only_a_move_of_over_one_percent_counts():
    closed = {"energy_kwh": 1e6, "lost_energy_kwh": 100, "coverage": 0.9}
    same = {"energy_kwh": 1.009e6, "lost_energy_kwh": 120, "coverage": 0.9, "warranted_share": 1}
    assert not moves(closed, same)
    assert [one.name for one in moves(closed, same | {"energy_kwh": 0.989e6})] == ["energy_kwh"]
