"""A job's job.toml, as a form and as text."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from chengpin.core import limits
from chengpin.intake.encodings import decode_text
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin_app.room.job.forms import fields_of
from chengpin_app.room.job.opened import OpenedJob, TheJob
from chengpin_app.room.job.settings import edited_job_file
from chengpin_app.room.pages import page
from chengpin_app.room.uploads import lock_of

router = APIRouter(prefix="/job")


class Settings(BaseModel):
    values: dict[str, str] = {}


class Waiving(BaseModel):
    rule: str
    answer: str = ""
    """The reason. Without one the waiver is withdrawn."""


class Text(BaseModel):
    text: str


def _key(job: OpenedJob) -> str:
    return next((name for name in job.store.children() if name.lower() == JOB_FILE), JOB_FILE)


@router.get("/settings")
def form(request: Request, job: TheJob) -> Response:
    entry = job.store.stat(key := _key(job))
    limits.refuse_if_over(key, entry.size if entry else 0, limits.JOB_FILE_BYTES)
    product = job.product if job.job_file and not job.job_file.problems else None
    tables = [(table, fields_of(product, table)) for table in product.tables] if product else []
    return page(request, "settings.html", job=job, tables=tables, text=decode_text(job.store.read(key), key))


@router.post("/settings")
def save(job: TheJob, settings: Settings) -> dict[str, str]:
    files = job.room.files_to_change(job.folder)
    with lock_of(job.source):
        product, file = job.required()
        if (text := edited_job_file(file, product, settings.values)) != file.mended:
            files.write(_key(job), text.encode(), keeping=False)
    return {"said": "已保存。"}


@router.post("/waiver")
def waive(job: TheJob, waiving: Waiving) -> dict[str, str]:
    save(job, Settings(values={f"waivers.{waiving.rule}": waiving.answer}))
    return {"said": "已保存，重新运行后生效。"}


@router.post("/text")
def save_text(job: TheJob, text: Text) -> dict[str, str]:
    job.room.files_to_change(job.folder).write(JOB_FILE, text.text.encode())
    return {"go": job.address()}
