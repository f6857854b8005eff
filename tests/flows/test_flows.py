"""The flows, on a real Prefect server."""

import errno
import json
import re
import time
import uuid
from datetime import UTC, datetime
from functools import partial

import httpx
import pandas as pd
import pytest
from prefect.blocks.notifications import (
    CustomWebhookNotificationBlock,
    SlackWebhook,
)
from prefect.client.schemas.objects import FlowRun
from prefect.states import Crashed

import windsieve
from tests.columns import VERDICT
from tests.findings.made import night_loss
from tests.monitoring.asking import alerts
from tests.operations.asking import ask
from tests.operations.endpoints import endpoint, private_certificate
from tests.operations.processes import start
from tests.reports import reading
from tests.workspaces import (
    add_settings,
    assert_same_rows,
    between,
    catch_up,
    cli,
    copy_of,
    edit_settings,
    filled,
    new_workspace,
    one,
    published,
    save,
    scada,
    sql,
    with_high_anemometer,
)
from windsieve.cleaning import correction
from windsieve.cleaning.counts import count_flags
from windsieve.deployments import serve, server
from windsieve.flows.nightly import nightly
from windsieve.monitoring.alert import Alert
from windsieve.monitoring.outbox import NotSentError
from windsieve.runs import searched_farm
from windsieve.runs.turbine_run import TurbineRun
from windsieve.store.daily import DailyTable
from windsieve.store.workspace import Workspace, slug
from windsieve.tasks.alerts import alert_on_failure
from windsieve.tasks.channels import deliver
from windsieve.tasks.summary import summary_key

pytestmark = pytest.mark.usefixtures("prefect_url")


def run(command, workspace, *arguments, exit_code=0):
    result = cli(command, "-w", workspace.root, *arguments)
    assert result.exit_code == exit_code, result.output
    return result


def eventually(find):
    """The server records task runs and events a moment after they happen."""
    for _ in range(120):
        if found := find():
            return found
        time.sleep(0.5)
    raise AssertionError("the server never showed it")


@pytest.fixture
def webhook():
    with endpoint() as hook:
        yield f"{hook.url}/", hook.bodies


@pytest.mark.parametrize("method", ["robust", "paper"])
def test_the_flow_and_the_library_give_the_same_rows(tmp_path, method):
    workspace, path = new_workspace(tmp_path, method=method), save(scada(), tmp_path / "a.csv")
    run("backfill", workspace, path)
    grid = windsieve.clean(windsieve.read(path), rated_power_kw=2000, method=method).grid
    assert grid["flagged"].any()
    pd.testing.assert_frame_equal(
        published(workspace)[list(VERDICT)],
        grid[list(VERDICT)],
        check_exact=True,
        check_dtype=False,
    )


@pytest.mark.drill
def test_fourteen_nights_end_as_one_backfill_and_tell_of_a_finding_once(
    tmp_path, monkeypatch, webhook
):
    (url, received), finding, searched = webhook, night_loss(), []
    monkeypatch.setattr(
        searched_farm, "search_farm", lambda *_, **__: searched.append(day) or [finding]
    )
    rows, day = scada(), None
    archive = save(between(rows, end="2023-12-26"), tmp_path / "archive.csv")
    by_night, at_once = new_workspace(tmp_path / "nightly"), new_workspace(tmp_path / "at once")
    edit_settings(by_night, "[alerts]\n", f'[alerts]\nwebhook_url = "{url}"\n')
    for workspace in (by_night, at_once):
        assert f"{finding.finding_id}  T1: {finding}" in run("backfill", workspace, archive).stdout
    for day, night in between(rows, "2023-12-26").groupby(rows["timestamp"].dt.date):
        save(night, by_night.inbox / f"{day}.csv")
        run("nightly", by_night, "--date", day)
    assert [str(one) for one in searched if one] == ["2024-01-01", "2024-01-08"]
    [alert] = [one for body in received for one in body["alerts"] if one["kind"] == "finding"]
    assert alert["message"] == f"{finding} Answer with `windsieve accept {finding.finding_id}`."
    (at_once.turbine_folder("T1") / "findings" / "2023.parquet").write_text("half")
    assert "The search for findings failed" in run("backfill", at_once, by_night.inbox).output
    assert one(by_night, "SELECT count(*) FROM runs WHERE flow = 'nightly'") == 14
    assert_same_rows(by_night, at_once)


def test_every_figure_of_a_run_is_of_the_published_rows(tmp_path, prefect_url, monkeypatch):
    workspace, replace, writes = new_workspace(tmp_path), DailyTable.replace, []

    def replace_and_note(self, rows, days):
        if "turbine_id" in rows.column_names:
            writes.extend(rows["turbine_id"].unique().to_pylist())
        replace(self, rows, days)

    monkeypatch.setattr(DailyTable, "replace", replace_and_note)
    readings = with_high_anemometer(scada(120, turbines=3, start="2023-10-01"))
    terminal = run("backfill", workspace, save(readings, tmp_path / "a.csv")).stdout
    assert writes == ["T1", "T2", "T3"]
    cleaned, runs = published(workspace), sql(workspace, "FROM runs").set_index("turbine_id")
    assert sorted(runs.index) == writes
    assert len(cleaned.query("turbine_id == 'T1' and reason == 'wind_sensor'")) > 7 * 144

    for name, rows in cleaned.groupby("turbine_id"):
        flagged, record = rows["reason"].value_counts().to_dict(), runs.loc[name]
        lost_kwh = rows.groupby("reason")["lost_energy_kwh"].sum()
        [shown] = re.findall(rf"^{name}: .*\n(?:  .*\n)*", terminal, re.MULTILINE)
        assert set(count_flags(rows).lines(name)) <= set(shown.splitlines())
        assert f"{len(rows):,} rows, {rows['flagged'].sum():,} flagged" in shown

        assert (record["rows"], record["flagged_rows"]) == (len(rows), rows["flagged"].sum())
        assert record["lost_energy_kwh"] == pytest.approx(rows["lost_energy_kwh"].sum())

        task = eventually(
            partial(ask, prefect_url, "task_runs", task_runs={"id": {"any_": [record["run_id"]]}})
        )[0]
        assert task["name"].startswith(f"{name} ")
        wanted = {
            "flow_run_id": {"any_": [task["flow_run_id"]]},
            "key": {"like_": f"flagged-{slug(name)}"},
        }
        [artifact] = httpx.post(
            f"{prefect_url}/artifacts/filter", json={"artifacts": wanted}
        ).json()
        listed = pd.DataFrame(json.loads(artifact["data"])).set_index("reason")
        assert listed["rows"].to_dict() == flagged
        assert listed["lost kWh"].to_dict() == pytest.approx(lost_kwh.to_dict(), abs=0.051)

        page = reading.article(workspace.reports / "turbines" / f"{slug(name)}.html")
        reasons = {
            row["name"].lower().replace(" ", "_"): row for row in reading.table(page, "reasons")
        }
        assert {reason: row["rows"].value for reason, row in reasons.items()} == flagged
        assert reading.tile(page, "lost_energy_kwh") == f"{lost_kwh.sum() / 1000:,.1f}"


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("readings/2024.parquet", "half"),
        ("references/*", '{"version": '),
        ("references/*", "{}"),
    ],
)
@pytest.mark.drill
def test_a_neighbour_that_fails_gives_its_last_good_rows(tmp_path, pattern, damage):
    rows = scada(turbines=2)
    workspace = filled(tmp_path / "w", between(rows, end="2024-01-08"))
    save(between(rows, "2024-01-08").query("turbine_id == 'T1'"), workspace.inbox / "night.csv")
    healthy = copy_of(workspace, tmp_path / "healthy")
    catch_up(healthy)
    [path] = workspace.turbine_folder("T2").glob(pattern)
    whole = path.read_bytes()
    path.write_text(damage)
    assert f"{path} is damaged" in run("nightly", workspace, "--turbine", "T1").stdout
    assert f"T2: {path} is damaged" in run("nightly", workspace, exit_code=1).stderr
    assert f"T2: {path} is damaged" in run("status", workspace, exit_code=1).stdout
    pd.testing.assert_frame_equal(
        *(published(w).query("turbine_id == 'T1'") for w in (workspace, healthy))
    )
    path.write_bytes(whole)
    assert catch_up(workspace)["T1"].status == "up_to_date"
    assert_same_rows(workspace, healthy)


@pytest.mark.drill
def test_a_run_for_one_turbine_publishes_it_alone_and_once(tmp_path):
    workspace = new_workspace(tmp_path / "w")
    save(scada(turbines=2), workspace.inbox / "archive.csv")
    for done, name in enumerate(["T1", "T2"], start=1):
        assert f"{name}: 8,640 rows" in run("nightly", workspace, "--turbine", name).stdout
        assert one(workspace, "SELECT count(*) FROM runs") == done
        assert one(workspace, "SELECT count(*) FROM cleaned") == done * 8640
    assert_same_rows(workspace, filled(tmp_path / "at once", scada(turbines=2)))


def test_an_operator_can_read_a_run_in_prefect(tmp_path, prefect_url):
    workspace, name = new_workspace(tmp_path), "WT {7} <b>"
    save(scada(1).assign(turbine_id=name), workspace.inbox / "a.csv")
    run("nightly", workspace, "--date", "2023-11-10")
    run_id = one(workspace, "SELECT run_id FROM runs")

    def tasks():
        found = ask(
            prefect_url,
            "task_runs",
            flow_runs={"id": {"any_": [run_id]}},
            sort="EXPECTED_START_TIME_ASC",
        )
        return len(found) == 15 and [task["name"] for task in found]

    assert httpx.get(f"{prefect_url}/flow_runs/{run_id}").json()["name"] == f"{name} 2023-11-10"
    assert eventually(tasks) == [
        "Ingest into DuckDB",
        "Reference and stale days",
        "Missing values and duplicates",
        "Physical rules",
        "Modes",
        "RANSAC and IQR",
        "Morphology",
        "Overrides",
        "Store the screened rows",
        "Neighbourhood and days to publish",
        "Neighbours",
        "Spline correction",
        "States and causes",
        "Expectations",
        "Publish",
    ]
    artifacts = ask(prefect_url, "artifacts", artifacts={"flow_run_id": {"any_": [run_id]}})
    assert {one["key"] for one in artifacts} == {
        f"flagged-{slug(name)}",
        f"expectations-{slug(name)}",
    }
    about = {"resource": {"id": [f"windsieve.turbine.{slug(name)}"]}}
    events = eventually(lambda: ask(prefect_url, "events", filter=about)["events"])
    assert events[0]["event"] == "windsieve.published"


def test_a_cleaned_failure_blocks_its_turbine_alone_and_alerts(tmp_path, monkeypatch, webhook):
    url, received = webhook
    workspace = edit_settings(
        new_workspace(tmp_path), "[alerts]\n", f'[alerts]\nwebhook_url = "{url}"\n'
    )
    rows = scada(4, turbines=2)
    save(between(rows, end="2023-11-13"), workspace.inbox / "a.csv")
    run("nightly", workspace)
    last_good = sql(workspace, "FROM cleaned WHERE turbine_id = 'T1'")
    assert received == []

    with_columns, calls = correction.with_columns, []

    def invent_power_once(rows, **columns):
        calls.append(1)
        rows = with_columns(rows, **columns)
        return rows.assign(power_clean_kw=1e6) if len(calls) == 1 else rows

    monkeypatch.setattr(correction, "with_columns", invent_power_once)
    save(between(rows, "2023-11-13"), workspace.inbox / "b.csv")
    result = run("nightly", workspace, exit_code=1)
    assert "T1: the cleaned rows were not published" in result.stderr
    pd.testing.assert_frame_equal(last_good, sql(workspace, "FROM cleaned WHERE turbine_id = 'T1'"))
    assert one(workspace, "SELECT count(*) FROM cleaned WHERE turbine_id = 'T2'") == 4 * 144
    assert (
        one(workspace, "SELECT count(*) FROM quality WHERE suite = 'cleaned' AND NOT success") == 2
    )
    assert [[alert["turbine_id"] for alert in body["alerts"]] for body in received] == [["T1"]]
    assert "The last run failed" in run("status", workspace, exit_code=1).stdout
    run("nightly", workspace)
    run("status", workspace)


def test_a_raw_failure_or_a_search_that_breaks_fails_no_run(tmp_path, monkeypatch):
    monkeypatch.setattr(searched_farm, "search_farm", lambda *_, **__: 1 / 0)
    workspace, rows = new_workspace(tmp_path), scada(1)
    save(pd.concat([rows, rows[:5]]), workspace.inbox / "a.csv")
    assert "search for findings failed: ZeroDivisionError" in run("nightly", workspace).output
    findings = sql(workspace, "FROM quality WHERE NOT success")["expectation"]
    assert "No time has two readings" in set(findings)
    assert len(published(workspace)) == 144
    assert (workspace.reports / "data_docs" / f"{slug('T1')}.html").exists()


def test_a_silent_night_and_a_refused_file_reach_a_notification_block(tmp_path, webhook):
    url, received = webhook
    block = CustomWebhookNotificationBlock(name="x", url=url, json_data={"body": "{{body}}"})
    block.save("operations", overwrite=True)
    setting = '[alerts]\nnotification_block = "custom-webhook/operations"\n'
    workspace = edit_settings(new_workspace(tmp_path), "[alerts]\n", setting)
    add_settings(workspace, '[[modes]]\nname = "Bats"\nturbines = "T9"\nmonths = "June"')
    save(scada(1), workspace.inbox / "a.csv")
    (workspace.inbox / "bad.csv").write_text("a,b\n1,2\n")
    said = run("nightly", workspace, "--date", "2023-11-11", exit_code=2).output
    assert "names 'T9', which is no turbine here" in said
    assert "which is no turbine here" in received[0]["body"]
    assert "bad.csv" in received[0]["body"]
    assert "T1: Silent" in received[0]["body"]
    run("nightly", workspace, exit_code=2)
    assert len(received) == 1


def test_a_typo_in_the_settings_still_reaches_the_webhook(tmp_path, webhook):
    url, received = webhook
    new_workspace(tmp_path)
    (tmp_path / "windsieve.toml").write_text(f'[defaults\n[alerts]\nwebhook_url = "{url}"\n')
    assert nightly(str(tmp_path), return_state=True).is_failed()
    assert "not valid TOML" in received[0]["text"]


def test_a_failure_is_told_by_its_type_and_not_by_its_words(tmp_path, webhook):
    url, received = webhook
    edit_settings(new_workspace(tmp_path), "[alerts]\n", f'[alerts]\nwebhook_url = "{url}"\n')
    assert nightly(str(tmp_path), turbine="TurbinesFailedError", return_state=True).is_failed()
    [[alert]] = [body["alerts"] for body in received]
    assert alert["kind"] == "failed"
    assert " failed: --turbine: " in alert["message"]


def test_a_crash_that_a_runner_reports_has_no_exception_and_still_alerts(tmp_path, webhook):
    url, received = webhook
    edit_settings(new_workspace(tmp_path), "[alerts]\n", f'[alerts]\nwebhook_url = "{url}"\n')
    lost = FlowRun(flow_id=uuid.uuid4(), name="night", parameters={"workspace": str(tmp_path)})
    alert_on_failure(nightly, lost, Crashed(message="The process exited with -9."))
    assert [body["text"] for body in received] == [
        "The run night crashed: The process exited with -9."
    ]


@pytest.mark.drill
def test_under_a_runner_a_turbine_that_fails_alerts_once(tmp_path, prefect_url, webhook):
    url, received = webhook
    workspace = filled(tmp_path, scada(1))
    workspace = edit_settings(workspace, "[alerts]\n", f'[alerts]\nwebhook_url = "{url}"\n')
    (workspace.turbine_folder("T1") / "readings" / "2023.parquet").write_text("half")
    deployment_id = serve._deployment(nightly, workspace, "runner", concurrency=1).apply()
    created = httpx.post(f"{prefect_url}/deployments/{deployment_id}/create_flow_run", json={})
    run_id = created.json()["id"]
    output = start("prefect", "flow-run", "execute", run_id, cwd=tmp_path).communicate()[0]
    assert httpx.get(f"{prefect_url}/flow_runs/{run_id}").json()["state_type"] == "FAILED", output
    assert [[alert["turbine_id"] for alert in body["alerts"]] for body in received] == [["T1"]]


def test_an_alert_that_is_refused_keeps_its_secret_and_goes_with_the_next_run(
    tmp_path, prefect_url, caplog
):
    with endpoint(308) as hook:
        setting = f'[alerts]\nwebhook_url = "{hook.url}/s3cret and more"\n'
        workspace = edit_settings(new_workspace(tmp_path), "[alerts]\n", setting)
        (workspace.inbox / "bad.csv").write_text("a,b\n1,2\n")
        said = run("nightly", workspace, exit_code=2).output
        assert "could not be reached: it answered 308" in said
        (workspace.inbox / "bad.csv").unlink()
        assert alerts(workspace) == [("unsent", None)]
        said += run("status", workspace, exit_code=1).output + caplog.text
        said += str([ask(prefect_url, kind) for kind in ("logs", "events", "flow_runs")])
        said += str([path.read_bytes() for path in workspace.store.rglob("*") if path.is_file()])
        assert "s3cret" not in said
        hook.status = 200
        run("nightly", workspace)
    assert [alert["kind"] for body in hook.bodies for alert in body["alerts"]] == ["refused"]
    assert alerts(workspace) == []


def test_a_chat_block_trusts_a_private_ca_and_cannot_fail_in_silence(tmp_path, monkeypatch, caplog):
    certificate, name = private_certificate(tmp_path), "slack-webhook/chat"
    message = [Alert("silent", "T1", "Silent.")]
    for variable in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(variable, raising=False)
    with pytest.raises(NotSentError, match=f"no usable block {name}"):
        deliver("notification_block", name, message)
    with endpoint(certificate=certificate) as chat:
        # Slack's own form of address cannot be on loopback, but the block takes this one too.
        SlackWebhook(url=f"{chat.url.replace('https', 'jsons')}/s3cret").save("chat")
        with pytest.raises(NotSentError, match="SSL_CERT_FILE") as failure:
            deliver("notification_block", name, message)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        deliver("notification_block", name, message)
    assert "T1: Silent." in str(chat.bodies)
    assert "s3cret" not in f"{failure.value} {caplog.text}"


def test_a_night_has_one_summary_however_many_runs_it_takes(tmp_path, prefect_url):
    def nights():
        found = ask(prefect_url, "artifacts", artifacts={"key": {"any_": [summary_key(workspace)]}})
        return [(one, pd.DataFrame(json.loads(one["data"])).set_index("turbine")) for one in found]

    workspace = new_workspace(tmp_path)
    noon = f'timezone = "Etc/GMT{datetime.now(UTC).hour - 12:+}"'  # no midnight falls in the test
    workspace = edit_settings(workspace, "[schedule]\n", f"[schedule]\n{noon}\n")
    save(scada(1, turbines=2), workspace.inbox / "a.csv")
    run("nightly", workspace, "--turbine", "T1")
    [(_, table)] = nights()
    assert table["result"].to_dict() == {"T1": "published", "T2": "not run"}

    (workspace.turbine_folder("T2") / "readings" / "2023.parquet").write_text("half")
    (workspace.inbox / "bad.csv").write_text("a,b\n1,2\n")
    run("nightly", workspace, exit_code=1)
    (workspace.inbox / "bad.csv").unlink()
    [(night, table)] = nights()
    assert list(table["result"].items()) == [("T2", "failed"), ("T1", "published")]
    assert "is damaged" in table.loc["T2", "why"]
    flagged = one(workspace, "SELECT count(*) FROM cleaned WHERE flagged")
    assert f"2 of 2 turbines run, 1 in need of attention. {flagged} of 144 " in night["description"]
    assert night["description"].endswith("Refused files in the inbox: 1.")

    httpx.patch(f"{prefect_url}/artifacts/{night['id']}", json={"description": "Night of 2020"})
    run("nightly", workspace, "--turbine", "T1")
    assert len(nights()) == 2


def test_a_backfill_takes_more_paths_than_prefect_does(tmp_path):
    workspace, rows = new_workspace(tmp_path / "w"), scada(1)
    folder = tmp_path / ("a long name " * 8)
    first, last = save(rows[:100], folder / "first.csv"), save(rows[100:], folder / "last\n.csv")
    assert len(str(first)) * 9_124 > 512 * 1024
    run("backfill", workspace, *[first] * 9_124, last)
    assert one(workspace, "SELECT count(*) FROM readings") == 144


@pytest.mark.parametrize(("fault", "exit_code", "tries"), [(errno.EIO, 0, 2), (errno.ENOSPC, 1, 1)])
def test_only_passing_faults_are_retried(tmp_path, monkeypatch, fault, exit_code, tries):
    workspace, publish, calls = new_workspace(tmp_path), TurbineRun.publish, []

    def fail_once(self):
        calls.append(1)
        if len(calls) == 1:
            raise OSError(fault, "the disk")
        publish(self)

    monkeypatch.setattr(TurbineRun, "publish", fail_once)
    save(scada(1), workspace.inbox / "a.csv")
    run("nightly", workspace, exit_code=exit_code)
    assert len(calls) == tries


def test_the_demo_finds_the_curtailment(tmp_path):
    assert "Try next" in cli("demo", "-w", tmp_path).stdout
    curtailed = """SELECT sum(rows) FROM events WHERE turbine_id = 'R80721'
        AND reason = 'curtailed' AND start::DATE = '2015-01-02'"""
    assert one(Workspace(tmp_path), curtailed) >= 20
    assert (tmp_path / "reports" / "index.html").exists()


@pytest.mark.parametrize("table", ["readings", "cleaned"])
@pytest.mark.parametrize("damage", [lambda b: b[:2000], lambda b: b[:4] + bytes(3000) + b[3004:]])
@pytest.mark.drill
def test_a_damaged_file_fails_its_turbine_alone_and_loses_nothing(tmp_path, table, damage):
    workspace, rows = new_workspace(tmp_path), scada(8, turbines=2)
    save(between(rows, end="2023-11-17"), workspace.inbox / "a.csv")
    run("nightly", workspace)
    path = workspace.turbine_folder("T1") / table / "2023.parquet"
    whole, page = path.read_bytes(), workspace.reports / "turbines" / f"{slug('T2')}.html"
    path.write_bytes(damage(whole))
    page.unlink()
    save(between(rows, "2023-11-17"), workspace.inbox / "b.csv")
    assert f"T1: {path} is damaged" in run("nightly", workspace, exit_code=1).stderr
    assert page.exists()
    assert "T2" in run("status", workspace, exit_code=1).stdout
    assert (
        "is damaged"
        in run("export", workspace, table, "--out", tmp_path / "x.csv", exit_code=1).stderr
    )
    path.write_bytes(whole)
    run("nightly", workspace)
    assert one(workspace, "SELECT count(*) FROM readings") == len(rows)


@pytest.mark.drill
def test_a_command_leaves_the_types_of_block_for_serve_to_register(tmp_path):
    with server._started(tmp_path, 0, "temporary"):
        pass
    with server._started(tmp_path, 0, "full") as url:
        types = httpx.post(f"{url}/block_types/filter").json()
    assert "custom-webhook" in [one["slug"] for one in types]
