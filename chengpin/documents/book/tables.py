"""A table's cells as spans, and tables that go on over pages."""

import re
from collections.abc import Mapping, Sequence

from chengpin.core.text import fold, is_wide
from chengpin.documents.book.model import Figure, Span, TableCell
from chengpin.documents.book.rows import Plate, Row
from chengpin.documents.book.spans import Call, run_on, spans_of

CONTINUED = re.compile(
    r"[(（]?(续|接上|续上|上接|接前)页?表.{0,8}[)）]?|.{0,40}[(（](续|续表|续前|continued|cont\.?)\d?[)）]"
)


def cells_of(plate: Plate, calls: Mapping[Row, list[Call]]) -> list[TableCell]:
    cells = []
    for cell in plate.grid:
        spans: list[Span] = []
        rows = [row for row in plate.rows if cell.box.holds(row.place)]
        for before, row in zip([None, *rows], rows, strict=False):
            is_level = before and not row.across and before.place.top < row.place.centre[1] < before.place.bottom
            spaced = is_level and before and not (is_wide(before.text[-1]) and is_wide(row.text[0]))
            run_on(spans, spans_of(row, calls.get(row, [])), line_end=" " * bool(spaced))
        cells.append(
            TableCell(
                **cell.model_dump(exclude={"box", "text"}), spans=spans if rows else [cell.text] * bool(cell.text)
            )
        )
    return cells


def go_on(table: Figure, rest: Figure) -> bool:
    """Adds the rows of a table that opens a page to the one that closed the page before, if they are one table."""
    is_titled = bool(rest.caption) and not CONTINUED.fullmatch(fold(rest.caption)) and rest.caption != table.caption
    if not (table.grid and rest.grid) or is_titled or table.columns != rest.columns:
        return False
    heads = [[cell.text for cell in figure.grid if cell.head] for figure in (table, rest)]
    repeated = max((cell.row + cell.row_span for cell in rest.grid if cell.head), default=0) * (heads[0] == heads[1])
    first = max(cell.row + cell.row_span for cell in table.grid) - repeated
    table.grid += [
        cell.model_copy(update={"row": first + cell.row, "head": False}) for cell in rest.grid if cell.row >= repeated
    ]
    table.text, table.cells = f"{table.text}\n{_rows_text(rest.grid, repeated)}", []
    return True


def _rows_text(grid: Sequence[TableCell], first: int) -> str:
    rows = sorted({cell.row for cell in grid if cell.row >= first})
    return "\n".join(" ".join(cell.text for cell in grid if cell.row == row and cell.text) for row in rows)
