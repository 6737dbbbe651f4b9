"""Punctuation in columns.

The network learned columns from texts without punctuation and passes over most marks. So they are found in the
ink, and the column is set again as a horizontal line, in which the network does name them.
"""

from dataclasses import replace
from itertools import accumulate

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels, blob_stats, pixels
from chengpin.ocr.engines.cutting import InkedStrip, han_step, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.pieces import runs
from chengpin.ocr.engines.shapes.small_marks import is_part_of_a_character
from chengpin.ocr.engines.voting import Opinion, voted
from chengpin.records import Box


class ColumnMarks(Parameters):
    near_bar: float = 0.1
    """In heights of the type, as all lengths here are. A 一 named so near a mark is that mark."""
    near: float = 0.35
    """The same, for punctuation."""
    paper: int = 80
    """Per cent of a strip that is no lighter than its paper."""
    room_by_character: float = 0.05
    """Beside a character that is set again."""
    stop_lowness: float = 0.85
    """The share of the spare height that is left above a stop."""
    room_by_stop: float = 0.25
    """Beside it."""
    room_by_bracket: float = 0.2
    """Beside a bracket."""
    squeeze: float = 0.85
    """Of the line that is set again."""
    sure: float = 0.9
    """The confidence from which a character is believed."""
    set_again: float = 0.7
    """The weight of what a character reads as there, against its reading in the column."""
    least_odds: float = 0.02
    """For a mark to be named."""
    middle_from: float = 0.45
    """From the column's right: the band that is empty beside a stop."""
    middle_to: float = 0.85
    """Where that band ends."""
    specks_a_square: float = 250
    """A piece of a stop has more ink than a square of the type divided by this."""
    largest_piece: float = 0.75
    """Of a stop."""
    piece_reach: float = 0.55
    """From the column's right."""
    piece_in_gap: float = 0.75
    """The share of a piece that lies beside the empty middle."""
    clear: float = 0.25
    """The least gap that holds a stop, or lies on each side of a centred one."""
    longest_stop: float = 0.95
    """Along the column."""
    widest_stop: float = 0.5
    """Across it."""
    centred_length: float = 0.12
    """The least of a centred stop, along the column."""
    centred_size: float = 0.45
    """The most, either way."""
    centred_width: float = 0.1
    """The least, across the column."""
    shortest_bracket: float = 0.16
    """Along the column."""
    longest_bracket: float = 0.45
    """Along the column."""
    narrowest_bracket: float = 0.5
    """Across it."""
    bracket_clear: float = 0.5
    """From the centre of a sure character."""
    lone: float = 1.3
    """The most ink in a bracket's stretch of the column, against its own."""
    turn_down: float = 0.09
    """How far a bracket's end turns down the column."""
    turn_up: float = 0.16
    """How far it turns up."""
    turn_up_at_left: float = 0.08
    """The same, at the end where 一 has no serif."""


COLUMN_MARKS = ColumnMarks()

_STOPS = dict(zip("，。、：；！？,:;!?", "，。、：；！？，：；！？", strict=True))
_BRACKETS = dict(zip("「」『』（）〔〕【】《》〈〉()[]", "「」『』（）〔〕【】《》〈〉（）〔〕", strict=True))


def with_marks(
    networks: Recogniser, line: InkedStrip, guesses: list[Guess], p: ColumnMarks = COLUMN_MARKS
) -> list[Guess]:
    size = line.type_height
    brackets = _brackets(line, guesses, p)
    stops = [box for box in _stops(line, p) if not any(box.overlap(other) for other in brackets)]
    stops = _with_room(line, stops, guesses)
    marks = [*stops, *brackets]
    kept = [
        guess
        for guess in guesses
        if guess.text != " "
        and not (
            (not guess.text.isalnum() or guess.text == "一")
            and any(_near(guess, box, (p.near_bar if guess.text == "一" else p.near) * size) for box in marks)
        )
    ]
    if not marks or sum(is_han(guess.text) for guess in kept) < 2:
        return guesses
    body = line.ink.copy()
    for box in marks:
        body[box.slices] = 0
    paper = int(np.percentile(line.grey, p.paper))
    cells: list[tuple[Box, Pixels, Guess | dict[str, str]]] = []
    for guess, box in zip(kept, ink_boxes(replace(line, ink=body), kept), strict=True):
        cut = line.grey[:, max(box.left - 1, 0) : box.right + 1]
        upright = (
            np.rot90(cut[max(line.top - 2, 0) : line.bottom + 2], -1)
            if is_wide(guess.text) and guess.text.isalnum()
            else cut
        )
        cells.append((box, _cell(upright, line, paper, 0.5, p.room_by_character), guess))
    for box in stops:
        cells.append(
            (
                box,
                _cell(np.rot90(line.grey[box.grown(2).slices], -1), line, paper, p.stop_lowness, p.room_by_stop),
                _STOPS,
            )
        )
    for box in brackets:
        cells.append(
            (
                box,
                _cell(line.grey[:, max(box.left - 1, 0) : box.right + 1], line, paper, 0.5, p.room_by_bracket),
                _BRACKETS,
            )
        )
    cells.sort(key=lambda cell: cell[0].left + cell[0].right)
    reading = Reading(networks, pixels(np.hstack([image for _, image, _ in cells])), p.squeeze)
    edges = [0, *accumulate(image.shape[1] for _, image, _ in cells)]
    result = []
    for (box, _, known), start, end in zip(cells, edges, edges[1:], strict=False):
        centre = (box.left + box.right) / 2
        if isinstance(known, Guess):
            again = [guess for guess in reading.guesses if start <= guess.centre < end and is_han(guess.text)]
            if len(again) == 1 and is_han(known.text) and known.confidence < p.sure:
                both = [Opinion(1, [known]), Opinion(p.set_again, [replace(again[0], centre=known.centre)])]
                known = next(iter(voted(both, size)), known)
            result.append(replace(known, centre=centre))
        elif named := [
            (known[char], odds)
            for char, odds in reading.forced(start, end).candidates
            if char in known and odds > p.least_odds
        ]:
            result.append(Guess(centre, named, (box.left, box.right)))
    return result


def _with_room(line: InkedStrip, stops: list[Box], guesses: list[Guess]) -> list[Box]:
    """Where stops are given room in the column, a dot that has none is part of a character, as that of 或 is."""
    characters, body = [guess for guess in guesses if is_han(guess.text)], line.ink.copy()
    if len(stops) < 2 or not (step := han_step(characters)):
        return stops
    for box in stops:
        body[box.slices] = 0
    boxes = ink_boxes(replace(line, ink=body), characters)
    roomy = [box for box in stops if not is_part_of_a_character(box, boxes, step)]
    return roomy if 3 * len(roomy) > 2 * len(stops) else stops


def _near(guess: Guess, box: Box, slack: float) -> bool:
    return box.left - slack <= guess.centre <= box.right + slack


def _cell(image: Pixels, line: InkedStrip, paper: int, height_share: float, side_room: float) -> Pixels:
    """The image in a cell as high as the strip, with that share of the spare height above it."""
    image = image[: len(line.grey)]
    spare, side = len(line.grey) - len(image), round(side_room * line.type_height)
    above = round(spare * height_share)
    return np.pad(image, [(above, spare - above), (side // 2, side + side // 2)], constant_values=paper)


def _stops(line: InkedStrip, p: ColumnMarks) -> list[Box]:
    """Small ink on the column's right, which is the strip's top, where its middle is empty."""
    size = line.type_height
    middle = line.ink[line.top + round(p.middle_from * size) : line.top + round(p.middle_to * size)]
    pieces = [
        Box(x, y, x + width, y + height)
        for x, y, width, height, area in blob_stats(line.ink).tolist()
        if size**2 / p.specks_a_square < area
        and max(width, height) < p.largest_piece * size
        and y + height < line.top + p.piece_reach * size
    ]
    stops = []
    for start, end in runs(~middle.any(axis=0)):
        inside = [box for box in pieces if min(box.right, end) - max(box.left, start) > p.piece_in_gap * box.width]
        if (
            inside
            and end - start > p.clear * size
            and (box := Box.around(inside)).width < p.longest_stop * size
            and box.height < p.widest_stop * size
        ):
            stops.append(box)
    # Taiwan sets its stops in the middle, each in a square of its own.
    inked = runs(line.ink.any(axis=0))
    for index in reversed(range(1, len(inked))):  # the two dots of a colon
        (start, end), (later, last) = inked[index - 1 : index + 1]
        is_small = max(end - start, last - later, line.ink[:, start:last].any(axis=1).sum()) < p.centred_size * size
        if is_small and last - start < p.longest_stop * size:
            inked[index - 1 : index + 1] = [(start, last)]
    for before, (start, end), after in zip([(0, 0), *inked], inked, [*inked[1:], (10**9, 0)], strict=False):
        rows = np.flatnonzero(line.ink[:, start:end].any(axis=1))
        box = Box(start, int(rows[0]), end, int(rows[-1]) + 1)
        small = (
            p.centred_length * size < box.width < p.longest_stop * size
            and line.ink[box.slices].any(axis=0).sum() < 1.2 * p.centred_size * size
            and p.centred_width * size < box.height < p.centred_size * size
        )
        if (
            small
            and min(start - before[1], after[0] - end) > p.clear * size / (1 + (box.width > p.centred_size * size))
            and not any(map(box.overlap, stops))
        ):
            stops.append(box)
    return stops


def _brackets(line: InkedStrip, guesses: list[Guess], p: ColumnMarks) -> list[Box]:
    """A lone bar across the column whose end turns along it, as that of 一 does not."""
    size = line.type_height
    sure = [g.centre for g in guesses if is_han(g.text) and g.confidence > p.sure and g.text not in "一二三"]
    found = []
    for x, y, width, height, _ in blob_stats(line.ink).tolist():
        box = Box(x, y, x + width, y + height)
        if not (
            p.shortest_bracket * size < width < p.longest_bracket * size and height > p.narrowest_bracket * size
        ) or any(abs(c - x - width / 2) < p.bracket_clear * size for c in sure):
            continue
        if line.ink[line.top : line.bottom, x : x + width].sum() > p.lone * line.ink[box.slices].sum():
            continue
        ink = line.ink[box.slices]
        bar = np.flatnonzero(ink[height // 3 : -height // 3].any(axis=0))
        before, after = int(bar[0]), width - 1 - int(bar[-1])
        # The serif of 一 points back up the column, and is short.
        if (
            after > p.turn_down * size
            or before > p.turn_up * size
            or (before > p.turn_up_at_left * size and ink[-height // 6 :, : before // 2 + 1].any())
        ):
            found.append(box)
    return found
