"""A person's changes to a table's grid, and laying them over a page."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, product, zip_longest
from typing import Literal

import numpy as np

from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.layout.grids.phrases import cell_text, part_of
from chengpin.ocr.layout.tables import with_grid
from chengpin.proofreading.edits import SetGrid
from chengpin.proofreading.layout import make_plate
from chengpin.records import Block, Box, Cell, Line, Page, Role, plain_rows

Change = Literal["cut-row", "cut-column", "join-rows", "join-columns", "join", "part", "head", "confirm", "image"]


def offered_grid(page: Page, table: Block) -> list[Cell]:
    """Its own, or else a guess from where its lines stand, for a person to start from."""
    if table.grid:
        return table.grid
    ink = np.zeros((page.height, page.width), np.uint8)
    return with_grid(~ink, ink, table, body_size(table.lines) or 1).grid or [Cell(row=0, column=0, box=table.box)]


@dataclass
class _Lattice:
    """An upright table as its lines, and the cells as boxes that are counted in columns and rows."""

    xs: list[int]
    ys: list[int]
    spans: list[Box]
    heads: set[Box]

    @classmethod
    def of(cls, cells: list[Cell], turns: int) -> "_Lattice":
        spans = [Box(c.column, c.row, c.column + c.column_span, c.row + c.row_span) for c in cells]
        boxes = [cell.box.turned(-turns) for cell in cells]

        def edges(axis: int) -> list[int]:
            known = {span[side]: box[side] for side in (axis + 2, axis) for span, box in zip(spans, boxes, strict=True)}
            numbers = sorted(known)
            return [round(at) for at in np.interp(range(numbers[-1] + 1), numbers, [known[n] for n in numbers])]

        return cls(edges(0), edges(1), spans, {span for span, cell in zip(spans, cells, strict=True) if cell.head})

    def place(self, span: Box) -> Box:
        return Box(self.xs[span.left], self.ys[span.top], self.xs[span.right], self.ys[span.bottom])

    def chosen(self, box: Box) -> list[Box]:
        return [span for span in self.spans if self.place(span).overlap(box)]

    def replace(self, old: list[Box], new: list[Box]) -> None:
        self.heads |= set(new) if self.heads.intersection(old) else set()
        self.spans = [span for span in self.spans if span not in old] + new

    def join(self, whole: Box) -> None:
        """With any cell that juts out of it."""
        while (wider := Box.around(old := [span for span in self.spans if span.overlap(whole)])) != whole:
            whole = wider
        self.replace(old, [whole])

    def cut(self, axis: int, at: int) -> None:
        """A cell that already spans others grows, and the rest are cut."""
        edges = (self.xs, self.ys)[axis]
        if at in edges or not 0 < (index := bisect(edges, at)) < len(edges):
            return
        edges.insert(index, at)
        spans, heads = [], set()
        for span in self.spans:
            moved = Box(*(edge + (side % 2 == axis and edge >= index) for side, edge in enumerate(span)))
            parts = [moved]
            if (span[axis], span[axis + 2]) == (index - 1, index):
                first, second = ("left", "right") if axis == 0 else ("top", "bottom")
                parts = [moved._replace(**{second: index}), moved._replace(**{first: index})]
            spans += parts
            heads |= set(parts) if span in self.heads else set()
        self.spans, self.heads = spans, heads

    def cells(self, turns: int) -> list[Cell]:
        """A line at which no cell begins is no longer counted."""
        columns, rows = (sorted({span[side] for span in self.spans for side in (axis, axis + 2)}) for axis in (0, 1))
        return [
            Cell(
                row=rows.index(span.top),
                column=columns.index(span.left),
                row_span=rows.index(span.bottom) - rows.index(span.top),
                column_span=columns.index(span.right) - columns.index(span.left),
                box=self.place(span).turned(turns),
                head=span in self.heads,
            )
            for span in sorted(self.spans, key=lambda span: (span.top, span.left))
        ]


def changed_grid(cells: list[Cell], turns: int, change: Change, box: Box) -> list[Cell]:
    """A cut goes through the middle of the box. The other changes are to the cells that it touches."""
    lattice, box = _Lattice.of(cells, turns), box.turned(-turns)
    if not (chosen := lattice.chosen(box)):
        return cells
    around = Box.around(chosen)
    match change:
        case "cut-row" | "cut-column":
            lattice.cut(axis := int(change == "cut-row"), round(box.centre[axis]))
        case "join":
            lattice.join(around)
        case "join-rows":
            for column in range(len(lattice.xs) - 1):
                lattice.join(around._replace(left=column, right=column + 1))
        case "join-columns":
            for row in range(len(lattice.ys) - 1):
                lattice.join(around._replace(top=row, bottom=row + 1))
        case "part":
            for span in chosen:
                units = product(range(span.left, span.right), range(span.top, span.bottom))
                lattice.replace([span], [Box(x, y, x + 1, y + 1) for x, y in units])
        case "head":
            lattice.heads = lattice.heads - set(chosen) if lattice.heads >= set(chosen) else lattice.heads | set(chosen)
    return lattice.cells(turns)


def set_grid(page: Page, edit: SetGrid) -> bool:
    if not make_plate(page, edit.box, Role(name="table")):
        return False
    table = next(block for block in page.blocks if block.box == edit.box.within(page.width, page.height))
    pieces = [piece for line in table.lines for piece in _cut_at_cells(line, edit.cells)]
    table.lines = [line for _, line in sorted(pieces, key=lambda piece: piece[0])]
    table.grid, table.unsure = list(edit.cells), edit.as_image
    reword(table)
    return True


def _cut_at_cells(line: Line, cells: list[Cell]) -> list[tuple[int, Line]]:
    """Each piece with its cell's index. What lies in no cell goes with the nearest."""

    def nearest(box: Box) -> int:
        x, y = box.centre
        away = [max(c.box.left - x, x - c.box.right, c.box.top - y, y - c.box.bottom) for c in cells]
        return away.index(min(away))

    runs = [(index, list(run)) for index, run in groupby(line.chars, lambda char: nearest(char.box))]
    return [(index, part_of(line, chars)) for index, chars in runs if any(char.text != " " for char in chars)]


def wording(table: Block) -> list[str]:
    """What lies in each cell."""
    return [cell_text(table.lines, cell.box) for cell in table.grid]


def reword(table: Block, before: Sequence[str] = ()) -> None:
    """Gives each cell the text that now lies in it, unless that is as it was `before`."""
    cells = zip_longest(table.grid, wording(table), before)
    table.grid = [cell if now == was else cell.model_copy(update={"text": now}) for cell, now, was in cells]
    table.cells = [] if table.unsure else plain_rows(table.grid)
