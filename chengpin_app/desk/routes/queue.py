"""Characters across pages: the queue of doubts, and the sheets of 纵校."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin_app.desk.glyphs import MOST_AT_ONCE, PageGlyphs, census, doubts_left, glyphs_of, occurrences
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.state import TheJob

message = Catalogue(__name__)

router = APIRouter()
_A_SHEET = 240


class Asking(BaseModel):
    tab: str = Field(max_length=64)
    item: int | None = None
    count: int = Field(default=30, ge=0, le=200)
    afresh: bool = False
    """The tab gives back the doubts that it holds."""


def _pages(job: OpenJob, item: int | None) -> list[PageGlyphs]:
    indices = job.pages_of(item)
    if item is None and len(job.proofs.items) > 1 and sum(ref.printed for ref in job.refs) > MOST_AT_ONCE:
        raise Refusal.of(400, message("desk.job-too-large"))
    return glyphs_of(job).pages(job, indices)


@router.post("/doubts")
def doubts(job: TheJob, asking: Asking) -> dict[str, object]:
    pages = _pages(job, asking.item)
    handed = glyphs_of(job).next_doubts(pages, asking.tab, asking.count, afresh=asking.afresh)
    return {"doubts": handed, "left": doubts_left(pages)}


@router.get("/characters")
def characters(job: TheJob, item: int | None = None) -> list[tuple[str, int, int]]:
    return census(_pages(job, item))


@router.get("/sheet")
def sheet(
    job: TheJob,
    char: Annotated[str, Query(min_length=1, max_length=1)],
    item: int | None = None,
    start: Annotated[int, Query(ge=0)] = 0,
) -> dict[str, object]:
    found = occurrences(_pages(job, item), char)
    return {"total": len(found), "size": _A_SHEET, "cells": [page.shown(at) for page, at in found[start:][:_A_SHEET]]}
