"""A workspace's findings: when it looks for them, how it keeps them, and the operator's answers."""

import json
import os
import stat

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from tests.findings.made import below_peers, farm_limit, night_loss, wind_step
from tests.store.released import files_of
from tests.workspaces import (
    add_settings,
    between,
    catch_up,
    cli,
    copy_of,
    filled,
    ingest,
    run_turbine,
    save,
    scada,
    sql,
)
from windsieve import reports
from windsieve.errors import DamagedFileError, InputError
from windsieve.evaluation.simulator import simulate
from windsieve.findings import search as kinds
from windsieve.maintenance.repair import check, repair
from windsieve.monitoring.alerts import workspace_alerts
from windsieve.runs import answers, chunks, searched_farm
from windsieve.runs.searches import search, unalerted_findings
from windsieve.schema.text import TEXT
from windsieve.store.findings import read_findings
from windsieve.store.partitions import Partitions
from windsieve.store.workspace import Workspace

ROWS = scada(16, turbines=2, start="2023-12-20")
LIMIT, NIGHT, STEP, PEERS = FOUND = [farm_limit(), night_loss(), wind_step(), below_peers()]
#: Turbines that are not compared are quicker to clean, and each one's run is its own.
APART = "[turbines.T1]\nneighbours = []\n[turbines.T2]\nneighbours = []"


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    """T1 has nine days and T2 has one, and a search has found `FOUND`."""
    rows = between(ROWS, end="2023-12-29")
    rows = rows[(rows["turbine_id"] == "T1") | (rows["timestamp"] >= "2023-12-28")]
    workspace = add_settings(filled(tmp_path_factory.mktemp("base"), rows), APART)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(searched_farm, "search_farm", lambda *_, **__: FOUND)
        search(workspace, only_if_due=True)
    return workspace


@pytest.fixture
def found(monkeypatch):
    """What each search finds."""
    found = list(FOUND)
    monkeypatch.setattr(searched_farm, "search_farm", lambda *_, **__: found)
    return found


@pytest.fixture
def farm(base, found, tmp_path):
    return copy_of(base, tmp_path / "farm")


@pytest.fixture
def pages(monkeypatch):
    """Stands in for the pages, and counts how often they are refreshed."""
    calls = []
    monkeypatch.setattr(reports, "refresh_reports", calls.append)
    return calls


def statuses(workspace):
    return {one.finding_id: one.status for one in read_findings(workspace) if one.status != "open"}


def news(workspace):
    with unalerted_findings(workspace) as found:
        return [one.finding_id for one in found]


def is_searched(workspace):
    return bool(search(workspace, only_if_due=True).farms)


def test_findings_are_stored_whole_and_the_dearest_come_first(base):
    assert read_findings(base) == FOUND
    assert read_findings(base, ["", "T2"]) == [LIMIT, PEERS]


def test_a_search_is_due_after_seven_more_days_of_any_turbine_or_when_asked(farm):
    assert not is_searched(farm)
    for first, last, is_due in [("2023-12-29", "2024-01-04", False), ("2024-01-04", "2025", True)]:
        save(between(ROWS, first, last).query("turbine_id == 'T2'"), farm.inbox / f"{first}.csv")
        ingest(farm)
        run_turbine(farm, "T2")
        assert is_searched(farm) == is_due
    assert not is_searched(farm)
    assert search(farm, only_if_due=False).farms == [""]


def test_after_a_change_of_settings_a_search_waits_for_the_rows_that_follow_it(farm, found):
    farm = add_settings(farm, '[[modes]]\nname = "Any"\nturbines = "T2"\nhours = "0-6"')
    found.clear()
    assert not is_searched(farm)
    run_turbine(farm, "T2", publishes=False)  # as a neighbour's run does
    assert not is_searched(farm)
    assert search(farm, only_if_due=False).waiting == ["T2"]
    assert read_findings(farm) == [LIMIT, PEERS]
    run_turbine(farm, "T2")
    assert is_searched(farm)
    assert read_findings(farm) == []


def test_a_finding_stays_while_the_neighbours_that_showed_it_wait(farm, found):
    settings = farm.root / "windsieve.toml"
    settings.write_text(settings.read_text().replace(APART, ""))
    farm = add_settings(farm, '[[modes]]\nname = "Any"\nturbines = "T2"\nhours = "0-6"')
    found.clear()
    assert search(farm, only_if_due=False).waiting == ["T2"]
    assert read_findings(farm) == FOUND


def test_a_finding_follows_its_turbine_to_another_farm(farm, found):
    answers.dismiss(farm, [STEP.finding_id])
    farm = add_settings(farm, 'farm = "south"')  # in the table of T2
    found[:] = [NIGHT]
    assert search(farm, only_if_due=True, turbine_ids=["T1"]).farms == [""]
    assert [(one.kind, one.farm, one.status) for one in read_findings(farm)] == [
        ("recurring_loss", "", "open"),
        ("wind_step", "", "dismissed"),
        ("below_peers", "south", "open"),
    ]


def test_a_finding_is_news_once_and_again_if_it_outgrows_its_dismissal(farm, found):
    with pytest.raises(KeyboardInterrupt), unalerted_findings(farm):
        raise KeyboardInterrupt
    assert news(farm) == [one.finding_id for one in FOUND]
    answers.dismiss(farm, [NIGHT.finding_id])
    found[1:3] = [night_loss(size=0.25), wind_step(days_later=5)]  # now in the next year's file
    search(farm, only_if_due=False)
    assert (news(farm), statuses(farm)) == ([], {NIGHT.finding_id: "dismissed"})
    assert [one.finding_id for one in read_findings(farm)] == [one.finding_id for one in FOUND]
    found[1] = night_loss(hours=(0, 7), size=0.4)
    search(farm, only_if_due=False)
    assert (news(farm), statuses(farm)) == ([NIGHT.finding_id], {})


@pytest.mark.parametrize(("mark", "newline"), [("", "\n"), ("\ufeff", "\r\n")])
def test_accept_only_adds_to_the_file_and_only_once(farm, mark, newline):
    path = farm.root / "windsieve.toml"
    before = (mark + path.read_text().replace("\n", newline) + "# Säule 3, ask Jo").encode()
    path.write_bytes(before)
    path.chmod(0o640)
    mode = stat.S_IMODE(path.stat().st_mode)
    for ids in ([NIGHT.finding_id], [f" {NIGHT.finding_id.upper()}", NIGHT.finding_id]):
        answers.accept(farm, ids)
        comment = f"\n\n# {NIGHT.finding_id} T1: It makes 20% less at night.\n"
        added = (comment + NIGHT.declaration).replace("\n", newline)
        assert path.read_bytes() == before + added.encode()
    assert stat.S_IMODE(path.stat().st_mode) == mode
    assert [one.hours for one in Workspace(farm.root).settings.declared("T1").modes] == ["0-6"]
    assert statuses(farm) == {NIGHT.finding_id: "accepted"}


@pytest.mark.parametrize(
    ("written", "other", "words"),
    [
        ("", "f00", "there is no finding 'f00'"),
        ("", PEERS.finding_id, f"has no declaration.* dismiss {PEERS.finding_id}"),
        ("modes = []\n", STEP.finding_id, r"Write each as a \[\[modes\]\]"),
        (wind_step(size=0.1).declaration, STEP.finding_id, "declared twice"),
    ],
    ids=["unknown", "no declaration", "inline array", "contradiction"],
)
def test_accept_refuses_all_or_nothing(farm, written, other, words):
    (path := farm.root / "windsieve.toml").write_text(written)
    with pytest.raises(InputError, match=words):
        answers.accept(Workspace(farm.root), [NIGHT.finding_id, other])
    assert (path.read_text(), statuses(farm)) == (written, {})


def test_the_commands_answer_and_an_accepted_finding_does_not_come_back(farm, pages):
    def run(*arguments, exit_code=0):
        result = cli(*arguments, "-w", farm.root)
        assert result.exit_code == exit_code, result.output
        return result.output

    listed = run("findings")
    assert f"{LIMIT.finding_id}  The farm: {LIMIT.message} The accounts lack 45.6 MWh." in listed
    assert '    hours = "0-6"\n' in listed
    assert "ids, or --all" in run("accept", exit_code=2)
    assert "no finding 'f00'" in run("dismiss", LIMIT.finding_id, "f00", exit_code=2)
    assert f"Dismissed {LIMIT.finding_id}" in run("dismiss", LIMIT.finding_id)
    assert run("accept", "--all").count("Accepted ") == 2
    assert run("accept", "--all") == "No open finding has a declaration.\n"
    assert "out of windsieve.toml first" in run("dismiss", NIGHT.finding_id, exit_code=2)
    assert "T1 must be cleaned again first" in run("findings", "--refresh")
    run_turbine(Workspace.open(farm.root), "T1")
    listed = run("findings", "--refresh")
    assert [one for one in FOUND if one.finding_id in listed] == [PEERS]
    assert "Accepted or dismissed, and shown by --json: 3." in listed
    assert len(pages) == 4


def test_json_the_view_and_the_export_have_the_same_table(base, tmp_path):
    listed = json.loads(cli("findings", "--json", "-w", base.root).stdout)
    assert listed[0] == {
        "finding_id": LIMIT.finding_id,
        "turbine_id": None,
        "farm": "",
        "kind": "farm_limit",
        "start": "2023-12-30T00:00:00Z",
        "end": None,
        "size": 3000,
        "message": "Its total stops at 3,000 kW.",
        "energy_kwh": 45_600,
        "declaration": '[[modes]]\nname = "Export"\ncause = "grid"\nfarm_limit_kw = 3000.0\n',
        "status": "open",
    }
    out = tmp_path / "f.csv"
    assert "Wrote 4 rows" in cli("export", "findings", "-w", base.root, "--out", out).stdout
    for table in (pd.DataFrame(listed), sql(base, "FROM findings"), pd.read_csv(out)):
        assert list(table) == list(listed[0])
        assert table.set_index("finding_id")["declaration"].fillna("").to_dict() == {
            one.finding_id: one.declaration for one in FOUND
        }
    cli("export", "findings", "-w", base.root, "--out", out, "--turbine", "T2")
    assert pd.read_csv(out)["finding_id"].tolist() == [PEERS.finding_id]
    for span, rows in [("--start=2024-06-01", 4), ("--end=2023-12-29", 0)]:
        cli("export", "findings", "-w", base.root, "--out", out, span)
        assert len(pd.read_csv(out)) == rows


def test_a_read_only_workspace_lists_its_findings_and_takes_no_answer(farm, monkeypatch):
    before = files_of(farm.root)
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK or path != farm.store)
    assert NIGHT.finding_id in cli("findings", "-w", farm.root).stdout
    for command in (["accept", "--all"], ["dismiss", NIGHT.finding_id], ["findings", "--refresh"]):
        result = cli(*command, "-w", farm.root)
        assert (result.exit_code, "is read-only" in result.stderr) == (2, True)
    assert files_of(farm.root) == before


@pytest.mark.parametrize(("turbine_id", "how"), [("T1", "cut"), ("", "cut"), ("T1", "no plot")])
def test_a_damaged_file_of_findings_stops_no_turbine_and_is_repaired(farm, turbine_id, how):
    answers.dismiss(farm, [PEERS.finding_id])
    table = Partitions(farm, "findings", turbine_id)
    path, rows = table.path(2023), table.read_year(2023)
    if how == "cut":
        path.write_bytes(path.read_bytes()[:100])
    else:
        spoilt = [row | {"_plot": "{}"} for row in rows.to_pylist()]
        table.write(2023, pa.Table.from_pylist(spoilt, table.schema), {})
    assert run_turbine(farm, "T1").status != "failed"
    assert news(farm) == []
    with pytest.raises(DamagedFileError, match="check --repair"):
        search(farm, only_if_due=True)
    mended = repair(farm)
    assert (list(mended.faults), mended.turbines) == ([path], {turbine_id})
    search(farm, only_if_due=False)  # as the backfill does with which the command ends
    assert [one.finding_id for one in read_findings(farm)] == [one.finding_id for one in FOUND]
    assert statuses(farm) == {PEERS.finding_id: "dismissed"}


def test_a_damaged_record_of_searches_only_makes_one_due(farm):
    (path := farm.store / "searches.json").write_text('{"farms": ')
    assert workspace_alerts(farm) == []
    assert list(repair(farm).faults) == [path]
    assert check(farm).faults == {}
    path.write_text('{"farms": ')
    assert is_searched(farm)
    assert not is_searched(farm)


def test_a_declaration_that_does_nothing_is_told_once_and_stays_in_the_status(farm):
    written = (farm.root / "windsieve.toml").read_text()
    unknown = wind_step("T22").declaration
    farm = add_settings(farm, f'{unknown}[[modes]]\nname = "Bats"\nturbines = "T2"\nmonths = 6')
    [no_turbine] = [alert.message for alert in workspace_alerts(farm)]
    assert "change of T22 from 2023-12-30 names 'T22', which is no turbine" in no_turbine
    assert search(farm, only_if_due=False).unmatched == [no_turbine]
    catch_up(farm, only="T2")
    [no_row] = search(farm, only_if_due=True).unmatched
    assert 'mode "Bats" matches no row' in no_row
    assert search(farm, only_if_due=False).unmatched == []
    status = cli("status", "-w", farm.root)
    assert (status.exit_code, f"- {no_turbine}\n- {no_row}\n" in status.stdout) == (1, True)
    (farm.root / "windsieve.toml").write_text(written)
    assert workspace_alerts(Workspace(farm.root)) == []


@pytest.mark.parametrize("slow_days", [0, 8, 14])
def test_rows_that_are_read_in_parts_are_searched_as_one(tmp_path, monkeypatch, slow_days):
    rows = simulate(14, step_minutes=2)[["timestamp", "wind_speed_ms", "power_kw"]]
    rows = rows[(rows.index >= 720 * slow_days) | (rows.index % 5 == 0)].reset_index(drop=True)
    status = np.where(rows.index > 0.7 * len(rows), "run", None)
    workspace, seen = filled(tmp_path, rows.assign(turbine_id="T1", status=status)), []
    monkeypatch.setattr(kinds, "_search_turbine", lambda one: seen.append(one.own.rows) or [])
    for chunk_rows in (10**6, 1):
        monkeypatch.setattr(chunks, "CHUNK_ROWS", chunk_rows)
        search(workspace, only_if_due=False)
    whole, parted = (one.astype({"status": TEXT}) for one in seen)
    assert len(whole) == 14 * 144
    pd.testing.assert_frame_equal(parted, whole, rtol=1e-12)
