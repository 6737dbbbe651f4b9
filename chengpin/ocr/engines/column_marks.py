"""Punctuation in columns.

The network learned columns from texts without punctuation and passes over most marks. So they are found in the
ink, and the column is set again as a horizontal line, in which the network does name them.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels, blobs, pixels
from chengpin.ocr.engines.cutting import InkedStrip, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.records import Box

_STOPS = dict(zip("，。、：；！？,:;!?", "，。、：；！？，：；！？", strict=True))
_BRACKETS = dict(zip("「」『』（）〔〕【】《》〈〉()[]", "「」『』（）〔〕【】《》〈〉（）〔〕", strict=True))


def with_marks(networks: Recogniser, line: InkedStrip, guesses: list[Guess]) -> list[Guess]:
    size = line.type_height
    brackets = _brackets(line, guesses)
    stops = [box for box in _stops(line) if not any(box.overlap(other) for other in brackets)]
    marks = [*stops, *brackets]
    kept = [
        guess
        for guess in guesses
        if guess.text != " "
        and not (
            (not guess.text.isalnum() or guess.text == "一")
            and any(_near(guess, box, (0.1 if guess.text == "一" else 0.35) * size) for box in marks)
        )
    ]
    if not marks or sum(is_han(guess.text) for guess in kept) < 2:
        return guesses
    body = line.ink.copy()
    for box in marks:
        body[box.slices] = 0
    paper = int(np.percentile(line.grey, 80))
    cells: list[tuple[Box, Pixels, Guess | dict[str, str]]] = []
    for guess, box in zip(kept, ink_boxes(replace(line, ink=body), kept), strict=True):
        cut = line.grey[:, max(box.left - 1, 0) : box.right + 1]
        upright = (
            np.rot90(cut[max(line.top - 2, 0) : line.bottom + 2], -1)
            if is_wide(guess.text) and guess.text.isalnum()
            else cut
        )
        cells.append((box, _cell(upright, line, paper, 0.5, 0.05), guess))
    for box in stops:
        cells.append((box, _cell(np.rot90(line.grey[box.grown(2).slices], -1), line, paper, 0.85, 0.25), _STOPS))
    for box in brackets:
        cells.append((box, _cell(line.grey[:, max(box.left - 1, 0) : box.right + 1], line, paper, 0.5, 0.2), _BRACKETS))
    cells.sort(key=lambda cell: cell[0].left + cell[0].right)
    reading = Reading(networks, pixels(np.hstack([image for _, image, _ in cells])), 0.85)
    edges = [0, *accumulate(image.shape[1] for _, image, _ in cells)]
    result = []
    for (box, _, known), start, end in zip(cells, edges, edges[1:], strict=False):
        centre = (box.left + box.right) / 2
        if isinstance(known, Guess):
            again = [guess for guess in reading.guesses if start <= guess.centre < end and is_han(guess.text)]
            better = len(again) == 1 and known.confidence < min(0.9, again[0].confidence)
            result.append(Guess(centre, again[0].candidates if better else known.candidates))
        elif named := [
            (known[char], p) for char, p in reading.forced(start, end).candidates if char in known and p > 0.02
        ]:
            result.append(Guess(centre, named))
    return result


def _near(guess: Guess, box: Box, slack: float) -> bool:
    return box.left - slack <= guess.centre <= box.right + slack


def _cell(image: Pixels, line: InkedStrip, paper: int, height_share: float, side_room: float) -> Pixels:
    """The image in a cell as high as the strip, with that share of the spare height above it."""
    image = image[: len(line.grey)]
    spare, side = len(line.grey) - len(image), round(side_room * line.type_height)
    above = round(spare * height_share)
    return np.pad(image, [(above, spare - above), (side // 2, side + side // 2)], constant_values=paper)


def _runs(flags: ArrayLike) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.asarray(flags, np.int8), prepend=0, append=0))
    return [(int(start), int(end)) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _stops(line: InkedStrip) -> list[Box]:
    """Small ink on the column's right, which is the strip's top, where its middle is empty."""
    size = line.type_height
    middle = line.ink[line.top + round(0.45 * size) : line.top + round(0.85 * size)]
    pieces = [
        Box(x, y, x + width, y + height)
        for x, y, width, height, area in blobs(line.ink)[1][1:].tolist()
        if size**2 / 250 < area and max(width, height) < 0.75 * size and y + height < line.top + 0.55 * size
    ]
    stops = []
    for start, end in _runs(~middle.any(axis=0)):
        inside = [box for box in pieces if min(box.right, end) - max(box.left, start) > 0.75 * box.width]
        if (
            inside
            and end - start > 0.25 * size
            and (box := Box.around(inside)).width < 0.95 * size
            and box.height < 0.5 * size
        ):
            stops.append(box)
    # Taiwan sets its stops in the middle, each in a square of its own.
    runs = _runs(line.ink.any(axis=0))
    for before, (start, end), after in zip([(0, 0), *runs], runs, [*runs[1:], (10**9, 0)], strict=False):
        rows = np.flatnonzero(line.ink[:, start:end].any(axis=1))
        box = Box(start, int(rows[0]), end, int(rows[-1]) + 1)
        small = 0.12 * size < box.width < 0.45 * size and 0.1 * size < box.height < 0.45 * size
        if small and min(start - before[1], after[0] - end) > 0.25 * size and not any(map(box.overlap, stops)):
            stops.append(box)
    return stops


def _brackets(line: InkedStrip, guesses: list[Guess]) -> list[Box]:
    """A lone bar across the column whose end turns along it, as that of 一 does not."""
    size = line.type_height
    sure = [g.centre for g in guesses if is_han(g.text) and g.confidence > 0.9 and g.text not in "一二三"]
    found = []
    for x, y, width, height, _ in blobs(line.ink)[1][1:].tolist():
        box = Box(x, y, x + width, y + height)
        if not (0.16 * size < width < 0.45 * size and height > 0.5 * size) or any(
            abs(c - x - width / 2) < 0.5 * size for c in sure
        ):
            continue
        if line.ink[line.top : line.bottom, x : x + width].sum() > 1.3 * line.ink[box.slices].sum():
            continue
        ink = line.ink[box.slices]
        bar = np.flatnonzero(ink[height // 3 : -height // 3].any(axis=0))
        before, after = int(bar[0]), width - 1 - int(bar[-1])
        # The serif of 一 points back up the column, and is short.
        if (
            after > 0.09 * size
            or before > 0.16 * size
            or (before > 0.08 * size and ink[-height // 6 :, : before // 2 + 1].any())
        ):
            found.append(box)
    return found
