"""Illustrations: shapes too large for a character, where little can be read."""

from collections.abc import Sequence

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes, closed
from chengpin.records import Box, Char


class LeafPictures(Parameters):
    """The pitch is the width of a column, and a step the distance between its characters."""

    gap_part: float = 20
    """Gaps of one such part of the pitch do not part a shape."""
    in_frame: float = 0.8
    """More than this share of a shape lies in the frame."""
    thinnest: float = 0.5
    """A shape's short side is more than so many pitches."""
    wide: float = 1.3
    """A shape wider than so many pitches is too large for a character."""
    tall: float = 1.9
    """So is one taller than so many steps."""
    unsure: float = 0.6
    """A character read less surely joins a picture beside it."""
    reach: float = 0.4
    """Beside: within so many pitches."""
    swallowed: float = 0.8
    """A picture with this share of its area in a later one is dropped."""
    inside: float = 0.5
    """A character with more than this share of its area in a shape is on it."""
    readable: float = 0.45
    """A character read more surely than this is readable."""
    most_readable: float = 0.25
    """The greatest share of a picture's characters, by area, that are."""


PICTURES = LeafPictures()


def find_pictures(
    content: Pixels,
    frame: Box,
    chars: list[Char],
    pitch: float,
    step: float,
    p: LeafPictures = PICTURES,
    spared: Sequence[Box] = (),
) -> list[Box]:
    """`spared` are lanes that hold no picture, as the 版心."""
    shapes = [
        box
        for box in blob_boxes(closed(content, pitch / p.gap_part, 1))
        if box.overlap(frame) > p.in_frame * box.area
        and min(box.width, box.height) > p.thinnest * pitch
        and (box.width > p.wide * pitch or box.height > p.tall * step)
    ]
    shapes = [box for box in shapes if not any(lane.holds(box) for lane in spared)]
    unsure = [char.box for char in chars if char.confidence < p.unsure]
    pictures: list[Box] = []
    for shape in sorted(shapes, key=lambda box: -box.area):
        if not _is_unreadable(shape, chars, p) or any(shape.overlap(other) == shape.area for other in pictures):
            continue
        while True:
            reach = shape.grown(round(p.reach * pitch))
            larger = Box.around([shape, *(box for box in [*unsure, *shapes, *pictures] if box.overlap(reach))])
            if larger == shape or not _is_unreadable(larger, chars, p):
                break
            shape = larger
        pictures = [*(other for other in pictures if other.overlap(shape) < p.swallowed * other.area), shape]
    return pictures


def _is_unreadable(box: Box, chars: list[Char], p: LeafPictures) -> bool:
    """By area, since any level stroke of a drawing reads as a sure 一."""
    inside = [char for char in chars if char.box.overlap(box) > p.inside * char.box.area]
    return sum(char.box.area for char in inside if char.confidence > p.readable) <= p.most_readable * sum(
        c.box.area for c in inside
    )
