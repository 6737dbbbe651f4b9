"""Writing that is no part of a column's own: small characters between two columns (夹批), and characters in red."""

from statistics import fmean

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, blobs, closed, only_blobs, pixels
from chengpin.ocr.profiles.guji.column import Column, only_inked
from chengpin.ocr.profiles.guji.design import Lane
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.records import Box, Char, Line, Query


class Additions(Parameters):
    """Lengths are in pitches, the width of a column."""

    zone: float = 0.3
    """Writing between columns lies within this of the line that parts them."""
    astride: float = 0.07
    """And reaches so far to both sides of that line."""
    narrowest: float = 0.24
    lowest: float = 0.26
    gap: float = 0.15
    """Closer marks are of one addition."""
    rule: float = 0.08
    """The gap that an erased rule leaves in a character."""
    least_ink: float = 0.16
    """The share of its box that it inks."""
    legible: float = 0.6
    """Less confidence on average, and it is left to a person."""
    doubt: float = 0.6
    """Of such a query."""
    sure_red: float = 0.6
    """The confidence that a red character needs."""
    red_size: float = 0.35
    """And its shorter side, which a tick or a stroke has not."""
    over_black: float = 0.3
    """With more of its box on black characters, it is a mark on those."""


ADDITIONS = Additions()
_RINGS = "〇口一"


def between_columns(content: Pixels, lanes: list[Lane], pitch: float, p: Additions = ADDITIONS) -> list[Box]:
    """Marks that stand astride the line between two columns, as no character of either does."""
    found = []
    for right, left in zip(lanes, lanes[1:], strict=False):
        if right.box.left != left.box.right or right.small or left.small:
            continue
        reach, top = round(pitch / 2), right.box.top
        start = max(right.box.left - reach, 0)
        near = closed(np.ascontiguousarray(content[top : right.box.bottom, start : start + 2 * reach]), p.rule * pitch, 1)
        labels, stats = blobs(near)
        line = right.box.left - start + right.lean * (stats[:, 1] - len(near) / 2)
        first, last = (stats[:, 0] - line) / pitch, (stats[:, 0] + stats[:, 2] - line) / pitch
        inside = (first > -p.zone) & (last < p.zone)
        astride = only_blobs(labels, stats, inside & (first < -p.astride) & (last > p.astride))
        loose = only_blobs(labels, stats, inside)
        for box in blob_boxes(closed(loose, p.gap * pitch / 2, p.gap * pitch)):
            is_large = box.width > p.narrowest * pitch and box.height > p.lowest * pitch
            if is_large and astride[box.slices].sum() > p.least_ink * box.area:
                found.append(Box(box.left + start, box.top + top, box.right + start, box.bottom + top))
    return found


def read_between(
    reader: GlyphReader, grey: Pixels, content: Pixels, boxes: list[Box], p: Additions = ADDITIONS
) -> tuple[list[Line], list[Query]]:
    lines, queries = [], []
    for box in boxes:
        ink = np.ascontiguousarray(content[box.slices])
        chars = reader.read(only_inked(grey[box.slices], ink), ink, min(box.width, box.height))
        for char in chars:
            char.box = Box(*(edge + box[index % 2] for index, edge in enumerate(char.box)))
        if chars and fmean(char.confidence for char in chars) > p.legible:
            lines.append(Line(box=box, direction="vertical", size=box.width, chars=chars, small=True))
        else:
            text = "".join(char.text for char in chars).strip("〓")
            queries.append(Query(box=box, doubt=p.doubt, offers=(text,) if text else ()))
    return lines, queries


def red_chars(reader: GlyphReader, red: Column, black: list[Char], step: float, p: Additions = ADDITIONS) -> list[Char]:
    """`red` is a lane's red ink, and `black` what was read in its black."""
    ink = pixels(red.ink.copy())
    for char in black:  # a reader's ring over a character would run into the red character below it
        ink[char.box.slices] = 0
    return [
        char
        for char in reader.read(only_inked(red.grey, ink), ink, step)
        if char.confidence > p.sure_red
        and min(char.box.width, char.box.height) > p.red_size * ink.shape[1] * (char.text not in "二三")
        and char.text not in _RINGS
        and sum(char.box.overlap(other.box) for other in black) < p.over_black * char.box.area
    ]
