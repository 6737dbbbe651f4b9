"""Fitting strips and characters to the ink. The networks give only rough places."""

import unicodedata
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import fmean

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, is_wide
from chengpin.imaging.ink import Pixels, blob_stats, blobs, only_blobs, percentile, pixels
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.strips import Strip
from chengpin.records import Box


class Cutting(Parameters):
    """Lengths are in heights of the type, unless they say otherwise."""

    reverse_rim: float = 0.6
    """The dark share of a strip's rim from which it is white on black."""
    reverse_area: float = 0.5
    """The same, of the whole strip."""
    beyond_otsu: float = 0.25
    """The share of the way from Otsu's level to the paper that is still ink. Hairlines break without it."""
    lowest_type: float = 0.4
    """The share of a strip's height below which its ink is only dashes or dots."""
    presumed_top: float = 0.15
    """Where the type then begins, as a share of the strip's height."""
    presumed_bottom: float = 0.85
    """Where it ends."""
    margin: float = 0.17
    """Around the type, as the recogniser reads best."""
    closing_reach: float = 0.8
    """How far beyond a strip its first or last mark may end."""
    closing_size: float = 0.5
    """The longest that such a mark is."""
    from_above: float = 0.3
    """The share of a strip's height, from its top, that ink of the line above reaches."""
    from_below: float = 0.75
    """The same, for the line or rule below."""
    rule_length: float = 3
    """In heights of the strip: the least."""
    rule_band: float = 0.25
    """The share of a strip's height that a rule along its edge takes."""
    specks_a_square: float = 900
    """A mark has more ink than the strip's height squared, divided by this."""
    inked_row: float = 0.04
    """The share of the fullest row's ink from which a row holds type."""
    wide_mark: float = 0.55
    """The usual width of Chinese punctuation."""
    narrow_mark: float = 0.3
    """Of Latin punctuation."""
    narrow_letter: float = 0.55
    """Of a letter or digit."""
    cut_in_ink: float = 0.25
    """The cost of cutting through ink, as a distance from the expected cut."""
    reach: float = 0.25
    """How far beyond its usual half width a character may reach from where it is named."""
    furthest: float = 1.3
    """The most, as a multiple of that reach."""
    skipped_latin: float = 2.0
    """The shortest stretch of unread ink that counts in a Latin line."""
    skipped_han: float = 0.7
    """In a Chinese one."""
    stretch_gap: float = 0.3
    """A wider gap ends a stretch."""
    stretch_height: float = 0.7
    """The share of the type's rows that a stretch must have ink in."""
    skipped_step: float = 1.7
    """Against the usual step between Chinese characters: one that has room for another."""
    least_ink: float = 0.1
    """As a share of its area."""
    most_ink: float = 0.75
    """As a share of its area."""
    widest_han: float = 1.15
    """Of a character before a mark."""


CUTTING = Cutting()


@dataclass(frozen=True)
class InkedStrip:
    strip: Strip
    grey: Pixels
    ink: Pixels
    """Only this line's: without what reaches in from its neighbours."""
    top: int
    bottom: int
    """The rows between which the type lies."""
    cutting: Cutting = CUTTING
    """What it was fitted by, and its characters are cut by."""
    _boxes: dict[object, list[Box]] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def type_height(self) -> int:
        return self.bottom - self.top

    def stretch(self, start: int, end: int) -> "InkedStrip":
        strip = self.strip.part(start, 0, end, self.strip.thickness)
        return replace(self, strip=strip, grey=self.grey[:, start:end], ink=self.ink[:, start:end])


def fitted(strip: Strip, page: Pixels, p: Cutting = CUTTING) -> InkedStrip:
    """The strip with the margins that the recogniser reads best, dark on light."""
    grey = strip.cut(page)
    level, _ = cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)
    rim = np.concatenate([grey[0], grey[-1], grey[:, 0], grey[:, -1]])
    reverse = np.mean(rim <= level) > p.reverse_rim and np.mean(grey <= level) > p.reverse_area
    if not reverse:
        level += p.beyond_otsu * max(percentile(grey, 85) - level, 0)

    def dark(cut: Pixels) -> Pixels:
        return pixels(((cut > level) if reverse else (cut <= level)).view(np.uint8))

    def ink_of(cut: Pixels) -> Pixels:
        return _own_ink(dark(cut), p)

    top, bottom = _type_rows(ink_of(grey), p)
    if bottom - top < p.lowest_type * len(grey):  # dashes, dots or 一 alone say nothing of the type's size
        top, bottom = round(p.presumed_top * len(grey)), max(round(p.presumed_bottom * len(grey)), 1)
    margin = max(round(p.margin * (bottom - top)), 1)
    length, size = grey.shape[1], bottom - top
    # The detector often stops short of a stop, a quote or a bracket at either end.
    before, after = (
        _overhang(dark(strip.part(end - size, top - margin, end + size, bottom + margin).cut(page))[:, ::way], p)
        for end, way in ((0, -1), (length, 1))
    )
    strip = strip.part(-before - margin, top - margin, length + after + margin, bottom + margin)
    grey = strip.cut(page)
    return InkedStrip(strip, 255 - grey if reverse else grey, ink_of(grey), margin, margin + bottom - top, p)


def _overhang(ink: Pixels, p: Cutting) -> int:
    """How far a mark reaches past the middle of this ink, which is where a strip ends."""
    size = ink.shape[1] // 2
    if not ink[:, size:].any():
        return 0
    marks = blob_stats(_own_ink(np.ascontiguousarray(ink), p))
    if not len(marks):
        return 0
    ends = marks[:, 0] + marks[:, 2] - size
    beyond = marks[ends > 0]
    is_mark = (beyond[:, 2] < p.closing_size * size) & (beyond[:, 3] < len(ink) - 1)  # a rule runs right across
    return int(ends.max()) if 0 < ends.max() < p.closing_reach * size and is_mark.all() else 0


def _own_ink(ink: Pixels, p: Cutting) -> Pixels:
    labels, stats = blobs(ink)
    top, bottom, height = stats[:, 1], stats[:, 1] + stats[:, 3], len(ink)
    intruding = ((top == 0) & (bottom < p.from_above * height)) | ((bottom == height) & (top > p.from_below * height))
    rule = (
        ((stats[:, 2] > p.rule_length * height) | ((stats[:, 2] == ink.shape[1]) & (stats[:, 2] > height)))
        & (stats[:, 3] < p.rule_band * height)
        & ((bottom < p.rule_band * height) | (top > p.from_below * height))
    )
    return only_blobs(labels, stats, ~intruding & ~rule & (stats[:, 4] > height**2 / p.specks_a_square))


def _type_rows(ink: Pixels, p: Cutting) -> tuple[int, int]:
    rows = ink.sum(axis=1, dtype=np.uint32)
    # A leader or a dash fills a few rows far more than type does.
    fullest = min(rows.max(), 2 * np.percentile(rows[rows > 0], 75)) if rows.any() else 0
    inked = np.flatnonzero(rows > p.inked_row * fullest)
    return (int(inked[0]), int(inked[-1]) + 1) if len(inked) else (0, 0)


def _nominal_width(char: str, p: Cutting) -> float:
    if unicodedata.category(char[0]).startswith("P") and char not in "—…":
        return p.wide_mark if is_wide(char) else p.narrow_mark
    return 1.0 if is_wide(char) else p.narrow_letter


def ink_boxes(line: InkedStrip, guesses: list[Guess]) -> list[Box]:
    """A box in the strip's own pixels for each guess; none of them may be a space."""
    key = tuple((guess.centre, guess.text, guess.span) for guess in guesses)
    if key not in line._boxes:
        line._boxes[key] = _cut_boxes(line, guesses)
    return list(line._boxes[key])


def _cut_boxes(line: InkedStrip, guesses: list[Guess]) -> list[Box]:
    p = line.cutting
    columns = line.ink.sum(axis=0, dtype=np.uint32)
    size, length = line.type_height, len(columns)
    costs, places = (columns > 0) * p.cut_in_ink * size + columns, np.arange(length, dtype=np.float64)

    def cut_between(low: float, high: float, expected: float) -> int:
        first, end = int(min(max(low, 0), length - 1)), int(min(max(high, 0), length - 1)) + 1
        return first + int((costs[first:end] + abs(places[first:end] - expected)).argmin())

    def reach(guess: Guess) -> float:
        return size * (0.5 * _nominal_width(guess.text, p) + p.reach)

    starts = [
        cut_between(guesses[0].centre - 2 * reach(guesses[0]), guesses[0].centre, guesses[0].centre - reach(guesses[0]))
    ]
    ends = []
    for before, after in pairwise(guesses):
        if after.centre - before.centre > p.furthest * (reach(before) + reach(after)):
            ends.append(
                cut_between(before.centre, before.centre + p.furthest * reach(before), before.centre + reach(before))
            )
            starts.append(
                cut_between(after.centre - p.furthest * reach(after), after.centre, after.centre - reach(after))
            )
            continue
        share = _nominal_width(before.text, p) / (_nominal_width(before.text, p) + _nominal_width(after.text, p))
        expected = before.centre + share * (after.centre - before.centre)
        if is_han(before.text) and not after.text.isalnum():
            # A mark is named anywhere in its square, but the character before it is no wider than the type.
            expected = min(expected, starts[-1] + int((columns[starts[-1] :] > 0).argmax()) + p.widest_han * size)
        cut = cut_between(before.centre, after.centre, expected)
        ends.append(cut)
        starts.append(cut)
    last = guesses[-1]
    ends.append(cut_between(last.centre, last.centre + 2 * reach(last), last.centre + reach(last)))
    for index, guess in enumerate(guesses):
        if guess.span:
            starts[index], ends[index] = guess.span
            if index and not guesses[index - 1].span and guess.span[0] - ends[index - 1] < p.reach * size:
                ends[index - 1] = guess.span[0]
            if index + 1 < len(guesses) and starts[index + 1] - guess.span[1] < p.reach * size:
                starts[index + 1] = guess.span[1]
    for index in range(len(guesses)):  # a stop may be named in the empty half of its square
        low, high = ends[index - 1] if index else 0, starts[index + 1] if index + 1 < len(guesses) else length
        low, high = max(low, starts[index] - size // 2), min(high, ends[index] + size // 2)
        if not columns[starts[index] : ends[index]].any() and columns[low:high].any():
            starts[index], ends[index] = low, high
    boxes = []
    for guess, start, end in zip(guesses, starts, ends, strict=True):
        x, y, width, height = cv2.boundingRect(line.ink[:, start : max(end, start + 1)])
        if guess.span and width:  # which may hold strokes that are too pale for the line's ink
            x, width = 0, max(end - start, 1)
        boxes.append(
            Box(start + x, y, start + x + width, y + height)
            if width
            else Box(start, line.top, max(end, start + 1), line.bottom)
        )
    return boxes


def han_step(guesses: list[Guess]) -> float:
    """The usual distance from one Chinese character to the next. 0 where too few show it."""
    steps = sorted(b.centre - a.centre for a, b in pairwise(guesses) if is_han(a.text) and is_han(b.text))
    return fmean(steps[len(steps) // 5 : len(steps) * 2 // 3]) if len(steps) > 3 else 0


def skipped_stretches(line: InkedStrip, guesses: list[Guess], boxes: list[Box] | None = None) -> list[tuple[int, int]]:
    """Stretches as large and as dense as a character, which no guess accounts for."""
    p = line.cutting
    # In Latin and formulas, only a long stretch is a sure sign.
    shortest = p.skipped_latin if sum(is_han(guess.text) for guess in guesses) < len(guesses) / 2 else p.skipped_han
    size = line.type_height
    ink = line.ink.copy()
    for box in boxes or (ink_boxes(line, guesses) if guesses else []):
        ink[:, box.left : box.right] = 0
    # The neighbours of a character that was passed over may have shared its ink between them.
    step = han_step(guesses)
    for before, after in pairwise(guesses) if step else ():
        if is_han(before.text) and is_han(after.text) and after.centre - before.centre > p.skipped_step * step:
            between = slice(round(before.centre + step / 2), round(after.centre - step / 2))
            ink[:, between] = line.ink[:, between]
    inked = np.flatnonzero(ink.any(axis=0))
    stretches = []
    for run in np.split(inked, np.flatnonzero(np.diff(inked) > p.stretch_gap * size) + 1) if len(inked) else []:
        start, end = int(run[0]), int(run[-1]) + 1
        window = ink[line.top : line.bottom, start:end]
        if (
            end - start >= shortest * size
            and window.any(axis=1).mean() > p.stretch_height
            and p.least_ink < window.mean() < p.most_ink
        ):
            stretches.append((start, end))
    return stretches
