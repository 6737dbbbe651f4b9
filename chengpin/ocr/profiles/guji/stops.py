"""句读: the rings and dots at the right of a column, each after its character."""

from statistics import median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, pixels, tightened
from chengpin.ocr.profiles.guji.column import Column, only_inked
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.records import Box, Char


class Stops(Parameters):
    """Lengths and places are in the column's widths, from its left."""

    beyond: float = 0.04
    """The middle of a dot lies so far right of where the column's characters usually end."""
    smallest: float = 0.09
    """The long side of a ring or a dot."""
    largest: float = 0.27
    slimmest: float = 2.2
    """That is at most so many times its short side."""
    solid: float = 0.35
    """The share of its box that a dot inks."""
    loss: float = 0.1
    """A dot is a stroke of its character if that reads as another without it, or so much less surely."""
    fewest_dots: int = 5
    """On a leaf. Fewer are blots."""
    confidence: float = 0.95


STOPS = Stops()
RING, DOT = "。", "、"


def rings_in(column: Column, p: Stops = STOPS) -> list[Char]:
    left_out = pixels(column.whole_ink & (1 - column.ink))
    width = column.ink.shape[1]
    return [
        Char(text=RING, box=box, confidence=p.confidence)
        for box, shape in _marks(left_out, p)
        if width / 2 < box.left and box.right < width and not shape[box.height // 2, box.width // 2]
    ]


def dots_in(ink: Pixels, chars: list[Char], p: Stops = STOPS) -> list[Char]:
    """`chars` are the column's large ones. Not all of these need be 句读: see `without_dots`."""
    width = ink.shape[1]
    ends = [char.box.right for char in chars]
    beyond = min(np.percentile(ends, 40), median(ends)) + p.beyond * width if ends else width
    return [
        Char(text=DOT, box=box, confidence=p.confidence)
        for box, shape in _marks(ink, p)
        if box.centre[0] > beyond and shape.mean() > p.solid and shape[box.height // 2, box.width // 2]
    ]


def without_dots(
    reader: GlyphReader, column: Column, chars: list[Char], dots: list[Char], step: float, p: Stops = STOPS
) -> tuple[list[Char], list[Char]]:
    """The characters, each read again without a dot that was taken for a part of it; and the dots that are 句读."""
    chars, stops = list(chars), []
    for dot in dots:
        owner = next((index for index, char in enumerate(chars) if char.box.holds(dot.box)), None)
        if owner is not None:
            ink, char = column.ink.copy(), chars[owner]
            labels = blobs(np.ascontiguousarray(ink[dot.box.slices]))[0]
            ink[dot.box.slices][labels == np.bincount(labels[labels > 0]).argmax()] = 0
            (bare,) = reader.alone(only_inked(column.grey, ink), [tightened(ink, char.box)], step)
            if bare.confidence < char.confidence - (p.loss if bare.text == char.text else -p.loss):
                continue
            chars[owner] = bare if bare.confidence > char.confidence else char.model_copy(update={"box": bare.box})
        stops.append(dot)
    return chars, stops


def punctuated(chars: list[Char], stops: list[Char], step: float) -> list[Char]:
    """Each stop follows the last character whose middle is above its own foot."""
    after: dict[int, Char] = {}
    for stop in stops:
        above = [index for index, char in enumerate(chars) if char.box.centre[1] - step / 4 < stop.box.centre[1]]
        if above and stop.box.top < chars[above[-1]].box.bottom + step / 2:
            after.setdefault(above[-1], stop)
    return [one for index, char in enumerate(chars) for one in (char, after.get(index)) if one]


def _marks(ink: Pixels, p: Stops) -> list[tuple[Box, np.ndarray]]:
    labels, stats = blobs(ink)
    width = ink.shape[1]
    return [
        (box, labels[box.slices] == label)
        for label, (x, y, w, h, _) in enumerate(stats[1:].tolist(), 1)
        for box in [Box(x, y, x + w, y + h)]
        if p.smallest * width < max(w, h) < min(p.largest * width, p.slimmest * min(w, h))
    ]
