"""A second look at where characters were cut apart. Two squat ones fit the place of one."""

from itertools import pairwise
from math import sqrt

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed, tightened
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import peaks, smoothed
from chengpin.records import Box, Char


class Recutting(Parameters):
    """A step is the usual distance between large characters."""

    small_shape: float = 1.0
    """A small character that is so many times as high as wide may be two."""
    sure_small: float = 0.9
    """If it is read less surely than this, or as just one of the two."""
    least_small: float = 0.3
    """Each of the two then needs this confidence."""
    cuts: int = 3
    """How many cuts are tried, through the least ink."""
    least_part: float = 0.2
    """Of the height, above a cut and below it."""
    doubtful: float = 0.75
    """A large character that is read less surely may be half of one."""
    stroke_length: float = 0.25
    """Of the column's width: the least of a 一 that no cell took."""
    stroke_shape: float = 2.5
    """It is so many times as wide as high."""
    stroke_confidence: float = 0.5
    joined_height: float = 1.15
    """In steps: two cells that are no higher together may be one character."""
    least_joined: float = 0.8
    """Which needs this confidence, and more than the lesser of theirs."""


RECUTTING = Recutting()


def joined(reader: GlyphReader, grey: Pixels, chars: list[Char], step: float, p: Recutting) -> list[Char]:
    """Large characters, without cuts through the middle of one."""
    kept = chars[:1]
    for before, char in pairwise(chars):
        box, least = Box.around([before.box, char.box]), min(before.confidence, char.confidence)
        in_doubt = least < p.doubtful or before.text == char.text
        if kept[-1] is before and in_doubt and box.height < p.joined_height * step:
            (whole,) = reader.alone(grey, [box], step)
            if whole.confidence > p.least_joined and before.box.bottom >= char.box.top:
                kept[-1] = whole
                continue
        kept.append(char)
    return kept


def with_level_strokes(ink: Pixels, chars: list[Char], others: list[Char], p: Recutting) -> list[Char]:
    """一 takes so little room that the cells on both sides may close over it. `others` are all of the column's."""
    found = chars[:1]
    for before, char in pairwise(chars):
        both = Box.around([before.box, char.box])
        gap = both._replace(top=before.box.bottom, bottom=char.box.top)
        marks = blob_boxes(closed(np.ascontiguousarray(ink[gap.slices]), 5, 1)) if gap.height > 0 else []
        for mark in (Box(*(edge + gap[i % 2] for i, edge in enumerate(box))) for box in marks):
            is_long = mark.width > max(p.stroke_length * ink.shape[1], p.stroke_shape * mark.height, both.width / 2)
            is_apart = gap.top < mark.top and mark.bottom < gap.bottom and mark.height > 2
            if is_long and is_apart and not any(other.box.overlap(mark) for other in others):
                found.append(Char(text="一", box=mark, confidence=p.stroke_confidence))
                break
        found.append(char)
    return found


def parted(reader: GlyphReader, grey: Pixels, ink: Pixels, char: Char, p: Recutting) -> list[Char]:
    """A small character, or the two that it is. Large ones are left whole: a rare one's halves read well too."""
    box = char.box
    if box.height < p.small_shape * box.width:
        return [char]
    profile = smoothed(ink[box.slices].sum(axis=1), box.height / 12)
    first = round(p.least_part * box.height)
    inner = profile[first : len(profile) - first]
    rows = sorted(peaks(inner.max(initial=0) - inner, 1e-6, box.height / 6), key=inner.__getitem__)[: p.cuts]
    if char.confidence > p.sure_small:
        rows = [row for row in rows if not inner[row]]
    pairs = [
        reader.alone(grey, [tightened(ink, half) for half in halves], np.mean([h.height for h in halves]).item())
        for y in (box.top + first + row for row in rows)
        for halves in [(box._replace(bottom=y), box._replace(top=y))]
    ]
    best = max(pairs, key=_confidence, default=None)
    if not best or min(part.confidence for part in best) < p.least_small:
        return [char]
    is_one_of_them = any(part.text == char.text for part in best)
    return best if is_one_of_them or char.confidence < min(_confidence(best), p.sure_small) else [char]


def _confidence(pair: list[Char]) -> float:
    return sqrt(pair[0].confidence * pair[1].confidence)
