"""Starting a job, its page, its items' pages, and deleting it."""

from pathlib import PurePosixPath
from threading import Semaphore
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.workers import trim_heap
from chengpin.delivery.jobs.job import is_job_name
from chengpin.delivery.revisions.numbering import last_revision
from chengpin.formats.images import jpeg
from chengpin.imaging.transform import thumbnail
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.names import is_litter, is_reserved
from chengpin.intake.scans import decode
from chengpin.lines import known_line
from chengpin.records import Geometry
from chengpin.storage.resumable import move
from chengpin_app.room.job.forms import fields_of
from chengpin_app.room.job.lists import template_workbook
from chengpin_app.room.job.opened import OpenedJob, TheJob
from chengpin_app.room.job.placing import places_of
from chengpin_app.room.job.settings import new_job_file
from chengpin_app.room.pages import download, page
from chengpin_app.room.products import PRODUCTS
from chengpin_app.room.state import TheRoom
from chengpin_app.room.uploads import within

message = Catalogue(__name__)

router = APIRouter()
_A_PAGE = 60
_decoding = Semaphore(2)


class NewJob(BaseModel):
    line: str
    folder: str
    adopting: str = ""
    """A folder of the inbox that has no job file, or a file that lies loose there."""
    values: dict[str, str] = {}


class Deleting(BaseModel):
    answer: str


@router.get("/new")
def new(request: Request, room: TheRoom, line: str = "", adopting: str = "") -> Response:
    if not line:
        return page(request, "lines.html", adopting=adopting or None)
    product = PRODUCTS[known_line(line, "line")]
    tables = [(table, fields_of(product, table)) for table in product.tables]
    is_folder = bool(adopting) and not room.inbox.stat(within(room.inbox, adopting))
    suggested = adopting if is_folder else PurePosixPath(adopting).stem
    return page(
        request, "new.html", product=product, tables=tables, adopting=adopting, suggested=suggested, is_folder=is_folder
    )


@router.post("/new")
def create(room: TheRoom, new: NewJob) -> dict[str, str]:
    content = new_job_file(PRODUCTS[known_line(new.line, "line")], new.values).encode()
    loose = room.inbox.stat(within(room.inbox, new.adopting)) if new.adopting else None
    if new.adopting and not loose:
        job = OpenedJob(room, new.adopting)
        is_free = job.arrival.state == "no job file"
    else:
        job = OpenedJob(room, _job_name(new.folder))
        taken = {name.casefold() for name in room.inbox.children()}
        is_free = taken.isdisjoint([job.folder.casefold(), JOB_FILE]) and not last_revision(
            room.workspace.job(job.folder)
        )
    if not (is_free and job.store.create(JOB_FILE, content)):
        raise BadInput.of(job.folder, message("room.job-name-taken"))
    if loose:
        move(room.inbox, loose, f"{job.folder}/{places_of([PurePosixPath(loose.key).name])[0]}")
    elif new.adopting:
        room.chores.start(job.source, "整理文件", job.files.gather_scans)
    room.board.changed(new.adopting)
    return {"go": job.address()}


def _job_name(typed: str) -> str:
    if not is_job_name(name := typed.strip()) or is_reserved(name) or is_litter(name):
        raise BadInput.of(name, message("room.job-name-invalid"))
    return name


@router.get("/templates/{line}/{stem}.xlsx")
def template(line: str, stem: str) -> Response:
    product = PRODUCTS[known_line(line, "line")]
    for listed in (listed for listed in product.lists if listed.stem == stem):
        content = template_workbook(product, listed)
        return download(f"{product.name}{listed.title}.xlsx", iter([content]), len(content))
    raise FileNotFoundError(stem)


@router.get("/job/")
def overview(request: Request, job: TheJob, start: Annotated[int, Query(ge=0)] = 0) -> Response:
    return page(request, "job.html", job=job, start=start, size=_A_PAGE)


@router.get("/job/item")
def item(request: Request, job: TheJob, number: int, start: Annotated[int, Query(ge=0)] = 0) -> Response:
    items = job.preview.items if job.preview else []
    found = items[number - 1] if 0 < number <= len(items) else None
    return page(request, "item.html", job=job, item=found, number=number, start=start, size=_A_PAGE)


@router.get("/job/picture")
def picture(job: TheJob, key: str, frame: int | None = None, large: bool = False) -> Response:
    """Only of a file that has been opened in another process, and so is known not to crash this one."""
    preview = job.room.previews.last(job.source)
    scan = preview.scan_at(key) if preview else None
    if scan is None or frame not in (None, *scan.frames):
        raise FileNotFoundError(key)
    with _decoding:
        image = decode(scan.file, frame or scan.frames[0]).image
        small = thumbnail(image, Geometry.unchanged(image.width, image.height), 1600 if large else 300)
        content = jpeg(small, None, 80)
        del image, small
        trim_heap()
    # Its address has the file's version in it.
    return Response(content, media_type="image/jpeg", headers={"Cache-Control": "private, max-age=86400"})


@router.post("/job/delete")
def delete(job: TheJob, deleting: Deleting) -> dict[str, str]:
    if not job.arrival.folder or deleting.answer.strip() != job.store.name:
        raise BadInput.of(job.store.name, message("room.name-unconfirmed"))
    files = job.room.files_to_change(job.folder)
    for run in job.runs:
        job.room.engine.cancel(run)
    files.settle(giving_up=True)
    job.room.inbox.delete_all([f"{job.folder}/{key}" for key in files.entries()])
    return {"go": "/"}
