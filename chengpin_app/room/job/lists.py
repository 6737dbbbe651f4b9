"""A job's lists as grids whose cells can be changed, and the workbook that starts one."""

import csv
import io
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

from chengpin.core import limits
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.text import printable
from chengpin.intake.catalog import Grid, TableFile
from chengpin.intake.fields import field_named, label
from chengpin.intake.lists import Lists
from chengpin.intake.names import is_litter
from chengpin.intake.values import as_text
from chengpin.storage import Store
from chengpin_app.room.job.files import JobFiles
from chengpin_app.room.products import Listed, Product

message = Catalogue(__name__)

_EDITOR = "chengpin"


@dataclass(frozen=True)
class Sheet:
    """Rows count from 1, as problems name them, and columns from 0."""

    listed: Listed
    key: str
    name: str
    file: TableFile
    header: int

    @property
    def grid(self) -> Grid:
        return self.file.grids[self.name]

    @cached_property
    def width(self) -> int:
        return max(map(self._filled, range(1, len(self.grid) + 1)))

    def _filled(self, row: int) -> int:
        return max((number for number, text in enumerate(self.cells(row), 1) if text), default=0)

    @property
    def last_row(self) -> int:
        return next(row for row in range(len(self.grid), 0, -1) if self._filled(row))

    @property
    def absent(self) -> dict[str, str]:
        """The fields that have no column."""
        return {field: name for field, name in self.labels.items() if self.column_of(field) is None}

    @property
    def labels(self) -> dict[str, str]:
        model = self.listed.kind.model
        return {field: label(model, field) for field in model.model_fields}

    def cells(self, row: int) -> list[str]:
        return list(map(as_text, self.grid[row - 1])) if 0 < row <= len(self.grid) else []

    def cell(self, row: int, column: int | None) -> str:
        return "" if column is None else "".join(self.cells(row)[column : column + 1])

    def column_of(self, field: str) -> int | None:
        fields = [field_named(self.listed.kind.model, header) for header in self.cells(self.header)]
        return fields.index(field) if field in fields else None

    def put(self, row: int, column: int, text: str) -> None:
        self.grid.extend([] for _ in range(row - len(self.grid)))
        cells = self.grid[row - 1]
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text.replace("\r\n", "\n").strip()

    def column_for(self, field: str) -> int:
        """It is added if it is not there."""
        if field not in self.labels:
            raise BadInput.of(field, message("room.no-field"))
        if (column := self.column_of(field)) is None:
            self.put(self.header, column := max(self.width, self._filled(self.header)), self.labels[field])
        return column

    def append(self, values: Mapping[str, str]) -> None:
        row = self.last_row + 1
        for field, text in values.items():
            self.put(row, self.column_for(field), text)

    def require(self, found: str, seen: str) -> None:
        if found != seen.replace("\r\n", "\n").strip():
            raise BadInput.of(self.file.where, message("room.list-changed"))


def sheets_of(job: Store, product: Product) -> list[Sheet]:
    def read(key: str) -> bytes:
        if (entry := job.stat(key)) is None:
            return b""  # a folder
        limits.refuse_if_over(job.url(key), entry.size, limits.CATALOG_BYTES)
        return job.read(key)

    lists = Lists(job, [name for name in job.children() if not is_litter(name)], read)
    kinds = [listed.kind for listed in product.lists]
    return [
        Sheet(listed, found.key, name, file, file.headers(listed.kind.model)[name].index + 1)
        for listed in product.lists
        for found in lists.of(listed.kind, kinds)
        for file in [lists.files[found.key]]
        for name in found.sheets
    ]


def new_sheet(job: Store, product: Product, listed: Listed) -> Sheet:
    """Not yet saved."""
    key, headers = f"{listed.stem}.csv", [*product.remarks(listed)]
    if job.stat(key):
        raise BadInput.of(job.url(key), message("room.name-taken"))
    return Sheet(listed, key, ",", TableFile(job.url(key), {",": [[*headers]]}, is_workbook=False), 1)


def save(sheet: Sheet, files: JobFiles) -> None:
    """A workbook is written anew with its values alone, so the one that was uploaded is set aside."""
    if not sheet.file.is_workbook:
        text = io.StringIO()
        csv.writer(text, delimiter=sheet.name).writerows(sheet.grid)
        files.store.write(sheet.key, text.getvalue().encode("utf-8-sig"))
        return
    book = Workbook()
    book.remove(book.active)
    for name, grid in sheet.file.grids.items():
        cells = book.create_sheet(name)
        for row, values in enumerate(grid, 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, str) and value:
                    cell = cells.cell(row, column, printable(value))
                    cell.data_type, cell.number_format = "s", "@"  # it may begin with =
                elif value != "":
                    cells.cell(row, column, value)
    book.properties.lastModifiedBy = _EDITOR
    key, is_ours = str(PurePosixPath(sheet.key).with_suffix(".xlsx")), _is_ours(files.store.read(sheet.key))
    files.write(key, _bytes_of(book), keeping=key != sheet.key or not is_ours)
    if key != sheet.key:
        files.set_aside(sheet.key)


def _is_ours(workbook: bytes) -> bool:
    with (
        suppress(zipfile.BadZipFile, KeyError),
        zipfile.ZipFile(io.BytesIO(workbook)) as archive,
        archive.open("docProps/core.xml") as properties,
    ):
        return f">{_EDITOR}</cp:lastModifiedBy>".encode() in properties.read(4096)
    return False


def template_workbook(product: Product, listed: Listed) -> bytes:
    """The usual columns and then all the others, as text, so that Excel keeps an ISBN's digits."""
    model, remarks = listed.kind.model, product.remarks(listed)
    usual = {field_named(model, header) for header in remarks}
    remarks |= {label(model, field): "" for field in model.model_fields if field not in usual}
    book = Workbook()
    cells = book.active
    cells.title, cells.freeze_panes = listed.title, "A3"
    for column, (header, remark) in enumerate(remarks.items(), 1):
        head, note = cells.cell(1, column, header), cells.cell(2, column, remark or None)
        head.font = Font(bold=True)
        head.fill = PatternFill("solid", fgColor="DCE8F8" if column <= len(usual) else "EEEEEE")
        note.font, note.alignment = Font(color="777777", size=9), Alignment(wrap_text=True, vertical="top")
        whole = cells.column_dimensions[head.column_letter]
        whole.width, whole.number_format = 22, "@"
    return _bytes_of(book)


def _bytes_of(book: Workbook) -> bytes:
    book.save(saved := io.BytesIO())
    return saved.getvalue()
