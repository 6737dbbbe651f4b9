"""Reading one line of newsprint.

The network errs differently on a column as it lies and on the same characters set again as a row, so a doubtful
column is read both ways and the two opinions are multiplied. A row that runs leftwards is set again likewise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, pairwise
from statistics import fmean

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.imaging.newsprint import without_rules_across
from chengpin.ocr.engines.cutting import InkedStrip, fitted
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.line_reader import Draft, LineReader
from chengpin.ocr.engines.mending import mended
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.newspaper.cells import CELLS, STOPS, Cell, CellCutting, cells_of, is_stop, upright
from chengpin.ocr.profiles.newspaper.labels import LABELS, Labels, evened
from chengpin.ocr.stages.contracts import PageImage
from chengpin.records import Box


class NewsprintReading(Parameters):
    """Lengths are in heights of the line's own type."""

    cells: CellCutting = CELLS
    labels: Labels = LABELS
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
    column_thinning: float = 0.6
    """The same for columns, which are mostly older."""
    spare_parts: int = 16
    """One part in this many of the type's height is kept above and below it."""
    paper_percentile: float = 85
    """The paper's grey is this percentile of a strip's."""
    sure: float = 0.9
    """The confidence below which a row's characters are mended."""
    sure_enough_once: float = 0.99
    """A character with more confidence is not set again,"""
    context: int = 2
    """unless it is within so many of one that is."""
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


@dataclass(frozen=True)
class Glance(Draft):
    """A first reading, which is quick."""

    found: Strip
    """Before it was fitted to the ink."""
    page: Pixels
    """The copy that it was cut from."""

    @property
    def confidence(self) -> float:
        return fmean([guess.confidence for guess in printed(self.guesses)] or [0])


class NewsprintLineReader:
    def __init__(
        self, networks: Recogniser, page: PageImage, rules: Sequence[Box] = (), p: NewsprintReading = READING
    ) -> None:
        self._networks, self._p = networks, p
        # Cleaning takes white letters for paper, and fattens them.
        self._scanned = page.grey if page.uncleaned is None else page.uncleaned
        self._pages = cache(lambda direction: without_rules_across(page.grey, rules, direction))

    def glance(self, strip: Strip) -> Glance:
        glance = self._glance(strip, self._pages(strip.direction))
        is_sure = glance.guesses and min(guess.confidence for guess in glance.guesses) > self._p.sure
        if is_sure or (page := evened(strip, self._scanned, self._p.labels)) is None:
            return glance
        return max(
            glance,
            self._glance(strip, page),
            key=lambda one: sum(g.confidence**2 for g in one.guesses if is_han(g.text)),
        )

    def _glance(self, strip: Strip, page: Pixels) -> Glance:
        p = self._p
        strip = _without_neighbours(strip, page, p)
        inked = _thinned(strip, page, p)
        squeeze = p.column_squeeze if strip.direction == "vertical" else p.row_squeeze
        return Glance(inked, self._reading(inked.grey, squeeze).guesses, strip, page)

    def closely(self, glance: Glance, leftwards: bool = False) -> Draft:
        """With a second opinion where there is doubt. The guesses stay in the order of the page."""
        inked, direction = glance.inked, glance.found.direction
        if leftwards or (direction == "vertical" and any(map(is_han, glance.text))):
            return Draft(inked, self._set_again(inked, printed(glance.guesses), leftwards))
        if sound := mended(self._networks, inked, glance.guesses, self._p.sure):
            return Draft(inked, sound)
        return LineReader(self._networks, glance.page, quickly=False).read(glance.found)

    def _reading(self, strip: Pixels, squeeze: float) -> Reading:
        p = self._p
        return Reading(self._networks, strip, squeeze, low=not p.careful, exact=p.careful, candidates=p.candidates)

    def _set_again(self, line: InkedStrip, guesses: list[Guess], leftwards: bool) -> list[Guess]:
        p = self._p
        cells = cells_of(line, guesses, self._pages(line.strip.direction), p.cells)[:: -1 if leftwards else 1]
        doubts = [at for at, cell in enumerate(cells) if _is_doubtful(cell, p)]
        shown = [at for at in range(len(cells)) if any(p.careful or abs(at - doubt) <= p.context for doubt in doubts)]
        result = [cell.guess for cell in cells]
        if shown:
            paper = int(percentile(line.grey, p.paper_percentile))
            images = [upright(line, cells[at], paper, p.cells) for at in shown]
            reading = self._reading(pixels(np.hstack(images)), p.squeeze_when_set_again)
            edges = pairwise([0, *accumulate(image.shape[1] for image in images)])
            for at, (start, end) in zip(shown, edges, strict=True):
                if (first := cells[at].guess) is None or is_han(first.text):
                    second = Guess(cells[at].centre, reading.forced(start, end).candidates)
                    result[at] = _agreed(first, second, p) if first else _named(line, cells[at], second, p)
        return sorted(filter(None, result), key=lambda guess: guess.centre)


def as_shown(strip: Strip, page: Pixels, p: NewsprintReading = READING) -> InkedStrip:
    """The strip as the recogniser is shown it."""
    return _thinned(_without_neighbours(strip, page, p), page, p)


def _thinned(strip: Strip, page: Pixels, p: NewsprintReading) -> InkedStrip:
    inked = fitted(strip, page)
    stretched = cv2.normalize(inked.grey, inked.grey.copy(), 0, 255, cv2.NORM_MINMAX)
    inked = replace(
        inked, grey=_thinning(p.column_thinning if strip.direction == "vertical" else p.thinning)[pixels(stretched)]
    )
    # The margins that the network needs would show the edges of the neighbouring lines.
    spare, paper = max(inked.type_height // p.spare_parts, 1), percentile(inked.grey, p.paper_percentile)
    inked.grey[: max(inked.top - spare, 0)] = inked.grey[inked.bottom + spare :] = paper
    return inked


def _is_doubtful(cell: Cell, p: NewsprintReading) -> bool:
    return not cell.guess or (is_han(cell.guess.text) and cell.guess.confidence <= p.sure_enough_once)


def _named(line: InkedStrip, cell: Cell, second: Guess, p: NewsprintReading) -> Guess | None:
    """What the second reading makes of ink that the first passed over."""
    box, size = cell.box, line.type_height
    if is_stop(line, cell, p.cells):
        stops = [(STOPS[char], odds) for char, odds in second.candidates if char in STOPS and odds > p.least_stop]
        return Guess(second.centre, stops) if stops else None
    if is_han(second.text) and second.confidence > (p.least_narrow if box.width < p.narrow * size else p.least_wide):
        return second
    return Guess(second.centre, [("〓", 0.0)]) if min(box.width, box.height) > p.illegible_size * size else None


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
