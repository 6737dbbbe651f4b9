"""Page and margin numbers, which stand level with a line and are no part of it."""

import re
from collections.abc import Sequence
from itertools import pairwise

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.records import Box, Char, Line


class Numbers(Parameters):
    """Lengths are in type sizes."""

    flush: float = 0.4
    """Lines that end so near each other share an edge."""
    fewest_flush: int = 4
    """So many make it the edge of the text."""
    most_outside: int = 4
    """More numbers than this along one edge are a list's."""
    least_gap: float = 0.3
    """Between a margin number and the text."""
    small: float = 0.66
    """The tallest of a margin number before a line. A list's numbers are as large as its text."""
    folio_gap: float = 0.8
    """The least between a running head and its page number."""


NUMBERS = Numbers()
_NUMBER = re.compile(r"\d{1,4}(?: ?[(（][\dIVXⅠ-Ⅻ]+[)）])?")


def numbers_apart(lines: Sequence[Line], p: Numbers = NUMBERS) -> tuple[list[Line], list[Line]]:
    """The lines, with such numbers as lines of their own; and those numbers."""
    rows = [line for line in lines if line.direction == "horizontal"]
    long = [line for line in rows if len(line.chars) > 8]
    left, right = (_edge(long, side, p) for side in (0, 2))
    outside: list[list[tuple[Line, int, int]]] = [[], []]
    folios = []
    for line in rows:
        for start, end in _numbers_at_ends(line):
            box, rest = _around(line.chars[start:end]), [*line.chars[:start], *line.chars[end:]]
            beside = [other for other in rows if other is not line and other.box.top < box.centre[1] < other.box.bottom]
            size = max(other.size for other in (line, *beside))
            near = [char.box for char in rest if char.text != " "] + [other.box for other in beside]
            gap = min((max(box.left - other.right, other.left - box.right) for other in near), default=size) / size
            if gap < p.least_gap or "…" in line.text:
                continue
            if left is not None and box.right < left and _digits(line.chars[start:end]) < p.small * size:
                outside[0].append((line, start, end))
            elif right is not None and box.left > right:
                outside[1].append((line, start, end))
            elif gap > p.folio_gap and _is_head_or_foot(line, rows):
                folios.append((line, start, end))
    chosen = {id(line): (a, b) for some in (*outside, folios) if len(some) <= p.most_outside for line, a, b in some}
    result, numbers = [], []
    for line in lines:
        start, end = chosen.get(id(line), (0, 0))
        if end:
            numbers.append(_part(line, line.chars[start:end]))
            rest = [*line.chars[:start], *line.chars[end:]]
            result += [numbers[-1], _part(line, rest)] if any(char.text != " " for char in rest) else numbers[-1:]
        else:
            result.append(line)
    return result, numbers


def _edge(lines: list[Line], side: int, p: Numbers) -> int | None:
    """Where most lines begin or end, unless the lines' text goes further."""
    counts = [(sum(abs(a.box[side] - b.box[side]) < p.flush * a.size for b in lines), a.box[side]) for a in lines]
    flush = [edge for count, edge in counts if count >= p.fewest_flush]
    return (max if side else min)(flush, default=None)


def _numbers_at_ends(line: Line) -> list[tuple[int, int]]:
    if len(line.text) != len(line.chars):
        return []
    found = [match.span() for match in _NUMBER.finditer(line.text)]
    return [(start, end) for start, end in found if start == 0 or end == len(line.chars)]


def _digits(chars: Sequence[Char]) -> int:
    return max(char.box.height for char in chars if char.text.isdecimal())


def _is_head_or_foot(line: Line, rows: list[Line]) -> bool:
    """The first or last row of a page of text, with more space beside it than the text's rows have."""
    above = [other.box.bottom for other in rows if other.box.bottom < line.box.top]
    below = [other.box.top for other in rows if other.box.top > line.box.bottom]
    if bool(above) == bool(below) or len(rows) < 5:
        return False
    others = sorted((other.box for other in rows), key=lambda box: box.top)
    gaps = sorted(after.top - before.bottom for before, after in pairwise(others) if after.top > before.bottom)
    space = line.box.top - max(above) if above else min(below) - line.box.bottom
    return space > 1.3 * gaps[len(gaps) // 2] if gaps else False


def _around(chars: Sequence[Char]) -> Box:
    return Box.around(char.box for char in chars)


def _part(line: Line, chars: list[Char]) -> Line:
    if len(chars) == len(line.chars):
        return line
    printed = [index for index, char in enumerate(chars) if char.text != " "]
    chars = chars[printed[0] : printed[-1] + 1]
    size = line.size if any(is_han(char.text) for char in chars) else round(_around(chars).height / 0.72, 1)
    return line.model_copy(update={"chars": chars, "box": _around(chars), "size": size})
