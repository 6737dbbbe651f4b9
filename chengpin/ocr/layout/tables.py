"""The cells of a ruled table, where there can be no doubt about them."""

from bisect import bisect
from itertools import pairwise

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, closed, opened
from chengpin.records import Block, upright


class CellFinding(Parameters):
    sure: float = 0.9
    """The least confidence of any letter in a table that is given cells."""
    rule_across: float = 2
    """In type sizes: the shortest level rule."""
    rule_down: float = 1.3
    """In type sizes: the shortest upright one."""
    margin: float = 0.3
    """In type sizes. Ink so near a cell's edge is the rule's."""
    least_print: float = 0.02
    """In squares of the type. More ink in a cell without text is unread print."""
    double_rule: float = 0.3
    """In type sizes. Closer rules are one."""
    edge: float = 0.6
    """In type sizes. A rule so near the table's edge is that edge."""


CELL_FINDING = CellFinding()


def table_cells(ink: Pixels, table: Block, size: float, p: CellFinding = CELL_FINDING) -> list[list[str]]:
    """Empty unless every rule runs right across, no character lies on one, and all are read surely."""
    window = ink[table.box.slices]
    if turns := next((line.turns for line in table.lines), 0):
        window = np.ascontiguousarray(np.rot90(window, turns))
        table = Block(box=table.box.turned(-turns), lines=[upright(line) for line in table.lines])
    across = _rule_positions(opened(closed(window, 3, 3), p.rule_across * size, 1), size, p)
    down = _rule_positions(opened(closed(window, 3, 3), 1, p.rule_down * size).T, size, p)
    if across is None or down is None or any(line.direction != "horizontal" for line in table.lines):
        return []
    # Chinese tables are often open at the sides.
    ys, xs = (_with_edges(found, length, size, p) for found, length in zip((across, down), window.shape, strict=True))
    cells = [["" for _ in xs[1:]] for _ in ys[1:]]
    for char in (char for line in table.lines for char in line.chars if char.text not in " |丨"):
        x, y = char.box.left - table.box.left, char.box.top - table.box.top
        column, row = bisect(xs, x + char.box.width / 2) - 1, bisect(ys, y + char.box.height / 2) - 1
        if not (0 <= row < len(cells) and 0 <= column < len(cells[0])) or (
            char.text.isalnum() and char.confidence < p.sure
        ):
            return []
        cells[row][column] += char.text
    margin = round(p.margin * size)
    for row, (top, bottom) in enumerate(pairwise(ys)):
        for column, (left, right) in enumerate(pairwise(xs)):
            if (
                not cells[row][column]
                and window[top + margin : bottom - margin, left + margin : right - margin].sum()
                > p.least_print * size**2
            ):
                return []  # something is printed there that was not read
    return cells if len(cells) > 1 and len(cells[0]) > 1 else []


def _rule_positions(rules: Pixels, size: float, p: CellFinding) -> list[int] | None:
    """The rows that hold a rule; None if one stops short, as it does at a merged cell."""
    rows = np.flatnonzero(rules.any(axis=1))
    positions = []
    for run in np.split(rows, np.flatnonzero(np.diff(rows) > p.double_rule * size) + 1) if len(rows) else []:
        if rules[run[0] : run[-1] + 1].any(axis=0).sum() < rules.shape[1] - size:
            return None
        positions.append(int(run.mean()))
    return positions


def _with_edges(positions: list[int], length: int, size: float, p: CellFinding) -> list[int]:
    return [0, *(position for position in positions if p.edge * size < position < length - p.edge * size), length]
