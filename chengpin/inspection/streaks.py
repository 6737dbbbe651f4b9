"""Lines that a scanner draws: dust on its glass or sensor marks one column of pixels from edge to edge."""

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, pixels
from chengpin.records import Box


class Streaking(Parameters):
    bands: int = 24
    """The scan's length is judged in so many."""
    widest: float = 0.012
    """Of a streak, as a share of the scan's width."""
    contrast: int = 12
    """Of 255, against the paper on both sides."""
    length: float = 0.9
    """The share of the bands in which it shows. It must show in the first and the last."""
    most: int = 4
    """More lines than this are ruled columns."""
    cut_strokes: int = 25
    """So many strokes must stop at a white line and go on behind it."""
    cut_share: float = 0.45
    """And so many of those that reach it."""
    stroke: float = 0.006
    """Of the scan's length. Thicker marks are the squares of a chart, with a gap between them."""


STREAKING = Streaking()


def streaks(image: Pixels, ink: Pixels, printed: Box, p: Streaking = STREAKING) -> list[Box]:
    """`image` has bands, and is not straightened. Only streaks through the `printed` area count: a page's edge and its
    fold lie outside.
    """
    down = _lines(image, printed.left, printed.right, p) or _dropouts(ink, p)
    across = _lines(image.transpose(1, 0, 2), printed.top, printed.bottom, p) or _dropouts(ink.T, p)
    height, width = ink.shape
    if width > height:  # the fold of a spread
        down = [(start, end) for start, end in down if abs(start + end - width) > 0.08 * width]
    return [Box(start, 0, end, height) for start, end in down] + [Box(0, start, width, end) for start, end in across]


def _runs(flags: np.ndarray) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _lines(image: Pixels, first: int, last: int, p: Streaking) -> list[tuple[int, int]]:
    depth = len(image) // p.bands
    if depth < 4:
        return []
    rows = image[: depth * p.bands].reshape(p.bands, depth, *image.shape[1:])[:, :: max(depth // 9, 1)]
    # The lighter rows of a band are its paper, whatever is printed in it.
    paper = np.sort(rows, axis=1)[:, rows.shape[1] * 2 // 3].astype(np.int16)
    reach = max(round(p.widest * image.shape[1]), 3)
    padded = np.pad(paper, ((0, 0), (reach, reach), (0, 0)), mode="edge")
    before, after = paper - padded[:, : -2 * reach], paper - padded[:, 2 * reach :]
    found = np.zeros(image.shape[1], bool)
    for sign in (-1, 1):
        shows = (np.minimum(sign * before, sign * after) > p.contrast).any(axis=2)
        # A sheet that is fed askew, or straightened by the scanner, moves the line a little.
        shows = cv2.dilate(pixels(shows.view(np.uint8)), np.ones((1, 3), np.uint8)) > 0
        found |= (shows.mean(axis=0) >= p.length - 0.15 * (sign > 0)) & shows[0] & shows[-1]
    lines = _runs(found)
    return [(start, end) for start, end in lines if first < start and end < last] if len(lines) <= p.most else []


def _dropouts(ink: Pixels, p: Streaking) -> list[tuple[int, int]]:
    """A white line on white paper shows only by the strokes that it cuts."""
    found, width = [], ink.shape[1]
    bare = _runs(ink.sum(axis=0, dtype=np.int32) == 0)
    thin = [(start, end) for start, end in bare if start > 1 and end < width - 1 and end - start <= p.widest * width]
    for start, end in thin:
        before, after = ink[:, start - 2] > 0, ink[:, end + 1] > 0
        cut, crossing = len(_runs(before & after)), (before & after).sum()
        if cut >= p.cut_strokes and p.cut_share * max(before.sum(), after.sum()) < crossing < p.stroke * len(ink) * cut:
            found.append((start, end))
    # A chart's grid has more such lines close by.
    alone = [run for run in found if sum(abs(run[0] - other) < p.widest * width for other, _ in thin) < p.most - 1]
    return alone if len(found) <= p.most else []
