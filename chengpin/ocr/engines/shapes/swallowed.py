"""A character whose ink its neighbours took. The network passes over one that it hardly knows."""

from itertools import pairwise

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.ocr.engines.cutting import han_step, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced
from chengpin.records import Box


class Swallowed(Parameters):
    wide: float = 1.2
    """In the line's steps: the most of one character's ink."""
    spare: float = 0.65
    """In steps: the ink beyond that of one or two characters which is another."""
    filled: float = 0.6
    """The share of a cell that has ink, both ways. Less is a mark."""
    least_odds: float = 0.1
    """Below it a cell is 〓."""
    most_confidence: float = 0.8


SWALLOWED = Swallowed()


def with_swallowed(networks: Recogniser, pieces: Pieces, guesses: list[Guess], p: Swallowed = SWALLOWED) -> list[Guess]:
    own, line = printed(guesses), pieces.line
    step = han_step(own)
    if not step or np.diff([guess.centre for guess in own]).max() < p.wide * step:
        return guesses
    boxes, at = ink_boxes(line, own), 0
    while at < len(own):
        for count in (1, 2):
            some, box = own[at : at + count], Box.around(boxes[at : at + count])
            is_long = box.width > (count + p.spare) * step and boxes[at].width > p.wide * step
            # A box may be long because it was cut badly. Then the characters around it have no room for one more.
            around = own[max(at - 1, 0) : at + count + 1]
            has_room = around[-1].centre - around[0].centre > (len(around) - 1 + p.spare) * step
            if is_long and has_room and len(some) == count and all(is_han(guess.text) for guess in some):
                cells = _cells(pieces, box, count + 1)
                if all(_is_filled(pieces, cell, p) for cell in cells):
                    guesses = replaced(guesses, some, [_alone(networks, pieces, cell, some, p) for cell in cells])
                    at += count - 1
                    break
        at += 1
    return guesses


def _is_filled(pieces: Pieces, span: tuple[int, int], p: Swallowed) -> bool:
    """Without the foot of the line, where a rule may run."""
    line = pieces.line
    ink = line.ink[line.top : line.bottom - pieces.size // 6, slice(*span)]
    return bool(min(ink.any(axis=0).mean(), ink.any(axis=1).mean()) > p.filled)


def _cells(pieces: Pieces, box: Box, count: int) -> list[tuple[int, int]]:
    """Cut where there is least ink, near even steps."""
    columns, reach = pieces.line.ink.sum(axis=0), max(box.width // count // 5, 1)
    evens = (box.left + box.width * index // count for index in range(1, count))
    cuts = [even - reach + int(columns[even - reach : even + reach].argmin()) for even in evens]
    return list(pairwise([box.left, *cuts, box.right]))


def _alone(networks: Recogniser, pieces: Pieces, span: tuple[int, int], read: list[Guess], p: Swallowed) -> Guess:
    """`read` is what the cells were taken for together."""
    line, margin = pieces.line, pieces.size // 6
    cell = line.grey[line.top : line.bottom, slice(*span)]
    cell = np.rot90(cell, -1) if line.strip.direction == "vertical" else cell
    cell = np.pad(cell, margin, constant_values=int(np.percentile(line.grey, 85)))
    found = Reading(networks, cell, exact=True).forced(0, cell.shape[1])
    same = next((guess for guess in read if guess.text in dict(found.candidates[:3])), found)
    if not is_han(same.text) or same.confidence < p.least_odds:
        return Guess(sum(span) / 2, [("〓", 0.0)], span)
    return Guess(sum(span) / 2, same.candidates, span).doubted(p.most_confidence)
