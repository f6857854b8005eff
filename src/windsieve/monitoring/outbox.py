"""Alerts wait in `store/outbox/` until their channel has taken them."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel, ValidationError

from windsieve.errors import WindsieveError
from windsieve.monitoring.alert import Alert
from windsieve.store import atomic
from windsieve.store.set_aside import set_aside
from windsieve.store.workspace import Workspace
from windsieve.wording import counted

#: The settings under `[alerts]` that each name somewhere to send to.
CHANNELS = ("webhook_url", "notification_block")
#: Chat services refuse a long message, and a long outage would otherwise end in one.
_ALERTS_IN_A_MESSAGE = 50


class NotSentError(WindsieveError):
    """A channel did not take a message. Its words are stored and shown, so they hold no secret."""


class _Waiting(BaseModel):
    kind: str
    turbine_id: str | None
    message: str
    raised_at: datetime

    def alert(self, note: str = "") -> Alert:
        return Alert(self.kind, self.turbine_id, self.message + note)

    def late(self) -> Alert:
        return self.alert(f" (Raised {self.raised_at:%Y-%m-%d %H:%M} UTC.)")


class _Outbox(BaseModel):
    waiting: list[_Waiting]
    why: str = "the run that raised them was cut short."


def send(
    workspace: Workspace,
    channel: str,
    alerts: Sequence[Alert],
    deliver: Callable[[Sequence[Alert]], None],
) -> None:
    """Deliver what waits for `channel`, then `alerts`. On `NotSentError` the rest go on waiting.

    They are stored first, so a run that is killed may repeat an alert but cannot lose one.
    """
    path, now = _path(workspace, channel), datetime.now(UTC)
    if not alerts and not path.exists():
        return
    with ExitStack() as stack:
        with suppress(OSError):  # a full disk is itself worth an alert
            stack.enter_context(workspace.lock("outbox"))
        try:
            outbox = _read(path)
        except (ValidationError, OSError):
            outbox, alerts = _Outbox(waiting=[]), [*alerts, _damage(path)]
            with suppress(OSError):
                set_aside(workspace.store, path)
        earlier = {one.alert() for one in outbox.waiting}
        fresh = [alert for alert in dict.fromkeys(alerts) if alert not in earlier]
        outbox.waiting += [_Waiting(**alert._asdict(), raised_at=now) for alert in fresh]
        _write(path, outbox)
        while batch := outbox.waiting[:_ALERTS_IN_A_MESSAGE]:
            try:
                deliver([one.late() if one.alert() in earlier else one.alert() for one in batch])
                del outbox.waiting[: len(batch)]
            except NotSentError as error:
                outbox.why = str(error)
                raise
            finally:
                _write(path, outbox)


def unsent_alerts(workspace: Workspace) -> list[Alert]:
    """For each channel that is set, what it has not taken, and why."""
    alerts = []
    for channel in CHANNELS:
        if not getattr(workspace.settings.alerts, channel):
            continue
        path = _path(workspace, channel)
        try:
            outbox = _read(path)
        except (ValidationError, OSError):
            alerts.append(_damage(path))
            continue
        if count := len(outbox.waiting):
            message = (
                f"{counted(count, 'alert')} could not be sent to alerts.{channel}: "
                f"{outbox.why} The next run tries again. The latest: {outbox.waiting[-1].late()}"
            )
            alerts.append(Alert("unsent", None, message))
    return alerts


def _damage(path: Path) -> Alert:
    message = (
        f"Alerts that waited in {path} may be lost, since it could not be read. "
        "A run moves it to store/damaged/. `windsieve status` shows what needs attention."
    )
    return Alert("unsent", None, message)


def _path(workspace: Workspace, channel: str) -> Path:
    return workspace.store / "outbox" / f"{channel}.json"


def _read(path: Path) -> _Outbox:
    try:
        return _Outbox.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return _Outbox(waiting=[])


def _write(path: Path, outbox: _Outbox) -> None:
    with suppress(OSError):  # sending matters more than the record of it
        if outbox.waiting:
            atomic.write_text(path, outbox.model_dump_json(indent=1))
        else:
            path.unlink(missing_ok=True)
