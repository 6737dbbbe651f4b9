"""Joining pieces into lines and lines into blocks."""

import re
from collections.abc import Iterable

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_wide
from chengpin.ocr.layout.numbers import NUMBERS, Numbers, numbers_apart
from chengpin.ocr.layout.order import ORDERING, Ordering, reading_order, share_a_row
from chengpin.records import Block, Box, Char, Direction, Line, laid_down, upright


class Joining(Parameters):
    on_figure: float = 0.6
    """A line with this share of its area on a figure belongs to it."""
    alike_in_row: float = 0.7
    """The ratio of sizes above which two pieces of a row are of one type."""
    row_gap: float = 2.2
    """In type sizes. Closer pieces of a row are one line."""
    row_gap_if_unlike: float = 0.5
    """The same, for pieces of different type."""
    line_overlap: float = 0.3
    """In type sizes: how far a block's line may reach into the one before."""
    line_gap: float = 1.3
    """In type sizes: how far it may stand from it."""
    alike_in_block: float = 0.8
    """The ratio of sizes above which two lines may share a block."""
    repeat: float = 0.5
    """A character with this share of its area on another is that one, read twice."""
    space_at_mark: float = 1.4
    """In type sizes: the gap that is a space beside Chinese punctuation."""
    space: float = 0.6
    """The same, between Chinese characters."""
    latin_space: float = 0.2
    """The same, in Latin."""
    order: Ordering = ORDERING
    numbers: Numbers = NUMBERS


JOINING = Joining()

_LEADER_FIRST = re.compile(r"[…·.⋯•\s]*[…·⋯•][…·.⋯•\s]*[(（]?\w{0,5}[)）]?$|[.\s]{3,}\w{0,5}$")
_LEADER_LAST = re.compile(r"([…·⋯•]|\. ?\.) ?$")
_PAGE_NUMBER = re.compile(r"[(（]? ?[\divxIVX]{1,5} ?[)）]?")


def body_size(lines: Iterable[Line]) -> float | None:
    """The size of the middle character."""
    sizes = sorted(line.size for line in lines for _ in line.chars)
    return sizes[len(sizes) // 2] if sizes else None


def direction_of(lines: Iterable[Line]) -> Direction:
    balance = sum((len(x.chars) - 1) * (1 if x.direction == "vertical" and not x.turns else -1) for x in lines)
    return "vertical" if balance > 0 else "horizontal"


def arrange(lines: list[Line], figures: list[Block], direction: Direction, p: Joining = JOINING) -> list[Block]:
    """Every line in exactly one block, and the blocks in reading order. A figure takes the lines on it."""
    size = body_size(lines) or 1.0
    sideways = _sideways(lines, figures, p)
    figures = [figure for figure in figures if not any(figure.box == b.box for some in sideways.values() for b in some)]
    lines, numbers = numbers_apart([line for line in lines if not line.turns], p.numbers)
    free: list[Line] = []
    held: list[list[Line]] = [[] for _ in figures]
    for line in lines:
        homes = (i for i, figure in enumerate(figures) if figure.box.overlap(line.box) > p.on_figure * line.box.area)
        home = next(homes, None)
        (free if home is None else held[home]).append(line)
    parts: list[Line | Block] = [*_joined_by_leaders(free, p)]
    for figure, inside in zip(figures, held, strict=True):
        # With so large a size nothing is a column, and a table is read row by row.
        order = reading_order([line.box.along(direction) for line in inside], figure.box.area, p.order)
        parts.append(figure.model_copy(update={"lines": [inside[index] for index in order]}))
    parts += [Block(box=box) for box in sideways]
    blocks: list[Block] = []
    for index in reading_order([part.box.along(direction) for part in parts], size, p.order):
        part = parts[index]
        if isinstance(part, Block):
            blocks += sideways.get(part.box, [part])
        elif blocks and blocks[-1].kind == "text" and blocks[-1].lines and _takes(blocks[-1], part, numbers, p):
            blocks[-1].box = Box.around([blocks[-1].box, part.box])
        else:
            blocks.append(Block(box=part.box, lines=[part]))
    return blocks


def _sideways(lines: list[Line], figures: list[Block], p: Joining) -> dict[Box, list[Block]]:
    """What lies on its side is arranged standing up, and takes one place in the page's order."""
    found = {}
    for turns in (1, 3):
        if own := [line for line in lines if line.turns == turns]:
            held = [figure for figure in figures if sum(figure.box.holds(line.box) for line in own) > len(own) / 2]
            standing = [figure.model_copy(update={"box": figure.box.turned(-turns)}) for figure in held]
            blocks = arrange([upright(line) for line in own], standing, "horizontal", p)
            for block in blocks:
                block.box, block.lines = block.box.turned(turns), [laid_down(line, turns) for line in block.lines]
            found[Box.around(block.box for block in blocks)] = blocks
    return found


def _joined_by_leaders(lines: list[Line], p: Joining) -> list[Line]:
    """An entry of a list of contents is one line, however its row of dots was broken up."""
    joined: list[Line] = []
    for line in sorted(lines, key=lambda line: line.box.along(line.direction).left):
        box = line.box.along(line.direction)
        row = (
            i
            for i, other in enumerate(joined)
            if other.direction == line.direction and share_a_row(other.box.along(line.direction), box, p.order)
        )
        index = max(row, key=lambda i: joined[i].box.along(line.direction).right, default=None)
        if index is not None:
            before = joined[index]
            gap = (box.left - before.box.along(line.direction).right) / max(before.size, line.size)
            # A sentence may end in dots too, but is not followed by dots or a number in the next column.
            if _LEADER_FIRST.match(line.text) or (
                _LEADER_LAST.search(before.text) and _PAGE_NUMBER.fullmatch(line.text)
            ):
                joined[index] = _joined(before, line, gap, p)
                continue
        joined.append(line)
    return joined


def _takes(block: Block, line: Line, numbers: list[Line], p: Joining) -> bool:
    """Adds the line to the block if it carries on the block's last line, or follows it closely."""
    last = block.lines[-1]
    if last.direction != line.direction:
        return False
    before, after = last.box.along(line.direction), line.box.along(line.direction)
    size = max(last.size, line.size)
    if share_a_row(before, after, p.order) and after.left > before.left:
        alike = min(last.size, line.size) > p.alike_in_row * size
        is_close = after.left - before.right < (p.row_gap if alike else p.row_gap_if_unlike) * size
        if is_close and last not in numbers and line not in numbers:
            block.lines[-1] = _joined(last, line, (after.left - before.right) / size, p)
        else:
            block.lines.append(line)
        return True
    whole = block.box.along(line.direction)
    follows = (
        -p.line_overlap * size < after.top - before.bottom < p.line_gap * size
        and after.left < whole.right
        and whole.left < after.right
    )
    if follows and min(last.size, line.size) > p.alike_in_block * size:
        block.lines.append(line)
        return True
    return False


def _joined(first: Line, second: Line, gap: float, p: Joining) -> Line:
    end, start = first.chars[-1], second.chars[0]
    rest = second.chars
    # Neighbouring strips overlap a little, and both may have read the character between them.
    while rest and any(rest[0].box.overlap(char.box) > p.repeat * rest[0].box.area for char in first.chars[-3:]):
        rest = rest[1:]
    if first.text.endswith("……") and second.text.startswith("……"):  # one leader, found in two pieces
        halves = [
            Char(text="…", box=Box.around(char.box for char in some)) for some in (first.chars[-2:], second.chars[:2])
        ]
        first, rest, gap = first.model_copy(update={"chars": first.chars[:-2]}), [*halves, *second.chars[2:]], 0
    box = Box.around([first.box, second.box])
    punctuated = not (end.text.isalnum() and start.text.isalnum())
    needed = (p.space_at_mark if punctuated else p.space) if is_wide(end.text) or is_wide(start.text) else p.latin_space
    if gap > needed:
        rest = [Char(text=" ", box=first.box.gap_to(second.box, first.direction)), *rest]
    size = max(first, second, key=lambda line: len(line.chars)).size
    return Line(box=box, direction=first.direction, size=size, chars=[*first.chars, *rest])
