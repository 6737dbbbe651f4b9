"""One page: its picture, its text, its structure, and correcting it."""

from dataclasses import asdict
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.proofreading.doubts import WORTH_A_LOOK, doubts_of
from chengpin.proofreading.edits import Correction, Edit
from chengpin.records import Box, Line, Page
from chengpin_app.desk import actions, article_actions, book_actions, order_actions
from chengpin_app.desk.actions import Context, Token, Who
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.history import history_of
from chengpin_app.desk.job import Seen, Sending, with_token
from chengpin_app.desk.pictures import picture_url
from chengpin_app.desk.renumbering import renumber
from chengpin_app.desk.state import TheDesk, TheJob
from chengpin_app.desk.structure import book_structure, inside_paragraphs, newspaper_structure, tables_on

message = Catalogue(__name__)

router = APIRouter(prefix="/pages/{index}")
Coordinate = Annotated[float, Query(ge=-1e6, le=1e6)]
Edge = Annotated[int, Query(ge=-(10**6), le=10**6)]


class Change(BaseModel):
    who: Who
    seen: Seen
    action: Annotated[
        actions.ReadChars
        | actions.ReadLine
        | actions.Replace
        | actions.NewLine
        | actions.AnswerQuery
        | actions.StyleChars
        | actions.MarkRole
        | actions.Frame
        | actions.TurnScan
        | actions.AskRescan
        | book_actions.EmphasiseChars
        | book_actions.GiveReadings
        | book_actions.StateFormula
        | book_actions.ChangeGrid
        | order_actions.MovePage
        | order_actions.DropPage
        | order_actions.StateLacking
        | article_actions.LabelArticle
        | article_actions.MergeArticles
        | article_actions.DrawArticle,
        Field(discriminator="kind"),
    ]
    token: Token = ""
    doubt: float | None = Field(default=None, ge=0, le=1)


class Undoing(BaseModel):
    who: Who
    number: int = 0
    of: Token = ""
    """In place of the number, which a browser does not know while the correction is on its way: its token."""
    token: Token = ""


@router.get("")
def page(job: TheJob, index: int) -> dict[str, object]:
    log = job.log(index, fresh=True)
    page, ref, standing = job.view(index, log).page, job.refs[index], job.standing(index)
    geometry, item = page.geometry, job.item_of[index]
    uncropped = geometry.model_copy(update={"crop": Box(0, 0, geometry.part.width, geometry.part.height)})
    sheet = index - job.pages_of(item).start
    return {
        "page": index,
        "item": item,
        "names": [window.name for window in job.proofs.items[item].windows if window.sheet == sheet],
        "file": ref.file.key,
        "seen": asdict(job.seen(index, log)),
        "size": [page.width, page.height],
        "vertical": page.direction == "vertical",
        "picture": picture_url(index, ref, geometry),
        "frame": {
            "picture": picture_url(index, ref, uncropped),
            "size": [geometry.part.width, geometry.part.height],
            "rotation": geometry.rotation,
            "crop": geometry.crop,
        },
        "lines": list(map(_line, page.every_line(), doubts_of(page))),
        "unread": page.unread,
        "queries": [query.box for query in page.queries if query.doubt >= WORTH_A_LOOK],
        "pictures": [block.box for block in page.blocks if block.kind == "picture"],
        "rescan": standing.rescan,
        "turning": standing.turning,
        "history": history_of(job, index),
    }


def _line(line: Line, doubts: list[float]) -> dict[str, object]:
    chars = [
        char.model_dump(exclude={"confidence", "runners_up"}, exclude_none=True) | {"doubt": round(doubt, 3)}
        for char, doubt in zip(line.chars, doubts, strict=True)
    ]
    lie = {"vertical": line.direction == "vertical", "turned": bool(line.turns)}
    return {"box": line.box, **lie, "size": line.size, "small": line.small, "chars": chars}


@router.get("/structure")
def structure(job: TheJob, index: int) -> dict[str, object]:
    log = job.log(index)
    if index >= job.delivered:
        raise Refusal.of(409, message("desk.page-dropped"))
    seen = {"seen": asdict(job.seen(index, log))}
    if job.proofs.job.line == "newspaper":
        return newspaper_structure(job, index, job.view(index, log).page) | seen
    return book_structure(job, index) | seen


@router.get("/tables")
def tables(job: TheJob, index: int) -> dict[str, object]:
    return {"tables": tables_on(job.view(index, job.log(index)).page)}


@router.get("/emphasis")
def emphasis(job: TheJob, index: int) -> dict[str, object]:
    if index >= job.delivered:
        raise Refusal.of(409, message("desk.page-dropped"))
    return inside_paragraphs(job, index)


@router.get("/picture")
def picture(
    desk: TheDesk,
    job: TheJob,
    index: int,
    scan: str,
    x: Coordinate,
    y: Coordinate,
    angle: Coordinate,
    left: Edge,
    top: Edge,
    right: Edge,
    bottom: Edge,
    longest: Annotated[int, Query(ge=16, le=8000)] = 1600,
) -> Response:
    ref, box = job.ref(index), Box(left, top, right, bottom)
    if scan != f"{ref.scan_sha256[:12]}-{ref.frame}" or box.width < 1 or box.height < 1:
        raise Refusal.of(404, message("desk.no-picture"))
    content = desk.pictures.piece(ref, (x, y), angle, box, longest)
    return Response(content, media_type="image/jpeg", headers={"Cache-Control": "private, max-age=604800, immutable"})


@router.post("/corrections")
def correct(job: TheJob, index: int, change: Change) -> dict[str, object]:
    def edits(seen: Page, latest: Page) -> list[Edit]:
        return change.action.edits(Context(job, index, seen, latest))

    sending = Sending(change.token, change.doubt, partial(renumber, change.action, job, index))
    return _saved(index, job.correct(index, change.seen, change.who, edits, sending))


@router.post("/undo")
def undo(job: TheJob, index: int, undoing: Undoing) -> dict[str, object]:
    named = undoing.of and with_token(job.log(index, fresh=True), undoing.of)
    if undoing.of and not named:  # it was refused, and the person has been told
        raise Refusal.of(400, message("desk.no-change"))
    return _saved(index, job.undo(index, named.number if named else undoing.number, undoing.who, undoing.token))


def _saved(index: int, correction: Correction) -> dict[str, object]:
    return {"page": index, "number": correction.number, "summary": str(correction), "glyph": _glyph(correction)}


def _glyph(correction: Correction) -> dict[str, object] | None:
    """The first character that it names anew, whose like the job may have elsewhere."""
    for edit in correction.edits:
        if edit.kind == "retype" and edit.was != edit.now and edit.now.strip():
            return {"box": edit.box, "was": edit.was, "now": edit.now}
        if edit.kind == "style" and edit.style.illegible == "gaiji":
            return {"box": edit.box, "was": edit.text, "now": "〓", "ids": edit.style.ids or ""}
    return None
