"""A page's tables, with their cells."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_stats
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.layout.grids.cells import CELL_BUILDING, CellBuilding, grid_of
from chengpin.ocr.layout.grids.finding import TABLE_FINDING, TableFinding, find_tables
from chengpin.ocr.layout.grids.phrases import bands_of, phrases_of
from chengpin.ocr.layout.grids.ruling import RULING, Ruling, level_rules, upright_rules
from chengpin.records import Block, Box, Line, laid_down, placed, plain_rows, upright


class CellFinding(Parameters):
    least_print: float = 0.6
    """In squares of the type. More ink in a table that is neither text nor rule is a drawing, or was not read.

    Less is left to the audit's queries.
    """
    band: float = 6
    """In type sizes. A picture that is no higher may be the tinted head of a table."""
    finding: TableFinding = TABLE_FINDING
    ruling: Ruling = RULING
    cells: CellBuilding = CELL_BUILDING


CELL_FINDING = CellFinding()


def with_open_tables(
    grey: Pixels, lines: Sequence[Line], figures: Sequence[Block], p: CellFinding = CELL_FINDING
) -> list[Block]:
    """The figures, and the tables that have three rules, tints or nothing to show them."""
    found = [_with_loose_rows(grey, figure, lines, p) if figure.kind == "table" else figure for figure in figures]
    for turns in {line.turns for line in lines}:
        size = body_size(lines) or 1
        solid = [f.box for f in found if f.kind != "picture" or f.box.turned(-turns).height > p.band * size]
        free = [line for line in lines if line.turns == turns and not any(box.holds(line.box) for box in solid)]
        whole = Box(0, 0, *grey.shape[::-1])
        standing, corner = _standing(free, whole, turns)
        phrases = [
            some
            for line in standing
            if line.direction == "horizontal"
            for some in phrases_of(line, p.finding.phrase_gap)
        ]
        if sum(len(band) > 1 for band in bands_of(phrases, size)) < 2:
            continue  # as most pages are, whose rules need not be looked for
        rules = level_rules(np.rot90(grey, turns), standing, size, p.ruling)
        for box in find_tables(standing, rules, size, p.finding):
            box = _laid_down(box, turns, corner).within(whole.right, whole.bottom)
            tints = [f for f in found if f.box not in solid and box.overlap(f.box) > 0.5 * f.box.area]
            if not any(box.overlap(f.box) > 0.3 * min(box.area, f.box.area) for f in found if f not in tints):
                found = [
                    *(f for f in found if f not in tints),
                    Block(kind="table", box=Box.around([box, *(f.box for f in tints)])),
                ]
    return found


def _with_loose_rows(grey: Pixels, table: Block, lines: Sequence[Line], p: CellFinding) -> Block:
    """A double rule parts a head from its table's frame, though the upright rules go on."""
    size, box = body_size(lines) or 1, table.box
    for strip in (
        box._replace(top=box.top - round(2.5 * size), bottom=box.top),
        box._replace(top=box.bottom, bottom=box.bottom + round(2.5 * size)),
    ):
        strip = strip.within(*grey.shape[::-1])
        own = [line for line in lines if strip.holds(line.box)]
        if own and strip.height > size and not table.grid:
            rules = upright_rules(grey[strip.slices], _standing(own, strip, 0)[0], size, p.ruling)
            if inner := [rule for rule in rules if size < rule.left < strip.width - size]:
                reach = _laid_down(Box.around(inner), 0, (strip.left, strip.top))
                box = Box.around([box, reach]) if box.grown(round(size / 2)).overlap(reach) else box
    return table.model_copy(update={"box": box})


def _standing(lines: Sequence[Line], box: Box, turns: int) -> tuple[list[Line], tuple[int, int]]:
    """The lines in the pixels of the box, once that is turned upright; and the corner that it is turned about."""
    if not (turns or box.left or box.top) and all(
        not line.turns and line.box.within(*box[2:]) == line.box for line in lines
    ):
        return list(lines), (0, 0)
    turned = box.turned(-turns)
    standing = [
        placed(upright(line), (turned.width, turned.height), shift=(-turned.left, -turned.top)) for line in lines
    ]
    return standing, {0: (box.left, box.top), 1: (box.right, box.top), 3: (box.left, box.bottom)}[turns]


def _laid_down(box: Box, turns: int, corner: tuple[int, int]) -> Box:
    return Box(*(edge + corner[index % 2] for index, edge in enumerate(box.turned(turns))))


def turns_of(table: Block) -> Literal[0, 1, 3]:
    return next((line.turns for line in table.lines if line.turns), 0)


def with_grid(grey: Pixels, ink: Pixels, table: Block, size: float, p: CellFinding = CELL_FINDING) -> Block:
    """The table with its cells, and with its lines cut at their borders. One that came with a grid keeps it."""
    if table.grid or not table.lines:
        return table.model_copy(update={"cells": plain_rows(table.grid)})
    turns = turns_of(table)
    box = Box.around([table.box, *(line.box for line in table.lines)]).within(*grey.shape[::-1])
    if any(line.turns != turns for line in table.lines):
        return table
    lines, corner = _standing(table.lines, box, turns)
    window, marks = (np.ascontiguousarray(np.rot90(image[box.slices], turns)) for image in (grey, ink))
    level, down = level_rules(window, lines, size, p.ruling), upright_rules(window, lines, size, p.ruling)
    grid = grid_of(Box(0, 0, *window.shape[::-1]), lines, level, down, size, p.cells)
    if grid is None:
        return table
    sure = grid.sure and not _has_other_print(marks, lines, [*level, *down], size, p)
    cells = [cell.model_copy(update={"box": _laid_down(cell.box, turns, corner)}) for cell in grid.cells]
    moved = [
        laid_down(line, turns, corner) if turns else placed(line, grey.shape[::-1], shift=corner) for line in grid.lines
    ]
    whole = {"box": box, "lines": moved, "grid": cells, "unsure": not sure, "cells": plain_rows(cells) if sure else []}
    return table.model_copy(update=whole)


def _has_other_print(ink: Pixels, lines: Sequence[Line], rules: Sequence[Box], size: float, p: CellFinding) -> bool:
    rest, margin = ink.copy(), max(round(size / 6), 2)
    rest[ink.mean(axis=1) > 0.4] = 0  # a band that is printed in reverse
    for box in [*(line.box for line in lines), *rules]:
        rest[box.grown(margin).slices] = 0
    stats = blob_stats(rest)
    is_mark = (stats[:, 2:4].min(axis=1) > size / 3) & (stats[:, 4] < 0.7 * stats[:, 2] * stats[:, 3] + size)
    return bool(stats[is_mark, 4].sum() > p.least_print * size**2)


def table_cells(ink: Pixels, table: Block, size: float, p: CellFinding = CELL_FINDING) -> list[list[str]]:
    """The text by row and column. Empty unless the grid is sure and no cell spans others."""
    return with_grid((1 - ink) * np.uint8(255), ink, table, size, p).cells
