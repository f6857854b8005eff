"""Repeats a request that Prefect's server refused because two writes to SQLite met."""

import asyncio
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from starlette.types import ASGIApp, Message, Receive, Scope, Send

_UNAVAILABLE = 503
#: A server that refuses after all of these is really busy, and the client backs off as usual.
PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4)


class QuickRetry:
    """The client would repeat it too, but only after sleeping for 2 s, then 4 s."""

    def __init__(self, app: "ASGIApp") -> None:
        self._app = app

    async def __call__(self, scope: "Scope", receive: "Receive", send: "Send") -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = _Request(self._app, scope, receive, send)
        for pause_s in PAUSES_S:
            if await request.answered(unless_refused=True):
                return
            await asyncio.sleep(pause_s)
        await request.answered(unless_refused=False)


class _Request:
    def __init__(self, app: "ASGIApp", scope: "Scope", receive: "Receive", send: "Send") -> None:
        self._app, self._scope, self._receive, self._send = app, scope, receive, send
        self._body: list[Message] = []

    async def answered(self, *, unless_refused: bool) -> bool:
        """Put the request to the server, and pass its answer on."""
        replay, withheld = iter(self._body.copy()), False

        async def receive() -> "Message":
            if (message := next(replay, None)) is None:
                message = await self._receive()
                self._body.append(message)
            return message

        async def send(message: "Message") -> None:
            nonlocal withheld
            withheld |= unless_refused and message.get("status") == _UNAVAILABLE
            if not withheld:
                await self._send(message)

        try:
            await self._app(dict(self._scope), receive, send)
        except Exception:  # having answered, Starlette raises the cause for the server to log
            if not withheld:
                raise
        return not withheld
