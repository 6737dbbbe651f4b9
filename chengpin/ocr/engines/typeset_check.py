"""Holding one line of a PDF's own text against what its page shows."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.cutting import InkedStrip, fitted
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.line_reader import Draft, finished
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.pieces import runs
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box, Char, Line


class Checking(Parameters):
    squeeze: float = 0.7
    """Of the first reading, which is enough for most lines."""
    reach: float = 1
    """In type sizes: how far from a character the network may name it."""
    sure: float = 0.9
    """The confidence from which the reading is believed against the PDF."""
    shortest_run: int = 3
    """So many characters in a row that differ are a font's fault. Fewer of one kind may be the network's."""
    square: float = 0.78
    """In type sizes: the least of a rare character, both ways."""
    disputed: float = 0.7
    """The confidence that is left to those."""
    mended: float = 0.85
    """The most, of what takes the place of the PDF's."""


CHECKING = Checking()
_NEGATING = {"6", "/", "\u0338"}
_PAIRS = {"7→": "↦", "7⟶": "⟼", "=⇒": "⟹", "⇐=": "⟸", "−→": "⟶", "←−": "⟵", ",→": "↪", "⇐⇒": "⟺", "←→": "⟷"}
"""TeX draws these from two glyphs, of which one has no character or that of its place in the font."""


def composed(line: Line) -> Line:
    """With one character for each sign that is printed as two glyphs on one another, as ≠ is."""
    chars: list[Char] = []
    for char in line.chars:
        while sign := _sign(chars[-1], char) if chars else "":
            char = Char(text=sign, box=Box.around([chars.pop().box, char.box]))
        chars.append(char)
    return line if len(chars) == len(line.chars) else line.model_copy(update={"chars": chars})


def _sign(first: Char, second: Char) -> str:
    shared = min(first.box.right, second.box.right) - max(first.box.left, second.box.left)
    if not first.box.overlap(second.box) or shared < min(first.box.width, second.box.width) / 10:
        return ""
    for stroke, relation in ((first, second), (second, first)):
        negated = unicodedata.normalize("NFC", f"{relation.text}\u0338")
        if stroke.text in _NEGATING and len(negated) == 1 and 2 * shared > stroke.box.width:
            return negated
    return _PAIRS.get(first.text + second.text, "")


def as_printed(networks: Recogniser, line: Line, grey: Pixels, p: Checking = CHECKING) -> tuple[Line, int]:
    """With the number of its characters that the print contradicts."""
    known = networks.alphabet
    if not any(_can_be_checked(char.text) for char in line.chars):
        return line, 0
    inked = fitted(Strip.of(line.box.grown(round(line.size / 6)), line.direction), grey)
    if not any(
        _unseen(line, inked, Reading(networks, inked.grey, p.squeeze, low=True, fleeting=True).guesses, known, p)
    ):
        return line, 0
    guesses = Reading(networks, inked.grey, exact=True).guesses
    read = finished(Draft(inked, guesses), "mixed", grey.shape[::-1])
    chars, wrong = list(line.chars), 0
    for start, end in reversed(runs(_unseen(line, inked, guesses, known, p))):
        claimed = chars[start:end]
        box = Box.around(char.box for char in claimed).along(line.direction)
        seen = [
            c for c in (read.chars if read else []) if box.left <= c.box.along(line.direction).centre[0] <= box.right
        ]
        letters = [char for char in seen if char.text != " "]
        # Ink that is too slight for the Chinese character claimed is not that, however unsure the reading.
        is_slight = all(is_han(c.text) and max(c.box.width, c.box.height) < p.square * line.size for c in claimed)
        if not letters or (not is_slight and any(char.confidence < p.sure for char in letters[: len(claimed)])):
            continue
        if "〓" in (char.text for char in claimed) and not all(char.text.isalnum() for char in letters):
            continue  # a piece of a tall bracket
        if len(claimed) >= p.shortest_run or _kinds(claimed) != _kinds(letters):
            chars[start:end] = [char.model_copy(update={"confidence": min(char.confidence, p.mended)}) for char in seen]
            wrong += len(claimed)
        elif len(claimed) == len(letters):
            chars[start:end] = [
                char.model_copy(update={"confidence": p.disputed, "runners_up": [(other.text, 1 - p.disputed)]})
                for char, other in zip(claimed, letters, strict=True)
            ]
    return line.model_copy(update={"chars": chars}), wrong


def _kinds(chars: list[Char]) -> set[str]:
    named = {"Sm": "sign", "So": "unmapped", "Lo": "han"}
    return {named.get(unicodedata.category(char.text[0]), "other") for char in chars}


def _can_be_checked(text: str) -> bool:
    """The network is no judge of signs, or of the alphabets of mathematics."""
    return text == "〓" or is_han(text) or (text.isalnum() and text.isascii())


def _unseen(line: Line, inked: InkedStrip, guesses: list[Guess], known: Sequence[str], p: Checking) -> list[bool]:
    """For each character, whether the network never thought of it there."""
    origin = inked.strip.box.along(line.direction).left
    thoughts = [(origin + g.centre, "".join(_plain(text) for text, _ in g.candidates)) for g in printed(guesses)]

    def is_unseen(char: Char) -> bool:
        box = char.box.along(line.direction)
        near = (texts for centre, texts in thoughts if abs(centre - box.centre[0]) < p.reach * line.size)
        if not _can_be_checked(char.text) or any(_plain(char.text) in texts for texts in near):
            return False
        # A rare character fills its square. A Latin letter that a font maps to one does not.
        return not is_han(char.text) or min(box.width, box.height) < p.square * line.size or char.text in known

    return [is_unseen(char) for char in line.chars]


@lru_cache(1 << 15)
def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()
