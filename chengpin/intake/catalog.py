"""Catalogues: a spreadsheet or CSV file with a row for each item, opened by its content."""

import csv
import io
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import PurePosixPath

from pydantic import BaseModel
from python_calamine import CalamineError, CalamineWorkbook

from chengpin.errors import BadInput, Problem
from chengpin.intake.encodings import decode_text
from chengpin.intake.fields import field_named, unknown_field
from chengpin.intake.values import as_text

CATALOG_STEMS = ("catalog", "catalogue")
_HEADER_WITHIN = 20
Grid = list[list[object]]


@dataclass(frozen=True)
class Row:
    where: str
    values: list[tuple[str, object]]
    """Under their headers as typed."""


def is_catalog(key: str, stems: Collection[str] = CATALOG_STEMS) -> bool:
    path = PurePosixPath(key.lower())
    return "/" not in key and path.stem in stems and path.suffix in {".xlsx", ".xls", ".csv", ".tsv"}


def read_catalog(data: bytes, where: str, model: type[BaseModel], problems: list[Problem]) -> list[Row]:
    """The rows under the row that names the most of the model's fields. A header starting with # is the user's own."""

    def known(row: list[object]) -> int:
        return sum(field_named(model, as_text(cell)) is not None for cell in row)

    workbook = data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))
    grids = _sheets(data, where) if workbook else _delimited(decode_text(data, where), where)
    scores = {name: max(map(known, grid[:_HEADER_WITHIN]), default=0) for name, grid in grids.items()}
    best = max(scores.values(), default=0)
    if not best:
        raise BadInput.at(
            where,
            "找不到表头。请使用 chengpin init 模板里的列名。",
            "No header row found. Use the column names from `chengpin init`.",
        )
    chosen = (
        [name for name, score in scores.items() if score >= min(best, max(best / 2, 3))]
        if workbook
        else [max(scores, key=scores.__getitem__)]
    )
    rows = []
    for name in chosen:
        place = f"{where} [{name}]" if len(chosen) > 1 else where
        start = next(index for index, row in enumerate(grids[name]) if known(row) == scores[name])
        rows += _rows(grids[name], start, place, model, problems)
    return rows


def _rows(grid: Grid, start: int, where: str, model: type[BaseModel], problems: list[Problem]) -> list[Row]:
    headers = [as_text(cell) for cell in grid[start]]
    for header in dict.fromkeys(headers):
        if header and not header.startswith(("#", "＃")) and field_named(model, header) is None:
            problems.append(unknown_field(f"{where}:{start + 1}", header, model))
    rows = []
    for number, row in enumerate(grid[start + 1 :], start + 2):
        cells = [
            (headers[index] if index < len(headers) else "", cell) for index, cell in enumerate(row) if as_text(cell)
        ]
        if not cells or all(as_text(cell) == header for header, cell in cells) or as_text(row[0]).startswith("#"):
            continue
        if stray := [as_text(cell) for header, cell in cells if not header]:
            problems.append(
                Problem(
                    f"{where}:{number}",
                    f"“{stray[0][:20]}”所在的列没有表头。请补上表头；含逗号的内容须加引号。",
                    f'"{stray[0][:20]}" is in a column with no header. Add one, or quote text with commas.',
                )
            )
        rows.append(Row(f"{where}:{number}", [(header, cell) for header, cell in cells if field_named(model, header)]))
    return rows


def _sheets(data: bytes, where: str) -> dict[str, Grid]:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {}
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            grid: Grid = [list(row) for row in sheet.to_python(skip_empty_area=False)]
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
                # A cell merged downwards holds for each of its rows.
                for row in grid[top + 1 : bottom + 1]:
                    if left < len(row):
                        row[left] = grid[top][left]
            grids[name] = grid
    except CalamineError as error:
        raise BadInput.at(
            where,
            "打不开工作簿，可能已损坏或有密码。请另存为不带密码的 .xlsx。",
            f"Cannot open the workbook ({error}). Save it as .xlsx without a password.",
        ) from error
    return grids


def _delimited(text: str, where: str) -> dict[str, Grid]:
    """The text split by each separator in use; the header shows which is right."""
    grids: dict[str, Grid] = {}
    failure = None
    for separator in ",;\t|，":
        try:
            rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
            grids[separator] = [list(row) for row in rows]
        except csv.Error as error:
            failure = error
    if failure and "," not in grids:
        raise BadInput.at(
            where,
            "CSV 格式有误，多半是引号不成对。请检查后另存。",
            f"Not valid CSV ({failure}). Look for an unpaired quotation mark.",
        )
    return grids
