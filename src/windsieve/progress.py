"""How a flow tells whoever started it what is going on. Flow parameters cannot hold a callback."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Listener:
    """Hears nothing. The command line has one that prints."""

    def say(self, text: str) -> None:
        """Something was done or found."""

    def warn(self, text: str) -> None:
        """Something needs a look."""

    def advance(self, label: str, done: int, total: int) -> None:
        """A long step has come this far."""


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def listener() -> Listener:
    return _listener.get() or Listener()


@contextmanager
def listening(new: Listener) -> Iterator[None]:
    token = _listener.set(new)
    try:
        yield
    finally:
        _listener.reset(token)
