"""A job's lists, cell by cell."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin_app.room.job.lists import Sheet, new_sheet, save
from chengpin_app.room.job.opened import OpenedJob, TheJob
from chengpin_app.room.pages import page
from chengpin_app.room.uploads import lock_of

message = Catalogue(__name__)

router = APIRouter(prefix="/job")
_A_PAGE = 40


class InSheet(BaseModel):
    file: str
    sheet: str


class Cell(InSheet):
    row: int = Field(ge=1, le=1_000_000)
    column: int = Field(0, ge=0, le=1000)
    field: str = ""
    """In place of the column, which is added if the list has none for it."""
    was: str = ""
    text: str


class Column(InSheet):
    field: str


class Row(InSheet):
    row: int = Field(ge=1)
    was: str
    """Its cells, with spaces between them."""


class NewRow(BaseModel):
    stem: str = "catalog"
    folder: str = ""


@router.get("/lists")
def grid(
    request: Request, job: TheJob, file: str = "", sheet: str = "", row: Annotated[int, Query(ge=0)] = 0
) -> Response:
    shown = next((own for own in job.sheets if (own.key, own.name) == (file, sheet)), next(iter(job.sheets), None))
    first = shown.header + 1 + max(row - shown.header - 1, 0) // _A_PAGE * _A_PAGE if shown else 0
    return page(request, "lists.html", job=job, product=job.required()[0], sheet=shown, first=first, size=_A_PAGE)


@contextmanager
def _changing(job: OpenedJob, place: InSheet) -> Iterator[Sheet]:
    files = job.room.files_to_change(job.folder)
    with lock_of(job.source):
        # A workbook of another kind has become an .xlsx at its first change.
        keys = place.file, f"{place.file.rpartition('.')[0]}.xlsx"
        sheet = next((own for key in keys for own in job.sheets if (own.key, own.name) == (key, place.sheet)), None)
        if sheet is None:
            raise BadInput.of(place.file, message("room.list-changed"))
        yield sheet
        save(sheet, files)


@router.post("/cell")
def change_cell(job: TheJob, cell: Cell) -> dict[str, str]:
    with _changing(job, cell) as sheet:
        column = sheet.column_for(cell.field) if cell.field else cell.column
        sheet.require(sheet.cell(cell.row, column), cell.was)
        sheet.put(cell.row, column, cell.text)
    return {"said": "已保存。"}


@router.post("/column")
def add_column(job: TheJob, column: Column) -> dict[str, bool]:
    with _changing(job, column) as sheet:
        sheet.column_for(column.field)
    return {"reload": True}


@router.post("/row/remove")
def remove_row(job: TheJob, row: Row) -> dict[str, bool]:
    with _changing(job, row) as sheet:
        sheet.require(" ".join(sheet.cells(row.row)).strip(), row.was)
        del sheet.grid[row.row - 1 : row.row]
    return {"reload": True}


@router.post("/row")
def add_row(job: TheJob, new: NewRow) -> dict[str, str]:
    """The list is begun if there is none. Without a folder to name, the empty row at its end is shown."""
    files, product = job.room.files_to_change(job.folder), job.required()[0]
    if (listed := next((own for own in product.lists if own.stem == new.stem), None)) is None:
        raise FileNotFoundError(new.stem)
    with lock_of(job.source):
        own = sorted((own for own in job.sheets if own.listed == listed), key=lambda own: len(own.grid))
        sheet = own[-1] if own else new_sheet(job.store, product, listed)
        if new.folder:
            sheet.append({"folder" if "folder" in sheet.labels else "file": new.folder})
        if new.folder or not own:
            save(sheet, files)
    return {"go": job.address("lists", file=sheet.key, sheet=sheet.name, row=len(sheet.grid))}
