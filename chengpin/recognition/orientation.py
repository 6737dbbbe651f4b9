"""Which way up a scan is, found by trying to read a few scraps of it."""

from dataclasses import dataclass

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, blobs, ink_mask, pixels, reduced, scaled, type_size
from chengpin.recognition.cutting import InkedStrip, fitted, ink_boxes
from chengpin.recognition.decoding import Reading
from chengpin.recognition.detection import detect_lines, main_direction
from chengpin.recognition.models import Networks
from chengpin.recognition.strips import Strip
from chengpin.text import is_han

_WINDOW, _SCRAP, _SCRAPS = 20, 8, 6
"""The side of the window searched and the length of a scrap, in characters; and the most scraps read."""
_CONVINCING = 9.0
"""A lead in well-read characters after which more scraps change nothing."""
_NEEDED = 3.0


@dataclass(frozen=True)
class _Scrap:
    inked: InkedStrip
    reading: Reading

    @property
    def score(self) -> float:
        return _legibility(self.reading)


def upright_turns(networks: Networks, grey: Pixels) -> int:
    """Quarter turns clockwise that stand the page up. Without clear evidence it stays as it is."""
    small, _ = reduced(grey, 3000)
    ink = ink_mask(small)
    size = type_size(ink)
    if size is None:
        return 0
    window = _busiest_window(small, ink, size)
    strips = detect_lines(networks, window, size)
    direction = main_direction(strips)
    strips = [s for s in strips if s.direction == direction and s.length > 2.5 * s.thickness]
    votes = [0.0] * 4
    for strip in sorted(strips, key=lambda strip: -strip.length)[:_SCRAPS]:
        strip = strip.part(0, 0, min(strip.length, _SCRAP * strip.thickness), strip.thickness)
        turns, weight = _vote(networks, window, strip)
        votes[turns] += weight
        if max(votes) - sorted(votes)[-2] > _CONVINCING:
            break
    best = int(np.argmax(votes))
    return best if votes[best] > max(2 * votes[0], _NEEDED) else 0


def _busiest_window(grey: Pixels, ink: Pixels, size: float) -> Pixels:
    stats = blobs(ink)[1][1:]
    extent = stats[:, 2:4].max(axis=1)
    letters = stats[(extent > 0.4 * size) & (extent < 1.5 * size)]
    counts = np.zeros((int(len(grey) / size) + 1, int(grey.shape[1] / size) + 1), np.float32)
    np.add.at(counts, ((letters[:, 1] / size).astype(int), (letters[:, 0] / size).astype(int)), 1)
    _, _, _, (x, y) = cv2.minMaxLoc(cv2.GaussianBlur(counts, (0, 0), _WINDOW / 4, borderType=cv2.BORDER_CONSTANT))
    side = round(_WINDOW * size)
    top, left = (
        max(min(round(cell * size - side / 2), length - side), 0)
        for cell, length in zip((y, x), grey.shape, strict=True)
    )
    return np.ascontiguousarray(grey[top : top + side, left : left + side])


def _vote(networks: Networks, window: Pixels, strip: Strip) -> tuple[int, float]:
    def read(angle: float) -> _Scrap:
        inked = fitted(Strip(strip.x, strip.y, strip.length, strip.thickness, angle), window)
        return _Scrap(inked, Reading(networks, inked.grey, low=True))

    scrap, other = read(strip.angle), 0.0
    if scrap.reading.confidence < 0.95 or scrap.score < 5:
        worse, scrap = sorted([scrap, read(strip.angle + 180)], key=lambda tried: tried.score)
        other = worse.score
    heading = round(scrap.inked.strip.angle / 90)
    column, weight = _is_column(networks, scrap)
    return (int(column) - heading) % 4, min(scrap.score - other, weight)


def _is_column(networks: Networks, scrap: _Scrap) -> tuple[bool, float]:
    """The network reads characters upright or lying to the left. Turning each once more shows which they were."""
    guesses = [guess for guess in scrap.reading.guesses if guess.text != " "]
    if sum(is_han(guess.text) for guess in guesses) < max(2, 0.3 * len(guesses)):
        return False, scrap.score / 2  # Latin, in which a character is less evidence
    grey = scrap.inked.grey
    side = len(grey)
    cells = []
    for guess, box in zip(guesses, ink_boxes(scrap.inked, guesses), strict=True):
        if is_han(guess.text):
            cell = grey[:, box.left : box.right]
            cell = scaled(cell, side / box.width) if box.width > side else cell
            pads = [((side - length) // 2, (side - length + 1) // 2) for length in cell.shape]
            cells.append(np.pad(cell, pads, constant_values=int(np.percentile(grey, 80))))
    stood_up, laid_down = (
        _legibility(Reading(networks, pixels(np.hstack([np.rot90(cell, turn) for cell in cells])), low=True))
        for turn in (-1, 1)
    )
    return stood_up > laid_down, 1.5 * abs(stood_up - laid_down)


def _legibility(reading: Reading) -> float:
    return sum(guess.confidence**4 for guess in reading.guesses if guess.text.isalnum())
