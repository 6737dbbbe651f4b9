"""Cutting a line into its characters, and standing each upright as it would be in a row."""

from dataclasses import dataclass

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, pixels, tightened
from chengpin.ocr.engines.cutting import InkedStrip, ink_boxes
from chengpin.ocr.engines.decoding import Guess
from chengpin.records import Box

STOPS = dict(zip("，。、：；！？,:;!?", "，。、：；！？，：；！？", strict=True))


class CellCutting(Parameters):
    """Lengths are in heights of the line's own type."""

    widest: float = 1.25
    """A longer character has taken in a stop or a part of the next."""
    square: float = 1.05
    """It keeps this length of its ink."""
    stop_size: float = 0.6
    """A mark is a stop if it is thinner than this."""
    whole: float = 0.7
    """A lone letter or sign that is larger than this both ways may be a Chinese character."""
    mark_gap: float = 0.25
    """A wider gap parts two marks that were passed over."""
    pitch: float = 1.1
    """The step between characters that run together."""
    specks_per_square: float = 50
    """A speck of which this many would fit in a character is no mark."""
    shortest_at_end: float = 0.6
    """At the end of a strip a mark must be longer than this."""
    least_room: float = 0.2
    """A thin stroke is a character only with more paper than this before and after it."""
    bracket: float = 0.45
    """The least of a bracket across its column."""
    bracket_bar: float = 0.28
    """Its middle is thinner than this,"""
    turn: float = 0.1
    """and an end turns further than this."""
    bracket_confidence: float = 0.8
    bar: float = 0.45
    """A shorter mark at either end of a line may be a piece of a rule,"""
    bar_reach: float = 1.0
    """if it runs on this far to one side,"""
    bar_darkness: float = 0.3
    """with this share of its own darkness against the paper before and after it,"""
    bar_unbroken: float = 0.85
    """along this share of the way."""
    stop_drop: float = 0.8
    """A stop that is set again has this share of the spare height above it,"""
    stop_margin_parts: int = 5
    """and one part in this many of the type's height after it."""


CELLS = CellCutting()


@dataclass(frozen=True)
class Cell:
    box: Box
    """In the strip's own pixels."""
    guess: Guess | None
    """None for ink that the network passed over, or named as what cannot stand there."""

    @property
    def centre(self) -> float:
        return self.box.centre[0]


def cells_of(line: InkedStrip, guesses: list[Guess], page: Pixels, p: CellCutting = CELLS) -> list[Cell]:
    """In the order of the strip. No guess may be a space."""
    boxes = ink_boxes(line, guesses)
    boxes = [_squared(line, box, p) if is_han(g.text) else box for box, g in zip(boxes, guesses, strict=True)]
    cells = [Cell(box, None if _is_stray(line, box, guesses, at, p) else guesses[at]) for at, box in enumerate(boxes)]
    cells += [Cell(box, None) for box in _passed_over(line, boxes, p) if _has_room(line, box, boxes, p)]
    cells = [_as_bracket(line, cell, p) or cell for cell in cells]
    cells.sort(key=lambda cell: cell.centre)
    for end in (0, -1):
        if len(cells) > 1 and _is_rule(line, cells[end].box, page, p):
            del cells[end]
    return cells


def is_stop(line: InkedStrip, cell: Cell, p: CellCutting = CELLS) -> bool:
    return not (cell.guess and is_han(cell.guess.text)) and cell.box.height < p.stop_size * line.type_height


def upright(line: InkedStrip, cell: Cell, paper: int, p: CellCutting = CELLS) -> Pixels:
    """As high as the strip."""
    box, guess, height = cell.box, cell.guess, len(line.grey)
    image = line.grey[:, max(box.left - 1, 0) : box.right + 1]
    if line.strip.direction == "horizontal" or (guess and not is_han(guess.text) and guess.text not in STOPS):
        return image
    small = is_stop(line, cell, p)
    image = line.grey[box.grown(2).slices] if small else image[max(line.top - 2, 0) : line.bottom + 2]
    image = np.rot90(image, -1)[:height]
    spare = height - len(image)
    above, side = (round(p.stop_drop * spare), line.type_height // p.stop_margin_parts) if small else (spare // 2, 0)
    return pixels(cv2.copyMakeBorder(image, above, spare - above, side // 2, side, cv2.BORDER_CONSTANT, value=paper))


def _squared(line: InkedStrip, box: Box, p: CellCutting) -> Box:
    """The fullest square of an overlong box. The rest is then ink that was passed over."""
    length = max(round(p.square * line.type_height), 1)
    if box.width <= max(p.widest * line.type_height, length):
        return box
    sums = np.concatenate([[0], line.ink[:, box.left : box.right].sum(axis=0).cumsum()])
    left = box.left + int((sums[length:] - sums[:-length]).argmax())
    return tightened(line.ink, Box(left, 0, left + length, len(line.ink)))


def _has_room(line: InkedStrip, mark: Box, boxes: list[Box], p: CellCutting) -> bool:
    """A stroke that was cut off a character is no 一, which has a square of its own."""
    start = max((box.right for box in boxes if box.right <= mark.left), default=-np.inf)
    end = min((box.left for box in boxes if box.left >= mark.right), default=np.inf)
    size = line.type_height
    if mark.height < p.stop_size * size or mark.width > p.bar * size:
        return True
    return min(mark.left - start, end - mark.right) > p.least_room * size


def _as_bracket(line: InkedStrip, cell: Cell, p: CellCutting) -> Cell | None:
    """In a column the network passes over a bracket or takes it for 一. Its ends turn along the column."""
    box, size = cell.box, line.type_height
    if line.strip.direction == "horizontal" or (cell.guess and cell.guess.text not in "一二"):
        return None
    ink, third = line.ink[box.slices], box.height // 3
    if box.width > p.stop_size * size or box.height < p.bracket * size or not ink.any(axis=1).all() or not third:
        return None
    # The top of the strip is the column's right.
    right, bar, left = (np.flatnonzero(part.any(axis=0)) for part in (ink[:third], ink[third:-third], ink[-third:]))
    if bar[-1] - bar[0] > p.bracket_bar * size:
        return None
    down, up = (
        [turn > p.turn * size for turn in turns]
        for turns in ((right[-1] - bar[-1], left[-1] - bar[-1]), (bar[0] - right[0], bar[0] - left[0]))
    )
    text = "（" if all(down) else "）" if all(up) else "「" if down[0] else "」" if up[1] else ""
    return Cell(box, Guess(cell.centre, [(text, p.bracket_confidence)])) if text else None


def _is_stray(line: InkedStrip, box: Box, guesses: list[Guess], at: int, p: CellCutting) -> bool:
    """Lying on its side, a stop is taken for a dot or a small character, and a blurred character for a letter."""
    text, size = guesses[at].text, line.type_height
    if line.strip.direction == "horizontal" or text in STOPS:
        return False
    if max(box.width, box.height) < p.stop_size * size and (is_han(text) or text in "·.-'`"):
        return True
    is_alone = not any(g.text.isalnum() and not is_han(g.text) for g in guesses[max(at - 1, 0) : at + 2 : 2])
    return text.isalnum() and not is_han(text) and is_alone and min(box.width, box.height) > p.whole * size


def _is_rule(line: InkedStrip, box: Box, page: Pixels, p: CellCutting) -> bool:
    """A rule that is too faint to have been found reads as 一, but does not end where the line does."""
    size = line.type_height
    if box.width > p.bar * size or box.height < p.stop_size * size:
        return False
    reach, near = round(p.bar_reach * size), max(size // 8, 2)
    strip = line.strip.part(box.left - 2 * near, line.top - reach, box.right + 2 * near, line.bottom + reach)
    window = strip.cut(page).astype(np.int16)
    paper = np.minimum(window[:, : 2 * near].max(axis=1), window[:, -2 * near :].max(axis=1))
    darkness = paper - window[:, near:-near].min(axis=1)
    dark = darkness > p.bar_darkness * max(float(np.median(darkness[reach:-reach])), 1)
    return bool(max(dark[:reach].mean(), dark[-reach:].mean()) > p.bar_unbroken)


def _passed_over(line: InkedStrip, boxes: list[Box], p: CellCutting) -> list[Box]:
    """Ink between the characters: mostly a column's stops, which the network does not name there."""
    size = line.type_height
    ink = line.ink.copy()
    for box in boxes:
        ink[:, box.left : box.right] = 0
    inked = np.flatnonzero(ink.any(axis=0))
    found = []
    for run in np.split(inked, np.flatnonzero(np.diff(inked) > p.mark_gap * size) + 1) if len(inked) else []:
        start, length = int(run[0]), int(run[-1] - run[0]) + 1
        count = max(round(length / (p.pitch * size)), 1)
        for index in range(count):
            left, right = start + length * index // count, start + length * (index + 1) // count
            x, y, width, height = cv2.boundingRect(ink[:, left:right])
            inside = left > 0 and right < ink.shape[1]
            if ink[:, left:right].sum() > size**2 / p.specks_per_square and (
                inside or width > p.shortest_at_end * size
            ):
                found.append(Box(left + x, y, left + x + width, y + height))
    return found
