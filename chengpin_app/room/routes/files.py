"""A job's files: taking them in, browsing them, and moving them about."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel

from chengpin.intake.archives import is_zip
from chengpin.storage.resumable import piece_size
from chengpin_app.room.browsing import A_PAGE, Folder
from chengpin_app.room.job.files import How, JobFiles
from chengpin_app.room.job.opened import OpenedJob, TheJob
from chengpin_app.room.pages import address, chunks_of, download, page
from chengpin_app.room.uploads import Dropped, Upload, clean_path, within

router = APIRouter(prefix="/job")


class Dropping(BaseModel):
    files: list[Dropped]
    how: How = "drop"
    at: str = ""


class AtPath(BaseModel):
    path: str
    answer: str = ""


def addresses_of(uploads: list[Upload | None], **place: str) -> dict[str, object]:
    """What the browser's uploader needs for each file that is still to be sent."""
    return {
        "uploads": [
            own and {"url": address(f"/uploads/{own.token}", **place), "piece": piece_size(own.file.size)}
            for own in uploads
        ]
    }


@router.post("/announce")
def announce(job: TheJob, dropping: Dropping) -> dict[str, object]:
    files = job.room.files_to_change(job.folder)
    return addresses_of(files.take(dropping.files, dropping.how, dropping.at), job=job.folder)


@router.post("/arrived")
def arrived(job: TheJob, dropping: Dropping) -> dict[str, str]:
    """A ZIP that was dropped by itself is then unpacked."""
    job.files.settle()
    job.room.board.changed(job.folder)
    paths = [clean_path(own.path) for own in dropping.files] if dropping.how == "drop" else []
    if keys := [key for path in paths if is_zip(path) and "/" not in path and job.store.stat(key := f"scans/{path}")]:
        _unpack(job, keys)
    return {}


def _unpack(job: OpenedJob, keys: list[str]) -> None:
    def unpack_all(files: JobFiles) -> None:
        for key in keys:
            files.unpack(key)

    job.room.chores.start(job.source, "解压", partial(unpack_all, job.room.files_to_change(job.folder)))


@router.post("/unpack")
def unpack(job: TheJob, at: AtPath) -> dict[str, str]:
    _unpack(job, [at.path])
    return {}


@router.post("/chore/stop")
def stop_chore(job: TheJob) -> dict[str, str]:
    job.room.chores.stop(job.source)
    return {}


@router.post("/give-up")
def give_up(job: TheJob) -> dict[str, str]:
    job.room.files_to_change(job.folder).settle(giving_up=True)
    return {"said": "已放弃没有传完的文件。"}


@router.get("/files")
def browse(request: Request, job: TheJob, path: str = "", start: Annotated[int, Query(ge=0)] = 0) -> Response:
    folder = Folder.of({key: entry.size for key, entry in job.entries.items()}, path, start)
    return page(request, "files.html", job=job, folder=folder, size=A_PAGE, aside=job.files.aside())


@router.get("/file")
def fetch(job: TheJob, path: str) -> Response:
    if (entry := job.store.stat(key := within(job.store, path))) is None:
        raise FileNotFoundError(path)
    return download(key.rpartition("/")[2], chunks_of(job.store, key), entry.size)


@router.post("/set-aside")
def set_aside(job: TheJob, at: AtPath) -> dict[str, str]:
    files = job.room.files_to_change(job.folder)
    job.room.chores.start(job.source, "移出", partial(files.set_aside, at.path))
    return {"said": "移出的文件可以在“文件”页找回。"}


@router.post("/rename")
def rename(job: TheJob, at: AtPath) -> dict[str, str]:
    files = job.room.files_to_change(job.folder)
    job.room.chores.start(job.source, "改名", files.renaming(at.path, at.answer))
    return {}


@router.post("/restore")
def restore(job: TheJob, at: AtPath) -> dict[str, str]:
    job.room.chores.start(job.source, "放回", partial(job.room.files_to_change(job.folder).restore, at.path))
    return {}


@router.post("/empty")
def empty(job: TheJob) -> dict[str, str]:
    job.room.files_to_change(job.folder).empty_aside()
    return {"said": "已彻底删除。"}
