"""Running a job now or tonight, inspecting it, and cancelling."""

from typing import Literal
from uuid import UUID

from fastapi import APIRouter
from pydantic import BaseModel

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin_app.room.board import moment_text
from chengpin_app.room.job.opened import TheJob
from chengpin_app.room.state import TheRoom
from chengpin_app.room.uploads import lock_of

message = Catalogue(__name__)

router = APIRouter()


class Starting(BaseModel):
    how: Literal["now", "tonight", "inspect"] = "now"


@router.post("/job/run")
def start(job: TheJob, starting: Starting) -> dict[str, str]:
    """A second press starts nothing more, and a run that was planned for later gives way to the new plan."""
    engine, line = job.room.engine, job.required()[0].line
    job.room.chores.require_idle(job.source)
    if job.outstanding:
        raise BadInput.of(job.store.name, message("room.still-uploading", count=len(job.outstanding)))
    inspects, when = starting.how == "inspect", engine.tonight() if starting.how == "tonight" else None
    with lock_of(job.source):
        unended = [run for run in job.runs if not run.ended and run.inspects == inspects]
        if not all(run.is_later for run in unended):
            return {"said": "它已经在排队或运行了。"}
        for run in unended:
            engine.forget(run)
        engine.start("inspect" if inspects else line, {"job": job.source, "to": job.room.destination}, when)
    return {"said": f"定于 {moment_text(when)} 运行。" if when else "已开始排队。"}


@router.post("/runs/{identity}/cancel")
def cancel(room: TheRoom, identity: UUID) -> dict[str, str]:
    if (run := room.engine.run(identity)) is None:
        raise FileNotFoundError(identity)
    room.engine.cancel(run)
    return {"said": "已取消；已识别的页会保留。"}
