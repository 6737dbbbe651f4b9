"""The core of the tus protocol, 1.0.0: asking how far an upload is, and sending its next piece."""

from contextlib import suppress
from tempfile import SpooledTemporaryFile
from typing import Annotated
from uuid import UUID

from fastapi import APIRouter, Depends, Header, Request, Response
from fastapi.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect

from chengpin.storage.resumable import piece_size
from chengpin.storage.store import CHUNK
from chengpin_app.room.state import TheRoom
from chengpin_app.room.strangers import Stranger
from chengpin_app.room.uploads import Upload, Uploads, WrongOffset

router = APIRouter(prefix="/uploads")
_HEADERS = {"Tus-Resumable": "1.0.0", "Cache-Control": "no-store"}


def _uploads(room: TheRoom, job: str = "", check: UUID | None = None) -> Uploads:
    return Stranger(room.workspace, check).uploads if check else room.files_of(job)


Target = Annotated[Uploads, Depends(_uploads)]


@router.head("/{token}")
def offset(token: str, uploads: Target) -> Response:
    upload = Upload.of(token)
    known = {"Upload-Offset": str(uploads.offset(upload)), "Upload-Length": str(upload.file.size)}
    return Response(headers=_HEADERS | known)


@router.patch("/{token}")
async def append(
    request: Request, token: str, uploads: Target, upload_offset: Annotated[int, Header(ge=0)]
) -> Response:
    upload, length = Upload.of(token), int(request.headers["content-length"])
    if length > piece_size(upload.file.size):
        return Response(status_code=413, headers=_HEADERS)
    # A piece that is cut off is dropped, and sent again.
    with suppress(ClientDisconnect, WrongOffset), SpooledTemporaryFile(CHUNK) as piece:
        async for data in request.stream():
            piece.write(data)
        piece.seek(0)
        await run_in_threadpool(uploads.receive, upload, upload_offset, piece, length)
        return Response(status_code=204, headers=_HEADERS | {"Upload-Offset": str(upload_offset + length)})
    return Response(status_code=409, headers=_HEADERS)
