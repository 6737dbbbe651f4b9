"""Reading one line of newsprint.

The network errs differently on a column as it lies and on the same characters set again as a row, so a doubtful
column is read both ways and the two opinions are multiplied. A row that runs leftwards is set again likewise.
"""

import math
from dataclasses import replace
from itertools import accumulate

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, pixels
from chengpin.ocr.engines.cutting import InkedStrip, fitted, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.line_reader import Draft, LineReader
from chengpin.ocr.engines.mending import mended
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box

_SQUEEZE = {"horizontal": 0.7, "vertical": 0.75}
_SQUEEZE_WHEN_SET_AGAIN = 0.9
_SURE = 0.9
_DOUBT = 1e-3
"""What one reading grants a character that only the other thought of."""
_STOPS = dict(zip("，。、：；！？,:;!?", "，。、：；！？，：；！？", strict=True))
_THINNING = (255 * np.linspace(0, 1, 256) ** 0.7).astype(np.uint8)
"""Ink spreads on newsprint and on film. Lightening the half-tones opens the strokes again."""


class NewsprintLineReader:
    def __init__(self, networks: Recogniser, page: Pixels) -> None:
        self._networks, self._page = networks, page
        self._careful = LineReader(networks, page, quickly=False)

    def read(self, strip: Strip) -> Draft:
        strip = _without_neighbours(strip, self._page)
        inked = fitted(strip, self._page)
        stretched = cv2.normalize(inked.grey, inked.grey.copy(), 0, 255, cv2.NORM_MINMAX)
        inked = replace(inked, grey=_THINNING[pixels(stretched)])
        # The margins that the network needs would show the edges of the neighbouring lines.
        spare = max(inked.type_height // 16, 1)
        inked.grey[: max(inked.top - spare, 0)] = inked.grey[inked.bottom + spare :] = np.percentile(inked.grey, 85)
        guesses = Reading(self._networks, inked.grey, _SQUEEZE[strip.direction], low=True).guesses
        printed = [guess for guess in guesses if guess.text != " "]
        if strip.direction == "vertical" and any(is_han(guess.text) for guess in printed):
            return Draft(inked, self._set_again(inked, printed, leftwards=False))
        if sound := mended(self._networks, inked, guesses, _SURE):
            return Draft(inked, sound)
        return self._careful.read(strip)

    def read_leftwards(self, draft: Draft) -> Draft:
        """A second opinion on a row that runs from the right. The guesses stay in the order of the page."""
        printed = [guess for guess in draft.guesses if guess.text != " "]
        return Draft(draft.inked, self._set_again(draft.inked, printed, leftwards=True))

    def _set_again(self, line: InkedStrip, guesses: list[Guess], leftwards: bool) -> list[Guess]:
        boxes = ink_boxes(line, guesses)
        cells: list[tuple[Box, Guess | None]] = [*zip(boxes, guesses, strict=True)]
        cells += [(box, None) for box in _passed_over(line, boxes)]
        if all(guess and guess.confidence > 0.97 for _, guess in cells):
            return guesses
        cells.sort(key=lambda cell: cell[0].left + cell[0].right, reverse=leftwards)
        images = [_upright(line, box, guess) for box, guess in cells]
        reading = Reading(self._networks, pixels(np.hstack(images)), _SQUEEZE_WHEN_SET_AGAIN, low=True)
        edges = [0, *accumulate(image.shape[1] for image in images)]
        result = []
        for (box, first), start, end in zip(cells, edges, edges[1:], strict=False):
            second = Guess((box.left + box.right) / 2, reading.forced(start, end).candidates)
            if first:
                result.append(_agreed(first, second) if is_han(first.text) else first)
            elif box.height < 0.6 * line.type_height:
                if stops := [(_STOPS[char], p) for char, p in second.candidates if char in _STOPS and p > 0.02]:
                    result.append(Guess(second.centre, stops))
            elif is_han(second.text) and second.confidence > (0.8 if box.width < 0.6 * line.type_height else 0.1):
                result.append(second)
            elif min(box.width, box.height) > 0.75 * line.type_height:
                result.append(Guess(second.centre, [("〓", 0.0)]))
        return sorted(result, key=lambda guess: guess.centre)


def _without_neighbours(strip: Strip, page: Pixels) -> Strip:
    """Lines stand so close that a strip often takes in the edge of the next, or the rule between them."""
    if strip.length < 3 * strip.thickness or strip.thickness < 12:
        return strip
    grey = strip.cut(page)
    rows = (grey <= cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)[0]).mean(axis=1)
    middle, reach = len(rows) // 2, round(0.2 * len(rows))
    full = rows[middle - reach : middle + reach].mean()

    def extent(outwards: NDArray[np.float64]) -> int:
        """To the first empty row or, where lines touch, to the emptiest."""
        empty = np.flatnonzero(outwards < 0.15 * full)
        return int(empty[0] if len(empty) else outwards.argmin() if outwards.min() < 0.5 * full else len(outwards)) + 1

    top, bottom = (
        middle - reach - extent(rows[middle - reach - 1 :: -1]),
        middle + reach + extent(rows[middle + reach :]),
    )
    return strip.part(0, max(top, 0), strip.length, min(bottom, len(rows)))


def _passed_over(line: InkedStrip, boxes: list[Box]) -> list[Box]:
    """Ink between the characters: mostly a column's stops, which the network does not name there."""
    size = line.type_height
    ink = line.ink.copy()
    for box in boxes:
        ink[:, box.left : box.right] = 0
    inked = np.flatnonzero(ink.any(axis=0))
    found = []
    for run in np.split(inked, np.flatnonzero(np.diff(inked) > 0.25 * size) + 1) if len(inked) else []:
        start, length = int(run[0]), int(run[-1] - run[0]) + 1
        count = max(round(length / (1.1 * size)), 1)
        for index in range(count):
            left, right = start + length * index // count, start + length * (index + 1) // count
            x, y, width, height = cv2.boundingRect(ink[:, left:right])
            inside = left > 0 and right < ink.shape[1]
            if ink[:, left:right].sum() > size**2 / 50 and (inside or width > 0.6 * size):
                found.append(Box(left + x, y, left + x + width, y + height))
    return found


def _upright(line: InkedStrip, box: Box, guess: Guess | None) -> Pixels:
    """One character as it would stand in a row, in a cell as high as the strip."""
    height, paper = len(line.grey), int(np.percentile(line.grey, 85))
    cell = line.grey[:, max(box.left - 1, 0) : box.right + 1]
    if line.strip.direction == "horizontal" or (guess and not is_han(guess.text) and guess.text not in _STOPS):
        return cell
    is_stop = not (guess and is_han(guess.text)) and box.height < 0.6 * line.type_height
    cell = line.grey[box.grown(2).slices] if is_stop else cell[max(line.top - 2, 0) : line.bottom + 2]
    cell = np.rot90(cell, -1)[:height]
    spare = height - len(cell)
    above, side = (round(0.8 * spare), line.type_height // 5) if is_stop else (spare // 2, 0)
    return np.pad(cell, [(above, spare - above), (side // 2, side)], constant_values=paper)


def _agreed(first: Guess, second: Guess) -> Guess:
    if not is_han(second.text):
        return first
    one, other = dict(first.candidates), dict(second.candidates)
    scores = {char: math.sqrt((one.get(char, 0) + _DOUBT) * (other.get(char, 0) + _DOUBT)) for char in one | other}
    total = sum(score for score in scores.values() if score > 2 * _DOUBT) or 1.0
    ranked = sorted(scores.items(), key=lambda item: -item[1])
    return Guess(first.centre, [(char, score / max(total, 0.5)) for char, score in ranked[:8]])
