"""Level lines that are too worn to be found as lines: a table's, and the inner line of a double frame."""

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, opened, pixels
from chengpin.ocr.profiles.guji.frame import Bounds, Edge
from chengpin.ocr.profiles.guji.grid import Divider
from chengpin.ocr.profiles.guji.marks import grown, peaks, runs, smoothed


class Levels(Parameters):
    """Lengths are in pitches, the width of a column."""

    thickest: float = 0.1
    """Of a line."""
    waver: float = 0.025
    """How far it may stray from the straight."""
    gutter_from: float = 0.03
    """A line shows beside a rule, from this distance."""
    gutter_to: float = 0.11
    """To this. The strokes of characters stop short of there."""
    gutter_cover: float = 0.5
    """The share of those places at which it shows."""
    cover: float = 0.55
    """And the share of the frame's width."""
    frame_zone: float = 0.25
    """No text lies this near to the frame."""
    worn: float = 0.6
    """So there, this share of both covers is enough."""
    unframed_zone: float = 1
    """The same, from the ends of what is written, where no frame was found."""
    slope: float = 0.003
    """Between the slopes that are tried: two on each side of the frame's, or six where there is none."""
    apart: float = 0.1
    """The least between two lines."""
    longest_break: float = 1.5
    """In a line."""


LEVELS = Levels()


def find_levels(ink: Pixels, bounds: Bounds, dividers: list[Divider], pitch: float, p: Levels = LEVELS) -> list[Edge]:
    """From the top down."""
    box = bounds.box.within(*ink.shape[::-1])
    xs, ys = np.arange(box.left, box.right, 2), np.arange(box.top, box.bottom)
    distance = np.array([np.abs(xs - divider.x) for divider in dividers[1:-1]] or [xs + pitch]).min(axis=0) / pitch
    gutter = (p.gutter_from < distance) & (distance < p.gutter_to)
    if len(dividers) < 4 or not gutter.any():
        return []
    near, middle = grown(_thin(ink, pitch, p), 1, 2 * p.waver * pitch + 1), box.centre[0]
    turns, zone = (2, p.frame_zone) if bounds.drawn else (6, p.unframed_zone)
    slopes = (bounds.top.slope + bounds.bottom.slope) / 2 + p.slope * np.arange(-turns, turns + 1)
    shifts = np.rint(slopes[:, None] * (xs - middle)).astype(int)
    drawn = np.array([near[np.clip(ys[:, None] + shift, 0, len(ink) - 1), xs] for shift in shifts])
    merit = np.minimum(drawn.mean(axis=2) / p.cover, drawn[..., gutter].mean(axis=2) / p.gutter_cover)
    merit[:, np.minimum(ys - box.top, box.bottom - ys) < zone * pitch] /= p.worn
    levels = []
    for row in peaks(smoothed(merit.max(axis=0), p.waver * pitch), 1, p.apart * pitch):
        best = int(merit[:, row].argmax())
        first, last = max(runs(drawn[best, row], p.longest_break * pitch / 2), key=np.ptp, default=(0, len(xs)))
        slope = float(slopes[best])
        levels.append(Edge(int(xs[first]), int(xs[last - 1]), float(ys[row] - slope * middle), slope))
    return levels


def level_ink(ink: Pixels, levels: tuple[Edge, ...], pitch: float, p: Levels = LEVELS) -> Pixels:
    """What the lines ink, without the strokes that cross them."""
    along = np.zeros_like(ink)
    for edge in levels:
        ends = [(x, edge.at(x)) for x in (edge.left, edge.right)]
        cv2.line(along, ends[0], ends[1], (1,), round(2 * p.waver * pitch) + 2)
    return pixels(along & _thin(ink, pitch, p)) if levels else along


def _thin(ink: Pixels, pitch: float, p: Levels) -> Pixels:
    return pixels(ink & (1 - opened(ink, 1, max(p.thickest * pitch, 5))))
