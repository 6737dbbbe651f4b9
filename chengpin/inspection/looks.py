"""What is measured on one scan of a page, once. Its neighbours then show what is usual."""

import base64
from typing import Annotated, Literal

import cv2
import numpy as np
from pydantic import BaseModel, BeforeValidator, Field, PlainSerializer

from chengpin.core.parameters import Parameters
from chengpin.core.stored import Document
from chengpin.imaging.ink import (
    Pixels,
    as_grey,
    blobs,
    flattened,
    only_blobs,
    percentile,
    pixels,
    pixels_of,
    reduced,
    size_of_marks,
)
from chengpin.imaging.transform import cropped, turned
from chengpin.inspection.intrusions import INTRUDING, Intruding, Intrusion, intrusions
from chengpin.inspection.likeness import fingerprint_of
from chengpin.inspection.streaks import STREAKING, Streaking, streaks
from chengpin.inspection.strokes import Strokes, strokes_of
from chengpin.intake.frame import Frame
from chengpin.records import Box, Geometry

LOOK_VERSION = 1
"""Raise it with any change to what is measured."""
Side = Literal["left", "top", "right", "bottom"]
SIDES: tuple[Side, ...] = ("left", "top", "right", "bottom")
Shares = tuple[float, float, float, float]
"""A box, in shares of the page."""


def _from_text(value: object) -> object:
    return base64.b64decode(value) if isinstance(value, str) else value


Bits = Annotated[bytes, BeforeValidator(_from_text), PlainSerializer(lambda bits: base64.b64encode(bits).decode())]


class Looking(Parameters):
    side: int = 1000
    """Pixels: the least of the copy that is looked at."""
    small_type: float = 11
    """Pixels. Where the type is smaller on that copy, a larger one is made."""
    faintest: int = 244
    """Of 255, against white paper: the palest that is ink."""
    text_marks: int = 60
    """So many marks of type make a page of text."""
    touching: int = 5
    """So many at an edge are text that is cut."""
    streaks: Streaking = STREAKING
    intrusions: Intruding = INTRUDING


LOOKING = Looking()


class Margin(BaseModel, frozen=True):
    width: float
    """To the text, in sizes of its type."""
    cut: bool
    """Type runs into the edge."""


class Look(Document):
    size: tuple[int, int]
    """Of the page's part of its scan."""
    dpi: float | None
    paper: float
    """A grey level."""
    chroma: float
    """Of the paper: the widest difference between its red, green and blue."""
    plain: float
    """The share of the page that is bare paper."""
    bilevel: bool
    marks: int = 0
    """Of the size of type."""
    type_size: float = 0
    strokes: Strokes | None = None
    margins: dict[Side, Margin] = Field(default_factory=dict)
    streaks: list[Shares] = Field(default_factory=list)
    intrusions: list[Intrusion] = Field(default_factory=list)
    fingerprint: Bits = b""


def look_at(frame: Frame, geometry: Geometry, p: Looking = LOOKING) -> Look:
    """The scan is trimmed but not straightened, since a streak and a cut run with its own edges."""
    whole = pixels_of(cropped(turned(frame.image, geometry.quarter_turns), geometry.part))
    image = whole[geometry.crop.slices]
    grey = np.ascontiguousarray(as_grey(image))
    small, ink, labels, stats, size = _marks(grey, p.side, p)
    if 0 < size < p.small_type and small.shape != grey.shape:
        small, ink, labels, stats, size = _marks(grey, 3 * p.side, p)
    colour = np.atleast_3d(reduced(image, max(small.shape))[0]) if image.shape[2] > 1 else small[..., None]
    paper = percentile(small, 85)
    light = colour[::4, ::4][small[::4, ::4] >= paper - 12]
    look = Look(
        size=(geometry.part.width, geometry.part.height),
        dpi=frame.dpi,
        paper=paper,
        chroma=float(np.ptp(np.median(light, axis=0))) if len(light) else 0,
        plain=round(float((small[::4, ::4] > 0.85 * paper).mean()), 2),
        bilevel=not np.count_nonzero((grey[::7] > 0) & (grey[::7] < 255)),
        intrusions=intrusions(colour, geometry.rotation, p.intrusions),
    )
    long = stats[:, 2:4].max(axis=1)
    is_type = (long > 0.3 * size) & (long < 3 * size) & (np.arange(len(stats)) > 0)
    marks, factor = stats[is_type], len(small) / len(grey)
    look.marks, look.type_size = len(marks), round(size / factor, 1)
    look.strokes = strokes_of(grey, (marks[:, :2] + marks[:, 2:4] / 2) / factor, size / factor) if size else None
    printed = Box(0, 0, *small.shape[::-1]).grown(-len(small) // 8)
    if len(marks) >= p.text_marks:
        look.margins = _margins(marks, small.shape, size, p)
        printed = Box(
            *np.percentile(marks[:, :2], 1, axis=0).astype(int),
            *np.percentile(marks[:, :2] + marks[:, 2:4], 99, axis=0).astype(int),
        )
    lengths = small.shape[::-1] * 2
    for box in streaks(colour, ink, printed, p.streaks):
        left, top, right, bottom = (round(edge / length, 4) for edge, length in zip(box, lengths, strict=True))
        look.streaks.append((left, top, right, bottom))
    # A plate is known by all of its ink, and a page of text by its type, which a finger or a border is not.
    telling = only_blobs(labels, stats, is_type) if len(marks) >= p.text_marks else ink
    look.fingerprint = fingerprint_of(_straight(telling, geometry.rotation)) if ink.mean() > 0.002 else b""
    return look


def _marks(grey: Pixels, side: int, p: Looking) -> tuple[Pixels, Pixels, np.ndarray, np.ndarray, float]:
    small = reduced(grey, side + side // 4)[0]
    flat = flattened(small)
    level, _ = cv2.threshold(flat, 0, 1, cv2.THRESH_OTSU)
    # Half way to the ink's own level, so that a pale scan has the same marks as a good one.
    ink = pixels((flat <= min(max(level, (255 + percentile(flat, 0.5)) / 2), p.faintest)).view(np.uint8))
    labels, stats = blobs(ink)
    return small, ink, labels, stats, size_of_marks(stats[1:], max(small.shape)) or 0


def _margins(marks: np.ndarray, shape: tuple[int, ...], size: float, p: Looking) -> dict[Side, Margin]:
    x, y, width, height = marks[:, :4].T
    distances = x, y, shape[1] - x - width, shape[0] - y - height
    margins = {}
    for index, (side, distance) in enumerate(zip(SIDES, distances, strict=True)):
        along = (x if index % 2 else y) // size
        # Dirt along an edge has no text behind it.
        near, far = (along[(distance > low * size) & (distance < high * size)] for low, high in ((0.5, 2), (2, 4)))
        has_text = np.isin(along, np.intersect1d(near, far)[:, None] + (-1, 0, 1)) | (distance > 2 * size)
        touching = np.unique(along[has_text & (distance <= 1)])
        nearest = np.sort(distance[has_text])[: 2 * p.touching].max(initial=0)
        margins[side] = Margin(width=round(float(nearest) / size, 1), cut=len(touching) >= p.touching)
    return margins


def _straight(ink: Pixels, degrees: float) -> Pixels:
    height, width = ink.shape
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), -degrees, 1)
    return pixels(cv2.warpAffine(ink, matrix, (width, height), flags=cv2.INTER_NEAREST)) if degrees else ink
