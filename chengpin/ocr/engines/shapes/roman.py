"""Roman numerals, whose I's the network miscounts. Each is an upright stem in the ink."""

import re
import unicodedata

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.cutting import ink_boxes
from chengpin.ocr.engines.decoding import Guess, printed
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced, runs
from chengpin.records import Box


class Roman(Parameters):
    """Lengths are in heights of the numeral."""

    smallest: float = 0.55
    """Its height, in heights of the type."""
    stem: float = 0.9
    """The least of its height that a stem inks."""
    thinnest: float = 0.05
    thickest: float = 0.33
    widest_letter: float = 1.3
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
        letters = _letters(pieces, Box.around(boxes[slice(*match.span())]), read.replace("I", ""), p)
        spelt = "".join(letter.text for letter in letters)
        if spelt and spelt != read and _WELL_FORMED.fullmatch(spelt):
            guesses = replaced(guesses, own[slice(*match.span())], letters)
    return guesses


def _letters(pieces: Pieces, box: Box, others: str, p: Roman) -> list[Guess]:
    """An I for each stem, and `others` in the slanted ink between them. Nothing if that does not come out even."""
    ink = pieces.line.ink[box.slices]
    stems = runs(ink.mean(axis=0) > p.stem)
    if box.height < p.smallest * pieces.size or not stems:
        return []
    if not all(p.thinnest * box.height <= end - start < p.thickest * box.height for start, end in stems):
        return []
    edges = [0, *(edge for stem in stems for edge in stem), box.width]
    waist = ink[box.height // 4 : -box.height // 4].any(axis=0)
    slanted = [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if waist[a:b].sum() > box.height / 3]
    spans = [(stem, "I") for stem in stems]
    for start, end in slanted:
        count = len(others) if len(slanted) == 1 else max(round((end - start) / box.height), 1)
        if not 0 < count <= len(others) or end - start > count * p.widest_letter * box.height:
            return []
        cuts = [start + (end - start) * index // count for index in range(count + 1)]
        spans += [((a, b), char) for a, b, char in zip(cuts, cuts[1:], others, strict=False)]
        others = others[count:]
    placed = (((box.left + a, box.left + b), char) for (a, b), char in sorted(spans))
    return [] if others else [Guess(sum(span) / 2, [(char, p.sure)], span) for span, char in placed]
