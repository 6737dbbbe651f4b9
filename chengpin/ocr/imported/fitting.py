"""Giving an imported line's characters the boxes of their ink.

Many files go no finer than lines, and Tesseract's boxes for Chinese words often lie beside the words.
"""

from itertools import groupby, pairwise
from statistics import median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels, tightened
from chengpin.records import Box, Char, Direction, Line


class Fitting(Parameters):
    """Lengths are in thicknesses of the line."""

    ink_share: float = 0.92
    """Of the type size, that a Han character's ink takes up."""
    uncovered: float = 0.06
    """The share of a line's ink that sound boxes may leave out."""
    narrowest: float = 0.62
    """Sound boxes leave at least this between the centres of two Han characters."""
    gap: float = 0.35
    """A wider blank is between characters, and never inside one."""
    snap: float = 0.45
    """How far the edge of a character moves to meet a blank."""
    space: float = 0.55
    """Beside Chinese, a space between words stands only for a blank this wide."""
    space_at_punctuation: float = 1.4
    mark_width: float = 0.4
    letter_width: float = 0.55


FITTING = Fitting()


def fitted(line: Line, ink: Pixels, p: Fitting = FITTING) -> Line:
    box = tightened(ink, line.box)
    thickness = box.along(line.direction).height
    printed = [char for char in line.chars if char.text != " "]
    words = [list(chars) for _, chars in groupby(printed, lambda char: char.box)]
    if len(words) > 1 and _are_sound(words, line, box, ink, p):
        spans = [(chars, _cut_to(chars[0].box, box)) for chars in words]
    else:
        spans = [(printed, box)]
    boxes = [part for chars, span in spans for part in _parted(chars, span, line, ink, thickness, p)]
    heights = [
        part.along(line.direction).height for char, part in zip(printed, boxes, strict=True) if is_han(char.text)
    ]
    size = max(median(heights), 0.7 * thickness) / p.ink_share if len(heights) > 1 else thickness
    if len(printed) == 1:
        size = max(box.width, box.height) / (p.ink_share if heights else 1)
    chars: list[Char] = []
    places, spaced = iter(boxes), False
    for char in line.chars:
        if char.text != " ":
            char = char.model_copy(update={"box": next(places)})
            chars += _space(chars[-1], char, line, size, p) if spaced else []
            chars.append(char)
            spaced = False
        else:
            spaced = bool(chars)
    return line.model_copy(update={"chars": chars, "box": Box.around([box, *boxes]), "size": round(size, 1)})


def _cut_to(box: Box, outer: Box) -> Box:
    if not box.overlap(outer):
        return box
    return Box(*map(max, box[:2], outer[:2]), *map(min, box[2:], outer[2:]))


def _are_sound(words: list[list[Char]], line: Line, box: Box, ink: Pixels, p: Fitting) -> bool:
    """They follow one another, leave room for their characters, and cover the ink."""
    thickness, sign = box.along(line.direction).height, -1 if line.leftwards else 1
    for one, other in pairwise(words):
        step = sign * (other[0].box.along(line.direction).centre[0] - one[0].box.along(line.direction).centre[0])
        least = p.narrowest * thickness * (len(one) + len(other)) / 2
        if step <= (least if all(is_han(char.text) for char in one + other) else 0):
            return False
    rest = ink[box.slices].copy()
    for chars in words:
        left, top, right, bottom = chars[0].box.grown(1)
        rest[Box(left - box.left, top - box.top, right - box.left, bottom - box.top).slices] = 0
    return bool(rest.sum() <= p.uncovered * ink[box.slices].sum())


def _parted(chars: list[Char], span: Box, line: Line, ink: Pixels, thickness: int, p: Fitting) -> list[Box]:
    """The inked length is shared out by the characters' usual widths."""
    span = tightened(ink, span)
    if len(chars) == 1:
        return [span]
    marked = np.flatnonzero(ink[span.slices].any(axis=0 if line.direction == "horizontal" else 1))
    length = span.along(line.direction).width
    blanks = [(int(a) + 1, int(b)) for a, b in pairwise(marked) if b - a > 1]
    kept = np.ones(length, bool)
    for start, end in blanks:
        kept[start:end] = end - start <= p.gap * thickness
    places = np.flatnonzero(kept)
    widths = [_width(char.text, p) for char in (chars[::-1] if line.leftwards else chars)]
    shares = np.cumsum(widths[:-1]) / sum(widths)
    # Each blank as a place along the inked length, where it has no width if it is wide.
    stops = [(float(kept[: (start + end) // 2].sum()), (start + end) // 2) for start, end in blanks]
    edges = [0]
    for at, before, after in zip(shares * len(places), widths, widths[1:], strict=False):
        reach = p.snap * min(before, after) * len(places) / sum(widths)
        near = [(abs(stop - at), edge) for stop, edge in stops if abs(stop - at) <= reach and edge > edges[-1]]
        wide = [(distance, edge) for distance, edge in near if not kept[edge]]
        edges.append(max(min(wide or near)[1] if near else int(places[min(int(at), len(places) - 1)]), edges[-1]))
    slots = [_slot(span, min(start, length - 1), end, line.direction) for start, end in pairwise([*edges, length])]
    boxes = [tightened(ink, slot) for slot in slots]
    return boxes[::-1] if line.leftwards else boxes


def _width(char: str, p: Fitting) -> float:
    if not is_wide(char):
        return p.letter_width if char.isalnum() and char not in "iljI" else p.letter_width / 2
    return p.mark_width if char in "，。、；：！？“”‘’（）《》〈〉「」『』【】〔〕" else 1.0


def _slot(span: Box, start: int, end: int, direction: Direction) -> Box:
    end = max(end, start + 1)
    if direction == "horizontal":
        return span._replace(left=span.left + start, right=span.left + end)
    return span._replace(top=span.top + start, bottom=span.top + end)


def _space(before: Char, after: Char, line: Line, size: float, p: Fitting) -> list[Char]:
    """The formats part words with spaces, which Chinese does not."""
    first, second = (after, before) if line.leftwards else (before, after)
    gap = first.box.gap_to(second.box, line.direction)
    needed = p.space if before.text.isalnum() and after.text.isalnum() else p.space_at_punctuation
    if (is_wide(before.text) or is_wide(after.text)) and gap.along(line.direction).width <= needed * size:
        return []
    return [Char(text=" ", box=gap)]
