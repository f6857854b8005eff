import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import psutil
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests import stories
from tests.workspaces import (
    catch_up,
    dated,
    ingest,
    new_workspace,
    one,
    run_turbine,
    save,
    scada,
    sql,
)
from windsieve.config.overrides import Override
from windsieve.days import Span
from windsieve.errors import InputError
from windsieve.review.edits import Edit, make
from windsieve.review.marks import Mark
from windsieve.review.override_file import add_override, remove_override
from windsieve.runs.references import current_reference
from windsieve.store.user_files import rewrite
from windsieve.store.workspace import Workspace

MARK = {
    "turbine_id": "T01",
    "start": "2024-02-10 09:00",
    "end": "2024-02-10 12:00",
    "reason": "healthy",
}


@pytest.fixture
def client():
    with httpx.Client(trust_env=False, timeout=120) as client:
        yield client


def test_only_the_token_from_its_own_pages_is_answered(client, address, farm):
    base, text = address.removesuffix("/secret"), farm.overrides_file.read_bytes()
    assert client.get(f"{address}/index.html", headers={"Origin": base}).status_code == 200
    strangers = [
        (base, {}),
        (f"{base}/sécret", {}),
        (address, {"Host": "windsieve.example"}),
        (address, {"Origin": "http://windsieve.example"}),
        (address, {"Origin": "null"}),
    ]
    for url, headers in strangers:
        assert client.get(f"{url}/index.html", headers=headers).status_code == 403
        assert client.post(f"{url}/api/marks", json=MARK, headers=headers).status_code == 403
    assert client.get(f"{address}/%2e%2e/windsieve.toml").status_code == 404
    assert farm.overrides_file.read_bytes() == text


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"end": "2024-02-10 08:00"}, "not after"),
        ({"start": "soon"}, "is not like"),
        ({"start": "2031-01-01", "end": "2031-01-02"}, "no row in that span"),
        ({"cause": "grid"}, "no cause"),
    ],
)
def test_a_wrong_mark_is_refused_with_its_cause(story, wrong, cause):
    with pytest.raises(InputError, match=cause):
        Mark(**MARK | wrong).override(story)


def test_two_tabs_an_editor_and_a_night_at_once_lose_no_edit(client, address, farm):
    night = dated(stories.readings().query("timestamp < '2024-01-21 00:00Z'"), "2024-03-05")
    save(night, farm.inbox / "night.csv")

    def mark(day):
        span = {"start": f"2024-02-{day} 01:00", "end": f"2024-02-{day} 03:00", "reason": "manual"}
        return client.post(f"{address}/api/marks", json=MARK | span).json()["effect"]["problem"]

    def by_hand():
        with farm.overrides_file.open("a") as file:
            file.write("T02,2024-02-01,2024-02-01,bad,by hand\n")

    with ThreadPoolExecutor(4) as pool:
        work = [pool.submit(mark, 12), pool.submit(mark, 14), pool.submit(by_hand)]
        pool.submit(catch_up, farm).result()
    assert [job.result() for job in work] == [None] * 3
    assert len(Workspace(farm.root).overrides) == 3
    marked = "SELECT count(*) FROM cleaned WHERE reason = 'manual' AND turbine_id = 'T01'"
    assert one(farm, marked) == 24


def test_a_file_that_is_saved_meanwhile_keeps_both_changes(tmp_path):
    path, saves = tmp_path / "overrides.csv", [b"theirs\n"]
    path.write_bytes(b"")

    def change(before):
        if saves:
            path.write_bytes(saves.pop())
        return before + b"ours\n"

    rewrite(path, change)
    assert path.read_bytes() == b"theirs\nours\n"


SAVED = [
    b"",
    b"turbine_id,start,end,mark,reason\nT9,2024-03-01,2024-03-02,bad,no line break",
    "turbine_id;start;end;mark;reason\r\nSüd;13.03.2024;14.03.2024;bad;a, b\r\n".encode("cp1252"),
    "T9;13.03.2024;14.03.2024;bad;замена редуктора ђѓ\r\n".encode("cp1251"),
    "\ufeffT9,2024-03-01,2024-03-02,bad,风\n".encode("utf-16-be"),
    "mark\tturbine_id\tstart\tend\treason\ngood\tT9\t2024-03-01\t2024-03-02\tx\n".encode("utf-16"),
]
TYPED = st.text(st.sampled_from('ab ,;|"#=é风'), min_size=1).map(
    lambda text: " ".join(text.split())
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(SAVED), st.sampled_from(["T1", "=T1", "007", "Süd, 1"]), TYPED)
def test_a_line_reads_back_and_goes_again_however_the_file_was_saved(tmp_path, saved, name, note):
    (tmp_path / "windsieve.toml").write_text('report_timezone = "Europe/Paris"')
    (tmp_path / "overrides.csv").write_bytes(saved)
    before = Workspace(tmp_path).overrides
    repeated_hour = int(datetime(2024, 10, 27, 1, 30, tzinfo=UTC).timestamp())
    new = Override(name, Span(repeated_hour, repeated_hour + 600), "bad", f"manual: {note}".strip())
    may_be_refused = saved in SAVED[2:4] and not (name + note).isascii()  # in a code page
    with suppress(*[InputError] * may_be_refused):
        add_override(Workspace(tmp_path), new)
        assert Workspace(tmp_path).overrides == [*before, new]
        remove_override(Workspace(tmp_path), new)
    assert Workspace(tmp_path).overrides == before
    if before and saved.strip(b"\0").endswith(b"\n"):
        assert (tmp_path / "overrides.csv").read_bytes() == saved


def test_the_command_prints_its_address_binds_to_loopback_and_stops(client, tmp_path):
    command = [sys.executable, "-m", "windsieve", "review", "-w", new_workspace(tmp_path).root]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as review:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/[\w-]{32}/\S+", review.stdout.readline())[0]
            assert "Fleet of 0 turbines" in client.get(url).text
            assert {one.laddr.ip for one in psutil.Process(review.pid).net_connections()} == {
                "127.0.0.1"
            }
        finally:
            review.send_signal(signal.SIGINT)
        assert (review.communicate()[1], review.returncode) == ("", 0)


def test_a_run_that_waited_for_its_turn_does_not_take_back_an_edit(farm):
    waiting = Workspace.open(farm.root)
    mark = Mark(**MARK | {"reason": "manual"})
    make(farm, lambda now: Edit(turbine_ids=["T01"], words="", override=mark.override(now)))
    run_turbine(waiting, "T01")
    assert one(farm, "SELECT count(*) FROM cleaned WHERE reason = 'manual'") == 18


def test_a_run_that_waited_for_its_turn_does_not_take_back_a_new_asset_table(tmp_path):
    workspace = new_workspace(tmp_path)
    settings, table = tmp_path / "windsieve.toml", tmp_path / "assets.csv"
    settings.write_text(f'assets = "assets.csv"\n{settings.read_text()}')
    table.write_text("Turbine,Rated power (kW)\nT1,1500\n")
    ingest(waiting := Workspace.open(tmp_path), save(scada(8), workspace.inbox / "a.csv"))
    table.write_text("Turbine,Rated power (kW)\nT1,2000\n")
    run_turbine(waiting, "T1")
    assert current_reference(workspace, "T1").reference.rated_power_kw == 2000


def test_a_cause_does_not_hide_the_note_of_a_bad_span(farm):
    with farm.overrides_file.open("a") as file:
        file.write("T01,2024-02-10,2024-02-10,bad,curtailed: order 7\n")
        file.write("T01,2024-02-10,2024-02-10,cause,grid\n")
    catch_up(farm)
    assert one(farm, "SELECT mode(override_note) FROM cleaned") == "curtailed: order 7; cause: grid"


def test_parts_of_an_event_keep_the_causes_that_they_are_given(farm):
    with farm.overrides_file.open("a") as file:
        file.write("T01,2024-02-12 00:00,2024-02-12 05:00,bad,stopped: fault\n")
        file.write("T01,2024-02-12 03:00,2024-02-12 05:00,cause,grid\n")
    catch_up(farm)
    hours = (
        "SELECT cause, hours_stopped + hours_reduced FROM losses WHERE cause_source = 'override'"
    )
    assert dict(sql(farm, hours).to_numpy()) == pytest.approx({"fault": 3, "grid": 2})
