"""Checking somebody else's delivery."""

from uuid import UUID

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.names import is_litter
from chengpin.lines import known_line
from chengpin_app.room.pages import page
from chengpin_app.room.routes.files import Dropping, addresses_of
from chengpin_app.room.state import TheRoom
from chengpin_app.room.strangers import FILES, Stranger
from chengpin_app.room.uploads import clean_path

message = Catalogue(__name__)

router = APIRouter(prefix="/checks")
_MOST_SHOWN = 50


class Checking(BaseModel):
    line: str = ""
    deep: bool = False


class Arrived(Checking):
    check: UUID


@router.get("/")
def checks(request: Request, room: TheRoom) -> Response:
    rows = [
        (
            own,
            run := own.note.run and room.engine.run(own.note.run),
            run and not run.ended and room.engine.progress(run),
        )
        for own in Stranger.all(room.workspace)[:_MOST_SHOWN]
    ]
    return page(request, "checks.html", rows=rows, busy=any(progress for *_, progress in rows))


@router.post("/announce")
def announce(room: TheRoom, dropping: Dropping) -> dict[str, object]:
    """Dropping the same thing again carries on with its unfinished upload."""
    paths = {index: path for index, own in enumerate(dropping.files) if not is_litter(path := clean_path(own.path))}
    if not (tops := sorted({path.partition("/")[0] for path in paths.values()})):
        raise BadInput.of("/", message("room.no-file"))
    name, keyed = tops[0] + " 等" * (len(tops) > 1), {f"{FILES}/{paths[i]}": dropping.files[i] for i in paths}
    unfinished = (own for own in Stranger.all(room.workspace) if own.note.name == name and not own.note.run)
    stranger = next((own for own in unfinished if own.uploads.keys() == keyed.keys()), None)
    stranger = stranger or Stranger.new(room.workspace, name)
    uploads = dict(
        zip(paths, stranger.uploads.announce((f"{FILES}/{paths[i]}", dropping.files[i]) for i in paths), strict=True)
    )
    check = str(stranger.identity)
    return addresses_of([uploads.get(index) for index in range(len(dropping.files))], check=check) | {"check": check}


@router.post("/arrived")
def arrived(room: TheRoom, arrived: Arrived) -> dict[str, str]:
    stranger = Stranger(room.workspace, arrived.check)
    if missing := stranger.uploads.outstanding():
        raise BadInput.of(stranger.note.name, message("room.still-uploading", count=len(missing)))
    line = known_line(arrived.line, "line") if arrived.line else ""
    stranger.checked_by(room.engine.start("check", {"tree": stranger.tree, "line": line, "deep": arrived.deep}))
    return {"said": "已开始排队。"}


@router.post("/{identity}/delete")
def delete(room: TheRoom, identity: UUID) -> dict[str, str]:
    stranger = Stranger(room.workspace, identity)
    if stranger.note.run and (run := room.engine.run(stranger.note.run)):
        room.engine.cancel(run)
    stranger.delete()
    return {"said": "已删除。"}
