"""Finding a rare character, and the fonts that show it."""

from typing import Annotated

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse
from pydantic import BaseModel, Field

from chengpin.records import Box
from chengpin_app.desk.actions import nth
from chengpin_app.desk.glyphs import PageGlyphs
from chengpin_app.desk.state import TheDesk, TheJob

fonts = APIRouter()
router = APIRouter()
_OFFERED = 60


class Seeking(BaseModel):
    page: int
    box: Box
    readings: Annotated[str, Field(max_length=10)] = ""
    parts: Annotated[str, Field(max_length=24)] = ""


@fonts.get("/fonts.css")
def style_sheet(desk: TheDesk) -> Response:
    return Response(desk.rare.style_sheet(), media_type="text/css")


@fonts.get("/fonts/{number}")
def font(desk: TheDesk, number: int) -> FileResponse:
    return FileResponse(nth(desk.rare.fonts, number), headers={"Cache-Control": "private, max-age=31536000, immutable"})


@router.post("/rare")
def rare(desk: TheDesk, job: TheJob, seeking: Seeking) -> dict[str, object]:
    """The characters with these parts or, without any, those that resemble the glyph and its readings."""
    if (components := desk.rare.components) is None:
        return {"table": False, "total": 0, "found": []}
    if seeking.parts.strip():
        found = components.having(seeking.parts)
    else:
        shape = desk.shapes.shape(job, PageGlyphs.of(job, seeking.page), seeking.box)
        found = desk.rare.by_likeness(components.resembling(seeking.readings), shape)
    return {"table": True, "total": len(found), "found": [(char, components.ids(char)) for char in found[:_OFFERED]]}
