"""Keeps out the other pages that an operator has open. Programs send no Origin, and pass."""

import socket
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from chengpin.core.messages import Catalogue
from chengpin_app.stack.server import Address

message = Catalogue(__name__)


class OwnPagesOnly:
    def __init__(self, app: ASGIApp, address: Address, *, has_password: bool) -> None:
        self._app, self._address, self._has_password = app, address, has_password
        self._names = {name.lower() for name in (address.name, address.host, socket.gethostname())}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or (refusal := self._refusal(scope)) is None:
            await self._app(scope, receive, send)
        else:
            await (refusal if scope["type"] == "http" else WebSocketClose(1008))(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers, url = Headers(scope=scope), self._address.url
        # A stranger's site can point its own name at this machine, but the browser has no password for that name.
        if not (self._has_password or self._is_own_name(headers.get("host", ""))):
            return PlainTextResponse(str(message("server.unknown-host", url=url)), 400)
        if scope.get("method") not in ("GET", "HEAD") and not self._is_own_page(headers):
            return PlainTextResponse(str(message("server.other-origin")), 403)
        return None

    def _is_own_name(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        return name in self._names or Address(name, 0).is_loopback

    def _is_own_page(self, headers: Headers) -> bool:
        """Browsers send Sec-Fetch-Site only to loopback and over TLS. A proxy in between may have changed Host."""
        if site := headers.get("sec-fetch-site"):
            return site in ("same-origin", "none")
        if (origin := headers.get("origin")) is None:
            return True
        own = {headers.get("host", ""), self._address.url.partition("://")[2]}
        return origin.partition("://")[2].lower() in {name.lower() for name in own if name}
