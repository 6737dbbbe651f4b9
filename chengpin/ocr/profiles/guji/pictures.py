"""Illustrations: shapes too large for a character, where little can be read."""

from chengpin.imaging.ink import Pixels, blob_boxes, closed
from chengpin.records import Box, Char


def find_pictures(content: Pixels, frame: Box, chars: list[Char], pitch: float, step: float) -> list[Box]:
    shapes = [
        box
        for box in blob_boxes(closed(content, pitch / 20, 1))
        if box.overlap(frame) > 0.8 * box.area
        and min(box.width, box.height) > 0.5 * pitch
        and (box.width > 1.3 * pitch or box.height > 1.9 * step)
    ]
    unsure = [char.box for char in chars if char.confidence < 0.6]
    pictures: list[Box] = []
    for shape in sorted(shapes, key=lambda box: -box.area):
        if not _is_unreadable(shape, chars) or any(shape.overlap(other) == shape.area for other in pictures):
            continue
        while True:
            reach = shape.grown(round(0.4 * pitch))
            larger = Box.around([shape, *(box for box in [*unsure, *shapes, *pictures] if box.overlap(reach))])
            if larger == shape or not _is_unreadable(larger, chars):
                break
            shape = larger
        pictures = [*(other for other in pictures if other.overlap(shape) < 0.8 * other.area), shape]
    return pictures


def _is_unreadable(box: Box, chars: list[Char]) -> bool:
    """By area, since any level stroke of a drawing reads as a sure 一."""
    inside = [char for char in chars if char.box.overlap(box) > 0.5 * char.box.area]
    return sum(char.box.area for char in inside if char.confidence > 0.45) <= 0.25 * sum(c.box.area for c in inside)
