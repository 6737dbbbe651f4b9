"""Rows of dots: an ellipsis is counted, and a leader is two of its halves however long it is."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.shapes.pieces import Pieces, replaced, spread, within
from chengpin.records import Box, Char, Direction

LEADER = "……"
_DOTTED = re.compile(r"[.·…⋯・•‥][.·…⋯・•‥ ]*[.·…⋯・•‥]")


class Dots(Parameters):
    largest: float = 0.3
    """In heights of the type."""
    roundness: float = 1.8
    """A dot's length in its breadths, at most."""
    unlike: float = 1.7
    """The most that one dot of a row is larger than another."""
    widest_step: float = 0.75
    """From dot to dot, in heights of the type."""
    uneven: float = 1.5
    """A step so many times the usual ends an ellipsis."""
    missing: float = 3.5
    """The same, for a leader, which may lack a dot or two."""
    baseline: float = 0.7
    """As a depth in the type. Lower dots are full stops."""
    half: int = 3
    """The dots of …, which fills one square."""
    fewest_whole: int = 5
    """Of the six of ……, or of a leader."""
    shortest_leader: float = 2.4
    """In type sizes."""
    sure: float = 0.99


DOTS = Dots()


def dot_rows(marks: Sequence[Box], size: float, p: Dots = DOTS) -> list[list[Box]]:
    """Like dots that lie level and evenly apart. `marks` are from the left, and any other mark ends a row."""
    rows: list[list[Box]] = [[]]
    for box in marks:
        long, short = max(box.width, box.height), min(box.width, box.height)
        if long > p.largest * size or long > p.roundness * short + 1:
            rows.append([])
        elif rows[-1] and _goes_on(rows[-1], box, size, p):
            rows[-1].append(box)
        else:
            rows.append([box])
    return [even for row in rows if len(row) >= p.half for even in _even(row, p) if len(even) >= p.half]


def _goes_on(row: list[Box], box: Box, size: float, p: Dots) -> bool:
    last = row[-1]
    small, large = sorted(max(dot.width, dot.height) for dot in (last, box))
    furthest = p.widest_step * size * (2 if len(row) > 2 * p.half else 1)
    level = abs(box.centre[1] - last.centre[1]) <= 0.6 * large
    return level and large <= p.unlike * small + 1 and box.centre[0] - last.centre[0] < furthest


def _even(row: list[Box], p: Dots) -> list[list[Box]]:
    steps = [after.centre[0] - before.centre[0] for before, after in pairwise(row)]
    most = median(steps) * (p.missing if len(row) > 3 * p.half else p.uneven)
    cuts = [0, *(index + 1 for index, step in enumerate(steps) if step > most), len(row)]
    return [row[start:end] for start, end in pairwise(cuts)]


def beside_leaders(pieces: Pieces, p: Dots = DOTS) -> list[tuple[int, int]]:
    """The stretches of a line that its leaders leave. The network loses its way in a long row of dots."""
    leaders = [row for row in dot_rows(pieces.clumps, pieces.size, p) if len(row) > 3 * p.half]
    edges = [0, *(edge for row in leaders for edge in (row[0].left, row[-1].right)), pieces.line.grey.shape[1]]
    stretches = zip(edges[::2], edges[1::2], strict=True)
    return [(start, end) for start, end in stretches if not leaders or pieces.line.ink[:, start:end].any()]


def _room(pieces: Pieces, start: int, end: int, reach: float) -> tuple[float, float]:
    """Where a row's dots may have been named: as far as `reach`, but clear of a stop beside it."""
    marks = [box for box in pieces.clumps if box.width < pieces.size / 2]
    low = max([start - reach, *((box.right + start) / 2 for box in marks if box.right <= start)])
    return low, min([end + reach, *((box.left + end) / 2 for box in marks if box.left >= end)])


def with_leaders(chars: list[Char], direction: Direction, size: float, p: Dots = DOTS) -> list[Char]:
    """For dots that ran together in the scan, and that the network read as any number of marks."""
    text, result = "".join(char.text[0] for char in chars), list(chars)
    for run in reversed(list(_DOTTED.finditer(text))):
        box = Box.around(char.box for char in chars[run.start() : run.end()])
        if run[0] != LEADER and box.along(direction).width > p.shortest_leader * size:
            result[run.start() : run.end()] = leader_chars(box, direction, p.sure)
    return result


def leader_chars(box: Box, direction: Direction, confidence: float) -> list[Char]:
    own = box.along(direction)
    halves = own._replace(right=round(own.centre[0])), own._replace(left=round(own.centre[0]))
    return [Char(text="…", box=half.turned(direction == "vertical"), confidence=confidence) for half in halves]


def with_dots(pieces: Pieces, guesses: list[Guess], p: Dots = DOTS) -> list[Guess]:
    is_chinese = any(is_han(guess.text) for guess in guesses)
    size = pieces.size if any(guess.text.isalnum() for guess in guesses) else len(pieces.line.grey) * 1.5
    for row in dot_rows(pieces.clumps, size, p):
        start, end, step = row[0].left, row[-1].right, (row[-1].left - row[0].left) / (len(row) - 1)
        named = within(guesses, *_room(pieces, start, end, max(step, size / 2)))
        # Broken type has dots too, and the network reads them as what they were.
        if any(guess.text.isalnum() and guess.confidence > p.sure for guess in within(named, start + step, end - step)):
            continue
        low = pieces.depth(row[0].centre[1]) > p.baseline and size == pieces.size
        if len(row) >= p.fewest_whole:
            text = LEADER
        elif is_chinese and not low:
            text = "…" if len(row) == p.half else LEADER
        else:
            continue
        old = [g for g in named if g.text in ".．·…⋯‥•・-_ " or (start + step < g.centre < end - step)]
        guesses = replaced(guesses, old, spread(text, start, end, p.sure))
    return guesses
