"""Reading one column: its large characters, and its notes in two rows, right row first."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean, median

import cv2
import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, only_blobs, opened, pixels, tightened
from chengpin.ocr.profiles.guji.design import Lane
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import grown, runs, smoothed
from chengpin.records import Box, Char, Line


class NoteEvidence(Parameters):
    """Weighing the evidence that a cell holds two rows. Lengths and places are in the column's widths."""

    parting_from: float = 0.4
    """The two rows part right of this."""
    parting_to: float = 0.6
    """And left of this."""
    blur_part: float = 25
    """Ink is blurred over one such part of the width to find where."""
    parting_cost: float = 0.1
    """Of parting a whole width from the middle, where ink all the way down costs 1."""
    ink_from: float = 0.06
    """A cell's span starts at this share of its ink, from the left."""
    ink_to: float = 0.94
    """And ends at this."""
    single_span: float = 0.42
    """A narrower span is one character."""
    aside_weight: float = 14
    """Its evidence, for each width that it lies off the middle."""
    single_doubt: float = 2
    """Less this."""
    most_for_single: float = 2
    """And at most this."""
    doubt_weight: float = 8
    """Evidence for each unit by which a cell's confidence falls short."""
    sure: float = 0.9
    """Short of this."""
    least_for_doubt: float = -0.8
    """But at least this."""
    most_for_doubt: float = 0.6
    """And at most this."""
    clear_middle: float = 0.4
    """Evidence from a clear middle."""
    severed_cost: float = 1.2
    """Less this for each stroke that parting would cut."""
    crossing_unit: float = 0.2
    """And 1 for each such share of the middle that is ink."""
    least_for_middle: float = -3
    """But at least this."""
    span_weight: float = 4
    """Evidence for each width by which a cell's span is wider than usual."""
    usual_span: float = 0.62
    """Of a large character."""
    most_extra_span: float = 0.1
    """No more than this counts."""
    most_severed: int = 1
    """The two halves are tried alone if parting cuts at most so many strokes."""
    half_step: float = 0.6
    """The step of the two halves when they are tried alone, in the column's steps."""
    repeat_weight: float = 3
    """Evidence for the halves' confidence, if the whole reads as one of them."""
    halves_weight: float = 0.6
    """If it does not."""
    halves_doubt: float = 0.3
    """Less this."""
    switch_cost: float = 0.9
    """Of going into a note, or out of one."""
    weave_part: int = 9
    """The seam between the rows weaves by one such part of the width."""
    weave_cost: float = 0.06
    """Of a pixel of seam at that distance, where one through ink costs 1."""
    sidestep_cost: float = 0.02
    """Of each pixel that it moves sideways."""
    longest_step: float = 0.7
    """Between a note's characters."""
    short_margin: float = -0.05
    """A short note is believed if its confidence exceeds that of the large reading by this."""
    short_cells: int = 3
    """Short: of two rows, in fewer cells than this."""
    margin: float = -0.3
    """The same for any other note."""
    least_confidence: float = 0.3
    """No note is believed at or under this."""


NOTES = NoteEvidence()


class Columns(Parameters):
    """Cleaning a column. Lengths and places are in its widths, from its left."""

    rule_length: float = 0.85
    """An upright stroke so long is what is left of a rule."""
    text_from: float = 0.11
    """Unless it lies right of this."""
    text_to: float = 0.89
    """And left of this."""
    left_side: float = 0.15
    """A mark wholly left of this is at the side."""
    right_side: float = 0.85
    """So is one wholly right of this."""
    intruder_width: float = 0.12
    """A narrower mark on the column's edge is the next column's."""
    dash_shape: float = 3
    """A mark at the side, more than so many times as high as wide, is a rule's dash."""
    dash_width: float = 0.06
    """If it is narrower than this."""
    ring_from: float = 0.68
    """A reading mark lies right of this."""
    ring_size: float = 0.27
    """And is smaller than this."""
    ring_shape: float = 0.3
    """Its height is its width, within this share."""
    ring_pixels: int = 3
    """It is wider than so many pixels."""
    ring_ink: float = 0.25
    """Its ink fills at least this share of its box."""
    enclosure_size: float = 0.55
    """The least side of a box drawn around characters."""
    enclosed_ink: float = 0.08
    """More than this share of its inside is ink."""
    fine_line: float = 0.7
    """Its line is fine under this share of the width of the strokes inside."""
    enclosure_fill: float = 0.85
    """It encloses more than this share of its bounding box."""
    tall_enclosure: float = 1.45
    """More than so many times as high as wide, it is no 囗."""
    fine_fill: float = 0.93
    """Nor is it with a fine line, and enclosing more than this share."""
    boxed_overlap: float = 0.7
    """A character is boxed with more than this share of its area inside."""
    size_per_ink: float = 1.08
    """A line's type size, against the ink of its usual character."""
    slight_ink: float = 0.025
    """A mark is slight with less ink than this, in square widths."""
    slight_width: float = 0.18
    """Or if it is narrower than this."""
    end_zone: float = 0.22
    """A mark wholly within this of the column's top or bottom is a scrap of the frame."""
    slight_confidence: float = 0.5
    """A slight mark that reads less surely is dirt."""
    smallest: float = 0.22
    """So is any mark smaller than this."""
    notes: NoteEvidence = NOTES


COLUMNS = Columns()


@dataclass(frozen=True)
class Column:
    """A lane's pixels, stood upright."""

    lane: Lane
    grey: Pixels
    ink: Pixels
    whole_ink: Pixels
    """With the rings that `ink` leaves out as reading marks: in a note they are the 口 of a small character."""
    enclosures: list[Box]
    """Boxes that were drawn around characters."""

    @classmethod
    def of(cls, lane: Lane, grey: Pixels, content: Pixels, p: Columns = COLUMNS) -> "Column":
        box = lane.box
        matrix = np.array([[1, lane.lean, box.left - lane.lean * box.height / 2], [0, 1, box.top]])
        grey, ink = (
            pixels(
                cv2.warpAffine(layer, matrix, (box.width, box.height), flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP)
            )
            for layer in (grey, content)
        )
        whole, enclosures = _without_enclosures(_without_rules(ink, p), p)
        return cls(lane, grey, _without_reading_marks(whole, p), whole, enclosures)

    @cached_property
    def clean(self) -> Pixels:
        return _only(self.grey, self.ink)

    def on_page(self, box: Box) -> Box:
        lane = self.lane.box
        x = lane.left + round(self.lane.lean * (box.top + box.bottom - lane.height) / 2)
        return Box(box.left + x, box.top + lane.top, box.right + x, box.bottom + lane.top)


def _only(grey: Pixels, ink: Pixels) -> Pixels:
    return pixels(np.where(grown(ink, 3, 3), grey, 255).astype(np.uint8))


def _without_rules(ink: Pixels, p: Columns) -> Pixels:
    """What is left of a rule that wanders from its line."""
    width = ink.shape[1]
    long = opened(grown(ink, 3, 1), 1, p.rule_length * width)
    long[:, round(p.text_from * width) : round(p.text_to * width)] = 0
    return pixels(ink & (1 - long))


def _without_reading_marks(ink: Pixels, p: Columns) -> Pixels:
    """Drops the small rings at the right of the text, and what reaches in from the next column."""
    width = ink.shape[1]
    labels, stats = blobs(ink)
    keep = np.ones(len(stats), bool)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        at_side = x + w < p.left_side * width or x > p.right_side * width
        if ((x == 0 or x + w == width) and w < p.intruder_width * width) or (
            at_side and h > p.dash_shape * w and w < p.dash_width * width
        ):
            keep[label] = False
        elif (
            x > p.ring_from * width
            and max(w, h) < p.ring_size * width
            and abs(w - h) <= p.ring_shape * w
            and w > p.ring_pixels
        ):
            shape = labels[y : y + h, x : x + w] == label
            corners = int(shape[[0, 0, -1, -1], [0, -1, 0, -1]].sum())
            keep[label] = bool(shape[h // 2, w // 2] or corners or area < p.ring_ink * w * h)
    return only_blobs(labels, stats, keep)


def _without_enclosures(ink: Pixels, p: Columns) -> tuple[Pixels, list[Box]]:
    """Only a ring too tall for 囗 counts, or one much finer than the strokes inside it."""
    width, found = ink.shape[1], []
    labels, stats = blobs(ink)
    for label, (x, y, w, h, area) in enumerate(stats[1:].tolist(), 1):
        if w < p.enclosure_size * width or h < p.enclosure_size * width:
            continue
        ring = (labels[y : y + h, x : x + w] == label).view(np.uint8)
        outline = max(cv2.findContours(ring, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0], key=cv2.contourArea)
        filled, rim = cv2.contourArea(outline) / (w * h), max(w // 7, 2)
        hollow = (
            min(w, h) > 2 * rim
            and not ring[rim:-rim, rim:-rim].any()
            and ink[y + rim : y + h - rim, x + rim : x + w - rim].mean() > p.enclosed_ink
        )
        fine = hollow and area / (2 * (w + h)) < p.fine_line * _stroke_width(
            ink[y + rim : y + h - rim, x + rim : x + w - rim]
        )
        if hollow and filled > p.enclosure_fill and (h > p.tall_enclosure * w or (filled > p.fine_fill and fine)):
            found.append(Box(x, y, x + w, y + h))
            ink = pixels(ink & (labels != label))
    return ink, found


def _stroke_width(ink: Pixels) -> float:
    outlines = cv2.findContours(np.ascontiguousarray(ink), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    return 2 * float(ink.sum()) / max(sum(cv2.arcLength(outline, True) for outline in outlines), 1)


def read_column(
    reader: GlyphReader,
    column: Column,
    step: float,
    least: float | None = None,
    notes: bool = True,
    p: Columns = COLUMNS,
) -> list[Line]:
    """`least` is the confidence below which a character is cut out, if not the usual."""
    whole = reader.read(column.clean, column.ink, step)
    in_note = (
        _note_flags(_note_evidence(reader, column, whole, step, p.notes), p.notes) if notes else [False] * len(whole)
    )
    stretches: list[tuple[list[Char], bool]] = []
    for note, members in groupby(range(len(whole)), in_note.__getitem__):
        indices = list(members)
        large = [whole[index] for index in indices]
        top = whole[indices[0] - 1].box.bottom if indices[0] else 0
        bottom = whole[indices[-1] + 1].box.top if indices[-1] + 1 < len(whole) else len(column.ink)
        rows = _note(reader, column, large, (top, bottom), step, p) if note else []
        if rows:
            stretches += [(row, True) for row in rows]
        elif stretches and not stretches[-1][1]:
            stretches[-1][0].extend(large)
        else:
            stretches.append((large, False))
    lines = []
    for chars, small in stretches:
        settled = [
            reader.settled(char, column.grey, column.whole_ink, least)
            for char in chars
            if not _is_dirt(char, column, p)
        ]
        for char in settled:
            if any(box.overlap(char.box) > p.boxed_overlap * char.box.area for box in column.enclosures):
                char.ornament = "boxed"
            char.box = column.on_page(char.box)
        if settled:
            size = p.size_per_ink * median(max(char.box.width, char.box.height) for char in settled)
            box = Box.around(char.box for char in settled)
            lines.append(Line(box=box, direction="vertical", size=size, chars=settled, small=small))
    return lines


def _is_dirt(char: Char, column: Column, p: Columns) -> bool:
    width, box = column.ink.shape[1], char.box
    slight = column.whole_ink[box.slices].sum() < p.slight_ink * width**2 or box.width < p.slight_width * width
    at_end = box.bottom < p.end_zone * width or box.top > len(column.ink) - p.end_zone * width  # a scrap of the frame
    return (
        bool(slight and char.confidence < p.slight_confidence)
        or at_end
        or max(box.width, box.height) < p.smallest * width
    )


def _parting(ink: Pixels, box: Box, step: float, p: NoteEvidence) -> tuple[int, float]:
    """Where near the middle of the column the least ink lies, and what share of the cell's height it is."""
    width = ink.shape[1]
    first, last = round(p.parting_from * width), round(p.parting_to * width) + 1
    crossing = smoothed(ink[box.top : box.bottom].sum(axis=0), width / p.blur_part)[first:last] / min(box.height, step)
    place = int((crossing + p.parting_cost * np.abs(np.arange(first, last) / width - 0.5)).argmin())
    return first + place, float(crossing[place])


def _note_evidence(reader: GlyphReader, column: Column, chars: list[Char], step: float, p: NoteEvidence) -> list[float]:
    """Two small characters leave the middle clear, and read together as nothing or as just one of the two."""
    width = column.ink.shape[1]
    evidence, halves = [], {}
    for index, char in enumerate(chars):
        middle, crossing = _parting(column.ink, char.box, step, p)
        box = char.box
        cell = column.ink[box.top : box.bottom]
        weight = np.cumsum(cell.sum(axis=0))
        left, right = np.searchsorted(weight, [p.ink_from * weight[-1], p.ink_to * weight[-1]]) / width
        if right - left < p.single_span:  # a small character alone at one side, or a narrow large one
            evidence.append(min(p.aside_weight * abs((left + right) / 2 - 0.5) - p.single_doubt, p.most_for_single))
            continue
        severed = len(runs(cell[np.arange(len(cell)), _seam(cell, middle, p)], 1))
        doubt = float(np.clip(p.doubt_weight * (p.sure - char.confidence), p.least_for_doubt, p.most_for_doubt))
        clear = p.clear_middle - p.severed_cost * severed - crossing / p.crossing_unit
        wide = p.span_weight * min(right - left - p.usual_span, p.most_extra_span)
        evidence.append(max(clear, p.least_for_middle) + doubt + wide)
        if severed <= p.most_severed and box.left < middle < box.right:
            halves[index] = box._replace(right=middle), box._replace(left=middle)
    sides = [tightened(column.ink, half) for pair in halves.values() for half in pair]
    # Only weighed, and never delivered, so the quicker reading does.
    guesses = iter(reader.upright(column.clean, sides, p.half_step * step, exact=False))
    for index in halves:
        pair = [guess for guess in (next(guesses), next(guesses)) if guess.candidates]
        if len(pair) == 2:
            both = min(guess.confidence for guess in pair)
            repeated = any(guess.text == chars[index].text for guess in pair)
            evidence[index] += (p.repeat_weight * both if repeated else p.halves_weight * both) - p.halves_doubt
    return evidence


def _note_flags(evidence_of_each: list[float], p: NoteEvidence) -> list[bool]:
    """The likeliest account of the column, given that notes come in runs."""
    paths: list[tuple[float, list[bool]]] = [(0.0, []), (0.0, [])]
    for evidence in evidence_of_each:
        paths = [
            max(
                (score - p.switch_cost * (was != note) + (evidence if note else 0), [*flags, note])
                for was, (score, flags) in zip((False, True), paths, strict=True)
            )
            for note in (False, True)
        ]
    return max(paths)[1]


def _seam(ink: Pixels, middle: int, p: NoteEvidence) -> NDArray[np.intp]:
    """For each row, where the two rows of a note part. Written ones weave about the middle."""
    reach = min(max(ink.shape[1] // p.weave_part, 1), middle - 1, ink.shape[1] - middle - 1)
    cost = ink[:, middle - reach : middle + reach + 1] + p.weave_cost * np.abs(np.linspace(-1, 1, 2 * reach + 1))
    for above, row in pairwise(cost):
        best = above.copy()
        np.minimum(best[1:], above[:-1] + p.sidestep_cost, out=best[1:])
        np.minimum(best[:-1], above[1:] + p.sidestep_cost, out=best[:-1])
        row += best
    path = [int(cost[-1].argmin())]
    for row in cost[-2::-1]:
        first = max(path[-1] - 1, 0)
        path.append(first + int(row[first : path[-1] + 2].argmin()))
    return np.array([place + middle - reach for place in reversed(path)], np.intp)


def _note(
    reader: GlyphReader, column: Column, large: list[Char], span: tuple[int, int], step: float, p: Columns
) -> list[list[Char]]:
    """The right row and the left; nothing if the stretch reads better as large characters."""
    top, bottom = span
    width = column.ink.shape[1]
    seam = _seam(
        column.ink[top:bottom],
        round(median(_parting(column.ink, char.box, step, p.notes)[0] for char in large)),
        p.notes,
    )
    on_right = np.arange(width) >= seam[:, None]
    rows = []
    for side in (on_right, ~on_right):
        ink = pixels(column.whole_ink[top:bottom] & side)
        grey = _only(column.grey[top:bottom], ink)
        left, right = (int(seam.min()), width) if side is on_right else (0, int(seam.max()))
        grey, ink = grey[:, left:right], ink[:, left:right]
        chars = reader.read(grey, ink, min(step, p.notes.longest_step * width))
        for char in chars:
            char.box = Box(char.box.left + left, char.box.top + top, char.box.right + left, char.box.bottom + top)
        rows.append([char for char in chars if not _is_dirt(char, column, p)])
    scores = [char.confidence for row in rows for char in row]
    margin = p.notes.short_margin if all(rows) and len(large) < p.notes.short_cells else p.notes.margin
    better = scores and fmean(scores) > max(fmean(char.confidence for char in large) + margin, p.notes.least_confidence)
    return [row for row in rows if row] if better else []
