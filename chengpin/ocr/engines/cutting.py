"""Fitting strips and characters to the ink. The networks give only rough places."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import cv2
import numpy as np

from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels, blobs, only_blobs, pixels
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box


@dataclass(frozen=True)
class InkedStrip:
    strip: Strip
    grey: Pixels
    ink: Pixels
    """Only this line's: without what reaches in from its neighbours."""
    top: int
    bottom: int
    """The rows between which the type lies."""

    @property
    def type_height(self) -> int:
        return self.bottom - self.top


def fitted(strip: Strip, page: Pixels) -> InkedStrip:
    """The strip with the margins that the recogniser reads best, dark on light."""
    grey = strip.cut(page)
    level, _ = cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)
    rim = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    reverse = np.mean(rim <= level) > 0.6 and np.mean(grey <= level) > 0.5

    def ink_of(cut: Pixels) -> Pixels:
        return _own_ink(pixels(((cut > level) if reverse else (cut <= level)).view(np.uint8)))

    top, bottom = _type_rows(ink_of(grey))
    if bottom - top < 0.4 * len(grey):  # dashes, dots or 一 alone say nothing of the type's size
        top, bottom = round(0.15 * len(grey)), max(round(0.85 * len(grey)), 1)
    margin = max(round(0.17 * (bottom - top)), 1)
    length, size = grey.shape[1], bottom - top
    # The detector often stops short of a closing stop or comma.
    beyond = blobs(ink_of(strip.part(length - size, top - margin, length + size, bottom + margin).cut(page)))[1][1:]
    ends = beyond[:, 0] + beyond[:, 2] - size
    if len(ends) and 0 < ends.max() < 0.8 * size and beyond[ends > 0, 2:4].max() < 0.5 * size:
        length += int(ends.max())
    strip = strip.part(-margin, top - margin, length + margin, bottom + margin)
    grey = strip.cut(page)
    return InkedStrip(strip, 255 - grey if reverse else grey, ink_of(grey), margin, margin + bottom - top)


def _own_ink(ink: Pixels) -> Pixels:
    labels, stats = blobs(ink)
    top, bottom, height = stats[:, 1], stats[:, 1] + stats[:, 3], len(ink)
    intruding = ((top == 0) & (bottom < 0.3 * height)) | ((bottom == height) & (top > 0.75 * height))
    rule = (
        (stats[:, 2] > 3 * height) & (stats[:, 3] < 0.25 * height) & ((bottom < 0.25 * height) | (top > 0.75 * height))
    )
    return only_blobs(labels, stats, ~intruding & ~rule & (stats[:, 4] > height**2 / 900))


def _type_rows(ink: Pixels) -> tuple[int, int]:
    rows = ink.sum(axis=1, dtype=np.uint32)
    inked = np.flatnonzero(rows > 0.04 * rows.max())
    return (int(inked[0]), int(inked[-1]) + 1) if len(inked) else (0, 0)


@cache
def _nominal_width(char: str) -> float:
    if unicodedata.category(char[0]).startswith("P") and char not in "—…":
        return 0.55 if is_wide(char) else 0.3
    return 1.0 if is_wide(char) else 0.55


def ink_boxes(line: InkedStrip, guesses: list[Guess]) -> list[Box]:
    """A box in the strip's own pixels for each guess; none of them may be a space."""
    columns = line.ink.sum(axis=0, dtype=np.uint32)
    size, length = line.type_height, len(columns)
    costs, places = (columns > 0) * 0.25 * size + columns, np.arange(length, dtype=np.float64)

    def cut_between(low: float, high: float, expected: float) -> int:
        first, end = int(min(max(low, 0), length - 1)), int(min(max(high, 0), length - 1)) + 1
        return first + int((costs[first:end] + abs(places[first:end] - expected)).argmin())

    def reach(guess: Guess) -> float:
        return size * (0.5 * _nominal_width(guess.text) + 0.25)

    starts = [
        cut_between(guesses[0].centre - 2 * reach(guesses[0]), guesses[0].centre, guesses[0].centre - reach(guesses[0]))
    ]
    ends = []
    for before, after in pairwise(guesses):
        if after.centre - before.centre > 1.3 * (reach(before) + reach(after)):
            ends.append(cut_between(before.centre, before.centre + 1.3 * reach(before), before.centre + reach(before)))
            starts.append(cut_between(after.centre - 1.3 * reach(after), after.centre, after.centre - reach(after)))
            continue
        share = _nominal_width(before.text) / (_nominal_width(before.text) + _nominal_width(after.text))
        expected = before.centre + share * (after.centre - before.centre)
        if is_han(before.text) and not after.text.isalnum():
            # A mark is named anywhere in its square, but the character before it is no wider than the type.
            expected = min(expected, starts[-1] + int((columns[starts[-1] :] > 0).argmax()) + 1.15 * size)
        cut = cut_between(before.centre, after.centre, expected)
        ends.append(cut)
        starts.append(cut)
    last = guesses[-1]
    ends.append(cut_between(last.centre, last.centre + 2 * reach(last), last.centre + reach(last)))
    boxes = []
    for start, end in zip(starts, ends, strict=True):
        x, y, width, height = cv2.boundingRect(line.ink[:, start : max(end, start + 1)])
        boxes.append(
            Box(start + x, y, start + x + width, y + height)
            if width
            else Box(start, line.top, max(end, start + 1), line.bottom)
        )
    return boxes


def skipped_stretches(line: InkedStrip, guesses: list[Guess], boxes: list[Box] | None = None) -> list[tuple[int, int]]:
    """Stretches as large and as dense as a character, which no guess accounts for."""
    # In Latin and formulas, only a long stretch is a sure sign.
    shortest = 2.0 if sum(is_han(guess.text) for guess in guesses) < len(guesses) / 2 else 0.7
    size = line.type_height
    ink = line.ink.copy()
    for box in boxes or (ink_boxes(line, guesses) if guesses else []):
        ink[:, box.left : box.right] = 0
    inked = np.flatnonzero(ink.any(axis=0))
    stretches = []
    for run in np.split(inked, np.flatnonzero(np.diff(inked) > 0.3 * size) + 1) if len(inked) else []:
        start, end = int(run[0]), int(run[-1]) + 1
        window = ink[line.top : line.bottom, start:end]
        if end - start >= shortest * size and window.any(axis=1).mean() > 0.7 and 0.1 < window.mean() < 0.75:
            stretches.append((start, end))
    return stretches
