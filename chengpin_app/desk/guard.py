"""What every request passes through: no write from another site, no script but ours, and errors in plain words."""

import mimetypes
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Self

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue, Message
from chengpin_app.accounts import Role, Visitor, is_own_page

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
MANAGERS: tuple[Role, ...] = ("operator", "inspector")
"""Who may rebuild, assign pages and see everyone's figures."""
FIELD_NAMES = {
    "who": "姓名",
    "person": "校对员",
    "text": "文字",
    "was": "查找的文字",
    "char": "字",
    "chars": "所选的字",
    "box": "画的框",
    "boxes": "画的框",
    "column": "栏目",
    "kicker": "引题",
    "title": "标题",
    "subtitle": "副题",
    "authors": "作者",
    "goes_on": "下转",
    "comes_from": "上接",
    "is_picture": "独立图片",
    "dropped": "不标引",
    "articles": "所选的篇目",
    "rotation": "角度",
    "crop": "裁切框",
    "reason": "原因",
    "numbers": "页码",
    "readings": "注音",
    "latex": "公式",
    "ids": "IDS",
    "note": "备注",
    "characters": "抽取字数",
    "seed": "种子",
    "others": "漏字数",
    "pages": "页",
    "page": "页",
    "parts": "部件",
}


class Refusal(ChengpinError):
    def __init__(self, status: int, zh: str, en: str, id: str = "") -> None:
        super().__init__(f"{zh} {en}")
        self.status, self.zh, self.en, self.id = status, zh, en, id

    @classmethod
    def of(cls, status: int, message: Message) -> Self:
        return cls(status, message.zh, message.en, message.id)

    def response(self) -> JSONResponse:
        return JSONResponse({"message": self.zh, "message_en": self.en, "id": self.id}, self.status)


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


def _invalid(error: Mapping[str, Any]) -> Message:
    path, limits = [part for part in error["loc"] if isinstance(part, str)], error.get("ctx", {})
    name = next((FIELD_NAMES[part] for part in reversed(path) if part in FIELD_NAMES), "提交的内容")
    if isinstance(error["input"], str | list | None) and not "".join(map(str, error["input"] or "")).strip():
        reason = "不能空着"
    elif "ge" in limits or "le" in limits:
        reason = f"不能小于 {limits['ge']:g}" if "ge" in limits else f"不能大于 {limits['le']:g}"
    else:
        reason = f"太长，最多 {limits['max_length']} 个" if "max_length" in limits else "填得不对"
    return message("desk.field-invalid", field=Message(name, path[-1]), reason=Message(reason, error["msg"]))


async def own_name(request: Request, person: Visitor) -> None:
    """With accounts, a write bears the name of whoever is logged in, and no other."""
    if person and request.method == "POST" and await request.body():
        with suppress(ValueError, AttributeError):  # what is no JSON object is refused by its route
            if (who := (await request.json()).get("who", person.name)) != person.name:
                raise Refusal.of(401, message("desk.other-person", name=person.name, who=who))


def _explain(_request: Request, error: Exception) -> JSONResponse:
    if isinstance(error, Refusal):
        return error.response()
    if isinstance(error, BadInput):
        problem = error.problems[0]
        return Refusal(400, f"{problem.where}：{problem.zh}", problem.en, problem.id).response()
    if isinstance(error, RequestValidationError):
        return Refusal.of(400, _invalid(error.errors()[0])).response()
    if isinstance(error, FileNotFoundError):
        return Refusal.of(410, message("desk.records-gone")).response()
    return Refusal(503, str(error), "").response()


def install(app: FastAPI) -> None:
    mimetypes.add_type("text/javascript", ".js")  # Windows may have it as text/plain, and modules then do not load
    app.add_middleware(_Guard)
    for kind in (ChengpinError, RequestValidationError, FileNotFoundError):
        app.add_exception_handler(kind, _explain)
