"""Reading one line of newsprint.

The network errs differently on a column as it lies and on the same characters set again as a row, so a doubtful
column is read both ways and the two opinions are multiplied. A row that runs leftwards is set again likewise.
"""

import math
from dataclasses import replace
from functools import cache
from itertools import accumulate

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, pixels
from chengpin.ocr.engines.cutting import InkedStrip, fitted, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.line_reader import Draft, LineReader
from chengpin.ocr.engines.mending import mended
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box

_STOPS = dict(zip("，。、：；！？,:;!?", "，。、：；！？，：；！？", strict=True))


class NewsprintReading(Parameters):
    """Lengths are in heights of the line's own type."""

    careful: bool = False
    """Whether lines are read at the network's full height, and in floating point."""
    column_squeeze: float = 0.75
    """The share of its length to which a column is squeezed for the network,"""
    row_squeeze: float = 0.7
    """a row,"""
    squeeze_when_set_again: float = 0.9
    """and a line that is set again."""
    thinning: float = 0.7
    """Greys are raised to this power. Ink spreads on newsprint and on film, and lightening opens the strokes again."""
    spare_parts: int = 16
    """One part in this many of the type's height is kept above and below it."""
    paper_percentile: float = 85
    """The paper's grey is this percentile of a strip's."""
    sure: float = 0.9
    """The confidence below which a row's characters are mended."""
    sure_enough_once: float = 0.97
    """A line whose characters all have more confidence is not set again."""
    stop_size: float = 0.6
    """A mark that was passed over is a stop if it is thinner than this,"""
    least_stop: float = 0.02
    """and the second reading gives some stop more probability than this."""
    least_narrow: float = 0.8
    """It is a character above this confidence"""
    narrow: float = 0.6
    """if it is shorter than this,"""
    least_wide: float = 0.1
    """and else above this."""
    illegible_size: float = 0.75
    """Failing that it is 〓, if larger than this both ways."""
    mark_gap: float = 0.25
    """A wider gap parts two such marks."""
    pitch: float = 1.1
    """The step between characters that run together."""
    specks_per_square: float = 50
    """A speck of which this many would fit in a character is no mark."""
    shortest_at_end: float = 0.6
    """At the end of a strip a mark must be longer than this."""
    stop_drop: float = 0.8
    """A stop that is set again has this share of the spare height above it,"""
    stop_margin_parts: int = 5
    """and one part in this many of the type's height after it."""
    shortest_trimmed: float = 3
    """Neighbours are trimmed from a strip at least this many times as long as thick,"""
    thinnest_trimmed: float = 12
    """and at least this many pixels thick."""
    core_share: float = 0.2
    """Its core reaches this share of its thickness from the middle."""
    empty_share: float = 0.15
    """It ends at a row of pixels with less than this share of the core's ink,"""
    touching_share: float = 0.5
    """or else at the emptiest, if that has less than this share."""
    doubt: float = 1e-3
    """What one reading grants a character that only the other thought of."""
    least_agreement: float = 0.5
    """Where the two readings agree on less than this in all, confidence falls."""
    candidates: int = 8
    """How many candidates are kept."""


READING = NewsprintReading()


class NewsprintLineReader:
    def __init__(self, networks: Recogniser, page: Pixels, p: NewsprintReading = READING) -> None:
        self._networks, self._page, self._p = networks, page, p
        self._careful = LineReader(networks, page, quickly=False)

    def read(self, strip: Strip) -> Draft:
        p = self._p
        strip = _without_neighbours(strip, self._page, p)
        inked = fitted(strip, self._page)
        stretched = cv2.normalize(inked.grey, inked.grey.copy(), 0, 255, cv2.NORM_MINMAX)
        inked = replace(inked, grey=_thinning(p.thinning)[pixels(stretched)])
        # The margins that the network needs would show the edges of the neighbouring lines.
        spare = max(inked.type_height // p.spare_parts, 1)
        inked.grey[: max(inked.top - spare, 0)] = inked.grey[inked.bottom + spare :] = np.percentile(
            inked.grey, p.paper_percentile
        )
        squeeze = p.column_squeeze if strip.direction == "vertical" else p.row_squeeze
        guesses = Reading(self._networks, inked.grey, squeeze, low=not p.careful, exact=p.careful).guesses
        printed = [guess for guess in guesses if guess.text != " "]
        if strip.direction == "vertical" and any(is_han(guess.text) for guess in printed):
            return Draft(inked, self._set_again(inked, printed, leftwards=False))
        if sound := mended(self._networks, inked, guesses, p.sure):
            return Draft(inked, sound)
        return self._careful.read(strip)

    def read_leftwards(self, draft: Draft) -> Draft:
        """A second opinion on a row that runs from the right. The guesses stay in the order of the page."""
        printed = [guess for guess in draft.guesses if guess.text != " "]
        return Draft(draft.inked, self._set_again(draft.inked, printed, leftwards=True))

    def _set_again(self, line: InkedStrip, guesses: list[Guess], leftwards: bool) -> list[Guess]:
        p = self._p
        boxes = ink_boxes(line, guesses)
        cells: list[tuple[Box, Guess | None]] = [*zip(boxes, guesses, strict=True)]
        cells += [(box, None) for box in _passed_over(line, boxes, p)]
        if all(guess and guess.confidence > p.sure_enough_once for _, guess in cells):
            return guesses
        cells.sort(key=lambda cell: cell[0].left + cell[0].right, reverse=leftwards)
        images = [_upright(line, box, guess, p) for box, guess in cells]
        reading = Reading(
            self._networks, pixels(np.hstack(images)), p.squeeze_when_set_again, low=not p.careful, exact=p.careful
        )
        edges = [0, *accumulate(image.shape[1] for image in images)]
        result = []
        for (box, first), start, end in zip(cells, edges, edges[1:], strict=False):
            second = Guess((box.left + box.right) / 2, reading.forced(start, end).candidates)
            if first:
                result.append(_agreed(first, second, p) if is_han(first.text) else first)
            elif box.height < p.stop_size * line.type_height:
                if stops := [
                    (_STOPS[char], odds) for char, odds in second.candidates if char in _STOPS and odds > p.least_stop
                ]:
                    result.append(Guess(second.centre, stops))
            elif is_han(second.text) and second.confidence > (
                p.least_narrow if box.width < p.narrow * line.type_height else p.least_wide
            ):
                result.append(second)
            elif min(box.width, box.height) > p.illegible_size * line.type_height:
                result.append(Guess(second.centre, [("〓", 0.0)]))
        return sorted(result, key=lambda guess: guess.centre)


@cache
def _thinning(power: float) -> Pixels:
    return (255 * np.linspace(0, 1, 256) ** power).astype(np.uint8)


def _without_neighbours(strip: Strip, page: Pixels, p: NewsprintReading) -> Strip:
    """Lines stand so close that a strip often takes in the edge of the next, or the rule between them."""
    if strip.length < p.shortest_trimmed * strip.thickness or strip.thickness < p.thinnest_trimmed:
        return strip
    grey = strip.cut(page)
    rows = (grey <= cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)[0]).mean(axis=1)
    middle, reach = len(rows) // 2, round(p.core_share * len(rows))
    full = rows[middle - reach : middle + reach].mean()

    def extent(outwards: NDArray[np.float64]) -> int:
        """To the first empty row or, where lines touch, to the emptiest."""
        empty = np.flatnonzero(outwards < p.empty_share * full)
        return (
            int(
                empty[0]
                if len(empty)
                else outwards.argmin()
                if outwards.min() < p.touching_share * full
                else len(outwards)
            )
            + 1
        )

    top, bottom = (
        middle - reach - extent(rows[middle - reach - 1 :: -1]),
        middle + reach + extent(rows[middle + reach :]),
    )
    return strip.part(0, max(top, 0), strip.length, min(bottom, len(rows)))


def _passed_over(line: InkedStrip, boxes: list[Box], p: NewsprintReading) -> list[Box]:
    """Ink between the characters: mostly a column's stops, which the network does not name there."""
    size = line.type_height
    ink = line.ink.copy()
    for box in boxes:
        ink[:, box.left : box.right] = 0
    inked = np.flatnonzero(ink.any(axis=0))
    found = []
    for run in np.split(inked, np.flatnonzero(np.diff(inked) > p.mark_gap * size) + 1) if len(inked) else []:
        start, length = int(run[0]), int(run[-1] - run[0]) + 1
        count = max(round(length / (p.pitch * size)), 1)
        for index in range(count):
            left, right = start + length * index // count, start + length * (index + 1) // count
            x, y, width, height = cv2.boundingRect(ink[:, left:right])
            inside = left > 0 and right < ink.shape[1]
            if ink[:, left:right].sum() > size**2 / p.specks_per_square and (
                inside or width > p.shortest_at_end * size
            ):
                found.append(Box(left + x, y, left + x + width, y + height))
    return found


def _upright(line: InkedStrip, box: Box, guess: Guess | None, p: NewsprintReading) -> Pixels:
    """One character as it would stand in a row, in a cell as high as the strip."""
    height, paper = len(line.grey), int(np.percentile(line.grey, p.paper_percentile))
    cell = line.grey[:, max(box.left - 1, 0) : box.right + 1]
    if line.strip.direction == "horizontal" or (guess and not is_han(guess.text) and guess.text not in _STOPS):
        return cell
    is_stop = not (guess and is_han(guess.text)) and box.height < p.stop_size * line.type_height
    cell = line.grey[box.grown(2).slices] if is_stop else cell[max(line.top - 2, 0) : line.bottom + 2]
    cell = np.rot90(cell, -1)[:height]
    spare = height - len(cell)
    above, side = (round(p.stop_drop * spare), line.type_height // p.stop_margin_parts) if is_stop else (spare // 2, 0)
    return np.pad(cell, [(above, spare - above), (side // 2, side)], constant_values=paper)


def _agreed(first: Guess, second: Guess, p: NewsprintReading) -> Guess:
    if not is_han(second.text):
        return first
    one, other = dict(first.candidates), dict(second.candidates)
    scores = {char: math.sqrt((one.get(char, 0) + p.doubt) * (other.get(char, 0) + p.doubt)) for char in one | other}
    total = sum(score for score in scores.values() if score > 2 * p.doubt) or 1.0
    ranked = sorted(scores.items(), key=lambda item: -item[1])
    return Guess(
        first.centre, [(char, score / max(total, p.least_agreement)) for char, score in ranked[: p.candidates]]
    )
