"""A strip: the stretch of a page that holds one line."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from chengpin.imaging.ink import Pixels, pixels
from chengpin.records import Box, Direction


@dataclass(frozen=True)
class Strip:
    x: float
    y: float
    """The centre."""
    length: float
    thickness: float
    angle: float
    """The reading direction in degrees clockwise from rightwards: 90 for a column."""
    bow: tuple[float, ...] = ()
    """How far a curved line lies below the straight one, at even steps from its start to its end."""

    @classmethod
    def of(cls, box: Box, direction: Direction) -> "Strip":
        x, y = (box.left + box.right) / 2, (box.top + box.bottom) / 2
        if direction == "horizontal":
            return cls(x, y, box.width, box.height, 0)
        return cls(x, y, box.height, box.width, 90)

    @property
    def direction(self) -> Direction:
        return "vertical" if 45 < self.angle % 180 < 135 else "horizontal"

    @property
    def box(self) -> Box:
        return self.on_page(0, 0, self.length, self.thickness)

    def point(self, along: float, across: float) -> tuple[float, float]:
        """The page's coordinates of a point of the cut-out strip."""
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        across += float(self._sag(along)) if self.bow else 0
        along, across = along - self.length / 2, across - self.thickness / 2
        return self.x + along * cos - across * sin, self.y + along * sin + across * cos

    def _sag(self, along: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(np.interp(np.asarray(along, float), np.linspace(0, self.length, len(self.bow)), self.bow))

    def on_page(self, start: float, top: float, end: float, bottom: float) -> Box:
        corners = [(start, top), (end, bottom)] + ([(start, bottom), (end, top)] if self.angle % 90 else [])
        if self.bow:
            corners = [(along, across) for along in np.linspace(start, end, 5).tolist() for across in (top, bottom)]
        xs, ys = zip(*(self.point(*corner) for corner in corners), strict=True)
        return Box(round(min(xs)), round(min(ys)), round(max(xs)), round(max(ys)))

    def part(self, start: float, top: float, end: float, bottom: float) -> "Strip":
        """A rectangle given in this strip's own pixels, which it may reach beyond."""
        x, y = replace(self, bow=()).point((start + end) / 2, (top + bottom) / 2)
        bow = tuple(self._sag(np.linspace(start, end, len(self.bow))).tolist()) if self.bow else ()
        return replace(self, x=x, y=y, length=end - start, thickness=bottom - top, bow=bow)

    def cut(self, page: Pixels) -> Pixels:
        """The strip's pixels, reading rightwards. A column's characters lie on their side, as the network expects."""
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        x, y = replace(self, bow=()).point(0.5, 0.5)
        x, y = x - 0.5, y - 0.5
        if self.angle % 90 == 0:  # whole pixels need no resampling
            x, y = round(x), round(y)
        matrix = np.array([[cos, -sin, x], [sin, cos, y]])
        size = max(round(self.length), 1), max(round(self.thickness), 1)
        if self.bow:
            along = np.arange(size[0], dtype=np.float32)
            across = np.arange(size[1], dtype=np.float32)[:, None] + self._sag(along).astype(np.float32)
            xs, ys = x + along * cos - across * sin, y + along * sin + across * cos
            return pixels(cv2.remap(page, xs, ys, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE))
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return pixels(cv2.warpAffine(page, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE))
