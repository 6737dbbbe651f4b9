"""Catalogues: a spreadsheet or CSV file with a row for each item, opened by its content."""

import csv
import io
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath

from pydantic import BaseModel

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.text import fold
from chengpin.intake.encodings import decode_text
from chengpin.intake.fields import field_named, unknown_field
from chengpin.intake.values import as_text, is_error_cell
from chengpin.intake.workbooks import UnreadableWorkbook, read_workbook

message = Catalogue(__name__)

CATALOG_STEMS = ("catalog", "catalogue")
_HEADER_WITHIN = 20
_RUNNING_NUMBERS = {"序号", "序", "顺序号", "流水号", "行号", "项次", "no", "no.", "s.no."}
Grid = list[list[object]]


@dataclass(frozen=True)
class Row:
    where: str
    values: list[tuple[str, object]]
    """Under their headers as typed."""


def is_catalog(key: str, stems: Collection[str] = CATALOG_STEMS) -> bool:
    path = PurePosixPath(key.lower())
    return "/" not in key and path.stem in stems and path.suffix in {".xlsx", ".xls", ".csv", ".tsv"}


@dataclass(frozen=True)
class Header:
    index: int
    """Of its row."""
    known: int
    unknown: int
    fields: frozenset[str]


@dataclass(frozen=True)
class TableFile:
    where: str
    grids: dict[str, Grid]
    """A workbook's by sheet. Text is split by each separator in use, and its header shows which is right."""
    is_workbook: bool
    text: str = ""

    @classmethod
    def open(cls, data: bytes, where: str) -> "TableFile":
        if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
            return cls(where, _sheets(data, where), is_workbook=True)
        text = decode_text(data, where)
        return cls(where, _delimited(text, where), is_workbook=False, text=text)

    def headers(self, model: type[BaseModel]) -> dict[str, Header]:
        """In each grid, the row that names the most of the model's fields, if any names one."""
        found = {}
        for name, grid in self.grids.items():
            rows = (_header(index, row, model) for index, row in enumerate(grid[:_HEADER_WITHIN]))
            if (best := max(rows, key=lambda header: header.known, default=None)) and best.known:
                found[name] = best
        return found if self.is_workbook else {name: found[name] for name in self.chosen(found)}

    def chosen(self, headers: Mapping[str, Header]) -> list[str]:
        """The grids whose headers are about as good as the best."""
        best = max((header.known for header in headers.values()), default=0)
        if not self.is_workbook:
            return [name for name, header in headers.items() if header.known == best][:1]
        return [name for name, header in headers.items() if header.known >= min(best, max(best / 2, 3))]

    def rows(self, names: Collection[str], model: type[BaseModel], problems: list[Problem]) -> list[Row]:
        if not names:
            raise BadInput([no_header(self.where)])
        headers, rows = self.headers(model), []
        for name in names:
            if not self.is_workbook:
                _refuse_an_open_quote(self.text, name, self.where)
            place = f"{self.where} [{name}]" if len(names) > 1 else self.where
            rows += _rows(self.grids[name], headers[name].index, place, model, problems)
        return rows

    def filled_sheets(self) -> list[str]:
        filled = (name for name, grid in self.grids.items() if any(as_text(cell) for row in grid for cell in row))
        return list(filled) if self.is_workbook else []


def read_catalog(data: bytes, where: str, model: type[BaseModel], problems: list[Problem]) -> list[Row]:
    """The rows under the row that names the most of the model's fields. A header starting with # is the user's own."""
    file = TableFile.open(data, where)
    return file.rows(file.chosen(file.headers(model)), model, problems)


def no_header(where: str) -> Problem:
    return Problem.of(where, message("table.no-header"))


def _header(index: int, row: list[object], model: type[BaseModel]) -> Header:
    names = [name for name in map(as_text, row) if name and not _is_users_own(name)]
    fields = [field for name in names if (field := field_named(model, name))]
    return Header(index, len(fields), len(names) - len(fields), frozenset(fields))


def _is_users_own(header: str) -> bool:
    return _is_comment(header) or fold(header) in _RUNNING_NUMBERS


def _is_comment(text: str) -> bool:
    return text.startswith(("#", "＃")) and not is_error_cell(text)


def _is_remark(row: list[object]) -> bool:
    """A title may begin with a full-width ＃, so that marks only a row that has nothing else."""
    first = as_text(row[0])
    return _is_comment(first) and (first.startswith("#") or not any(map(as_text, row[1:])))


def _rows(grid: Grid, start: int, where: str, model: type[BaseModel], problems: list[Problem]) -> list[Row]:
    headers = [as_text(cell) for cell in grid[start]]
    own = set(filter(_is_users_own, headers))
    for header in dict.fromkeys(headers):
        if header and header not in own and field_named(model, header) is None:
            problems.append(unknown_field(f"{where}:{start + 1}", header, model))
    rows = []
    for number, row in enumerate(grid[start + 1 :], start + 2):
        cells = [
            (headers[index] if index < len(headers) else "", cell) for index, cell in enumerate(row) if as_text(cell)
        ]
        if not cells or all(as_text(cell) == header for header, cell in cells) or _is_remark(row):
            continue
        cells = [(header, cell) for header, cell in cells if header not in own]
        for header, cell in cells:
            if is_error_cell(cell):
                problems.append(
                    Problem.of(f"{where}:{number}", message("table.formula-error", header=header, cell=cell))
                )
        if not cells:  # a running number, say, that goes on below the last item
            continue
        if stray := [as_text(cell) for header, cell in cells if not header]:
            problems.append(Problem.of(f"{where}:{number}", message("table.column-without-header", text=stray[0][:20])))
        rows.append(Row(f"{where}:{number}", [(header, cell) for header, cell in cells if field_named(model, header)]))
    return rows


def _sheets(data: bytes, where: str) -> dict[str, Grid]:
    try:
        sheets = read_workbook(data)
    except UnreadableWorkbook as error:
        raise BadInput.of(where, message("table.workbook-unreadable", error=error)) from error
    for grid, merged in sheets.values():
        for (top, left), (bottom, _) in merged:
            # A cell merged downwards holds for each of its rows.
            for row in grid[top + 1 : bottom + 1]:
                if left < len(row):
                    row[left] = grid[top][left]
    return {name: sheet.rows for name, sheet in sheets.items()}


def _split(text: str, separator: str) -> Grid:
    return [list(row) for row in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)]


def _refuse_an_open_quote(text: str, separator: str, where: str) -> None:
    """It would take all that follows into one cell, which is harmless only in the very last."""
    rows = _split(f"{text.rstrip()}\nend", separator)
    if rows[-1] != ["end"] and {separator, "\n"} & set(str(rows[-1][-1]).removesuffix("\nend")):
        raise BadInput.of(f"{where}:{len(rows)}", message("table.unpaired-quote"))


def _delimited(text: str, where: str) -> dict[str, Grid]:
    grids: dict[str, Grid] = {}
    failure = None
    for separator in ",;\t|，；":
        try:
            grids[separator] = _split(text, separator)
        except csv.Error as error:
            failure = error
    if failure and "," not in grids:
        raise BadInput.of(where, message("table.invalid-csv", failure=failure))
    return grids
