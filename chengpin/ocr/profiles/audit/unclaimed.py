"""The marks that nothing on a page claims.

They are found by their edges alone. The reader's threshold of ink and its guess at the type's size play no part,
since a page is lost just when those are wrong.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import (
    Pixels,
    blob_boxes,
    blobs,
    closed,
    halved,
    only_blobs,
    opened,
    percentile,
    pixels,
    tightened,
)
from chengpin.records import Box, Line


class Edges(Parameters):
    """Lengths are shares of the page's length, unless they say otherwise."""

    side: int = 1700
    """Pixels: the least of the copy that is searched."""
    least_step: int = 16
    """Of 255: the least difference between neighbouring pixels that is an edge."""
    grain: float = 3.5
    """The same, in multiples of the paper's usual difference."""
    along: float = 0.1
    """In a line's type sizes: how far beyond its box a character claims ink."""
    across: float = 0.22
    """The same, across the line."""
    rule_length: float = 0.03
    rule_thickness: float = 0.005
    gap: float = 0.006
    """Closer marks are one patch."""
    faint: float = 0.3
    """The least of a mark's edges, against those of the text that was read."""
    speck: int = 5
    """Pixels of that copy: the least across a mark, with its edges."""
    smallest: int = 6
    """Pixels of that copy: across a patch."""


EDGES = Edges()


@dataclass(frozen=True)
class Patch:
    box: Box
    """On the page."""
    fill: float
    """The share of its box that has edges."""


@dataclass(frozen=True)
class MarkedPage:
    grey: Pixels
    p: Edges = EDGES

    @cached_property
    def small(self) -> Pixels:
        return halved(self.grey, self.p.side)

    @property
    def factor(self) -> float:
        return float(self.small.shape[1] / self.grey.shape[1])

    @cached_property
    def steps(self) -> Pixels:
        """Grainy paper is smoothed first, or faint print would drown in it."""
        steps = _steps(self.small)
        return _steps(pixels(cv2.blur(self.small, (3, 3)))) if self._floor(steps) > 1.5 * self.p.least_step else steps

    @cached_property
    def edges(self) -> Pixels:
        return pixels((self.steps > self._floor(self.steps)).view(np.uint8))

    def _floor(self, steps: Pixels) -> float:
        return max(self.p.least_step, self.p.grain * percentile(np.ascontiguousarray(steps[::3, ::3]), 35))

    def reduced(self, box: Box) -> Box:
        return Box(*(round(edge * self.factor) for edge in box))

    def unclaimed(self, lines: Iterable[Line], areas: Iterable[Box]) -> Pixels:
        """The edges outside the characters and the areas."""
        p, rest = self.p, self.edges.copy()
        for line in lines:
            along, across = (round(share * line.size * self.factor) + 2 for share in (p.along, p.across))
            x, y = (along, across) if line.direction == "horizontal" else (across, along)
            boxes = np.array([char.box for char in line.chars if char.text != " "]).reshape(-1, 4) * self.factor
            for left, top, right, bottom in (boxes.round() + np.array([-x, -y, x, y])).clip(0).astype(int).tolist():
                rest[top:bottom, left:right] = 0
        for box in areas:
            rest[self.reduced(box).grown(3).slices] = 0
        return rest

    def without_rules(self, rest: Pixels) -> Pixels:
        p = self.p
        length, thickness = (max(share * max(rest.shape), 7) for share in (p.rule_length, p.rule_thickness))
        # Most pages have none, which a copy with a quarter of the pixels shows.
        coarse = (
            pixels(cv2.resize(rest, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
            if min(rest.shape) > 1
            else rest
        )
        kernels = (np.ones(shape, np.uint8) for shape in ((1, int(length / 2) - 1), (int(length / 2) - 1, 1)))
        if not any(cv2.countNonZero(cv2.erode(coarse, kernel, borderValue=0)) for kernel in kernels):
            return rest
        rules = opened(rest, length, 1) | opened(rest, 1, length)
        rules &= 1 - opened(rest, thickness, thickness)
        return pixels(rest & (1 - pixels(cv2.dilate(rules, np.ones((5, 5), np.uint8)))))

    def patches(self, rest: Pixels) -> list[Patch]:
        """The largest first."""
        p, gap = self.p, self.p.gap * max(rest.shape)
        found: list[Patch] = []
        if not cv2.countNonZero(rest):
            return found
        for group in blob_boxes(closed(rest, gap, gap)):
            box = tightened(rest, group)
            if max(box.width, box.height) >= p.smallest:
                # An edge lies one pixel outside its ink.
                whole = Box(*(round(edge / self.factor) for edge in box.grown(-(min(box.width, box.height) > 3))))
                found.append(Patch(whole, float(rest[box.slices].mean())))
        return sorted(found, key=lambda patch: -patch.box.area * patch.fill)

    def sharpness(self, boxes: Iterable[Box]) -> float:
        """The strongest edge in a usual one of these boxes."""
        return float(np.median([int(self.steps[self.reduced(box).slices].max(initial=0)) for box in boxes] or [0]))

    def as_sharp_as(self, rest: Pixels, lines: Iterable[Line]) -> Pixels:
        """Without specks, and without stains and show-through, whose edges are far weaker than those of this text."""
        sharp = rest & (self.steps > self.p.faint * self.sharpness([line.box for line in lines]))
        if not sharp.any():
            return sharp
        labels, stats = blobs(sharp)
        return only_blobs(labels, stats, stats[:, 2:4].max(axis=1) >= self.p.speck)


def _steps(grey: Pixels) -> Pixels:
    return pixels(cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)))
