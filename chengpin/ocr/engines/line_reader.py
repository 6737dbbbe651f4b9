"""Reading one line: quickly where that is sure, and again where it is not."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.column_marks import COLUMN_MARKS, ColumnMarks
from chengpin.ocr.engines.cutting import CUTTING, Cutting, InkedStrip, fitted, ink_boxes, skipped_stretches
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.ellipses import ELLIPSES, Ellipses, with_ellipses
from chengpin.ocr.engines.mending import MENDING, Mending, mended
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.script import FOREIGN_FORMS, ForeignForms, in_script
from chengpin.ocr.engines.shapes.dashes import DASHES, Dashes, with_dashes
from chengpin.ocr.engines.shapes.dots import DOTS, Dots, beside_leaders, with_leaders
from chengpin.ocr.engines.shapes.pieces import Pieces
from chengpin.ocr.engines.shapes.reading import SHAPES, Shapes, column_with_shapes, row_with_shapes
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.engines.voting import VOTING, Opinion, Voting, arbitrated, plain, voted
from chengpin.records import Box, Char, Line, Script


class Finishing(Parameters):
    runners_up: int = 4
    """So many are kept."""
    least_odds: float = 0.00005
    """Of a runner-up."""
    han_size: float = 1.1
    """The type's size against a Chinese character's ink."""
    x_height: float = 0.5
    """In type sizes."""
    cap_height: float = 0.72
    """In type sizes."""
    space: float = 0.6
    """In type sizes: the gap beyond the usual that is a space."""
    space_at_mark: float = 1.4
    """The same, beside Chinese punctuation."""
    space_before_capital: float = 0.22
    """The same, after a small letter."""
    ellipses: Ellipses = ELLIPSES
    dots: Dots = DOTS
    dashes: Dashes = DASHES
    foreign_forms: ForeignForms = FOREIGN_FORMS


FINISHING = Finishing()


class LineReading(Parameters):
    sure: float = 0.9
    """A column with most of its characters so sure is no stack of numbers."""
    stack_gap: float = 0.2
    """In heights of the type: the least gap between the rows of a stack."""
    stack_row: float = 2
    """In heights of the type: the tallest row of a stack."""
    stack_margin: float = 0.2
    """Around such a row, in its heights."""
    sure_row: float = 0.8
    """The confidence from which a row of a stack is read well."""
    sure_rows: float = 0.7
    """The share of a stack's rows that must be."""
    shortest_quick: float = 3
    """In thicknesses. A shorter strip is read in full at once."""
    free_failures: int = 3
    """So many quick readings of a page may fail before their share counts."""
    failure_share: float = 0.5
    """The share that may fail."""
    fewest_steps: int = 12
    """So many characters show how wide type is set."""
    tightest: float = 0.58
    """The least that `squeeze` becomes for wide type."""
    sure_alone: float = 0.5
    """The confidence from which a skipped stretch, read alone, stands."""
    good_line: float = 0.7
    """The confidence from which a line's skipped stretches are kept as doubtful characters."""
    pitch: float = 1.1
    """Of those characters, in heights of the type."""
    least_forced: float = 0.01
    """The confidence below which such a character is 〓."""
    squeeze: float = 0.7
    """Of a quick reading."""
    cutting: Cutting = CUTTING
    mending: Mending = MENDING
    column_marks: ColumnMarks = COLUMN_MARKS
    voting: Voting = VOTING
    shapes: Shapes = SHAPES
    careful: bool = False
    """Whether every line is read in three ways, and not only the places in doubt."""
    stretch: float = 1.25
    """Of the third of those, which is low."""


LINE_READING = LineReading()

_FULL_WIDTH = dict(zip(",;:?!()", "，；：？！（）", strict=True))


@dataclass(frozen=True)
class Draft:
    """A line before the page's script is known."""

    inked: InkedStrip
    guesses: list[Guess]

    @property
    def text(self) -> str:
        return "".join(guess.text for guess in self.guesses)


class LineReader:
    """Reads the lines of one page."""

    def __init__(self, networks: Recogniser, page: Pixels, quickly: bool = True, p: LineReading = LINE_READING) -> None:
        self._networks, self._page, self._quickly = networks, page, quickly
        self._p = p
        self._quick_tries = self._quick_failures = 0
        self._squeeze = p.squeeze

    def read(self, strip: Strip) -> Draft:
        inked = fitted(strip, self._page, self._p.cutting)
        p, networks, pieces = self._p, self._networks, Pieces(inked)
        if strip.direction == "vertical":
            return Draft(inked, column_with_shapes(networks, pieces, self._guesses(inked), p.column_marks, p.shapes))
        stretches = beside_leaders(pieces, p.shapes.dots)
        if stretches == [(0, inked.grey.shape[1])]:
            guesses = self._guesses(inked)
        else:
            guesses = [g.moved(start) for start, end in stretches for g in self._guesses(inked.stretch(start, end))]
        return Draft(inked, row_with_shapes(networks, pieces, guesses, p.shapes))

    def unstacked(self, draft: Draft) -> list[Draft]:
        """Page numbers down the side of a list, or figures down a table, are detected as one column."""
        p, inked, guesses = self._p, draft.inked, printed(draft.guesses)
        if sum(is_han(guess.text) and guess.confidence > p.sure for guess in guesses) > len(guesses) / 2:
            return [draft]
        rows = np.flatnonzero(inked.ink.any(axis=0))
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > p.stack_gap * inked.type_height) + 1)
        if len(runs) < 2 or any(run[-1] - run[0] > p.stack_row * inked.type_height for run in runs):
            return [draft]
        margin = round(p.stack_margin * median(int(run[-1] - run[0]) for run in runs))
        boxes = (inked.strip.on_page(int(run[0]) - margin, 0, int(run[-1]) + margin, len(inked.grey)) for run in runs)
        pieces = [self.read(Strip.of(box, "horizontal")) for box in boxes]
        sure = sum(
            bool(piece.guesses) and all(guess.confidence > p.sure_row for guess in piece.guesses) for piece in pieces
        )
        return pieces if sure >= p.sure_rows * len(pieces) else [draft]

    def _guesses(self, inked: InkedStrip) -> list[Guess]:
        p, strip, networks = self._p, inked.strip, self._networks
        if p.careful:
            ways = Reading(networks, inked.grey), Reading(networks, inked.grey, p.stretch, low=True, exact=True)
            opinions = [Opinion(p.voting.exact, self._in_full(inked, exact=True))]
            return voted([*opinions, *(Opinion(1, way.guesses) for way in ways)], inked.type_height, p.voting)
        others = []
        # On a poor page most quick readings fail, and trying them first would double the work.
        if (
            self._quickly
            and strip.length > p.shortest_quick * strip.thickness
            and self._quick_failures <= p.free_failures + p.failure_share * self._quick_tries
        ):
            self._quick_tries += 1
            quick = Reading(self._networks, inked.grey, self._squeeze, low=True, fleeting=True).guesses
            others.append(Opinion(p.voting.quick, quick))
            if guesses := mended(networks, inked, quick, p=p.mending):
                self._fit_squeeze(inked, guesses)
                return guesses if guesses is quick else self._settled(inked, guesses, others)
            self._quick_failures += 1
        return self._settled(inked, self._in_full(inked), others)

    def _settled(self, inked: InkedStrip, guesses: list[Guess], others: list[Opinion]) -> list[Guess]:
        if inked.strip.direction == "vertical":  # whose marks are named later, and are no matter for dispute
            others = [Opinion(weight, _with_marks_of(guesses, some)) for weight, some in others]
        return arbitrated(self._networks, inked, guesses, others, self._p.voting)

    def _in_full(self, inked: InkedStrip, exact: bool = False) -> list[Guess]:
        reading = Reading(self._networks, inked.grey, exact=exact)
        guesses = list(reading.guesses)
        for start, end in skipped_stretches(inked, printed(guesses)):
            guesses += self._recovered(inked, reading, start, end)
        return sorted(guesses, key=lambda guess: guess.centre)

    def _fit_squeeze(self, inked: InkedStrip, guesses: list[Guess]) -> None:
        """Type that is set wide can be squeezed more."""
        p = self._p
        steps = [after.centre - before.centre for before, after in pairwise(guesses) if is_han(after.text)]
        if len(steps) >= p.fewest_steps and self._networks.reads_low_strips:
            self._squeeze = min(max(p.squeeze * inked.type_height / fmean(steps), p.tightest), p.squeeze)

    def _recovered(self, inked: InkedStrip, reading: Reading, start: int, end: int) -> list[Guess]:
        """The network sometimes falls silent in a long line, and reads the same ink when shown it alone."""
        p, size = self._p, inked.type_height
        left = max(start - size // 10, 0)
        alone = Reading(self._networks, inked.grey[:, left : end + size // 10])
        if alone.confidence > p.sure_alone:
            return [guess.moved(left) for guess in alone.guesses]
        if reading.confidence < p.good_line:
            return []
        # A doubtful character in a good line is kept, for a proofreader to find.
        count = max(round((end - start) / (p.pitch * size)), 1)
        edges = [start + (end - start) * index / count for index in range(count + 1)]
        forced = [reading.forced(low, high) for low, high in pairwise(edges)]
        return [
            g if is_han(g.text) and g.confidence > p.least_forced else Guess(g.centre, [("〓", 0.0)]) for g in forced
        ]


def _with_marks_of(source: list[Guess], guesses: list[Guess]) -> list[Guess]:
    both = [*(g for g in guesses if g.text.isalnum()), *(g for g in source if not g.text.isalnum())]
    return sorted(both, key=lambda guess: guess.centre)


def finished(draft: Draft, script: Script, page_size: tuple[int, int], p: Finishing = FINISHING) -> Line | None:
    """The draft as a line of the page, or None if it holds nothing."""
    inked, strip = draft.inked, draft.inked.strip
    if strip.direction == "horizontal":
        draft = Draft(inked, with_dashes(Pieces(inked), draft.guesses, p.dashes))
    guesses = printed(draft.guesses)
    if not guesses:
        return None
    boxes = ink_boxes(inked, guesses)
    guesses = [in_script(guess, script, p.foreign_forms) for guess in guesses]
    texts = _with_chinese_punctuation([guess.text for guess in guesses])
    size = _type_size(texts, boxes, p) or inked.type_height * p.han_size
    spaces = [guess.centre for guess in draft.guesses if guess.text == " "]
    gaps = [after.left - before.right for before, after in pairwise(boxes)]
    usual_gap = median(gaps) if len(gaps) > 1 else 0
    chars = []
    for index, (guess, text, box) in enumerate(zip(guesses, texts, boxes, strict=True)):
        if index:
            said = any(guesses[index - 1].centre <= centre <= guess.centre for centre in spaces)
            if _is_space(texts[index - 1], text, (gaps[index - 1] - usual_gap) / size, said, p):
                gap = strip.on_page(min(boxes[index - 1].right, box.left), inked.top, box.left, inked.bottom)
                chars.append(Char(text=" ", box=gap.within(*page_size)))
        # Wavering between ： and : is no doubt about what is printed.
        own = sum(odds for char, odds in guess.candidates if plain(char) == plain(text))
        others = [
            (char, round(odds, 4))
            for char, odds in guess.candidates[1:]
            if char != " " and plain(char) != plain(text) and odds >= p.least_odds
        ]
        chars.append(
            Char(
                text=text,
                box=strip.on_page(*box).within(*page_size),
                confidence=round(min(own, 1.0), 4),
                runners_up=others[: p.runners_up],
            )
        )
    chars = with_leaders(with_ellipses(chars, strip.direction, size, p.ellipses), strip.direction, size, p.dots)
    band = strip.on_page(boxes[0].left, inked.top, boxes[-1].right, inked.bottom).within(*page_size)
    return Line(box=Box.around([band]), direction=strip.direction, size=round(size, 1), chars=chars)


def _type_size(texts: list[str], boxes: list[Box], p: Finishing) -> float | None:
    """From the ink, of which a Chinese character fills nine tenths, a capital seven, and an x half."""
    pairs = list(zip(texts, boxes, strict=True))
    sizes = [max(box.width, box.height) * p.han_size for text, box in pairs if is_han(text)] or [
        box.height / (p.x_height if text in "acemnorsuvwxz" else p.cap_height)
        for text, box in pairs
        if text.isascii() and text.isalnum()
    ]
    return median(sizes) if sizes else None


def _is_space(before: str, after: str, extra_gap: float, said: bool, p: Finishing) -> bool:
    """Between Chinese characters only a clear gap is a space; the network's word counts beside Latin."""
    if is_wide(before) or is_wide(after):
        return extra_gap > (p.space if before.isalnum() and after.isalnum() else p.space_at_mark)
    return said or extra_gap > (p.space_before_capital if before.islower() and after.isupper() else p.space)


def _with_chinese_punctuation(texts: list[str]) -> list[str]:
    """The network picks a mark's width at random. Beside a Chinese character it is full-width."""
    result = list(texts)
    opened: list[int] = []
    for index, text in enumerate(texts):
        if text in _FULL_WIDTH and any(map(is_han, texts[max(index - 1, 0) : index + 2])):
            result[index] = _FULL_WIDTH[text]
        if text in "(（":
            opened.append(index)
        elif text in ")）" and opened:
            start = opened.pop()
            if result[start] == "（" or result[index] == "）":
                result[start], result[index] = "（", "）"
    return result
