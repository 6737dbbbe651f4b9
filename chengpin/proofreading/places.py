"""Finding on one reading of a scan the place that was meant on another."""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel

from chengpin.records import Box, Geometry, Line, Page, Point

M = TypeVar("M", bound=BaseModel)
_SAME_PLACE = 0.4
"""Intersection over union. One of two characters that were cut as one has less than half."""


def carried(box: Box, source: Geometry, target: Geometry) -> Box:
    """The box on another page made from the same scan, which a PDF may have given at another size."""
    if source == target:
        return box
    scale = target.scan_size[0] / source.scan_size[0]
    x, y = source.to_scan(*box.centre)
    x, y = target.from_scan(x * scale, y * scale)
    width, height = round(box.width * scale), round(box.height * scale)
    left, top = round(x - width / 2), round(y - height / 2)
    return Box(left, top, left + width, top + height)


def with_boxes(model: M, move: Callable[[Box], Box]) -> M:
    """A copy with every box and polygon moved, but for those of a geometry, which are the scan's."""

    def convert(value: Any) -> Any:
        if isinstance(value, Box):
            return move(value)
        if isinstance(value, Point):
            return Point(*move(Box(*value, *value))[:2])
        if isinstance(value, BaseModel) and not isinstance(value, Geometry):
            return with_boxes(value, move)
        return [convert(item) for item in value] if isinstance(value, list) else value

    return model.model_copy(update={name: convert(value) for name, value in model})


def side_of(box: Box, source: Geometry, pages: list[Page]) -> int:
    """Which page of a spread the box lies on."""
    for side, page in enumerate(pages):
        crop, part = page.geometry.crop, page.geometry.part
        if Box(-crop.left, -crop.top, part.width - crop.left, part.height - crop.top).holds(
            carried(box, source, page.geometry)
        ):
            return side
    return 0


def likeness(one: Box, other: Box) -> float:
    """Both are grown a little, so that a full stop is found although it has moved by a pixel or two."""
    one, other = one.grown(3), other.grown(3)
    shared = one.overlap(other)
    return shared / max(one.area + other.area - shared, 1)


def char_at(page: Page, box: Box, text: str = "") -> tuple[Line, int] | None:
    """The line and the index. A character that reads as `text` need only be roughly there."""
    near = box.grown(3)
    offers = [
        (likeness(char.box, box) + 0.2 * (char.text == text), line, index)
        for line in page.every_line()
        if line.box.overlap(near)
        for index, char in enumerate(line.chars)
        if char.box.grown(1).overlap(near)
    ]
    best = max(offers, key=lambda offer: offer[0], default=None)
    return best[1:] if best and best[0] >= _SAME_PLACE else None
