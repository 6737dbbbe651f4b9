"""Rendering the room's pages, and sending its files."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache, partial
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse, StreamingResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from chengpin.delivery.revisions.report import size_text
from chengpin.storage import Store
from chengpin.storage.store import CHUNK
from chengpin_app.accounts import accounts_of
from chengpin_app.room.board import STATES, moment_text
from chengpin_app.room.navigation import bar
from chengpin_app.room.products import PRODUCTS


def address(path: str, /, **query: object) -> str:
    given = {name: value for name, value in query.items() if value is not None}
    return f"{path}?{urlencode(given)}" if given else path


def _moment(when: datetime | float) -> str:
    return moment_text(when if isinstance(when, datetime) else datetime.fromtimestamp(when, UTC))


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"bytes": size_text, "moment": _moment, "segment": partial(quote, safe="")}
    environment.globals |= {"address": address, "STATES": STATES, "PRODUCTS": PRODUCTS}
    return environment


def page(request: Request, template: str, status: int = 200, **values: object) -> HTMLResponse:
    room = request.app.state.room
    own_bar = partial(bar, room.prefect_url, bool(accounts_of(room.destination).everyone()))
    return HTMLResponse(_templates().get_template(template).render(bar=own_bar, **values), status)


def attachment(name: str) -> dict[str, str]:
    """A name that Windows will take, in any script."""
    safe = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)
    plain = re.sub(r"[^A-Za-z0-9._-]+", "_", safe)
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe, safe='')}"}


def download(name: str, chunks: Iterator[bytes], size: int) -> StreamingResponse:
    headers = attachment(name) | {"Content-Length": str(size)}
    return StreamingResponse(chunks, headers=headers, media_type="application/octet-stream")


def chunks_of(store: Store, key: str) -> Iterator[bytes]:
    with store.open(key) as stream:
        while chunk := stream.read(CHUNK):
            yield chunk
