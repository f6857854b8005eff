"""Tells Prefect's client to try again at once when two writes to SQLite have met."""

import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Message, Receive, Scope, Send

_UNAVAILABLE = 503
_RETRY_AFTER = (b"retry-after", b"0.1")
#: A server that refuses again within this time is really busy, and the client backs off as usual.
_CALM_S = 0.5


class QuickRetry:
    """The server refuses such a write with no advice, and the client then sleeps for 2 s."""

    def __init__(self, app: "ASGIApp") -> None:
        self._app = app
        self._refused_at = float("-inf")

    async def __call__(self, scope: "Scope", receive: "Receive", send: "Send") -> None:
        async def advising(message: "Message") -> None:
            if message["type"] == "http.response.start" and message["status"] == _UNAVAILABLE:
                if time.monotonic() - self._refused_at > _CALM_S:
                    message["headers"] = [*message.get("headers", []), _RETRY_AFTER]
                self._refused_at = time.monotonic()
            await send(message)

        await self._app(scope, receive, advising)
