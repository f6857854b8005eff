"""What a turbine's operator is told once: it lasts, but the nights go on well without an answer.

A notice needs attention until the turbine's next run after the one that sent it.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path

from windsieve.cleaning.far_times import held_aside_words
from windsieve.digest import digest
from windsieve.monitoring.alerts import Alert
from windsieve.readers.description import listed
from windsieve.runs.admission import held_aside
from windsieve.runs.references import StoredReference
from windsieve.runs.refit_causes import held_refit
from windsieve.store import atomic
from windsieve.store.journal import Run
from windsieve.store.readings import ReadingsIndex
from windsieve.store.workspace import Workspace

KINDS = ("held_aside", "held_refit")


def notices(
    workspace: Workspace, turbine_id: str, index: ReadingsIndex, stored: StoredReference | None
) -> Iterator[Alert]:
    """All that hold now, whether they were sent or not."""
    if len(rows := held_aside(workspace, turbine_id, index)):
        message = (
            f"{held_aside_words(rows['timestamp'])}, from {listed(sorted(set(rows['file'])))}. If "
            "the dates are wrong, `windsieve forget FILE`. If they are right, run "
            "`windsieve ingest FILE --reread --admit-far-times`."
        )
        yield Alert("held_aside", turbine_id, message)
    if stored and (held := held_refit(workspace, turbine_id, stored)):
        yield Alert("held_refit", turbine_id, held.words)


def is_news(workspace: Workspace, turbine_id: str, notice: Alert, last_run: Run | None) -> bool:
    sent_at = _sent(workspace, turbine_id).get(digest(notice.message))
    return not (sent_at and last_run) or datetime.fromisoformat(sent_at) > last_run.started_at


def note_sent(workspace: Workspace, turbine_id: str, holding: Sequence[Alert]) -> None:
    """Remember that these notices have been sent, and forget those that no longer hold."""
    before, now = _sent(workspace, turbine_id), datetime.now(UTC).isoformat()
    after = {key: before.get(key, now) for key in (digest(one.message) for one in holding)}
    if after != before:
        with workspace.turbine_lock(turbine_id):
            atomic.write_json(_path(workspace, turbine_id), after)


def _sent(workspace: Workspace, turbine_id: str) -> dict[str, str]:
    return atomic.read_cache(_path(workspace, turbine_id)) or {}


def _path(workspace: Workspace, turbine_id: str) -> Path:
    return workspace.turbine_folder(turbine_id) / "notices.json"
