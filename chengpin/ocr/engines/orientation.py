"""Which way up a scan is, found by trying to read a few scraps of it."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import (
    Pixels,
    blob_boxes,
    blob_stats,
    closed,
    halved,
    ink_mask,
    percentile,
    pixels,
    reduced,
    scaled,
    size_of_marks,
)
from chengpin.ocr.engines.cutting import InkedStrip, fitted, ink_boxes
from chengpin.ocr.engines.decoding import Reading
from chengpin.ocr.engines.detection import detect_lines, main_direction
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.strips import Strip


class Sampling(Parameters):
    window: int
    """The side of the square that is searched, in characters."""
    scraps: int
    convincing: float
    """A lead in well-read characters after which more scraps change nothing."""
    smallest_type: float = 0


class Orienting(Parameters):
    glance_side: int = 1400
    """Pixels: the least of the copy that is glanced at."""
    study_side: int = 3000
    """Pixels: the most of the copy that is studied."""
    lead: float = 2
    """A turn needs this many times the votes for none."""
    needed: float = 3.0
    """And this many well-read characters."""
    shortest: float = 2.5
    """In thicknesses: of a strip that is read."""
    scrap: int = 8
    """Characters read of it."""
    smallest_letter: float = 0.4
    """In type sizes."""
    largest_letter: float = 1.5
    """In type sizes."""
    sure: float = 0.95
    """The confidence from which a scrap is not tried upside down."""
    enough: float = 5
    """The well-read characters that it needs too."""
    chinese: float = 0.3
    """The share of a scrap that must be Chinese for it to be a column."""
    paper: int = 80
    """Per cent of a strip that is no lighter than its paper."""
    turned_weight: float = 1.5
    """Of the evidence from turning each character."""
    glance: Sampling = Sampling(window=10, scraps=2, convincing=6, smallest_type=16)
    """Enough to pass a clear page as upright, as most are."""
    study: Sampling = Sampling(window=20, scraps=6, convincing=9)


ORIENTING = Orienting()


@dataclass(frozen=True)
class _Scrap:
    inked: InkedStrip
    reading: Reading

    @property
    def score(self) -> float:
        return legibility(self.reading)


def upright_turns(networks: Engines, grey: Pixels, p: Orienting = ORIENTING) -> int:
    """Quarter turns clockwise that stand the page up. Without clear evidence it stays as it is."""
    glance = _votes(networks, halved(grey, p.glance_side), p.glance, p)
    if glance[0] - max(glance[1:]) > p.glance.convincing:
        return 0
    studied = reduced(grey, p.study_side)[0]
    votes = _votes(networks, studied, p.study, p)
    best = int(np.argmax(votes))
    if votes[best] <= max(p.lead * votes[0], p.needed) or (best % 2 and _has_upright_furniture(networks, studied, p)):
        return 0
    return best


def _has_upright_furniture(networks: Engines, grey: Pixels, p: Orienting) -> bool:
    """A table on its side leaves the page's head and foot standing, and the page is bound that way."""
    ink = ink_mask(grey)
    size = size_of_marks(blob_stats(ink), max(grey.shape)) or 1
    rows = [box for box in blob_boxes(closed(ink, size, 1)) if p.smallest_letter * size < box.height]
    top, bottom = min((box.top for box in rows), default=0), max((box.bottom for box in rows), default=0)
    ends = [box for box in rows if box.top < top + size or box.bottom > bottom - size]
    lines = [box for box in ends if p.shortest * box.height < box.width and box.height < p.largest_letter * size]
    for box in sorted(lines, key=lambda box: -box.width)[:2]:
        turns, weight = turn_of(networks, grey, Strip.of(box.grown(round(size / 6)), "horizontal"), p)
        if turns == 0 and weight > p.needed:
            return True
    return False


def _votes(networks: Engines, grey: Pixels, look: Sampling, p: Orienting) -> list[float]:
    """For each number of turns, the well-read characters that speak for it."""
    votes = [0.0] * 4
    marks = blob_stats(ink_mask(grey))
    size = size_of_marks(marks, max(grey.shape))
    if size is None or size < look.smallest_type:
        return votes
    window = busiest_window(grey, marks, size, look.window, p)
    strips = detect_lines(networks, window, size)
    direction = main_direction(strips)
    strips = [s for s in strips if s.direction == direction and s.length > p.shortest * s.thickness]
    for strip in sorted(strips, key=lambda strip: -strip.length)[: look.scraps]:
        turns, weight = turn_of(networks, window, strip, p)
        votes[turns] += weight
        if max(votes) - sorted(votes)[-2] > look.convincing:
            break
    return votes


def busiest_window(
    grey: Pixels, stats: NDArray[np.int32], size: float, characters: int, p: Orienting = ORIENTING
) -> Pixels:
    extent = stats[:, 2:4].max(axis=1)
    letters = stats[(extent > p.smallest_letter * size) & (extent < p.largest_letter * size)]
    counts = np.zeros((int(len(grey) / size) + 1, int(grey.shape[1] / size) + 1), np.float32)
    np.add.at(counts, ((letters[:, 1] / size).astype(int), (letters[:, 0] / size).astype(int)), 1)
    _, _, _, (x, y) = cv2.minMaxLoc(cv2.GaussianBlur(counts, (0, 0), characters / 4, borderType=cv2.BORDER_CONSTANT))
    side = round(characters * size)
    top, left = (
        max(min(round(cell * size - side / 2), length - side), 0)
        for cell, length in zip((y, x), grey.shape, strict=True)
    )
    return np.ascontiguousarray(grey[top : top + side, left : left + side])


def turn_of(networks: Engines, window: Pixels, strip: Strip, p: Orienting = ORIENTING) -> tuple[int, float]:
    """The quarter turns that would stand this line up, and the well-read characters that speak for them."""
    strip = strip.part(0, 0, min(strip.length, p.scrap * strip.thickness), strip.thickness)

    def read(angle: float) -> _Scrap:
        inked = fitted(Strip(strip.x, strip.y, strip.length, strip.thickness, angle), window)
        return _Scrap(inked, Reading(networks, inked.grey, low=True))

    scrap, other = read(strip.angle), 0.0
    if scrap.reading.confidence < p.sure or scrap.score < p.enough:
        worse, scrap = sorted([scrap, read(strip.angle + 180)], key=lambda tried: tried.score)
        other = worse.score
    heading = round(scrap.inked.strip.angle / 90)
    column, weight = _is_column(networks, scrap, p)
    return (int(column) - heading) % 4, min(scrap.score - other, weight)


def _is_column(networks: Engines, scrap: _Scrap, p: Orienting) -> tuple[bool, float]:
    """The network reads characters upright or lying to the left. Turning each once more shows which they were."""
    guesses = [guess for guess in scrap.reading.guesses if guess.text != " "]
    if sum(is_han(guess.text) for guess in guesses) < max(2, p.chinese * len(guesses)):
        return False, scrap.score / 2  # Latin, in which a character is less evidence
    grey = scrap.inked.grey
    side, paper = len(grey), int(percentile(grey, p.paper))
    cells = []
    for guess, box in zip(guesses, ink_boxes(scrap.inked, guesses), strict=True):
        if is_han(guess.text):
            cell = grey[:, box.left : box.right]
            cell = scaled(cell, side / box.width) if box.width > side else cell
            pads = [((side - length) // 2, (side - length + 1) // 2) for length in cell.shape]
            cells.append(np.pad(cell, pads, constant_values=paper))
    stood_up, laid_down = (
        legibility(Reading(networks, pixels(np.hstack([np.rot90(cell, turn) for cell in cells])), low=True))
        for turn in (-1, 1)
    )
    return stood_up > laid_down, p.turned_weight * abs(stood_up - laid_down)


def legibility(reading: Reading) -> float:
    return sum(guess.confidence**4 for guess in reading.guesses if guess.text.isalnum())
