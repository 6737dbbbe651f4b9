"""Mending lines that were read across a gutter, and display type that was read twice."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from rapidfuzz import fuzz

from chengpin.documents.articles.model import shared_width
from chengpin.documents.articles.parameters import MendingParameters
from chengpin.records import Box, Char, Line


def mended(lines: Sequence[Line], p: MendingParameters) -> list[Line]:
    lines = [line for line in lines if line.chars]
    if not lines:
        return []
    body = median(line.size for line in lines)
    display = [line for line in lines if line.size > 1.5 * body]
    once = {id(line): _without_repeats(line, display, p) for line in display}
    return [part for line in lines if (own := once.get(id(line), line)) for part in _cut_at_gutters(own, lines, p)]


def _with(line: Line, chars: Sequence[Char]) -> Line:
    printed = [index for index, char in enumerate(chars) if not char.text.isspace()]
    own = list(chars[printed[0] : printed[-1] + 1])
    return line.model_copy(update={"chars": own, "box": Box.around(char.box for char in own), "polygon": []})


def _without_repeats(line: Line, display: Sequence[Line], p: MendingParameters) -> Line | None:
    """A character that two lines have is the longer line's, or else the surer's."""

    def rank(own: Line) -> tuple[float, Box]:
        return len(own.chars) * own.confidence, own.box

    def is_lost(char: Char, other: Line) -> bool:
        """Where the two differ, one has read only a part of the character."""
        shared = (x for x in other.chars if x.box.overlap(char.box) > p.repeat * min(char.box.area, x.box.area))
        return any(
            rank(other) > rank(line) if x.text == char.text else x.box.area > 1.2 * char.box.area for x in shared
        )

    others = [x for x in display if x is not line and x.direction == line.direction and x.box.overlap(line.box)]
    others = [other for other in others if 0.6 < other.size / line.size < 1.6]
    box = line.box.along(line.direction)
    twins = [
        x for x in others if shared_width(x.box.along(x.direction), box) > p.twin * box.width and _share_ink(x, line)
    ]
    if any(rank(twin) > rank(line) for twin in twins):
        return None
    others = [other for other in others if not any(other is twin for twin in twins)]
    own = [char for char in line.chars if not any(is_lost(char, other) for other in others)]
    if len(own) == len(line.chars):
        return line
    return _with(line, own) if any(char.text.isalnum() for char in own) else None


def _share_ink(one: Line, other: Line) -> bool:
    """They say much the same, which two rows that merely touch do not."""
    return fuzz.ratio(one.text, other.text) > 50


def _cut_at_gutters(line: Line, lines: Sequence[Line], p: MendingParameters) -> Iterator[Line]:
    chars = [
        (index, char.box.along(line.direction)) for index, char in enumerate(line.chars) if not char.text.isspace()
    ]
    start, near = 0, None
    for (_, before), (index, after) in pairwise(chars if len(chars) > 8 else []):
        if after.left - before.right > p.gutter * line.size:
            near = _lines_near(line, lines, p) if near is None else near
            slack, middle = line.size, (before.right + after.left) / 2
            ending = [box for box in near if before.right - slack < box.right < after.left]
            starting = [box for box in near if before.right < box.left < after.left + slack]
            middle = (median(box.right for box in ending) + after.left) / 2 if ending else middle
            crossing = sum(box.left < middle < box.right for box in near)
            if min(len(ending), len(starting)) >= max(p.gutter_lines, crossing):
                yield _with(line, line.chars[start:index])
                start = index
    yield _with(line, line.chars[start:]) if start else line


def _lines_near(line: Line, lines: Sequence[Line], p: MendingParameters) -> list[Box]:
    reach = line.box.grown(round(p.gutter_rows * line.size))
    near = [x for x in lines if reach.overlap(x.box) and x is not line and x.direction == line.direction]
    return [x.box.along(line.direction) for x in near if 0.75 < x.size / line.size < 1.33]
