"""Roman numerals, whose I's the network miscounts. Each is an upright stem in the ink."""

import re
import unicodedata

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.cutting import ink_boxes
from chengpin.ocr.engines.decoding import Guess, printed
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced, runs, within
from chengpin.records import Box


class Roman(Parameters):
    """Lengths are in heights of the numeral."""

    smallest: float = 0.55
    """Its height, in heights of the type."""
    least_ink: float = 0.15
    """The share of the waist that is inked where a letter is."""
    stem: float = 0.95
    """The same, at a stem."""
    thickest: float = 0.32
    """Of a stem."""
    widest_letter: float = 0.75
    """At the waist."""
    sure: float = 0.9


ROMAN = Roman()
_NUMERAL = re.compile(r"(?<![A-Za-z0-9])[IVXⅠ-Ⅻ]+(?![A-Za-z0-9])")
_WELL_FORMED = re.compile("X{0,3}(IX|IV|V?I{0,3})")


def with_roman_numerals(pieces: Pieces, guesses: list[Guess], p: Roman = ROMAN) -> list[Guess]:
    own = printed(guesses)
    found = list(_NUMERAL.finditer("".join(guess.text[0] for guess in own)))
    boxes = ink_boxes(pieces.line, own) if found else []
    for match in found:
        read = unicodedata.normalize("NFKC", match[0])
        box, others = Box.around(boxes[slice(*match.span())]), [*own[: match.start()], *own[match.end() :]]
        whole = [c for c in pieces.clumps if c.overlap(box) and not within(others, c.left, c.right)]
        box = Box.around(whole or [box])
        letters = _letters(pieces, box, read.replace("I", ""), p)
        spelt = "".join(letter.text for letter in letters)
        if spelt and spelt != read and _WELL_FORMED.fullmatch(spelt):
            guesses = replaced(guesses, own[slice(*match.span())], letters)
    return guesses


def _letters(pieces: Pieces, box: Box, others: str, p: Roman) -> list[Guess]:
    """An I for each stem, and `others` in the slanted ink. Nothing if that does not come out even."""
    # Serifs join the letters at the head and the foot, and not at the waist.
    waist = pieces.line.ink[box.slices][box.height * 3 // 10 : box.height - box.height * 3 // 10]
    letters, rest = [], list(others)
    for start, end in runs(waist.mean(axis=0) > p.least_ink) if box.height > p.smallest * pieces.size else []:
        is_stem = end - start < p.thickest * box.height and waist[:, start:end].mean(axis=0).max() > p.stem
        if not is_stem and (not rest or end - start > p.widest_letter * box.height):
            return []
        span = box.left + start, box.left + end
        letters.append(Guess(sum(span) / 2, [("I" if is_stem else rest.pop(0), p.sure)]))
    return [] if rest else letters
