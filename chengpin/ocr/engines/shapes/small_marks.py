"""Quotes and stops in a row that the network passed over. Their place in the square says what they can be."""

from itertools import pairwise

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blobs, pixels
from chengpin.ocr.engines.cutting import han_step, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced, runs
from chengpin.ocr.engines.voting import plain
from chengpin.records import Box


class SmallMarks(Parameters):
    """Lengths are in heights of the type."""

    smallest: float = 0.2
    """Across a mark."""
    largest: float = 0.48
    least_ink: float = 0.012
    """In squares of the type."""
    high: float = 0.48
    """As a depth in the type: a quote ends above this."""
    low: float = 0.55
    """A stop begins below this."""
    widest_han: float = 1.12
    """A wider character has taken in a mark beside it."""
    least_odds: float = 0.002
    """That the network must give some mark of that place."""
    confidence: float = 0.75
    sure_quote: float = 0.97
    smallest_quoted: int = 28
    """Pixels: of type whose quotes show their shape."""
    sure_stop: float = 0.9
    """A stop that is read less surely is held against its ink."""


SMALL_MARKS = SmallMarks()
_QUOTES, _STOPS = "‘’“”'\"", "，。、,."


def with_small_marks(
    networks: Recogniser, pieces: Pieces, guesses: list[Guess], p: SmallMarks = SMALL_MARKS
) -> list[Guess]:
    own = printed(guesses)
    if sum(is_han(guess.text) for guess in own) < 2:
        return guesses
    size, line = pieces.size, pieces.line
    boxes = ink_boxes(line, own)
    for mark in _small_clumps(pieces, p):
        owner = next(((g, box) for g, box in zip(own, boxes, strict=True) if box.overlap(mark) > mark.area / 2), None)
        if owner:
            guess, box = owner
            rest = max(box.right - mark.right, mark.left - box.left)
            at_an_end = mark.left <= box.left or mark.right >= box.right
            if not (is_han(guess.text) and at_an_end and box.width > p.widest_han * size and rest > 0.8 * size):
                continue
        if is_part_of_a_character(mark, boxes, han_step(own)):
            continue
        # A mark is named anywhere in its square, and may have been given other ink.
        is_high = pieces.depth(mark.bottom) < p.high
        near = (g for g in own if not g.text.isalnum() and abs(g.centre - mark.centre[0]) < size)
        if any((g.text in _QUOTES) == is_high or abs(g.centre - mark.centre[0]) < size / 3 for g in near):
            continue
        if named := _named(networks, pieces, mark, p):
            guesses = replaced(guesses, [], [Guess(mark.centre[0], named, (mark.left, mark.right))])
    return guesses


def is_part_of_a_character(mark: Box, boxes: list[Box], step: float) -> bool:
    """Whether it fits in one square with a character beside it, as the first dot of 点 does."""
    wide = (box for box in boxes if box.width > step / 2)
    return any(max(box.right, mark.right) - min(box.left, mark.left) < step for box in wide)


def without_phantoms(pieces: Pieces, guesses: list[Guess], p: SmallMarks = SMALL_MARKS) -> list[Guess]:
    """Without the stops that the network expected and that have no room. One whose ink is high is a quote."""
    own = printed(guesses)
    doubled = [
        b
        for a, b in pairwise(own)
        if a.text in "，,。、" and plain(a.text) == plain(b.text) and b.centre - a.centre < pieces.size
    ]
    guesses = replaced(guesses, doubled, [])
    own = printed(guesses)
    unsure = [at for at, guess in enumerate(own) if guess.text in _STOPS + "：；:;" and guess.confidence < p.sure_stop]
    boxes, phantoms, quotes = ink_boxes(pieces.line, own) if unsure else [], [], []
    for at in unsure:
        ink = pieces.line.ink[boxes[at].slices]
        han = [box for guess, box in zip(own, boxes, strict=True) if is_han(guess.text)]
        if is_part_of_a_character(boxes[at], han, han_step(own)) and own[at].confidence < p.confidence:
            phantoms.append(own[at])
        elif ink.any() and han and pieces.depth(boxes[at].bottom) < p.high:
            phantoms.append(own[at])
            if not any(guess.text in _QUOTES for guess in own[max(at - 1, 0) : at + 2]):
                quotes.append(Guess(own[at].centre, [(_quote(ink), p.confidence)]))
    return replaced(guesses, phantoms, quotes)


def with_quotes(pieces: Pieces, guesses: list[Guess], p: SmallMarks = SMALL_MARKS) -> list[Guess]:
    """Where quotes stand together or are in doubt, each is single or double, and opens or closes, as its ink does."""
    own, size = printed(guesses), pieces.size
    found = runs([guess.text in "‘’“”" for guess in own]) if size >= p.smallest_quoted else []
    for first, end in found:
        quotes = own[first:end]
        if len(quotes) == 1 and quotes[0].confidence > p.sure_quote:
            continue
        low, high = quotes[0].centre - size * 0.7, quotes[-1].centre + size * 0.7
        low, high = max([low, *(g.centre for g in own[:first])]), min([high, *(g.centre for g in own[end:])])
        marks = [b for b in _small_clumps(pieces, p) if low < b.centre[0] < high and pieces.depth(b.bottom) < p.high]
        if len(marks) == len(quotes) and all(mark.width < 1.7 * mark.height for mark in marks):
            named = (
                _quote(pieces.line.ink[mark.slices], guess.text) for mark, guess in zip(marks, quotes, strict=True)
            )
            new = [
                guess
                if text == guess.text
                else Guess(mark.centre[0], [(text, p.confidence), (guess.text, 1 - p.confidence)])
                for text, mark, guess in zip(named, marks, quotes, strict=True)
            ]
            guesses = replaced(guesses, quotes, new)
    return guesses


def _small_clumps(pieces: Pieces, p: SmallMarks) -> list[Box]:
    size = pieces.size
    found: list[Box] = []
    for box in pieces.clumps:
        placed = pieces.depth(box.bottom) < p.high or pieces.depth(box.top) > p.low
        if not placed or not p.smallest * size < max(box.width, box.height) < p.largest * size:
            continue
        if pieces.line.ink[box.slices].sum() < p.least_ink * size**2:
            continue
        twin = found and box.left - found[-1].right < box.width and abs(box.top - found[-1].top) < box.height / 3
        found.append(Box.around([found.pop(), box]) if twin else box)
    return found


def _named(networks: Recogniser, pieces: Pieces, mark: Box, p: SmallMarks) -> list[tuple[str, float]]:
    line, size = pieces.line, pieces.size
    is_high = pieces.depth(mark.bottom) < p.high
    left = max(mark.left - 2 * size, 0)
    reading = Reading(networks, line.grey[:, left : mark.right + 2 * size], exact=True)
    odds = reading.odds_of(_QUOTES if is_high else _STOPS, mark.left - left - size / 6, mark.right - left + size / 6)
    if sum(odds.values()) < p.least_odds:
        return []
    if is_high:
        return [(_quote(line.ink[mark.slices]), p.confidence)]
    best = max(odds, key=odds.__getitem__)
    return [(best, p.confidence * odds[best] / sum(odds.values()))]


def _quote(ink: Pixels, read: str = "") -> str:
    """An opening quote is heavy at the foot, and a closing one at the head. Where neither is plain, `read` says."""
    foot, head = int(ink[-(len(ink) // 2) :].sum()), int(ink[: len(ink) // 2].sum())
    opens = read in "‘“" if read and max(foot, head) < 1.4 * min(foot, head) else foot > head
    double = len(blobs(pixels(ink.copy()))[1]) > 2 or ink.shape[1] > len(ink)
    return ("“”" if double else "‘’")[not opens]
