"""Latin letters whose ink says more than the network hears: case by height, and pinyin's tones."""

import unicodedata
from dataclasses import replace
from string import ascii_letters, ascii_lowercase

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.cutting import ink_boxes
from chengpin.ocr.engines.decoding import Guess, printed
from chengpin.ocr.engines.shapes.pieces import Pieces
from chengpin.records import Box


class Letters(Parameters):
    """Depths are in the type of a Chinese line: 0 at its top, and 1 at its foot."""

    capital_top: float = 0.2
    """A capital begins above this."""
    small_top: float = 0.3
    """A small letter without an ascender begins below this."""
    least_odds: float = 0.01
    """Of the other case, for the ink to choose it."""
    overruling: float = 0.85
    """The confidence of what the ink chose."""
    unsure: float = 0.7
    plain: float = 0.1
    """The share of a doubtful symbol's probability from which a plain letter takes its place."""
    level: float = 0.18
    """The steepest macron."""
    caron: float = 0.22
    """How far below its ends a caron's middle lies, against its height."""
    dot: float = 1.3
    """The most that a dot is wider than high."""
    dot_ink: float = 0.6
    """The least of its box that a dot fills."""


LETTERS = Letters()
_SAME_SHAPE = "cosuvwxzp"
_GRAVE, _ACUTE, _MACRON, _DIAERESIS, _CARON = "\u0300\u0301\u0304\u0308\u030c"
_TONED = "āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ"
_PINYIN_ALONE = "āǎēěīǐōǒūǔǖǘǚǜ"


def with_letters(pieces: Pieces, guesses: list[Guess], p: Letters = LETTERS) -> list[Guess]:
    guesses = _with_plain_words(guesses, p)
    own = printed(guesses)
    is_chinese = sum(is_han(guess.text) for guess in own) >= 2
    toned = [guess.text for guess in own if guess.text in _TONED + "ü"]
    is_pinyin = bool(toned) and (is_chinese or len(own) <= 6 or any(char in _PINYIN_ALONE for char in toned))
    if not (is_pinyin or (is_chinese and any(guess.text.lower() in _SAME_SHAPE for guess in own))):
        return guesses
    chosen = {}
    for guess, box in zip(own, ink_boxes(pieces.line, own), strict=True):
        base = unicodedata.normalize("NFD", guess.text)[0]
        if is_pinyin and base in "aeiou":
            chosen[id(guess)] = _with_tone(pieces, base, box, guess, p)
        elif is_chinese:
            chosen[id(guess)] = _in_its_case(pieces, guess, box, p)
    return [_led_by(guess, chosen.get(id(guess), guess.text), p) for guess in guesses]


def _with_plain_words(guesses: list[Guess], p: Letters) -> list[Guess]:
    """A doubtful digit, symbol or Greek letter in a run of small letters is likelier a worn one of those."""
    result = list(guesses)
    for index, guess in enumerate(guesses):
        if guess.confidence > p.unsure or is_han(guess.text) or unicodedata.category(guess.text[0])[0] in "PZ":
            continue
        if unicodedata.normalize("NFD", guess.text)[0] in ascii_letters:
            continue
        beside = [other.text for other in guesses[max(index - 1, 0) : index + 2] if other is not guess]
        letter = next(
            (c for c, odds in guess.candidates if c in ascii_letters and odds > p.plain * guess.confidence), ""
        )
        if letter and any(text in ascii_lowercase for text in beside) and not any(map(str.isdecimal, beside)):
            others = [(char, min(odds, guess.confidence / 2)) for char, odds in guess.candidates if char != letter]
            result[index] = replace(guess, candidates=[(letter, guess.confidence), *others])
    return result


def _led_by(guess: Guess, char: str, p: Letters) -> Guess:
    if char == guess.text:
        return guess
    others = [(other, odds * (1 - p.overruling)) for other, odds in guess.candidates if other != char]
    return replace(guess, candidates=[(char, p.overruling), *others])


def _in_its_case(pieces: Pieces, guess: Guess, box: Box, p: Letters) -> str:
    if guess.text.lower() not in _SAME_SHAPE:
        return guess.text
    # Leaning neighbours reach into its box, so only the middle counts.
    tops, bottoms = (edge[box.left + box.width // 4 : box.right - box.width // 8] for edge in pieces.extents)
    if not (bottoms > 0).any():
        return guess.text
    top = pieces.depth(int(tops[bottoms > 0].min()))
    char = guess.text.upper() if top < p.capital_top else guess.text.lower() if top > p.small_top else guess.text
    return char if dict(guess.candidates).get(char, 0) >= p.least_odds else guess.text


def _with_tone(pieces: Pieces, base: str, box: Box, guess: Guess, p: Letters) -> str:
    """By the small blobs that stand over the letter, with nothing above or around them."""
    boxes, size = pieces.boxes, pieces.size
    body = max((b for b in boxes if b.left < box.centre[0] < b.right), key=lambda b: b.bottom, default=None)
    if body is None or body.width > 1.6 * body.height:
        return guess.text
    marks = [b for b in boxes if body.left - 1 <= b.centre[0] <= body.right + 1 and b.bottom <= body.top + 1]
    marks = sorted((mark for mark in marks if max(mark.width, mark.height) > size / 16), key=lambda mark: mark.top)
    shapes = [_accent(pieces.line.ink[mark.slices], p) for mark in marks]
    if base == "u" and len(marks) == 3 and shapes[0] == ".":  # over two dots, a tone is as small as they are
        shapes[0] = _accent(pieces.line.ink[marks[0].slices], p, may_be_dot=False)
    tones, dots = [shape for shape in shapes if shape != "."], shapes.count(".")
    if len(tones) != 1 or min(mark.width for mark in marks) < 3 or dots not in ((0, 2) if base == "u" else (0,)):
        return guess.text
    if base not in "iu" and guess.confidence > 0.9:
        return guess.text
    return unicodedata.normalize("NFC", base + _DIAERESIS * (dots == 2) + tones[0])


def _accent(ink: Pixels, p: Letters, may_be_dot: bool = True) -> str:
    height, width = ink.shape
    if may_be_dot and max(width, height) <= p.dot * min(width, height) + 0.5 and ink.mean() > p.dot_ink:
        return "."
    weights = np.maximum(ink.sum(axis=0), 1)
    rows = (ink * np.arange(height)[:, None]).sum(axis=0) / weights
    left, middle, right = (float(part.mean()) if len(part) else 0.0 for part in np.array_split(rows, 3))
    if min(middle - left, middle - right) > p.caron * height / 2 and width < 3 * height:
        return _CARON
    if abs(right - left) < p.level * width:
        return _MACRON
    return _GRAVE if right > left else _ACUTE
