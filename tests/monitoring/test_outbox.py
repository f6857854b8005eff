import errno
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from tests.monitoring.asking import alerts
from tests.workspaces import cli, edit_settings, new_workspace
from windsieve.monitoring import outbox
from windsieve.monitoring.alert import Alert
from windsieve.store import atomic

SETTING = 'webhook_url = "http://127.0.0.1/never-asked"\n'


@pytest.fixture
def workspace(tmp_path):
    return edit_settings(new_workspace(tmp_path), "[alerts]\n", f"[alerts]\n{SETTING}")


def down(_alerts):
    raise outbox.NotSentError("it answered 503.")


def send(workspace, *turbines, deliver=None, channel="webhook_url"):
    """The messages that a channel took."""
    messages, raised = [], [Alert("silent", name, "Silent.") for name in turbines]
    with suppress(outbox.NotSentError):
        outbox.send(workspace, channel, raised, deliver or messages.append)
    return messages


def test_an_unsent_alert_shows_in_status_and_goes_once_with_the_next_run(workspace):
    send(workspace, "T1", deliver=down)
    send(workspace, "T1", deliver=down)
    assert alerts(workspace) == [("unsent", None)]
    shown = cli("status", "-w", workspace.root).stdout
    assert "1 alert could not be sent to alerts.webhook_url: it answered 503." in shown
    [[late, fresh]] = send(workspace, "T2")
    assert (late.turbine_id, fresh) == ("T1", Alert("silent", "T2", "Silent."))
    assert late.message.startswith("Silent. (Raised 20")
    assert send(workspace) == []
    assert alerts(workspace) == []


def test_a_channel_that_is_down_does_not_make_the_other_repeat(workspace):
    send(workspace, "T1", deliver=down)
    assert len(send(workspace, "T1", channel="notification_block")) == 1
    assert send(workspace, channel="notification_block") == []
    assert len(send(workspace)) == 1


def test_a_channel_that_is_no_longer_set_needs_no_attention(workspace):
    send(workspace, "T1", deliver=down)
    assert alerts(edit_settings(workspace, SETTING, "")) == []


def test_a_run_that_ends_while_it_sends_loses_nothing(workspace):
    def interrupted(_alerts):
        assert alerts(workspace) == [("unsent", None)]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        send(workspace, "T1", deliver=interrupted)
    assert len(send(workspace)) == 1


def test_a_long_outage_ends_in_short_messages_and_none_twice(workspace):
    names, taken = [f"T{n}" for n in range(120)], []
    send(workspace, *names, deliver=lambda batch: down(batch) if taken else taken.append(batch))
    taken += send(workspace)
    assert [len(batch) for batch in taken] == [50, 50, 20]
    assert [alert.turbine_id for batch in taken for alert in batch] == names


@pytest.mark.parametrize("text", [b"", b'{"waiting": [', b"[]", b'{"waiting": [1]}', b"\xff\0"])
def test_a_damaged_outbox_stops_nothing_and_is_kept(workspace, text):
    send(workspace, "T1", deliver=down)
    (workspace.store / "outbox" / "webhook_url.json").write_bytes(text)
    assert alerts(workspace) == [("unsent", None)]
    [message] = send(workspace, "T2")
    assert [alert.kind for alert in message] == ["silent", "unsent"]
    assert [path.read_bytes() for path in workspace.store.glob("damaged/*/outbox/*")] == [text]
    assert alerts(workspace) == []


def test_an_alert_goes_out_from_a_full_disk(workspace, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(atomic, "write_text", full)
    monkeypatch.setattr(workspace, "lock", full)
    assert len(send(workspace, "T1")) == 1


def test_runs_at_once_neither_lose_nor_double_an_alert(workspace):
    def run(n):
        return send(workspace, f"T{n}", deliver=down if n % 3 else None)

    with ThreadPoolExecutor(8) as pool:
        messages = [message for sent in pool.map(run, range(24)) for message in sent]
    taken = [alert.turbine_id for message in messages + send(workspace) for alert in message]
    assert sorted(taken) == sorted(f"T{n}" for n in range(24))
