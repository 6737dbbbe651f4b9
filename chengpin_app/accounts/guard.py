"""Letting in only those who are logged in, and only those with a role to a route."""

from collections.abc import Callable
from typing import Annotated
from urllib.parse import quote, urlencode, urlsplit

from fastapi import Depends, FastAPI, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from chengpin.core.errors import ChengpinError
from chengpin.core.messages import Catalogue, Message, listed
from chengpin_app.accounts.pages import COOKIE, PATH, account_pages
from chengpin_app.accounts.people import ROLE_NAMES, Account, Accounts, Role, accounts_of

message = Catalogue(__name__)

_PERSON = "chengpin.person"


class _Forbidden(Exception):
    def __init__(self, reason: Message) -> None:
        self.reason = reason


def is_own_page(headers: Headers) -> bool:
    """Browsers send Sec-Fetch-Site only to loopback and over TLS. Programs send no Origin, and pass."""
    site, origin = headers.get("sec-fetch-site"), headers.get("origin")
    return site == "same-origin" if site else origin is None or urlsplit(origin).netloc == headers.get("host")


class _Guard:
    def __init__(self, app: ASGIApp, accounts: Accounts) -> None:
        self._app, self._accounts = app, accounts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp = self._app
        if scope["type"] != "lifespan":
            request = Request({**scope, "type": "http", "method": scope.get("method", "")})
            try:
                other = await run_in_threadpool(self._other_answer, request, scope)
            except ChengpinError as error:
                other = _refusal(request, 503, Message(str(error), ""))
            answer = answer if other is None else other if scope["type"] == "http" else WebSocketClose(1008)
        await answer(scope, receive, send)

    def _other_answer(self, request: Request, scope: Scope) -> ASGIApp | None:
        if not self._accounts.everyone():
            return None
        # A browser sends the cookie with a form of any page on this host, whatever its port.
        if request.method not in ("GET", "HEAD") and not is_own_page(request.headers):
            return _refusal(request, 403, message("accounts.other-origin"))
        person = scope[_PERSON] = self._accounts.holder(request.cookies.get(COOKIE, ""))
        root = scope.get("root_path", "")
        if scope["path"] in (root + PATH, root + PATH.rstrip("/")):
            return account_pages(self._accounts, person)
        if person:
            return None
        if request.method == "GET" and _wants_a_page(request):
            query = scope["query_string"].decode("latin-1")
            back = quote(scope["path"]) + f"?{query}" * bool(query)
            return RedirectResponse(f"{quote(root)}{PATH}?{urlencode({'next': back})}", 303)
        return _refusal(request, 401, message("accounts.log-in"))


def _wants_a_page(request: Request) -> bool:
    return "text/html" in request.headers.get("accept", "")


def _refusal(request: Request, status: int, reason: Message) -> Response:
    if _wants_a_page(request):
        return PlainTextResponse(reason.zh, status)
    return JSONResponse({"message": reason.zh, "message_en": reason.en}, status)


def protect(app: FastAPI, destination: str) -> None:
    """It covers the apps mounted in this one. Middleware that is added later runs before it."""

    def forbidden(request: Request, error: Exception) -> Response:
        assert isinstance(error, _Forbidden)
        return _refusal(request, 403, error.reason)

    app.add_middleware(_Guard, accounts_of(destination))
    app.add_exception_handler(_Forbidden, forbidden)


async def _visitor(request: Request) -> Account | None:
    person: Account | None = request.scope.get(_PERSON)
    return person


Visitor = Annotated[Account | None, Depends(_visitor)]
"""Who is logged in to a protected app. None where the destination has no accounts."""


def may(person: Account | None, *roles: Role) -> bool:
    """With any of the roles. An administrator may do all but an inspector's work."""
    if person is None or not set(roles).isdisjoint(person.roles):
        return True
    return "administrator" in person.roles and roles != ("inspector",)


def needs(*roles: Role) -> Callable[[Account | None], None]:
    """A dependency for a route or a router of a protected app."""

    def check(person: Visitor) -> None:
        if not may(person, *roles):
            names = listed((Message(ROLE_NAMES[role], role) for role in roles), "或", " or ")
            raise _Forbidden(message("accounts.role-needed", roles=names))

    return check
