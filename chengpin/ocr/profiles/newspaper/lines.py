"""Reading one line of newsprint.

The network errs differently on a column as it lies and on the same characters set again as a row, so a doubtful
column is read both ways and the two opinions are multiplied. A row that runs leftwards is set again likewise.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.imaging.newsprint import without_rules_across
from chengpin.ocr.engines.cutting import InkedStrip, fitted
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.line_reader import Draft, LineReader
from chengpin.ocr.engines.mending import mended
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.newspaper.cells import CELLS, STOPS, CellCutting, cells_of, is_stop, upright
from chengpin.records import Box


class NewsprintReading(Parameters):
    """Lengths are in heights of the line's own type."""

    cells: CellCutting = CELLS
    careful: bool = False
    """Whether lines are read at the network's full height, and in floating point."""
    column_squeeze: float = 0.75
    """The share of its length to which a column is squeezed for the network,"""
    row_squeeze: float = 0.7
    """a row,"""
    squeeze_when_set_again: float = 0.9
    """and a line that is set again."""
    thinning: float = 0.6
    """Greys are raised to this power. Ink spreads on newsprint and on film, and lightening opens the strokes again."""
    spare_parts: int = 16
    """One part in this many of the type's height is kept above and below it."""
    paper_percentile: float = 85
    """The paper's grey is this percentile of a strip's."""
    sure: float = 0.9
    """The confidence below which a row's characters are mended."""
    sure_enough_once: float = 0.97
    """A line whose characters all have more confidence is not set again."""
    least_stop: float = 0.02
    """A small mark that was passed over is a stop if the second reading gives one more probability than this."""
    least_narrow: float = 0.8
    """A larger one is a character above this confidence"""
    narrow: float = 0.6
    """if it is shorter than this,"""
    least_wide: float = 0.1
    """and else above this."""
    illegible_size: float = 0.75
    """Failing that it is 〓, if larger than this both ways."""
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
    upright_weight: float = 0.6
    """The second reading's share in the agreement. The network reads upright characters better."""
    doubt: float = 1e-4
    """What one reading grants a character that only the other thought of."""
    least_agreement: float = 0.5
    """Where the two readings agree on less than this in all, confidence falls."""
    candidates: int = 24
    """How many candidates are kept."""


READING = NewsprintReading()


class NewsprintLineReader:
    def __init__(
        self, networks: Recogniser, page: Pixels, rules: Sequence[Box] = (), p: NewsprintReading = READING
    ) -> None:
        self._networks, self._p = networks, p
        self._pages = cache(lambda direction: without_rules_across(page, rules, direction))

    def read(self, strip: Strip) -> Draft:
        p = self._p
        page = self._pages(strip.direction)
        strip = _without_neighbours(strip, page, p)
        inked = fitted(strip, page)
        stretched = cv2.normalize(inked.grey, inked.grey.copy(), 0, 255, cv2.NORM_MINMAX)
        inked = replace(inked, grey=_thinning(p.thinning)[pixels(stretched)])
        # The margins that the network needs would show the edges of the neighbouring lines.
        spare = max(inked.type_height // p.spare_parts, 1)
        inked.grey[: max(inked.top - spare, 0)] = inked.grey[inked.bottom + spare :] = percentile(
            inked.grey, p.paper_percentile
        )
        squeeze = p.column_squeeze if strip.direction == "vertical" else p.row_squeeze
        guesses = Reading(
            self._networks, inked.grey, squeeze, low=not p.careful, exact=p.careful, candidates=p.candidates
        ).guesses
        printed = [guess for guess in guesses if guess.text != " "]
        if strip.direction == "vertical" and any(is_han(guess.text) for guess in printed):
            return Draft(inked, self._set_again(inked, printed, leftwards=False))
        if sound := mended(self._networks, inked, guesses, p.sure):
            return Draft(inked, sound)
        return LineReader(self._networks, page, quickly=False).read(strip)

    def read_leftwards(self, draft: Draft) -> Draft:
        """A second opinion on a row that runs from the right. The guesses stay in the order of the page."""
        printed = [guess for guess in draft.guesses if guess.text != " "]
        return Draft(draft.inked, self._set_again(draft.inked, printed, leftwards=True))

    def _set_again(self, line: InkedStrip, guesses: list[Guess], leftwards: bool) -> list[Guess]:
        p = self._p
        cells = cells_of(line, guesses, self._pages(line.strip.direction), p.cells)[:: -1 if leftwards else 1]
        if all(cell.guess and cell.guess.confidence > p.sure_enough_once for cell in cells):
            return sorted((cell.guess for cell in cells if cell.guess), key=lambda guess: guess.centre)
        paper = int(percentile(line.grey, p.paper_percentile))
        images = [upright(line, cell, paper, p.cells) for cell in cells]
        reading = Reading(
            self._networks,
            pixels(np.hstack(images)),
            p.squeeze_when_set_again,
            low=not p.careful,
            exact=p.careful,
            candidates=p.candidates,
        )
        edges = [0, *accumulate(image.shape[1] for image in images)]
        result = []
        for cell, start, end in zip(cells, edges, edges[1:], strict=False):
            box, first = cell.box, cell.guess
            if first and not is_han(first.text):
                result.append(first)
                continue
            second = Guess(cell.centre, reading.forced(start, end).candidates)
            if first:
                result.append(_agreed(first, second, p))
            elif is_stop(line, cell, p.cells):
                if stops := [
                    (STOPS[char], odds) for char, odds in second.candidates if char in STOPS and odds > p.least_stop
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


def _agreed(first: Guess, second: Guess, p: NewsprintReading) -> Guess:
    if not is_han(second.text):
        return first
    one, other = dict(first.candidates), dict(second.candidates)
    scores = {
        char: (one.get(char, 0) + p.doubt) ** (1 - p.upright_weight)
        * (other.get(char, 0) + p.doubt) ** p.upright_weight
        for char in one | other
    }
    total = sum(score for score in scores.values() if score > 2 * p.doubt) or 1.0
    ranked = sorted(scores.items(), key=lambda item: -item[1])
    return Guess(
        second.centre, [(char, score / max(total, p.least_agreement)) for char, score in ranked[: p.candidates]]
    )
