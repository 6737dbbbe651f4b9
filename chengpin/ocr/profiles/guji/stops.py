"""句读: the rings and dots at the right of a column, each after its character."""

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, tightened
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
    ring_from: float = 0.78
    """The middle of a ring lies right of this."""
    least_hole: float = 0.04
    oval: float = 1.5
    """A hole's long side, against its short one."""
    least_round: float = 0.65
    """The share of its box that it fills, which is π/4 for a circle."""
    most_round: float = 0.95
    solid: float = 0.35
    """The share of its box that a dot inks."""
    loss: float = 0.1
    """A dot is a stroke of its character if that reads as another without it, or so much less surely."""
    fewest_dots: int = 5
    """On a leaf. Fewer are blots."""
    confidence: float = 0.95


STOPS = Stops()
RING, DOT = "。", "、"


def rings_in(column: Column, chars: list[Char], p: Stops = STOPS) -> list[Char]:
    """Those that the column left out, and by their round holes those that touch a character.

    `chars` are the column's large ones.
    """
    width = column.ink.shape[1]
    beyond, rings = _usual_end(chars, width) - p.beyond * width, []
    apart = column.whole_ink & (1 - column.ink)
    for x, y, w, h, area in cv2.connectedComponentsWithStats(1 - column.whole_ink, connectivity=4)[2][1:].tolist():
        is_small = p.least_hole * width < min(w, h) and max(w, h) < min(p.largest * width, p.oval * min(w, h))
        is_round = p.least_round < area / (w * h) < p.most_round
        is_beside = is_small and is_round and x + w / 2 > max(beyond, p.ring_from * width)
        if 0 < x < width - w and y > 0 and (is_beside or (max(w, h) < p.largest * width and apart[y + h // 2, x - 1])):
            box = Box(x, y, x + w, y + h).grown(max(w // 3, 2)).within(*column.ink.shape[::-1])
            rings.append(Char(text=RING, box=box, confidence=p.confidence))
    return rings


def _usual_end(chars: list[Char], width: int) -> float:
    return float(np.percentile([char.box.right for char in chars], 40)) if chars else width


def dots_in(ink: Pixels, chars: list[Char], p: Stops = STOPS) -> list[Char]:
    """`chars` are the column's large ones. Not all of these need be 句读: see `without_dots`."""
    beyond = _usual_end(chars, ink.shape[1]) + p.beyond * ink.shape[1]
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
