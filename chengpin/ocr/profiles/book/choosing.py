"""Choosing where the recogniser is torn: by the same glyph elsewhere on the page, then by the words around it.

Only a runner-up that the ink supports can be chosen, so a clear misprint stays. Whatever is changed stays doubtful.
"""

import unicodedata
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.words import WordChoice, sense, with_likely_words
from chengpin.ocr.layout.order import reading_order
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Char, Line

__all__ = ["ChooseAmongShapes"]


class Choosing(Parameters):
    torn: float = 0.9
    """The confidence below which a letter or character may be changed."""
    supported: float = 0.02
    """The least probability of what it is changed to."""
    sure: float = 0.7
    """The confidence from which a glyph is an example of its reading."""
    side: int = 20
    """Pixels: of the squares in which glyphs are compared."""
    same: float = 0.88
    """The correlation from which two are one glyph."""
    lead: float = 0.06
    """By which the other reading's examples must be the more alike."""
    size: float = 0.15
    """The share by which one glyph's width or height may vary."""
    words: WordChoice = WordChoice(sure=0.9)


@dataclass(frozen=True)
class ChooseAmongShapes(BaseStage):
    name = "book.choose"
    version = 1
    parameters: Choosing = Choosing()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        if transcript.source != "recognition":
            return transcript
        examples: dict[str, list[Char]] = {}
        for char in (char for line in transcript.lines for char in line.chars):
            if char.confidence > self.parameters.sure:
                examples.setdefault(char.text, []).append(char)
        lines = [line.model_copy() for line in transcript.lines]
        for line in lines:
            line.chars = [self._by_glyph(page.grey, char, examples) for char in line.chars]
        places = running_text(lines, transcript)
        for at, (line, index) in enumerate(places):
            if is_han((char := line.chars[index]).text) and self._offers(char):
                near = [other.chars[own] for other, own in places[max(at - 3, 0) : at + 4]]
                line.chars[index] = self._by_words(near, min(at, 3))
        return transcript.model_copy(update={"lines": tuple(lines)})

    def _offers(self, char: Char) -> list[tuple[str, float]]:
        p = self.parameters
        is_torn = char.confidence < p.torn and char.text.isalnum()
        return [(text, odds) for text, odds in char.runners_up if is_torn and odds > p.supported and text.isalnum()]

    def _by_glyph(self, grey: Pixels, char: Char, examples: dict[str, list[Char]]) -> Char:
        p = self.parameters
        if not (
            offers := [text for text, _ in self._offers(char) if text in examples and _base(text) != _base(char.text)]
        ):
            return char
        own = _glyph(grey, char, p.side)

        def likeness(text: str) -> float:
            others = (o for o in examples.get(text, []) if o is not char and _is_as_large(char, o, p.size))
            return max((float(own @ _glyph(grey, other, p.side)) for other in others), default=0)

        best = max(offers, key=likeness)
        return led_by(char, best) if likeness(best) > max(p.same, likeness(char.text) + p.lead) else char

    def _by_words(self, chars: list[Char], at: int) -> Char:
        guesses = [Guess(0, [(char.text, char.confidence), *self._offers(char)]) for char in chars]
        texts = [guess.text for guess in with_likely_words(guesses, self.parameters.words)]
        as_read = "".join([*texts[:at], chars[at].text, *texts[at + 1 :]])
        # A commoner character is no better unless it makes a word: classical text is full of rare ones.
        return led_by(chars[at], texts[at]) if sense("".join(texts)) > sense(as_read) + 1 else chars[at]


def running_text(lines: list[Line], transcript: Transcript) -> list[tuple[Line, int]]:
    """Each character but the spaces, by its line and its index there. A word may run on into the next line."""
    boxes = [line.box.along(transcript.direction) for line in lines]
    order = range(len(lines)) if transcript.leaf else reading_order(boxes, transcript.size)
    return [(lines[n], index) for n in order for index, char in enumerate(lines[n].chars) if char.text != " "]


def led_by(char: Char, text: str) -> Char:
    """A runner-up takes the lead, and the two change probabilities."""
    if text == char.text:
        return char
    others = [(char.text if other == text else other, odds) for other, odds in char.runners_up]
    return char.model_copy(update={"text": text, "runners_up": others, "confidence": min(char.confidence, 0.8)})


def _base(text: str) -> str:
    """A letter's accents are too small to count in a likeness."""
    return unicodedata.normalize("NFD", text)[0]


def _is_as_large(one: Char, other: Char, tolerance: float) -> bool:
    slack = tolerance * max(one.box.width, one.box.height)
    return abs(one.box.width - other.box.width) <= slack and abs(one.box.height - other.box.height) <= slack


def _glyph(grey: Pixels, char: Char, side: int) -> NDArray[np.float32]:
    """Of unit length, about its mean."""
    window = grey[char.box.slices]
    if not window.size:
        return np.zeros(side * side, np.float32)
    square = cv2.resize(window, (side, side), interpolation=cv2.INTER_AREA).astype(np.float32)
    values = np.asarray(cv2.GaussianBlur(square, (0, 0), 0.7), np.float32).ravel() - square.mean()
    return np.asarray(values / max(float(np.linalg.norm(values)), 1e-6), np.float32)
