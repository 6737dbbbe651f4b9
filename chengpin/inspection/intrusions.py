"""What lies on the page and is no part of it: a finger, a clip, a slip of paper."""

from typing import Literal

import cv2
import numpy as np
from pydantic import BaseModel

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, as_grey, blobs, closed, flattened, opened, pixels, reduced
from chengpin.records import Box


class Intruding(Parameters):
    side: int = 400
    """Pixels: of the copy that is searched."""
    narrowest: float = 0.02
    """Of an object, as a share of the page's long side. Type and rules are narrower."""
    contrast: float = 7
    """Its distance from the paper's colour, in CIE76."""
    smallest: float = 0.0015
    largest: float = 0.25
    """Shares of the page's area."""
    border: float = 0.5
    """What runs along more of an edge than this is a border or a shadow."""
    solid: float = 0.8
    """The share of its convex hull that it fills."""
    outline: float = 0.55
    """The share of its outline that is a step, and not a shading."""
    texture: float = 0.12
    """The share of it that may be anything but plain. A picture has more, and so has a tint behind text."""
    crowded: float = 0.25
    """A slip that lies within the page has print along this share of its outline."""
    askew: float = 1.5
    """Or it is turned by so many degrees, as nothing printed is."""
    oblong: float = 0.88
    """The share of its rectangle that a slip fills."""


INTRUDING = Intruding()


class Intrusion(BaseModel, frozen=True):
    kind: Literal["finger", "object"]
    box: tuple[float, float, float, float]
    """In shares of the scan."""


def intrusions(image: Pixels, rotation: float, p: Intruding = INTRUDING) -> list[Intrusion]:
    """`image` is RGB, or grey in one band. `rotation` would straighten it."""
    small = reduced(image, p.side)[0]
    lab = cv2.cvtColor(
        small if small.ndim == 3 and small.shape[2] == 3 else cv2.cvtColor(small, cv2.COLOR_GRAY2RGB), cv2.COLOR_RGB2Lab
    )
    height, width = lab.shape[:2]
    narrowest = max(round(p.narrowest * max(height, width)), 3) | 1
    if min(height, width) < 4 * narrowest:
        return []
    ground = lab.copy()
    ground[..., 0] = cv2.morphologyEx(lab[..., 0], cv2.MORPH_CLOSE, np.ones((narrowest, narrowest), np.uint8))
    colours = cv2.medianBlur(ground, 5).astype(np.float32) * np.array([100 / 255, 1, 1], np.float32)
    marked = ground[..., 0].astype(np.int16) - lab[..., 0] > 30
    paper = np.median(colours[::4, ::4].reshape(-1, 3), axis=0)
    distance = np.linalg.norm(colours - paper, axis=2)
    step = np.linalg.norm(cv2.morphologyEx(colours, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)), axis=2)
    found: dict[Box, Intrusion] = {}
    # An object in the shadow of the binding parts from it only at the higher level.
    masks = [_without_borders(distance > level, p) for level in (p.contrast, 3 * p.contrast)]
    outlined = _outlined(image, (width, height), rotation, p)
    for mask in [*masks, outlined]:
        labels, stats = blobs(opened(mask, narrowest, narrowest))
        for label, (x, y, w, h, area) in enumerate(stats.tolist()):
            box = Box(x, y, x + w, y + h)
            if not label or not p.smallest < area / labels.size < p.largest or any(map(box.overlap, found)):
                continue
            shape = pixels((labels == label).view(np.uint8))
            if kind := "object" if mask is outlined else _kind(shape, box, colours, step, marked, rotation, p):
                shares = x / width, y / height, box.right / width, box.bottom / height
                found[box] = Intrusion(kind=kind, box=tuple(round(share, 3) for share in shares))
    return list(found.values())


def _is_askew(contour: cv2.typing.MatLike, rotation: float, p: Intruding) -> bool:
    _, (width, height), angle = cv2.minAreaRect(contour)
    return cv2.contourArea(contour) > p.oblong * width * height and abs((angle + rotation + 45) % 90 - 45) > p.askew


def _outlined(image: Pixels, size: tuple[int, int], rotation: float, p: Intruding) -> Pixels:
    """A slip of the paper's own colour shows only by its shadow: an empty oblong that lies askew."""
    bare = pixels((flattened(as_grey(image)) > 232).view(np.uint8))
    slips = np.zeros(bare.shape, np.uint8)
    for contour in cv2.findContours(cv2.erode(bare, np.ones((2, 2), np.uint8)), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[
        0
    ]:
        if p.smallest < cv2.contourArea(contour) / bare.size < p.largest and _is_askew(contour, rotation, p):
            shape = pixels(cv2.drawContours(np.zeros_like(slips), [contour], -1, 1, cv2.FILLED))
            slips |= shape if bare[shape > 0].mean() > 1 - p.texture else 0
    return pixels(cv2.resize(slips, size, interpolation=cv2.INTER_NEAREST))


def _without_borders(foreign: np.ndarray, p: Intruding) -> Pixels:
    mask = foreign.astype(np.uint8)
    for turns in range(4):
        view, whole = np.rot90(mask, turns), np.rot90(foreign, turns)
        depth = int((whole.mean(axis=1) <= p.border).argmax())
        view[:depth] = 0
    return mask


def _kind(
    shape: Pixels, box: Box, colours: np.ndarray, step: np.ndarray, marked: np.ndarray, rotation: float, p: Intruding
) -> Literal["finger", "object"] | None:
    height, width = shape.shape
    contour = max(cv2.findContours(shape, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0], key=len)
    inside = cv2.erode(shape, np.ones((7, 7), np.uint8)) > 0
    if shape.sum() < p.solid * cv2.contourArea(cv2.convexHull(contour)) or not inside.any():
        return None
    xs, ys = contour[:, 0].T
    within = (xs > 1) & (xs < width - 2) & (ys > 1) & (ys < height - 2)
    if not within.any() or (step[ys[within], xs[within]] > 0.6 * p.contrast).mean() < p.outline:
        return None
    reach = round(0.03 * max(height, width))
    at_edge = min(box.left, box.top, width - box.right, height - box.bottom) <= reach
    lightness, red, yellow = (np.median(colours[inside], axis=0) - (0, 128, 128)).tolist()
    if at_edge and 25 < lightness < 88 and 6 < red < 35 and 6 < yellow < 40 and marked[inside].mean() < p.texture:
        return "finger"
    if (marked | (step > 2 * p.contrast))[inside].mean() > p.texture:
        return None
    if at_edge:
        upright = box.top <= reach or height - box.bottom <= reach
        depth, length = (box.height, box.width) if upright else (box.width, box.height)
        in_corner = upright and min(box.left, width - box.right) <= reach
        return "object" if depth > reach and 3 * depth > length and not (in_corner and lightness < 25) else None
    if _is_askew(contour, rotation, p):
        return "object"
    around = (cv2.dilate(shape, np.ones((9, 9), np.uint8)) > 0) & (shape == 0)
    return "object" if closed(pixels(marked.view(np.uint8)), 5, 5)[around].mean() > p.crowded else None
