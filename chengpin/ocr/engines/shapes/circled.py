"""Numbers in circles, and the bare circle 〇. The network drops small ones, and knows few past ⑩."""

from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced, within
from chengpin.records import Box


class Circles(Parameters):
    smallest: float = 0.4
    """In heights of the type."""
    fewest_pixels: int = 11
    """Across the smallest ring in which a number can be read."""
    oval: float = 1.18
    """The most that a ring is longer one way."""
    closed: float = 0.85
    """The share of its round that has ink."""
    faint: float = 0.25
    """The share of the darkest ink's depth that a ring has."""
    corners: float = 0.04
    """The most of its box's corners that has ink."""
    inside: float = 0.76
    """The share of its radius within which the number lies."""
    least_number: float = 0.03
    """The share of that which the number inks."""
    sure_han: float = 0.9
    """A character so sure is not looked at."""
    least_confidence: float = 0.6
    """Of a number that the network did not see in its circle."""
    zero_size: float = 0.68
    """In heights of the type: the least of 〇."""


CIRCLES = Circles()
_NUMBERS = "".join(map(chr, [*range(0x2460, 0x2474), *range(0x3251, 0x3260), *range(0x32B1, 0x32C0)]))
_DIGITS = dict(zip("0123456789lI|Oo", "012345678911100", strict=True))
_ROUND = np.linspace(0, 2 * np.pi, 48, endpoint=False)


def with_circles(networks: Recogniser, pieces: Pieces, guesses: list[Guess], p: Circles = CIRCLES) -> list[Guess]:
    sure = [guess.centre for guess in guesses if is_han(guess.text) and guess.confidence > p.sure_han]
    for box in _round_boxes(pieces, sure, p):
        if any(box.left <= centre <= box.right for centre in sure):
            continue
        ink = pieces.line.ink[box.slices]
        radius = _radii(box)
        if not _is_ring(ink, _faint_ink(pieces, box, p), radius, p):
            continue
        slack = box.width / 6
        named = printed(within(guesses, box.left - slack, box.right + slack))
        named = [
            g for g in named if box.left <= g.centre <= box.right or not (g.text.isalpha() or g.text in "，。、,.")
        ]
        if ink[radius < p.inside].mean() < p.least_number:
            candidates = _zero(pieces, guesses, named, box, p)
        else:
            candidates = _number(networks, pieces, named, box, radius, p)
        if candidates:
            guesses = replaced(guesses, named, [Guess(box.centre[0], candidates, (box.left, box.right))])
    return guesses


def _round_boxes(pieces: Pieces, sure: list[float], p: Circles) -> list[Box]:
    """Square clumps and blobs, and the squares of a few that touch."""
    least = max(p.smallest * pieces.size, p.fewest_pixels)
    found: list[Box] = []
    # Labelling all of every line would cost a twentieth of the time.
    reach, length = round(pieces.size / 5), pieces.line.ink.shape[1]
    between = pairwise([-reach, *map(round, sure), length + reach])
    rooms = [(a + reach, b - reach) for a, b in between if b - a > pieces.size + least or a < 0 or b > length]
    tops, bottoms = pieces.extents
    tall = bottoms - tops > 0.7 * least
    rooms = [(start, end) for start, end in rooms if np.count_nonzero(tall[start:end]) > least / 2]
    own = [box for start, end in rooms for box in pieces.boxes_within(start, end)]
    for box in [*own, *pieces.clumps]:
        count = round(box.width / box.height)
        if box.height >= least and 0 < count <= 3 and 1 / p.oval < box.width / count / box.height < p.oval:
            edges = [box.left + box.width * index // count for index in range(count + 1)]
            found += [Box(left, box.top, right, box.bottom) for left, right in pairwise(edges)]
    return list(dict.fromkeys(found))


def _radii(box: Box) -> NDArray[np.float64]:
    """For each pixel, its distance from the centre: 1 on the ring's outside."""
    ys, xs = ((np.arange(side) + 0.5) / side * 2 - 1 for side in (box.height, box.width))
    return np.asarray(np.hypot(ys[:, None], xs[None, :]))


def _faint_ink(pieces: Pieces, box: Box, p: Circles) -> Pixels:
    """A ring is a hairline, which the line's own threshold breaks."""
    grey = pieces.line.grey[box.slices]
    paper = percentile(grey, 90)
    return pixels((grey < paper - p.faint * (paper - grey.min())).view(np.uint8))


def _is_ring(ink: Pixels, faint: Pixels, radius: NDArray[np.float64], p: Circles) -> bool:
    if ink[radius > 1.12].mean() > p.corners:
        return False
    height, width = ink.shape
    reach = np.array([0.82, 0.88, 0.93, 0.98])[:, None]
    ys, xs = ((1 + reach * wave(_ROUND)) / 2 for wave in (np.sin, np.cos))
    return bool(faint[(ys * height).astype(int), (xs * width).astype(int)].any(axis=0).mean() >= p.closed)


def _zero(pieces: Pieces, guesses: list[Guess], named: list[Guess], box: Box, p: Circles) -> list[tuple[str, float]]:
    """A large bare circle beside Chinese numerals, and not beside letters."""
    near = within(guesses, box.left - pieces.size, box.right + pieces.size)
    texts = [guess.text for guess in near if guess not in named]
    if box.height < p.zero_size * pieces.size or any(text.isascii() and text.isalnum() for text in texts):
        return []
    if any(text in "〇一二三四五六七八九年" for text in texts):
        return [("〇", 0.99)]
    return [] if named else [("○", 0.7), ("〇", 0.3)]


def _number(
    networks: Recogniser, pieces: Pieces, named: list[Guess], box: Box, radius: NDArray[np.float64], p: Circles
) -> list[tuple[str, float]]:
    """The number is read without its ring, and weighed against what the network made of the two together."""
    if len(named) == 1 and named[0].text in "©®@Θθ◎⊙⊕⊗" and named[0].confidence > 0.99:
        return []
    paper = int(percentile(pieces.line.grey, 85))
    bare = pixels(np.where(radius < p.inside, pieces.line.grey[box.slices], paper).astype(np.uint8))
    bare = pixels(cv2.resize(np.pad(bare, [(0, 0), (box.width // 4,) * 2], constant_values=paper), None, fx=2, fy=2))
    digits = printed(Reading(networks, bare, 1.2, exact=True).guesses)
    odds = {char: share for guess in named[:1] for char, share in guess.candidates if char in _NUMBERS}
    spelt = "".join(_DIGITS.get(guess.text, "?") for guess in digits)
    if spelt.isdecimal() and 0 < int(spelt) <= len(_NUMBERS):
        sure = min(sum(s for c, s in g.candidates if _DIGITS.get(c) == _DIGITS[g.text]) for g in digits)
        if odds or sure > p.least_confidence:
            # The network takes ⑪ for ① with full confidence, so two digits count for much more than its word.
            weight = 4 if len(spelt) > 1 else 1.2
            number = _NUMBERS[int(spelt) - 1]
            odds[number] = odds.get(number, 0) + weight * sure
            whole = weight + bool(named)
            return sorted(((char, share / whole) for char, share in odds.items()), key=lambda item: -item[1])
    return []
