"""The bar at the top of every page, be it the room's, the desk's or a stored report."""

import re
from collections.abc import Callable
from html import escape
from importlib.resources import files
from urllib.parse import quote

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PLACES = {"/": "任务", "/new": "新建任务", "/desk/": "校对台", "/checks/": "检查别家成品"}
_STYLE = files(__package__).joinpath("static/bar.css").read_text(encoding="utf-8")
_FIRST_CONTENT = re.compile(rb"<(header|main|h1)\b")
_DESK_JOB = re.compile(r"/jobs/([^/]+)/$")


def bar(prefect_url: str, has_accounts: bool, here: str = "", job: str = "", step: str = "") -> str:
    """`job` is a name under the destination, and `step` the one of its pages that is open."""

    def link(address: str, label: str, is_open: bool) -> str:
        return f'<a href="{escape(address)}"{" aria-current=page" * is_open}>{escape(label)}</a>'

    name = quote(job, safe="")
    steps = {
        "准备": f"/named/{name}",
        "校对": f"/desk/jobs/{name}/",
        "报告": f"/reports/{name}/",
        "下载": f"/deliveries/{name}/",
    }
    own = "".join(link(address, label, label == step) for label, address in steps.items())
    return (
        '<div id="room-bar" data-live role="navigation" aria-label="工作台"><b>成品</b>'
        + "".join(link(address, label, address == here) for address, label in _PLACES.items())
        + link(prefect_url, "Prefect", False)
        + link("/account/", "账号", False) * has_accounts
        + f"<span>{escape(job)}</span>{own}" * bool(job)
        + "</div>"
    )


def report_with_bar(page: bytes, bar: str) -> bytes:
    """A report may load no other file, so the bar brings its style."""
    return _inserted(
        page, f"<style>{_STYLE}#room-bar{{position:absolute;inset:0 0 auto}}h1{{margin-top:2rem}}</style>{bar}"
    )


def _inserted(page: bytes, markup: str) -> bytes:
    found = _FIRST_CONTENT.search(page)
    return page[: found.start()] + markup.encode() + page[found.start() :] if found else page


class WithBar:
    """Around the desk, which can be mounted anywhere and so knows nothing of the room."""

    def __init__(self, app: ASGIApp, bar: Callable[..., str], path: str) -> None:
        self._app, self._bar, self._path = app, bar, path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        start: Message = {}
        body = bytearray()

        async def adding(event: Message) -> None:
            kind = MutableHeaders(scope=event).get("content-type", "") if "headers" in event else ""
            if kind.startswith("text/html") and scope["method"] == "GET":
                start.update(event)
                return
            if not start:
                await send(event)
                return
            body.extend(event.get("body", b""))
            if not event.get("more_body"):
                page = _inserted(bytes(body), await run_in_threadpool(self._markup, scope["path"]))
                headers = MutableHeaders(scope=start)
                headers["content-length"] = str(len(page))
                del headers["etag"], headers["last-modified"]
                await send(start)
                await send({"type": "http.response.body", "body": page})

        await self._app(scope, receive, adding)

    def _markup(self, path: str) -> str:
        job = found[1] if (found := _DESK_JOB.search(path)) else ""
        return '<link rel="stylesheet" href="/static/bar.css">' + self._bar(f"{self._path}/" * (not job), job, "校对")
