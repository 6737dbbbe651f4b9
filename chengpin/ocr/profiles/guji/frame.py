"""Finding the 版框 by its top and bottom lines, which a half leaf has too."""

from dataclasses import dataclass
from itertools import combinations
from statistics import median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.ocr.profiles.guji.marks import Marks, grown, peaks, runs, smoothed
from chengpin.records import Box


class Frames(Parameters):
    """Finding and measuring a frame."""

    least_height: float = 4
    """Of a frame, in type sizes."""
    shared_span: float = 0.45
    """Its top and bottom lines share more than this of their joint span."""
    least_held: float = 0.3
    """The share of the page's ink that a frame holds at least."""
    nearly_all: float = 0.88
    """The closest pair of lines wins among those that hold this share of what the fullest holds."""
    rule_cover: float = 0.5
    """A rule runs on past a table's last line if it covers more than this share of the way."""
    enclosing: float = 0.9
    """A wider frame must enclose more than this share of the closer one."""
    rules_running_on: int = 5
    """And so many rules must run on into it."""
    written_ink: float = 0.1
    """Without a frame: the ink, in type sizes, of a row or column of pixels that is written on."""
    written_run: float = 0.6
    """The shortest written stretch, in type sizes."""
    waver_part: float = 10
    """A line may waver by one such part of the type size."""
    steepest: float = 0.035
    """The greatest slope of a frame's line."""
    slopes: int = 29
    """How many slopes are tried."""
    line_share: float = 0.18
    """The share of the page's width that a frame's line covers at least."""
    lines_apart: float = 0.6
    """Of two lines within so many type sizes, the stronger is taken."""
    longest_break: float = 4
    """In a line, in type sizes."""
    shortest_line: float = 3
    """In type sizes."""
    line_cover: float = 0.4
    """More than this share of a line is drawn."""
    side_cover: float = 0.25
    """The share of a side that must be drawn for it to be measured."""
    double_cover: float = 0.25
    """The share of that with a second line, in a double side."""


FRAMES = Frames()


@dataclass(frozen=True)
class Edge:
    """A long line across the page. Blocks warp, so it may slope though the columns stand straight."""

    left: int
    right: int
    start: float
    """Its height at x = 0."""
    slope: float

    def at(self, x: float) -> int:
        return round(self.start + self.slope * x)

    @property
    def y(self) -> int:
        return self.at((self.left + self.right) / 2)


@dataclass(frozen=True)
class Bounds:
    top: Edge
    bottom: Edge
    left: int
    right: int
    drawn: bool = True

    @property
    def box(self) -> Box:
        return Box(self.left, self.top.y, self.right, self.bottom.y)


@dataclass(frozen=True)
class Border:
    """One side of a frame, in section."""

    outside: float
    """Where it begins, from the start of the band that was measured."""
    outer: float
    gap: float
    inner: float

    @property
    def inside(self) -> float:
        return self.outside + self.outer + self.gap + self.inner


def find_frame(marks: Marks, p: Frames = FRAMES) -> Bounds | None:
    """The closest pair of lines that holds nearly all that any pair holds. The paper's edges hold no more."""
    content = marks.ink & (1 - marks.level)
    pairs = []
    for top, bottom in combinations(_edges(marks, p), 2):
        left, right = min(top.left, bottom.left), max(top.right, bottom.right)
        shared = min(top.right, bottom.right) - max(top.left, bottom.left)
        if bottom.y - top.y > p.least_height * marks.size and shared > p.shared_span * (right - left):
            inset = round(marks.size / 2)
            held = content[max(top.y, 0) : bottom.y, max(top.left, bottom.left) + inset :][:, : shared - 2 * inset]
            pairs.append((int(held.sum()), Bounds(top, bottom, left, right)))
    most = max((held for held, _ in pairs), default=0)
    if most < p.least_held * content.sum():
        return None
    full = [bounds for held, bounds in pairs if held >= p.nearly_all * most]
    return _widened(min(full, key=lambda bounds: bounds.box.height), full, marks, p) if full else None


def _widened(bounds: Bounds, others: list[Bounds], marks: Marks, p: Frames) -> Bounds:
    """A table's last line is not the frame's: the rules run on past it."""
    for other in sorted(others, key=lambda other: other.box.height):
        outer, inner = other.box, bounds.box
        added = [(outer.top, inner.top), (inner.bottom, outer.bottom)]
        ruled = [
            len(
                runs(
                    marks.upright[max(start, 0) : end, inner.left : inner.right].mean(axis=0) > p.rule_cover,
                    marks.size / 2,
                )
            )
            for start, end in added
            if end - start > 0
        ]
        if outer.overlap(inner) > p.enclosing * inner.area and ruled and min(ruled) >= p.rules_running_on:
            bounds = other
    return bounds


def written_area(marks: Marks, p: Frames = FRAMES) -> Bounds | None:
    """For a leaf without a frame."""
    text, size = marks.text, marks.size
    spans = []
    for axis in (0, 1):
        profile = smoothed(text.sum(axis=axis), size / 2)
        inked = [
            (start, end) for start, end in runs(profile > p.written_ink * size) if end - start > p.written_run * size
        ]
        if not inked:
            return None
        spans.append((max(inked[0][0] - round(size / 4), 0), min(inked[-1][1] + round(size / 4), len(profile) - 1)))
    (left, right), (top, bottom) = spans
    return Bounds(Edge(left, right, top, 0), Edge(left, right, bottom, 0), left, right, drawn=False)


def _edges(marks: Marks, p: Frames) -> list[Edge]:
    """From the top down."""
    height, width = marks.ink.shape
    reach = max(round(marks.size / p.waver_part), 2)
    rows, columns = np.nonzero(grown(marks.level, 1, 2 * reach + 1)[:, ::4])
    slopes, pad = np.linspace(-p.steepest, p.steepest, p.slopes), round(max(0.02, p.steepest / 2) * width) + 1
    votes = np.array(
        [
            np.bincount((rows - slope * (4 * columns - width / 2) + pad).astype(int), minlength=height + 2 * pad)
            for slope in slopes
        ]
    )
    votes = np.array([smoothed(row, 2 * reach + 3) for row in votes])
    edges, xs = [], np.arange(width)
    near = grown(marks.level, 1, 4 * reach + 1)
    for place in peaks(votes.max(axis=0), p.line_share * width / 4, p.lines_apart * marks.size):
        slope = float(slopes[votes[:, place].argmax()])
        start = place - pad - slope * width / 2
        covered = near[np.clip(np.rint(start + slope * xs).astype(int), 0, height - 1), xs]
        stretches = runs(covered, p.longest_break * marks.size)
        left, right = max(stretches, key=lambda run: run[1] - run[0], default=(0, 0))
        if right - left > p.shortest_line * marks.size and covered[left:right].mean() > p.line_cover:
            edges.append(Edge(left, right, start, slope))
    return edges


def band_along(mask: Pixels, edge: Edge, left: int, right: int, reach: int) -> Pixels:
    """The mask within reach of the edge, straightened."""
    xs = np.arange(left, right)
    ys = np.rint(edge.start + edge.slope * xs).astype(int) + np.arange(-reach, reach + 1)[:, None]
    return np.where((ys >= 0) & (ys < len(mask)), mask[np.clip(ys, 0, len(mask) - 1), xs], 0).astype(np.uint8)


def border_in(band: Pixels, p: Frames = FRAMES) -> Border | None:
    """Measures a side from a band of line ink whose rows go from outside the frame inwards."""
    sections = [found for index in range(0, band.shape[1], 3) if (found := runs(band[:, index]))]
    if len(sections) < p.side_cover * band.shape[1] / 3 or not sections:
        return None
    # The heaviest line is the outer one; anything beyond it is the paper's edge.
    sections = [found[max(range(len(found)), key=lambda i: found[i][1] - found[i][0] - 2 * i) :] for found in sections]
    outside, outer = median(found[0][0] for found in sections), median(found[0][1] - found[0][0] for found in sections)
    double = [found for found in sections if len(found) > 1]
    if len(double) < p.double_cover * len(sections):
        return Border(outside, outer, 0, 0)
    gap = median(found[1][0] - found[0][1] for found in double)
    return Border(outside, outer, gap, median(found[1][1] - found[1][0] for found in double))
