"""Reading one line: quickly where that is sure, and again where it is not."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.column_marks import with_marks
from chengpin.ocr.engines.cutting import InkedStrip, fitted, ink_boxes, skipped_stretches
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.ellipses import with_ellipses
from chengpin.ocr.engines.mending import mended
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.script import in_script
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Char, Line, Script

_SQUEEZE = 0.7
_SURE = 0.9
_RUNNERS_UP = 4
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

    def __init__(self, networks: Recogniser, page: Pixels, quickly: bool = True) -> None:
        self._networks, self._page, self._quickly = networks, page, quickly
        self._quick_tries = self._quick_failures = 0
        self._squeeze = _SQUEEZE

    def read(self, strip: Strip) -> Draft:
        inked = fitted(strip, self._page)
        guesses = self._guesses(inked)
        return Draft(inked, with_marks(self._networks, inked, guesses) if strip.direction == "vertical" else guesses)

    def unstacked(self, draft: Draft) -> list[Draft]:
        """Page numbers down the side of a list, or figures down a table, are detected as one column."""
        inked, guesses = draft.inked, _inked(draft.guesses)
        if sum(is_han(guess.text) and guess.confidence > _SURE for guess in guesses) > len(guesses) / 2:
            return [draft]
        rows = np.flatnonzero(inked.ink.any(axis=0))
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 0.2 * inked.type_height) + 1)
        if len(runs) < 2 or any(run[-1] - run[0] > 2 * inked.type_height for run in runs):
            return [draft]
        margin = round(0.2 * median(int(run[-1] - run[0]) for run in runs))
        boxes = (inked.strip.on_page(int(run[0]) - margin, 0, int(run[-1]) + margin, len(inked.grey)) for run in runs)
        pieces = [self.read(Strip.of(box, "horizontal")) for box in boxes]
        sure = sum(bool(piece.guesses) and all(guess.confidence > 0.8 for guess in piece.guesses) for piece in pieces)
        return pieces if sure >= 0.7 * len(pieces) else [draft]

    def _guesses(self, inked: InkedStrip) -> list[Guess]:
        strip = inked.strip
        # On a poor page most quick readings fail, and trying them first would double the work.
        if self._quickly and strip.length > 3 * strip.thickness and self._quick_failures <= 3 + 0.5 * self._quick_tries:
            self._quick_tries += 1
            quick = Reading(self._networks, inked.grey, self._squeeze, low=True).guesses
            if guesses := mended(self._networks, inked, quick):
                self._fit_squeeze(inked, guesses)
                return guesses
            self._quick_failures += 1
        reading = Reading(self._networks, inked.grey)
        guesses = list(reading.guesses)
        for start, end in skipped_stretches(inked, _inked(guesses)):
            guesses += self._recovered(inked, reading, start, end)
        return sorted(guesses, key=lambda guess: guess.centre)

    def _fit_squeeze(self, inked: InkedStrip, guesses: list[Guess]) -> None:
        """Type that is set wide can be squeezed more."""
        steps = [after.centre - before.centre for before, after in pairwise(guesses) if is_han(after.text)]
        if len(steps) >= 12 and self._networks.reads_low_strips:
            self._squeeze = min(max(_SQUEEZE * inked.type_height / fmean(steps), 0.58), _SQUEEZE)

    def _recovered(self, inked: InkedStrip, reading: Reading, start: int, end: int) -> list[Guess]:
        """The network sometimes falls silent in a long line, and reads the same ink when shown it alone."""
        size = inked.type_height
        left = max(start - size // 10, 0)
        alone = Reading(self._networks, inked.grey[:, left : end + size // 10])
        if alone.confidence > 0.5:
            return [Guess(guess.centre + left, guess.candidates) for guess in alone.guesses]
        if reading.confidence < 0.7:
            return []
        # A doubtful character in a good line is kept, for a proofreader to find.
        count = max(round((end - start) / (1.1 * size)), 1)
        edges = [start + (end - start) * index / count for index in range(count + 1)]
        forced = [reading.forced(low, high) for low, high in pairwise(edges)]
        return [g if is_han(g.text) and g.confidence > 0.01 else Guess(g.centre, [("〓", 0.0)]) for g in forced]


def _inked(guesses: list[Guess]) -> list[Guess]:
    return [guess for guess in guesses if guess.text != " "]


def finished(draft: Draft, script: Script, page_size: tuple[int, int]) -> Line | None:
    """The draft as a line of the page, or None if it holds nothing."""
    guesses = _inked(draft.guesses)
    if not guesses:
        return None
    inked, strip = draft.inked, draft.inked.strip
    boxes = ink_boxes(inked, guesses)
    usual_width = max(median(box.width for box in boxes), inked.type_height)
    guesses = [_as_dash(in_script(guess, script), box, usual_width) for guess, box in zip(guesses, boxes, strict=True)]
    texts = _with_chinese_punctuation([guess.text for guess in guesses])
    size = _type_size(texts, boxes) or inked.type_height * 1.1
    spaces = [guess.centre for guess in draft.guesses if guess.text == " "]
    gaps = [after.left - before.right for before, after in pairwise(boxes)]
    usual_gap = median(gaps) if len(gaps) > 1 else 0
    chars = []
    for index, (guess, text, box) in enumerate(zip(guesses, texts, boxes, strict=True)):
        if index:
            said = any(guesses[index - 1].centre <= centre <= guess.centre for centre in spaces)
            if _is_space(texts[index - 1], text, (gaps[index - 1] - usual_gap) / size, said):
                gap = strip.on_page(min(boxes[index - 1].right, box.left), inked.top, box.left, inked.bottom)
                chars.append(Char(text=" ", box=gap.within(*page_size)))
        others = [(char, round(p, 4)) for char, p in guess.candidates[1:] if char not in (" ", text) and p >= 5e-5]
        chars.append(
            Char(
                text=text,
                box=strip.on_page(*box).within(*page_size),
                confidence=round(min(guess.confidence, 1.0), 4),
                runners_up=others[:_RUNNERS_UP],
            )
        )
    chars = with_ellipses(chars, strip.direction, size)
    band = strip.on_page(boxes[0].left, inked.top, boxes[-1].right, inked.bottom).within(*page_size)
    return Line(box=Box.around([band]), direction=strip.direction, size=round(size, 1), chars=chars)


def _as_dash(guess: Guess, box: Box, usual_width: float) -> Guess:
    """The network takes a dash for 一. But a dash fills its square, and a character does not."""
    odds = dict(guess.candidates)
    if guess.text != "一" or odds.get("—", 0) < 0.005 or box.width < 1.07 * usual_width or box.height > box.width / 9:
        return guess
    swapped = {"一": "—", "—": "一"}
    return Guess(guess.centre, [(swapped.get(char, char), p) for char, p in guess.candidates])


def _type_size(texts: list[str], boxes: list[Box]) -> float | None:
    """From the ink, of which a Chinese character fills nine tenths, a capital seven, and an x half."""
    pairs = list(zip(texts, boxes, strict=True))
    sizes = [max(box.width, box.height) * 1.1 for text, box in pairs if is_han(text)] or [
        box.height / (0.5 if text in "acemnorsuvwxz" else 0.72)
        for text, box in pairs
        if text.isascii() and text.isalnum()
    ]
    return median(sizes) if sizes else None


def _is_space(before: str, after: str, extra_gap: float, said: bool) -> bool:
    """Between Chinese characters only a clear gap is a space; the network's word counts beside Latin."""
    if is_wide(before) or is_wide(after):
        return extra_gap > (0.6 if before.isalnum() and after.isalnum() else 1.4)
    return said or extra_gap > (0.22 if before.islower() and after.isupper() else 0.6)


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
