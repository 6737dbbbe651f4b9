"""A job's deliveries: downloading them, copying them to a disk of the server, and browsing their files."""

import re
from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from pydantic import BaseModel

from chengpin.checking.rules import Verdict
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.handing_over.copying import copies_of, copy_to, note_copy
from chengpin.delivery.handing_over.parcel import Promised, parcel_of
from chengpin.delivery.jobs.job import is_job_name
from chengpin.delivery.model import Receipt
from chengpin.delivery.revisions.numbering import RECEIPT, VERDICT
from chengpin.delivery.revisions.standing import pointed_at, promised_by, revision_in
from chengpin.storage.ranges import open_range
from chengpin.storage.store import CHUNK
from chengpin_app.room.browsing import A_PAGE, Folder
from chengpin_app.room.pages import download, page
from chengpin_app.room.state import TheRoom

message = Catalogue(__name__)

router = APIRouter(prefix="/deliveries/{name}")


class Delivered:
    """One revision: by default the current, or else the newest that was checked."""

    def __init__(self, room: TheRoom, name: str, revision: int = 0) -> None:
        if not is_job_name(name):
            raise FileNotFoundError(name)
        self.room, self.name, self.home = room, name, room.workspace.job(name)
        self.current, self.awaiting = pointed_at(self.home)
        numbers = sorted((int(own) for own in self.home.sub("revisions").children() if own.isdecimal()), reverse=True)
        self.numbers = [number for number in numbers if revision_in(self.home, number).stat(RECEIPT)]
        self.number = revision or self.current or next(iter(self.numbers), 0)
        self.store = revision_in(self.home, self.number)
        if (receipt := self.store.load(RECEIPT, Receipt)) is None:
            raise BadInput.of(name, message("room.no-delivery"))
        self.receipt = receipt

    @property
    def caution(self) -> str:
        """Why it is not the delivery. That goes into the name of whatever is taken from it."""
        if self.number in (self.current, self.awaiting):
            return "未签发" * (self.number != self.current)
        verdict = self.store.load_cached(VERDICT, Verdict)
        return "非当前版" if verdict and verdict.passed else "未通过检查"

    def title(self, label: str = "") -> str:
        return "-".join(filter(None, [self.name, f"第{self.number}版", label, self.caution]))


TheDelivery = Annotated[Delivered, Depends()]


class Copying(BaseModel):
    disk: str
    label: str = ""


@router.get("/")
def show(request: Request, own: TheDelivery, path: str = "", start: Annotated[int, Query(ge=0)] = 0) -> Response:
    sizes = {key: entry.size for key, entry in own.receipt.files.items()}
    return page(
        request,
        "delivery.html",
        own=own,
        folder=Folder.of(sizes, path, start),
        size=A_PAGE,
        total=sum(sizes.values()),
        disks=own.room.disks(),
        chore=own.room.chores.at(own.home.url()),
        copies=copies_of(own.home),
    )


@router.get("/zip")
def zipped(own: TheDelivery, label: str = "") -> Response:
    return download(f"{own.title(label)}.zip", *parcel_of(own.store, own.receipt, label).zipped())


@router.get("/file")
def one_file(
    own: TheDelivery, key: str, range: Annotated[str, Header()] = "", if_range: Annotated[str, Header()] = ""
) -> Response:
    """A browser that was cut off asks for the rest."""
    if (entry := promised_by(own.receipt).get(key)) is None:
        raise FileNotFoundError(key)
    file, tag = Promised(own.store, key, entry), f'"{entry.sha256}"'
    file.require(stored.size if (stored := own.store.stat(key)) else None)
    name = key.rpartition("/")[2]
    name = f"{own.caution}-{name}" if own.caution else name
    start = int(found[1]) if (found := re.fullmatch(r"bytes=(\d{1,18})-", range)) and if_range in ("", tag) else 0
    if 0 < start < entry.size:
        response = download(name, _rest(file, start), entry.size - start)
        response.status_code, response.headers["Content-Range"] = 206, f"bytes {start}-{entry.size - 1}/{entry.size}"
    else:
        response = download(name, file.chunks(), entry.size)
    response.headers.update({"ETag": tag, "Accept-Ranges": "bytes"})
    return response


def _rest(file: Promised, start: int) -> Iterator[bytes]:
    with open_range(file.revision, file.key, start, file.entry.size) as stream:
        while chunk := stream.read(CHUNK):
            yield chunk


@router.post("/copy")
def copy(own: TheDelivery, copying: Copying) -> dict[str, str]:
    if (disk := next((disk for disk in own.room.disks() if str(disk) == copying.disk), None)) is None:
        raise BadInput.of(copying.disk, message("room.no-disk"))
    parcel, folder = parcel_of(own.store, own.receipt, copying.label), disk / own.title(copying.label)

    def work() -> None:
        copy_to(parcel, folder)
        note_copy(own.home, own.number, parcel, folder)

    own.room.chores.start(own.home.url(), f"复制到 {folder}", work)
    return {}


@router.post("/copy/stop")
def stop_copying(own: TheDelivery) -> dict[str, str]:
    own.room.chores.stop(own.home.url())
    return {}
