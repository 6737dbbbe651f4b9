"""The web pages beside the Prefect UI: the room, the reports and the desk, behind one password and under one bar."""

import base64
import binascii
import hmac
import mimetypes
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote
from uuid import UUID

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, PlainTextResponse, RedirectResponse, StreamingResponse
from prefect import get_client
from prefect.exceptions import ObjectNotFound
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from chengpin.core.errors import ChengpinError
from chengpin.delivery.inspecting.by_itself import home_of_inspection
from chengpin.delivery.revisions.check_report import home_of_check
from chengpin.delivery.revisions.publishing import REPORT, last_revision
from chengpin.delivery.revisions.standing import revision_in
from chengpin.delivery.workspace import Workspace
from chengpin.storage import Store, open_store
from chengpin_app.accounts import accounts_of, protect
from chengpin_app.room import create_room
from chengpin_app.room.navigation import WithBar, bar, report_with_bar
from chengpin_app.room.pages import chunks_of
from chengpin_app.stack.origins import OwnPagesOnly
from chengpin_app.stack.server import Address
from tasks.credentials import use_s3_block

# A delivery's own pages may come from a stranger's EPUB, so they get no script and no share in this origin.
_INERT = {"Content-Security-Policy": "sandbox allow-downloads", "X-Content-Type-Options": "nosniff"}


def create_portal(
    destination: str,
    address: Address,
    password: str,
    prefect_url: str,
    mounts: Mapping[str, tuple[str, ASGIApp]],
    inbox: str = "",
    disks: Sequence[Path] = (),
) -> FastAPI:
    """`mounts` are further apps by their path, each with its label. The inbox is by default beside the destination."""
    app = FastAPI(openapi_url=None)

    def own_bar(here: str = "", job: str = "", step: str = "") -> str:
        return bar(prefect_url, bool(accounts_of(destination).everyone()), here, job, step)

    @app.get("/reports/{job}/")
    def newest_report(job: str) -> Response:
        home, name = Workspace(destination).job(job), quote(job, safe="")
        written = (number for number in range(last_revision(home), 0, -1) if revision_in(home, number).stat(REPORT))
        number = next(written, 0)
        return RedirectResponse(f"/reports/{name}/{number:04}/" if number else f"/inspections/{name}/", 303)

    @app.get("/reports/{job}/{revision}/{path:path}")
    def report(job: str, revision: int, path: str) -> Response:
        return _file(revision_in(Workspace(destination).job(job), revision), path, own_bar("", job, "报告"))

    @app.get("/runs/{run}/reports/{job}/{revision}/{path:path}")
    def report_elsewhere(run: UUID, job: str, revision: int, path: str) -> Response:
        """For a run that delivered to a destination of its own."""
        own = _destination_of(run)
        return _file(revision_in(Workspace(own).job(job), revision), path, own_bar()) if own else _no_run()

    @app.get("/inspections/{job}/{path:path}")
    def inspection(job: str, path: str) -> Response:
        return _file(home_of_inspection(Workspace(destination), job), path, own_bar("", job, "报告"))

    @app.get("/runs/{run}/inspections/{job}/{path:path}")
    def inspection_elsewhere(run: UUID, job: str, path: str) -> Response:
        own = _destination_of(run)
        return _file(home_of_inspection(Workspace(own), job), path, own_bar()) if own else _no_run()

    @app.get("/checks/reports/{run}/{path:path}")
    def check_report(run: UUID, path: str) -> Response:
        return _file(home_of_check(destination, str(run)), path, own_bar("/checks/"))

    for path, (_, mounted) in mounts.items():
        app.add_route(path, RedirectResponse(f"{path}/"))  # type: ignore[arg-type]
        app.mount(path, WithBar(mounted, own_bar, path))
    inbox = inbox or open_store(destination).parent().sub("inbox").url()
    app.mount("/", create_room(inbox, destination, prefect_url, disks))
    app.add_exception_handler(ChengpinError, _explain)
    protect(app, destination)
    app.add_middleware(_Gate, password)
    app.add_middleware(OwnPagesOnly, address, has_password=bool(password))
    return app


class _Gate:
    """Asks for the password, and gets the store's credentials ready."""

    def __init__(self, app: ASGIApp, password: str) -> None:
        self._app, self._password = app, password.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = await run_in_threadpool(self._refusal, Headers(scope=scope)) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, headers: Headers) -> Response | None:
        if self._password and not hmac.compare_digest(_offered_password(headers), self._password):
            asking = {"WWW-Authenticate": 'Basic realm="chengpin", charset="UTF-8"'}
            return PlainTextResponse("请输入密码。", 401, asking)
        try:
            use_s3_block()
        except ChengpinError as error:
            return _explain(None, error)
        return None


def _explain(_request: Request | None, error: Exception) -> Response:
    assert isinstance(error, ChengpinError)
    return PlainTextResponse(str(error), 400 if error.exit_code == 2 else 503)


def _no_run() -> Response:
    return PlainTextResponse("没有这次运行。", 404)


def _destination_of(run: UUID) -> str:
    try:
        with get_client(sync_client=True) as client:
            return str(client.read_flow_run(run).parameters["to"])
    except (ObjectNotFound, KeyError):
        return ""


def _offered_password(headers: Headers) -> bytes:
    """Any user name will do."""
    try:
        return base64.b64decode(headers.get("authorization", "").partition(" ")[2]).partition(b":")[2]
    except (binascii.Error, ValueError):
        return b""


def _file(store: Store, path: str, bar: str) -> Response:
    """With no path, the folder's report under the bar."""
    if (entry := store.stat(path or REPORT)) is None:
        return PlainTextResponse("没有这个文件。任务也许还没有运行过，或这一版已被清理。", 404)
    if not path:
        return HTMLResponse(report_with_bar(store.read(REPORT), bar), headers=_INERT)
    kind = mimetypes.guess_type(path)[0] or "application/octet-stream"
    return StreamingResponse(
        chunks_of(store, path), media_type=kind, headers={**_INERT, "Content-Length": str(entry.size)}
    )
