"""What every request passes through: no write from another site, no script but ours, and errors in plain words."""

import mimetypes
from typing import Self

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue, Message
from chengpin_app.accounts import is_own_page

message = Catalogue(__name__)

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_LARGEST_BODY = 1 << 20


class Refusal(ChengpinError):
    def __init__(self, status: int, zh: str, en: str, id: str = "") -> None:
        super().__init__(f"{zh} {en}")
        self.status, self.zh, self.en, self.id = status, zh, en, id

    @classmethod
    def of(cls, status: int, message: Message) -> Self:
        return cls(status, message.zh, message.en, message.id)

    def response(self) -> JSONResponse:
        return JSONResponse({"message": self.zh, "message_en": self.en}, self.status)


def _refusal_of_write(headers: Headers) -> Refusal | None:
    """A page of another site can set no header without leave, which is never given. The rest is a second lock."""
    if not is_own_page(headers) or headers.get("x-chengpin") != "desk":
        return Refusal.of(403, message("desk.other-origin"))
    length = headers.get("content-length", "")
    if not length.isdecimal() or int(length) > _LARGEST_BODY:
        return Refusal.of(413, message("desk.request-too-large"))
    return None


class _Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(event: Event) -> None:
            if event["type"] == "http.response.start":
                headers = MutableHeaders(scope=event)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(event)

        writes = scope["type"] == "http" and scope["method"] not in ("GET", "HEAD")
        refusal = _refusal_of_write(Headers(scope=scope)) if writes else None
        await (refusal.response() if refusal else self._app)(scope, receive, with_headers)


def _explain(_request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, Refusal):
        return error.response()
    if isinstance(error, BadInput):
        problem = error.problems[0]
        return Refusal(400, f"{problem.where}：{problem.zh}", problem.en, problem.id).response()
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return Refusal.of(400, message("desk.field-invalid", field=first["loc"][-1], reason=first["msg"])).response()
    if isinstance(error, FileNotFoundError):
        return Refusal.of(410, message("desk.records-gone")).response()
    return Refusal(503, str(error), "").response()


def install(app: FastAPI) -> None:
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it as text/plain, and modules then do not load
    app.add_middleware(_Guard)
    for kind in (ChengpinError, RequestValidationError, FileNotFoundError):
        app.add_exception_handler(kind, _explain)
