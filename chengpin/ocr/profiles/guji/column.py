"""One column's pixels, stood upright and rid of what is not its text."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, only_blobs, opened, pixels
from chengpin.ocr.profiles.guji.design import Lane
from chengpin.ocr.profiles.guji.marks import grown, stroke_width
from chengpin.records import Box, Char


class Columns(Parameters):
    """Cleaning a column. Lengths and places are in its widths, from its left."""

    rule_length: float = 0.85
    """An upright stroke so long is what is left of a rule."""
    text_from: float = 0.11
    """Unless it lies right of this."""
    text_to: float = 0.89
    """And left of this."""
    left_side: float = 0.15
    """A mark wholly left of this is at the side."""
    right_side: float = 0.85
    """So is one wholly right of this."""
    intruder_width: float = 0.12
    """A narrower mark on the column's edge is the next column's."""
    dash_shape: float = 3
    """A mark at the side, more than so many times as high as wide, is a rule's dash."""
    dash_width: float = 0.06
    """If it is narrower than this."""
    ring_from: float = 0.68
    """A reading mark lies right of this."""
    ring_size: float = 0.27
    """And is smaller than this."""
    ring_shape: float = 0.3
    """Its height is its width, within this share."""
    ring_pixels: int = 3
    """It is wider than so many pixels."""
    ring_ink: float = 0.25
    """Its ink fills at least this share of its box."""
    enclosure_size: float = 0.55
    """The least side of a box drawn around characters."""
    enclosed_ink: float = 0.08
    """More than this share of its inside is ink."""
    fine_line: float = 0.7
    """Its line is fine under this share of the width of the strokes inside."""
    enclosure_fill: float = 0.85
    """It encloses more than this share of its bounding box."""
    tall_enclosure: float = 1.45
    """More than so many times as high as wide, it is no 囗."""
    fine_fill: float = 0.93
    """Nor is it with a fine line, and enclosing more than this share."""
    slight_ink: float = 0.025
    """A mark is slight with less ink than this, in square widths."""
    slight_width: float = 0.18
    """Or if it is narrower than this."""
    end_zone: float = 0.22
    """A mark wholly within this of the column's top or bottom is a scrap of the frame."""
    slight_confidence: float = 0.5
    """A slight mark that reads less surely is dirt."""
    smallest: float = 0.22
    """So is any mark smaller than this."""
    small_share: float = 0.5
    """Of these sizes, for a small character."""
    line_height: float = 0.16
    """A lower mark that reaches the column's edge is a piece of a line."""


COLUMNS = Columns()


@dataclass(frozen=True)
class Column:
    """A lane's pixels, stood upright."""

    lane: Lane
    grey: Pixels
    ink: Pixels
    whole_ink: Pixels
    """With the rings that `ink` leaves out as reading marks: in a note they are the 口 of a small character."""
    enclosures: list[Box]
    """Boxes that were drawn around characters."""
    parameters: Columns = COLUMNS

    @classmethod
    def of(cls, lane: Lane, grey: Pixels, content: Pixels, p: Columns = COLUMNS) -> "Column":
        box = lane.box
        matrix = np.array([[1, lane.lean, box.left - lane.lean * box.height / 2], [0, 1, box.top]])
        grey, ink = (
            pixels(
                cv2.warpAffine(layer, matrix, (box.width, box.height), flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP)
            )
            for layer in (grey, content)
        )
        if lane.small:
            return cls(lane, grey, ink, ink, [], p)
        whole, enclosures = _without_enclosures(_without_rules(ink, p), p)
        return cls(lane, grey, _without_reading_marks(whole, p), whole, enclosures, p)

    @cached_property
    def clean(self) -> Pixels:
        return only_inked(self.grey, self.ink)

    def on_page(self, box: Box) -> Box:
        lane = self.lane.box
        x = lane.left + round(self.lane.lean * (box.top + box.bottom - lane.height) / 2)
        return Box(box.left + x, box.top + lane.top, box.right + x, box.bottom + lane.top)


def only_inked(grey: Pixels, ink: Pixels) -> Pixels:
    return pixels(np.where(grown(ink, 3, 3), grey, 255).astype(np.uint8))


def _without_rules(ink: Pixels, p: Columns) -> Pixels:
    """What is left of a rule that wanders from its line."""
    width = ink.shape[1]
    long = opened(grown(ink, 3, 1), 1, p.rule_length * width)
    long[:, round(p.text_from * width) : round(p.text_to * width)] = 0
    return pixels(ink & (1 - long))


def _without_reading_marks(ink: Pixels, p: Columns) -> Pixels:
    """Drops the small rings at the right of the text, and what reaches in from the next column."""
    width = ink.shape[1]
    labels, stats = blobs(ink)
    keep = np.ones(len(stats), bool)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        at_side = x + w < p.left_side * width or x > p.right_side * width
        if ((x == 0 or x + w == width) and w < p.intruder_width * width) or (
            at_side and h > p.dash_shape * w and w < p.dash_width * width
        ):
            keep[label] = False
        elif (
            x > p.ring_from * width
            and max(w, h) < p.ring_size * width
            and abs(w - h) <= p.ring_shape * w
            and w > p.ring_pixels
        ):
            shape = labels[y : y + h, x : x + w] == label
            corners = int(shape[[0, 0, -1, -1], [0, -1, 0, -1]].sum())
            keep[label] = bool(shape[h // 2, w // 2] or corners or area < p.ring_ink * w * h)
    return only_blobs(labels, stats, keep)


def _without_enclosures(ink: Pixels, p: Columns) -> tuple[Pixels, list[Box]]:
    """Only a ring too tall for 囗 counts, or one much finer than the strokes inside it."""
    width, found = ink.shape[1], []
    labels, stats = blobs(ink)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        if w < p.enclosure_size * width or h < p.enclosure_size * width:
            continue
        ring = (labels[y : y + h, x : x + w] == label).view(np.uint8)
        outline = max(cv2.findContours(ring, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=cv2.contourArea)
        filled, rim = cv2.contourArea(outline) / (w * h), max(w // 7, 2)
        hollow = (
            min(w, h) > 2 * rim
            and not ring[rim:-rim, rim:-rim].any()
            and ink[y + rim : y + h - rim, x + rim : x + w - rim].mean() > p.enclosed_ink
        )
        fine = hollow and area / (2 * (w + h)) < p.fine_line * stroke_width(
            ink[y + rim : y + h - rim, x + rim : x + w - rim]
        )
        if hollow and filled > p.enclosure_fill and (h > p.tall_enclosure * w or (filled > p.fine_fill and fine)):
            found.append(Box(x, y, x + w, y + h))
            ink = pixels(ink & (labels != label))
    return ink, found


def is_dirt(char: Char, column: Column, small: bool = False) -> bool:
    p, box, (height, width) = column.parameters, char.box, column.ink.shape
    unit = width * (p.small_share if small and not column.lane.small else 1)
    slight = column.whole_ink[box.slices].sum() < p.slight_ink * unit * width or box.width < p.slight_width * width
    at_end = box.bottom < p.end_zone * width or box.top > height - p.end_zone * width  # a scrap of the frame
    is_line = box.height < p.line_height * width and (box.left <= 0 or box.right >= width) and not small
    return (
        bool(slight and char.confidence < p.slight_confidence)
        or at_end
        or is_line
        or (char.text == "一" and box.height > 2 * box.width)
        or max(box.width, box.height) < p.smallest * width
    )
