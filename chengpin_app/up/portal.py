"""The web pages beside the Prefect UI: reports, and the way in to the rest."""

import base64
import binascii
import hmac
import mimetypes
from collections.abc import Awaitable, Callable, Iterator, Mapping
from html import escape
from uuid import UUID

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, PlainTextResponse, StreamingResponse
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from starlette.types import ASGIApp

from chengpin.core.errors import ChengpinError
from chengpin.delivery.inspecting.by_itself import home_of_inspection
from chengpin.delivery.revisions.publishing import REPORT
from chengpin.delivery.workspace import Workspace
from chengpin.storage import Store
from chengpin.storage.store import CHUNK
from chengpin_app.stack.origins import OwnPagesOnly
from chengpin_app.stack.server import Address
from tasks.credentials import use_s3_block

# A delivery's own pages may come from a stranger's EPUB, so they get no script and no share in this origin.
_INERT = {"Content-Security-Policy": "sandbox allow-downloads", "X-Content-Type-Options": "nosniff"}


def create_portal(
    destination: str, address: Address, password: str, prefect_url: str, mounts: Mapping[str, tuple[str, ASGIApp]]
) -> FastAPI:
    """`mounts` are further apps by their path, each with its label."""
    app = FastAPI(openapi_url=None)

    @app.middleware("http")
    async def guard(request: Request, proceed: Callable[[Request], Awaitable[Response]]) -> Response:
        if password and not hmac.compare_digest(_offered_password(request), password.encode()):
            return PlainTextResponse(
                "请输入密码。", 401, {"WWW-Authenticate": 'Basic realm="chengpin", charset="UTF-8"'}
            )
        try:
            await run_in_threadpool(use_s3_block)
            return await proceed(request)
        except ChengpinError as error:
            return PlainTextResponse(str(error), 400 if error.exit_code == 2 else 503)

    @app.get("/", response_class=HTMLResponse)
    def index() -> str:
        places = {"运行任务（Prefect）": prefect_url} | {label: f"{path}/" for path, (label, _) in mounts.items()}
        items = "".join(f'<li><a href="{escape(url)}">{label}</a></li>' for label, url in places.items())
        style = "font:18px/2 sans-serif;max-width:40em;margin:3em auto"
        return (
            f'<!doctype html><html lang="zh-CN"><title>chengpin</title><body style="{style}">'
            f"<h1>chengpin 成品</h1><ul>{items}</ul><p>输出位置：{escape(destination)}</p></body></html>"
        )

    @app.get("/reports/{job}/{revision}/{path:path}")
    def report(job: str, revision: int, path: str) -> Response:
        return _file_of_revision(destination, job, revision, path)

    @app.get("/runs/{run}/reports/{job}/{revision}/{path:path}")
    def report_elsewhere(run: UUID, job: str, revision: int, path: str) -> Response:
        """For a run that delivered to a destination of its own."""
        own = _destination_of(run)
        return _file_of_revision(own, job, revision, path) if own else PlainTextResponse("没有这次运行。", 404)

    @app.get("/inspections/{job}/{path:path}")
    def inspection(job: str, path: str) -> Response:
        return _file(home_of_inspection(Workspace(destination), job), path)

    @app.get("/runs/{run}/inspections/{job}/{path:path}")
    def inspection_elsewhere(run: UUID, job: str, path: str) -> Response:
        own = _destination_of(run)
        return _file(home_of_inspection(Workspace(own), job), path) if own else PlainTextResponse("没有这次运行。", 404)

    for path, (_, mounted) in mounts.items():
        app.mount(path, mounted)
    app.add_middleware(OwnPagesOnly, address, has_password=bool(password))
    return app


def _destination_of(run: UUID) -> str:
    try:
        with get_client(sync_client=True) as client:
            return str(client.read_flow_run(run).parameters["to"])
    except (ObjectNotFound, KeyError):
        return ""


def _offered_password(request: Request) -> bytes:
    """Any user name will do."""
    try:
        return base64.b64decode(request.headers.get("authorization", "").partition(" ")[2]).partition(b":")[2]
    except (binascii.Error, ValueError):
        return b""


def _file_of_revision(destination: str, job: str, revision: int, path: str) -> Response:
    return _file(Workspace(destination).job(job).sub(f"revisions/{revision:04}"), path)


def _file(store: Store, path: str) -> Response:
    path = path or REPORT
    if (entry := store.stat(path)) is None:
        return PlainTextResponse("没有这个文件。这一版也许已被清理。", 404)
    kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
    return StreamingResponse(
        _chunks(store, path), media_type=kind, headers={**_INERT, "Content-Length": str(entry.size)}
    )


def _chunks(store: Store, key: str) -> Iterator[bytes]:
    with store.open(key) as stream:
        while chunk := stream.read(CHUNK):
            yield chunk
