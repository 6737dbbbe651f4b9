"""A second reading, at full size, of just the places where a quick one is in doubt."""

import unicodedata
from itertools import pairwise
from statistics import median

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import blob_boxes
from chengpin.ocr.engines.cutting import InkedStrip, ink_boxes, skipped_stretches
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.records import Box


class Mending(Parameters):
    sure_han: float = 0.95
    """The confidence from which a quick reading stands."""
    sure_mark: float = 0.5
    """The same, for punctuation."""
    sure_digit: float = 0.99
    """The same, for a digit."""
    widest: float = 1.35
    """In heights of the type. A wider character may be two."""
    most_again: float = 0.7
    """The share of a line above which the whole is read again."""
    marks_a_square: float = 100
    """A mark has more ink than a square of the type divided by this."""
    widest_digit: float = 0.8
    """Against its height."""
    narrowest_digit: float = 0.4
    """Against its height, for any but 1."""
    context: int = 2
    """Characters shown on each side of a doubt. The outer one must read as it did."""


MENDING = Mending()


def mended(
    networks: Recogniser, line: InkedStrip, quick: list[Guess], sure: float | None = None, p: Mending = MENDING
) -> list[Guess] | None:
    """None where so much is in doubt that the whole line had better be read again."""
    sure = p.sure_han if sure is None else sure
    printed = [guess for guess in quick if guess.text != " "]
    if not printed:
        return None
    boxes, length = ink_boxes(line, printed), line.grey.shape[1]
    doubts = [index for index, guess in enumerate(printed) if _is_doubtful(guess, boxes[index], line, sure, p)]
    widest = p.widest * max(line.type_height, median(box.width for box in boxes))
    doubts += [index for index, box in enumerate(boxes) if box.width > widest]
    # A column's marks are named later, from their ink.
    is_row = line.strip.direction == "horizontal"
    for place in _unclaimed(line, boxes, p) if is_row else [at for at, _ in skipped_stretches(line, printed, boxes)]:
        following = sum(guess.centre < place for guess in printed)
        doubts += [max(following - 1, 0), min(following, len(printed) - 1)]
    if not doubts:
        return quick
    # The cut before each character, and after the last.
    cuts = [0, *((before.right + after.left) // 2 for before, after in pairwise(boxes)), length]

    def cut(index: int) -> int:
        return cuts[max(min(index, len(printed)), 0)]

    runs = _runs(sorted(doubts), p)
    if sum(cut(last + 1 + p.context) - cut(first - p.context) for first, last in runs) > p.most_again * length:
        return None
    guesses = quick
    for first, last in runs:
        before, after = (
            printed[at] if 0 <= at < len(printed) else None for at in (first - p.context, last + p.context)
        )
        again = _between(networks, line, cut(first - p.context), cut(last + 1 + p.context), before, after)
        if again is None:
            return None
        start, end = before.centre if before else -1, after.centre if after else length
        guesses = [guess for guess in guesses if not start < guess.centre < end] + again
    guesses.sort(key=lambda guess: guess.centre)
    now = [guess for guess in guesses if guess.text != " "]
    return guesses if len(now) >= len(printed) and not skipped_stretches(line, now) else None


def _between(
    networks: Recogniser, line: InkedStrip, left: int, right: int, before: Guess | None, after: Guess | None
) -> list[Guess] | None:
    """What a second reading finds between two sure characters, if it finds those two as well."""
    if right <= left:
        return None
    found = [g.moved(left) for g in Reading(networks, line.grey[:, left:right]).guesses]
    for anchor, end in ((before, 0), (after, -1)):
        while found and found[end].text == " ":
            found.pop(end)
        if anchor and not (found and _plain(found.pop(end).text) == _plain(anchor.text)):
            return None
    inside = all((not before or before.centre < g.centre) and (not after or g.centre < after.centre) for g in found)
    return found if inside else None


def _plain(char: str) -> str:
    return unicodedata.normalize("NFKC", char)


def _unclaimed(line: InkedStrip, boxes: list[Box], p: Mending) -> list[int]:
    """Where there is ink outside the characters, if only that of a mark."""
    columns = line.ink[line.top : line.bottom].sum(axis=0)
    gaps = zip([0, *(box.right for box in boxes)], [*(box.left for box in boxes), len(columns)], strict=True)
    return [start for start, end in gaps if columns[start:end].sum() > line.type_height**2 / p.marks_a_square]


def _is_doubtful(guess: Guess, box: Box, line: InkedStrip, sure: float, p: Mending) -> bool:
    if is_han(guess.text):
        return guess.confidence < sure
    # Squeezing suits square characters. It merges doubled letters, digits and dots, with full confidence.
    if guess.text.isdecimal():
        is_one = len(blob_boxes(line.ink[box.slices])) == 1 and box.width < p.widest_digit * box.height
        return (
            guess.confidence < p.sure_digit
            or not is_one
            or (box.width < p.narrowest_digit * box.height and guess.text != "1")
        )
    return guess.text.isalnum() or guess.text in ".-" or guess.confidence < p.sure_mark


def _runs(doubts: list[int], p: Mending) -> list[tuple[int, int]]:
    runs = [(doubts[0], doubts[0])]
    for index in doubts[1:]:
        if index - runs[-1][1] <= 2 * p.context:
            runs[-1] = runs[-1][0], index
        else:
            runs.append((index, index))
    return runs
