"""A page is set in few founts, so a doubtful glyph is often the image of one that was read surely elsewhere."""

import math
from collections.abc import Mapping, Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import simplified
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.profiles.newspaper.transcript import Offers
from chengpin.records import Box, Line, Script


class Glyphs(Parameters):
    sure: float = 0.8
    """The probability from which a glyph is an example of its reading."""
    most_examples: int = 24
    """Of one character."""
    like_size: float = 1.35
    """A glyph that is so many times larger is of another fount."""
    side: int = 20
    """Pixels: of the squares in which glyphs are compared. Smaller ones have less to say."""
    fine: float = 0.7
    """In those pixels: finer detail is noise,"""
    coarse: float = 4
    """and what is coarser than this is common to all characters."""
    alike: float = 0.78
    """The correlation from which an example speaks for its reading,"""
    gain: float = 35
    """by so much log-probability for each unit above that."""
    unlike: float = 1.5
    """What a reading that has examples loses first, since it had the chance."""
    foreign: float = 0.1
    """The share of its probability that is left to a simplified form on a traditional page."""


GLYPHS = Glyphs()
_SHIFTS = (0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)


def weighed_by_glyphs(
    grey: Pixels, lines: Sequence[Line], offers: Mapping[Box, Offers], script: Script, p: Glyphs = GLYPHS
) -> dict[Box, Offers]:
    wanted = {text for some in offers.values() for text, _ in some}
    places: dict[str, list[Box]] = {}
    for char in (char for line in lines for char in line.chars if char.text in wanted):
        text, odds = (offers.get(char.box) or [(char.text, char.confidence)])[0]
        if text == char.text and odds > p.sure and len(own := places.setdefault(text, [])) < p.most_examples:
            own.append(char.box)
    examples = {text: np.array([_glyph(grey, box, p) for box in boxes]) for text, boxes in places.items()}
    foreign = {text for text in wanted if script == "traditional" and script_of(text) == "simplified"}
    plain, weighed = {text: simplified(text) for text in wanted}, {}
    for box, some in offers.items():
        views = np.array(
            [_glyph(grey, Box(box.left + x, box.top + y, box.right + x, box.bottom + y), p) for x, y in _SHIFTS]
        )
        # The forms of one character are too alike to be told apart so, and share their evidence.
        likeness: dict[str, float] = {}
        for text in (text for text, _ in some if text in examples):
            if any(others := [place != box and _is_as_large(place, box, p) for place in places[text]]):
                own_likeness = float((examples[text][others] @ views.T).max())
                likeness[plain[text]] = max(own_likeness, likeness.get(plain[text], 0))
        trust = min(max(box.width, box.height) / p.side, 1) ** 2
        evidence = {text: trust * (p.gain * max(value - p.alike, 0) - p.unlike) for text, value in likeness.items()}
        scores = {
            text: odds * (p.foreign if text in foreign else 1) * math.exp(evidence.get(plain[text], 0))
            for text, odds in some
        }
        share = sum(odds for _, odds in some) / (sum(scores.values()) or 1)
        ranked = sorted(scores.items(), key=lambda item: -item[1])
        weighed[box] = tuple((text, float(f"{score * share:.2g}")) for text, score in ranked)
    return weighed


def _is_as_large(one: Box, other: Box, p: Glyphs) -> bool:
    small, large = sorted(max(box.width, box.height) for box in (one, other))
    return large < p.like_size * small


def _glyph(grey: Pixels, box: Box, p: Glyphs) -> NDArray[np.float32]:
    """Of unit length, about its mean."""
    window = grey[box.slices]
    if not window.size:
        return np.zeros(p.side**2, np.float32)
    square = cv2.resize(window, (p.side, p.side), interpolation=cv2.INTER_AREA).astype(np.float32)
    fine = cv2.GaussianBlur(square, (0, 0), p.fine)
    values = np.asarray(cv2.subtract(fine, cv2.GaussianBlur(fine, (0, 0), p.coarse)), np.float32).ravel()
    values -= values.mean()
    return values / max(math.sqrt(values @ values), 1e-6)
