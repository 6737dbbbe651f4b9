"""The first page."""

from collections import Counter

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse

from chengpin.delivery.jobs.inbox import job_named
from chengpin_app.accounts import Visitor, may
from chengpin_app.room.pages import address, page
from chengpin_app.room.state import TheRoom

router = APIRouter()


@router.get("/")
def board(request: Request, room: TheRoom, person: Visitor, state: str = "") -> Response:
    if not may(person, "operator"):
        return RedirectResponse("/desk/", 303)
    cards = room.board.cards()
    return page(
        request,
        "board.html",
        cards=[card for card in cards if state in ("", card.state)],
        counts=Counter(card.state for card in cards),
        chosen=state,
        busy=any(card.active and not card.active.is_later for card in cards),
        room=room,
        batch=room.engine.next_batch(),
    )


@router.get("/named/{name}")
def named(room: TheRoom, name: str) -> Response:
    """The desk and the reports know a job by its name under the destination."""
    if (folder := job_named(name, room.inbox, room.workspace.store)) is None:
        return RedirectResponse("/", 303)
    return RedirectResponse(address("/job/", job=folder), 303)
