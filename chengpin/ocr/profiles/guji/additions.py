"""Writing that is no part of a column's own: small characters between two columns (夹批), and characters in red."""

from itertools import pairwise
from statistics import fmean

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, opened, pixels, tightened
from chengpin.ocr.profiles.guji.column import Column, only_inked
from chengpin.ocr.profiles.guji.design import Lane
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import runs, smoothed
from chengpin.records import Box, Char, Line, Query


class Additions(Parameters):
    """Lengths are in pitches, the width of a column."""

    zone: float = 0.3
    """Writing between columns lies within this of the line that parts them."""
    astride: float = 0.13
    """And inks this far on both sides of that line."""
    least_ink: float = 0.2
    """By at least this share."""
    lowest: float = 0.26
    """Over this height."""
    gap: float = 0.35
    """Closer marks are of one addition."""
    crowded: float = 0.07
    """With ink beside more than this share of the lines, the leaf is merely set close."""
    legible: float = 0.75
    """Less confidence on average, and it is left to a person."""
    doubt: float = 0.6
    """Of such a query."""
    sure_red: float = 0.6
    """The confidence that a red character needs."""
    red_size: float = 0.35
    """And its shorter side, which a tick or a stroke has not."""
    over_black: float = 0.3
    """With more of its box on black characters, it is a mark on those."""
    red_gap: float = 0.14
    """Closer red strokes are of one addition."""
    least_red_note: float = 0.3
    """Its short side."""
    red_fill: float = 0.15
    """The share of its box that is ink, at least."""


ADDITIONS = Additions()
_RINGS = "〇口一"


def between_columns(content: Pixels, lanes: list[Lane], pitch: float, p: Additions = ADDITIONS) -> list[Box]:
    """Marks that stand astride the line between two columns, as no character of either does."""
    found, reach, half = [], round(p.zone * pitch), round(p.astride * pitch)
    flanking: list[float] = []
    for right, left in pairwise(lanes):
        if right.box.left != left.box.right or right.small or left.small or right.box.height < 2 * pitch:
            continue
        ys = np.arange(right.box.top + reach, min(right.box.bottom - reach, len(content)))
        xs = np.rint(right.box.left + right.lean * (ys - right.box.centre[1])).astype(int)
        near = content[ys[:, None], np.clip(xs[:, None] + np.arange(-reach, reach), 0, content.shape[1] - 1)]
        flanks = near[:, reach - half : reach - half // 3], near[:, reach + half // 3 : reach + half]
        sides = [smoothed(flank.mean(axis=1), p.lowest * pitch) for flank in flanks]
        flanking += [float(np.mean(side > p.least_ink / 2)) for side in sides]
        for top, bottom in runs(np.minimum(*sides) > p.least_ink, p.gap * pitch):
            x, margin = int(xs[top]), round(p.lowest * pitch / 2)
            zone = Box(x - reach, int(ys[top]) - margin, x + reach, int(ys[bottom - 1]) + margin)
            found.append(tightened(content, zone.within(*content.shape[::-1])))
    # Where characters fill their columns, all of them touch the lines.
    return found if found and fmean(flanking) < p.crowded else []


def unread_red(red: Pixels, frame: Box, chars: list[Char], pitch: float, p: Additions = ADDITIONS) -> list[Box]:
    """Red writing in the frame that is neither one of the characters read nor a mark on one."""
    rest = np.zeros_like(red)
    rest[frame.slices] = opened(red, 2, 2)[frame.slices]
    for char in chars:
        rest[char.box.slices] = 0
    return [
        box
        for box in blob_boxes(closed(rest, p.red_gap * pitch, p.red_gap * pitch))
        if min(box.width, box.height) > p.least_red_note * pitch
        and rest[box.slices].mean() > p.red_fill
        and not any(char.box.holds(box) for char in chars)
    ]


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
