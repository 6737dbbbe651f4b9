"""What every request to the room passes through: no write from another site, no script but ours, errors in words."""

import mimetypes

import httpx
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from prefect.exceptions import PrefectException
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue, Message
from chengpin_app.accounts import is_own_page
from chengpin_app.room.pages import page

message = Catalogue(__name__)

_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_HEADERS = {"Content-Security-Policy": _POLICY, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache"}
_HEADERS |= {"Cross-Origin-Resource-Policy": "same-origin", "Referrer-Policy": "same-origin"}
_LARGEST_POST = 32 << 20
"""Enough to announce 200,000 files. A piece of an upload is a PATCH, and is never held in memory."""


class _Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def stamped(event: Event) -> None:
            if event["type"] == "http.response.start":
                given = MutableHeaders(scope=event)
                given.update({name: value for name, value in _HEADERS.items() if name not in given})
            await send(event)

        await (_refusal(scope) or self._app)(scope, receive, stamped)


def _refusal(scope: Scope) -> Response | None:
    if scope.get("method", "GET") in ("GET", "HEAD"):
        return None
    headers = Headers(scope=scope)
    # No page of another site can set this header, since no leave is ever given.
    if headers.get("x-chengpin") != "room" or not is_own_page(headers):
        return _as_json(403, message("room.other-origin"))
    length = headers.get("content-length", "")
    if not length.isdecimal() or (scope["method"] != "PATCH" and int(length) > _LARGEST_POST):
        return _as_json(413, message("room.request-too-large"))
    return None


def _as_json(status: int, said: Message) -> Response:
    return JSONResponse({"message": said.zh, "message_en": said.en, "id": said.id}, status)


def _reason(error: Exception) -> tuple[int, Message]:
    match error:
        case BadInput(problems=[first, *_]):
            return 400, Message(error.zh, first.en, first.id)
        case RequestValidationError():
            return 400, message("room.request-invalid", field=error.errors()[0]["loc"][-1])
        case FileNotFoundError():
            return 404, message("room.not-found")
        case httpx.HTTPError() | PrefectException():
            return 503, message("room.prefect-silent")
        case OSError():
            return 507, message("room.disk-refuses", reason=error.strerror or error)
    return 503, Message(str(error), "")


def _explain(request: Request, error: Exception) -> Response:
    status, said = _reason(error)
    if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
        return page(request, "refusal.html", status=status, said=said.zh)
    return _as_json(status, said)


def install(app: FastAPI) -> None:
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it as text/plain
    app.add_middleware(_Guard)
    for kind in (ChengpinError, RequestValidationError, OSError, httpx.HTTPError, PrefectException):
        app.add_exception_handler(kind, _explain)
