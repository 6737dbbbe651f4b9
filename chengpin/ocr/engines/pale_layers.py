"""What a scan's pale ink is. Its tone does not say, so a few scraps are read: as they stand, and in a mirror."""

from statistics import median
from typing import Literal

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_stats, closed, halved, ink_mask, size_of_marks
from chengpin.imaging.pale import PALE_INK, PaleInk, PaleLayer, PaleStrokes, pale_strokes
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
    scales: tuple[float, ...] = (1, 2.5)
    """Of the size that the marks suggest."""
    scraps: int = 4
    shortest: float = 2
    """In thicknesses: of a strip that is read."""
    longest: float = 10
    slant: float = 14
    """Degrees from level or upright, from which writing is a watermark."""
    larger: float = 1.9
    """A level watermark's strip is so many times larger than the dark text."""
    crossed: float = 0.4
    """And has so much of that text's ink on it, in squares of its type."""
    babble: float = 0.8
    """A scrap that is read less surely says nothing. A blur reads as digits."""
    needed: float = 2.5
    """Well-read characters."""


PALE_LAYERS = PaleLayers()


def pale_layer(networks: Engines, grey: Pixels, p: PaleLayers = PALE_LAYERS) -> PaleLayer | None:
    """None where there is none, or it is no writing. `grey` stands upright."""
    strokes = pale_strokes(halved(grey, p.side), p.ink)
    if strokes is None:
        return None
    marks = blob_stats(ink_mask(strokes.grey))
    size = size_of_marks(marks, max(strokes.grey.shape))
    if size is None:
        return None
    # Large writing falls into pieces where text crosses it, and these pass for small type.
    for scale in p.scales:
        window = busiest_window(strokes.grey, marks, size, round(scale * p.window))
        strips = [s for s in detect_lines(networks, window, scale * size) if s.length > p.shortest * s.thickness]
        strips = sorted(strips, key=lambda strip: -strip.length)[: p.scraps]
        votes: dict[Kind, float] = {"print": 0, "show-through": 0, "watermark": 0}
        for strip in strips:
            kind, weight = _vote(networks, window, strip, p)
            votes[kind] += weight
        kind = max(votes, key=votes.__getitem__)
        if votes[kind] > p.needed:
            underlies = kind == "print" and _underlies(strokes, median(strip.thickness for strip in strips), p)
            return PaleLayer(kind="watermark" if underlies else kind, depth=strokes.depth)
    return None


def _underlies(strokes: PaleStrokes, size: float, p: PaleLayers) -> bool:
    """Whether smaller dark text runs across it. Faint print has a place of its own, or is of one size with the dark."""
    dark_size = size_of_marks(blob_stats(strokes.dark), max(strokes.dark.shape))
    if dark_size is None or size < p.larger * dark_size:
        return False
    return bool((closed(strokes.mask, size / 2, size / 2) & strokes.dark).sum() > p.crossed * dark_size**2)


def _vote(networks: Engines, window: Pixels, strip: Strip, p: PaleLayers) -> tuple[Kind, float]:
    grey = fitted(strip.part(0, 0, min(strip.length, p.longest * strip.thickness), strip.thickness), window).grey
    mirrored = np.ascontiguousarray(grey[::-1] if strip.direction == "vertical" else grey[:, ::-1])
    readings = (Reading(networks, view, low=True) for view in (grey, mirrored))
    plain, backwards = (legibility(reading) * (reading.confidence > p.babble) for reading in readings)
    if abs((strip.angle + 45) % 90 - 45) > p.slant:
        return "watermark", plain
    return "print" if plain > backwards else "show-through", abs(plain - backwards)
