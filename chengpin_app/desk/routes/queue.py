"""Characters across pages: the queue of doubts, the sheets of 纵校, look-alikes, and finding text."""

from dataclasses import asdict
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.delivery.review.sampling import limit_of
from chengpin.proofreading.likeness import Named
from chengpin.proofreading.places import char_at
from chengpin.proofreading.remaining import LEAST_ANSWERS, remaining
from chengpin.records import Box
from chengpin_app.desk.actions import Typed
from chengpin_app.desk.glyphs import MOST_AT_ONCE, PageGlyphs, census, doubts_left, glyphs_of, occurrences
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.state import TheDesk, TheJob
from chengpin_app.desk.teamwork import team_of

message = Catalogue(__name__)

router = APIRouter()
_A_SHEET, _HITS = 240, 60
_SEARCH_SECONDS = 1.0


class Asking(BaseModel):
    tab: str = Field(max_length=64)
    item: int | None = None
    count: int = Field(default=30, ge=0, le=200)
    afresh: bool = False
    """The tab gives back the doubts that it holds."""
    person: str = ""


class Likening(BaseModel):
    """The glyph in the box was read as `was`, and is `now`."""

    page: int
    box: Box
    was: str = Field(min_length=1, max_length=1)
    now: str = Field(min_length=1, max_length=1)


def _pages(job: OpenJob, item: int | None, person: str = "") -> list[PageGlyphs]:
    """With a person, only the pages that are assigned to them."""
    if item is None and _is_too_large(job):
        raise Refusal.of(400, message("desk.job-too-large"))
    pages = glyphs_of(job).pages(job, job.pages_of(item))
    own = team_of(job).work(job).pages_of(person) if person else None
    return pages if own is None else [page for page in pages if page.index in own]


def _is_too_large(job: OpenJob) -> bool:
    return len(job.proofs.items) > 1 and sum(ref.printed for ref in job.refs) > MOST_AT_ONCE


@router.post("/doubts")
def doubts(job: TheJob, asking: Asking) -> dict[str, object]:
    pages = _pages(job, asking.item, asking.person)
    handed = glyphs_of(job).next_doubts(pages, asking.tab, asking.count, afresh=asking.afresh)
    return {"doubts": handed, "left": doubts_left(pages)}


@router.get("/remaining")
def errors_remaining(job: TheJob, item: int | None = None) -> dict[str, object]:
    pages = _pages(job, item)
    answers = [answer for page in pages for answer in page.answers]
    unchecked = np.concatenate([page.doubts[: len(page.text)] for page in pages] or [np.empty(0, np.float32)])
    estimate = remaining([doubt for doubt, _ in answers], [wrong for _, wrong in answers], unchecked[unchecked > 0])
    return {
        "answered": len(answers),
        "found": sum(wrong for _, wrong in answers),
        "needed": LEAST_ANSWERS,
        "limit": limit_of(job.proofs),
        "allowed": limit_of(job.proofs) * sum(job.refs[page.index].printed for page in pages) / 1000,
        "estimate": estimate and asdict(estimate),
    }


@router.get("/characters")
def characters(job: TheJob, item: int | None = None, person: str = "") -> list[tuple[str, int, int]]:
    return census(_pages(job, item, person))


@router.get("/sheet")
def sheet(
    job: TheJob,
    char: Annotated[str, Query(min_length=1, max_length=1)],
    item: int | None = None,
    start: Annotated[int, Query(ge=0)] = 0,
    person: str = "",
) -> dict[str, object]:
    found = occurrences(_pages(job, item, person), char)
    return {
        "total": len(found),
        "unchecked": sum(bool(page.doubts[at]) for page, at in found),
        "size": _A_SHEET,
        "cells": [page.shown(at) for page, at in found[start:][:_A_SHEET]],
    }


@router.get("/find")
def find(
    job: TheJob,
    text: Annotated[Typed, Query(min_length=1)],
    item: int | None = None,
    start: Annotated[int, Query(ge=0)] = 0,
    person: str = "",
) -> dict[str, object]:
    found = [(page, at) for page in _pages(job, item, person) for at in page.starts_of(text)] if text else []
    return {"total": len(found), "size": _HITS, "hits": [page.hit(at, len(text)) for page, at in found[start:][:_HITS]]}


@router.post("/likes")
def likes(desk: TheDesk, job: TheJob, asking: Likening) -> dict[str, object]:
    """While `searched` is less than `pages`, asking again searches further."""
    job.ref(asking.page)
    pages = _pages(job, job.item_of[asking.page] if _is_too_large(job) else None)
    home = next((page for page in pages if page.index == asking.page), None) or PageGlyphs.of(job, asking.page)
    read = char_at(job.view(asking.page, []).page, asking.box, asking.was)
    offers = "".join(text for text, _ in read[0].chars[read[1]].runners_up) if read else ""
    named = Named(asking.was, offers, asking.now)
    result = desk.shapes.likes(job, pages, home, asking.box, named, _SEARCH_SECONDS)
    return {
        "total": len(result.found),
        "example": next((home.shown(at) for at, box in enumerate(home.boxes.tolist()) if box == [*asking.box]), None),
        "searched": result.searched,
        "pages": len(pages),
        "cells": [page.shown(at) | {"sure": named.is_sure(score)} for score, page, at in result.found[:_A_SHEET]],
    }
