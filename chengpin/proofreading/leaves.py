"""Laying edits over the leaf of an ancient book, whose lines are runs of large or small characters in a column."""

from collections.abc import Iterator
from itertools import groupby, permutations
from statistics import median

from chengpin.proofreading.edits import Restyle
from chengpin.proofreading.places import char_at
from chengpin.records import Block, Box, Char, Line, Page

_SMALL = 0.55
"""Of its column's width: a new line that is narrower is one row of a note."""
_ASTRIDE = 0.15
"""Likewise: a character that reaches so far to both sides of the middle is in neither row of a note."""


def restyle(page: Page, edit: Restyle) -> bool:
    style = edit.style
    found = char_at(page, edit.box, edit.text) or (style.place and char_at(page, style.place, edit.text))
    if not found:
        return False
    line, index = found
    char = line.chars[index]
    if style.illegible:
        char.text, char.illegible, char.ids = "〓", style.illegible, style.ids or ""
        char.runners_up, char.confidence, char.checked = [], 1.0, True
    if style.reversed is not None and style.reversed != (char.ornament == "reversed"):
        char.ornament = "reversed" if style.reversed else None
    if style.bracket:
        char.bracket = None if style.bracket == "none" else style.bracket
        char.ornament = None if char.ornament == "boxed" else char.ornament
    if style.place:
        char.box = style.place.within(page.width, page.height)
        line.box = Box.around(other.box for other in line.chars)
    resized = style.small is not None and style.small != line.small
    if line.column is not None and (resized or style.place):
        _set_column(page, line.column, [(char, line.small != resized)])
    return line.column is not None or not resized


def add_to_leaf(page: Page, line: Line) -> bool:
    """False if the line is in no column, nor in the 版心."""
    assert page.leaf
    if page.leaf.centre and page.leaf.centre.holds(line.box):
        page.leaf.centre_text = sorted([*page.leaf.centre_text, line], key=lambda other: other.box.top)
        return True
    for index, column in enumerate(page.leaf.columns):
        if column.holds(line.box) and line.direction == "vertical":
            _set_column(page, index, [(char, line.box.width < _SMALL * column.width) for char in line.chars])
            return True
    return False


def _set_column(page: Page, column: int, changed: list[tuple[Char, bool]]) -> None:
    """Sets the column anew with these characters, each small or not: downwards, and a note's right row first."""
    assert page.leaf
    lane = page.leaf.columns[column]
    block = next((block for block in page.blocks if any(line.column is not None for line in block.lines)), None)
    if block is None:
        page.blocks.insert(0, block := Block(box=lane))
    old = [line for line in block.lines if line.column == column]
    chars = {id(char): (char, line.small) for line in old for char in line.chars}
    chars |= {id(char): (char, small) for char, small in changed}
    lines = []
    for small, row in _runs(list(chars.values()), lane):
        box = Box.around(char.box for char in row)
        size = median([line.size for line in old if line.small == small] or [box.width])
        lines.append(Line(box=box, direction="vertical", size=size, chars=row, column=column, small=small))
    others = [line for line in block.lines if line.column != column]
    at = sum(line.column is not None and line.column < column for line in others)
    block.lines = [*others[:at], *lines, *others[at:]]
    block.box = Box.around(line.box for line in block.lines)


def _runs(chars: list[tuple[Char, bool]], lane: Box) -> Iterator[tuple[bool, list[Char]]]:
    """In reading order. Small characters are in two rows only where some stand side by side."""
    middle, reach = lane.centre[0], _ASTRIDE * lane.width
    level = [(one.box, other.box) for (one, _), (other, _) in permutations(chars, 2) if _is_beside(one.box, other.box)]
    paired = {box for pair in level for box in pair}
    # Of two that are level, the left one is read later, even if it sits a little higher.
    later = {left: max(left.centre[1], right.centre[1] + 0.5) for left, right in level}

    def kind(pair: tuple[Char, bool]) -> tuple[bool, bool]:
        box, small = pair[0].box, pair[1]
        return small, small and box not in paired and box.left < middle - reach and middle + reach < box.right

    downwards = sorted(chars, key=lambda pair: later.get(pair[0].box, pair[0].box.centre[1]))
    for (small, _), group in groupby(downwards, kind):
        run = [char for char, _ in group]
        boxes = {char.box for char in run}
        gaps = [(left.centre[0] + right.centre[0]) / 2 for left, right in level if small and {left, right} <= boxes]
        rows: list[list[Char]] = [[], []]
        for char in run:
            rows[bool(gaps) and char.box.centre[0] < median(gaps)].append(char)
        yield from ((small, row) for row in rows if row)


def _is_beside(left: Box, right: Box) -> bool:
    shared = min(left.bottom, right.bottom) - max(left.top, right.top)
    is_level = shared > 0.3 * min(left.height, right.height)
    return is_level and left.centre[0] < right.left and left.right < right.centre[0]
