"""What a turbine's operator is told once: it lasts, but the nights go on well without an answer.

A notice needs attention until the turbine's next run after the one that sent it.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from windsieve.cleaning.far_times import held_aside_words
from windsieve.digest import digest
from windsieve.errors import WindsieveError
from windsieve.monitoring.alert import Alert
from windsieve.readers.description import listed
from windsieve.runs.admission import held_aside
from windsieve.runs.closing import moved_months
from windsieve.runs.references import current_reference
from windsieve.runs.refit_causes import held_refit
from windsieve.shell import quoted
from windsieve.store import atomic
from windsieve.store.journal import Run
from windsieve.store.workspace import Workspace


def notices(workspace: Workspace, turbine_id: str) -> Iterator[Alert]:
    """All that hold now, whether they were sent or not."""
    yield from held_aside_notices(workspace, turbine_id)
    stored = current_reference(workspace, turbine_id)
    if stored and (held := held_refit(workspace, turbine_id, stored)):
        yield Alert("held_refit", turbine_id, held.words)
    farm = workspace.settings.turbine(turbine_id).farm
    for moved in moved_months(workspace, turbine_id):
        message = (
            f"The closed month {moved.month:%Y-%m} has moved: {', '.join(map(str, moved.moves))}, "
            f"because {moved.cause}. To take the new figures, close it again"
            f"{f' with --farm {quoted(farm)}' if farm else ''}."
        )
        yield Alert("closed_month", turbine_id, message)


def held_aside_notices(workspace: Workspace, turbine_id: str) -> Iterator[Alert]:
    if len(rows := held_aside(workspace, turbine_id)):
        message = (
            f"{held_aside_words(rows['timestamp'])}, from {listed(sorted(set(rows['file'])))}. If "
            "the dates are wrong, `windsieve forget FILE`. If they are right, run "
            "`windsieve ingest FILE --reread --admit-far-times`."
        )
        yield Alert("held_aside", turbine_id, message)


def is_news(workspace: Workspace, turbine_id: str, notice: Alert, last_run: Run | None) -> bool:
    sent_at = _sent(workspace, turbine_id).get(_key(notice))
    return not (sent_at and last_run) or datetime.fromisoformat(sent_at) > last_run.started_at


@contextmanager
def unsent_notices(workspace: Workspace, turbine_ids: Sequence[str]) -> Iterator[list[Alert]]:
    """Yield the notices that are new, and then count them as sent."""
    holding, sent = {}, {name: _sent(workspace, name) for name in turbine_ids}
    for name in turbine_ids:
        with suppress(WindsieveError):  # the turbine's run has failed for the same cause
            holding[name] = {_key(one): one for one in notices(workspace, name)}
    yield [one for name in holding for key, one in holding[name].items() if key not in sent[name]]
    now = datetime.now(UTC).isoformat()
    for name, own in holding.items():
        if own.keys() != sent[name].keys():
            with workspace.turbine_lock(name):
                atomic.write_json(_path(workspace, name), {k: sent[name].get(k, now) for k in own})


def _key(notice: Alert) -> str:
    """A closed month is told of once, however its figures go on moving."""
    return digest(
        notice.message.partition(":")[0] if notice.kind == "closed_month" else notice.message
    )


def _sent(workspace: Workspace, turbine_id: str) -> dict[str, str]:
    return atomic.read_cache(_path(workspace, turbine_id)) or {}


def _path(workspace: Workspace, turbine_id: str) -> Path:
    return workspace.turbine_folder(turbine_id) / "notices.json"
