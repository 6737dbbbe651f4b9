"""Asks Prefect again when its database was busy. Its own clients do so, but its UI shows the 503 to the operator."""

import random

import anyio
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_BUSY = 503
_SECONDS = 20


class RetryingWhileBusy:
    """SQLite refuses at once a transaction that has read and wants to write while another does. It is rolled back."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] in ("GET", "HEAD"):
            await self._app(scope, receive, send)
            return
        try:
            body = await Request(scope, receive).body()
        except ClientDisconnect:
            return
        deadline, pause = anyio.current_time() + _SECONDS, 0.05
        while await self._is_busy(dict(scope), body, receive, send, last=anyio.current_time() > deadline):
            await anyio.sleep(random.uniform(0, pause))
            pause = min(2 * pause, 1)

    async def _is_busy(self, scope: Scope, body: bytes, receive: Receive, send: Send, *, last: bool) -> bool:
        """Passes on any other answer."""
        unread: list[Message] = [{"type": "http.request", "body": body}]
        busy = False

        async def again() -> Message:
            return unread.pop() if unread else await receive()

        async def unless_busy(event: Message) -> None:
            nonlocal busy
            busy = busy or (not last and event["type"] == "http.response.start" and event["status"] == _BUSY)
            if not busy:
                await send(event)

        try:
            await self._app(scope, again, unless_busy)
        except Exception:
            if not busy:  # Starlette raises again what it has answered
                raise
        return busy
