"""What a scan's pale ink is. Its tone does not say, so a few scraps are read: as they stand, and in a mirror."""

from collections import Counter
from typing import Literal

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, halved, ink_mask, size_of_marks
from chengpin.imaging.pale import PALE_INK, PaleInk, PaleLayer, pale_strokes
from chengpin.ocr.engines.cutting import fitted
from chengpin.ocr.engines.decoding import Reading
from chengpin.ocr.engines.detection import detect_lines
from chengpin.ocr.engines.orientation import busiest_window, legibility
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.strips import Strip

Kind = Literal["print", "show-through", "watermark"]


class PaleLayers(Parameters):
    ink: PaleInk = PALE_INK
    side: int = 1400
    """Pixels: the least of the copy that is looked at."""
    window: int = 20
    """The side of the square that is searched, in characters."""
    scraps: int = 4
    shortest: float = 2
    """In thicknesses: of a strip that is read."""
    longest: float = 10
    slant: float = 14
    """Degrees from level or upright, from which writing is a watermark."""
    needed: float = 2.5
    """Well-read characters."""


PALE_LAYERS = PaleLayers()


def pale_layer(networks: Engines, grey: Pixels, p: PaleLayers = PALE_LAYERS) -> PaleLayer | None:
    """None where there is none, or it is no writing. `grey` stands upright."""
    strokes = pale_strokes(halved(grey, p.side), p.ink)
    if strokes is None:
        return None
    marks = blobs(ink_mask(strokes.grey))[1][1:]
    size = size_of_marks(marks, max(strokes.grey.shape))
    if size is None:
        return None
    window = busiest_window(strokes.grey, marks, size, p.window)
    strips = [strip for strip in detect_lines(networks, window, size) if strip.length > p.shortest * strip.thickness]
    votes: Counter[Kind] = Counter()
    for strip in sorted(strips, key=lambda strip: -strip.length)[: p.scraps]:
        scrap = strip.part(0, 0, min(strip.length, p.longest * strip.thickness), strip.thickness)
        kind, weight = _vote(networks, window, scrap, p)
        votes[kind] += round(10 * weight)
    kind, weight = next(iter(votes.most_common(1)), ("print", 0))
    return PaleLayer(kind=kind, depth=strokes.depth) if weight > 10 * p.needed else None


def _vote(networks: Engines, window: Pixels, strip: Strip, p: PaleLayers) -> tuple[Kind, float]:
    grey = fitted(strip, window).grey
    mirrored = np.ascontiguousarray(grey[::-1] if strip.direction == "vertical" else grey[:, ::-1])
    plain, backwards = (legibility(Reading(networks, view, low=True)) for view in (grey, mirrored))
    if abs((strip.angle + 45) % 90 - 45) > p.slant:
        return "watermark", plain
    return "print" if plain > backwards else "show-through", abs(plain - backwards)
