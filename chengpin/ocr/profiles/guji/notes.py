"""Telling a note in two rows (双行小字) from large characters, and reading it, right row first."""

from collections.abc import Iterable
from itertools import pairwise
from statistics import fmean, median

import numpy as np
from numpy.typing import NDArray

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, pixels, tightened
from chengpin.ocr.profiles.guji.column import Column, is_dirt, only_inked
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import runs, smoothed
from chengpin.ocr.profiles.guji.recutting import RECUTTING, Recutting, parted
from chengpin.records import Box, Char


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
    single_span: float = 0.48
    """A narrower span is one character."""
    single_share: float = 0.92
    """It may be a small one under this share of the leaf's usual span."""
    row_offset: float = 0.16
    """Or if it lies this far off the middle."""
    lesser_weight: float = 6
    """Evidence for each whole share by which it is smaller than that, both ways."""
    ink_share: float = 1.35
    """A character's height, against its span."""
    aside_weight: float = 28
    """Its evidence, for each width that it lies off the middle."""
    single_doubt: float = 1.8
    """Less this."""
    most_for_single: float = 3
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
    switch_cost: float = 0.7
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
    plain: float = 1.5
    """But a lone row with this evidence is."""
    row_span: float = 0.56
    """A stretch whose cells together span less is one row, and is not parted."""
    row_margin: float = 0.15
    """Beside that row's usual span."""
    sure_whole: float = 0.5
    """A short note is not believed if it reads so surely as large characters."""
    whole_height: float = 0.6
    """Which are so many steps high."""
    short_step: float = 0.44
    """Between the characters of a short note, or of one row."""
    slightest: float = 0.5
    """A note's characters may have this share of the ink that large ones need."""
    note_gap: float = 0.4
    """In steps: a gap in both rows that is so much longer than usual parts two notes."""
    flat_height: float = 0.6
    """In steps: a lower cell with a clear middle holds two small characters."""
    flat_weight: float = 1.5
    """The evidence that this gives."""
    recutting: Recutting = RECUTTING


NOTES = NoteEvidence()


def _parting(ink: Pixels, box: Box, step: float, p: NoteEvidence) -> tuple[int, float]:
    """Where near the middle of the column the least ink lies, and what share of the cell's height it is."""
    width = ink.shape[1]
    first, last = round(p.parting_from * width), round(p.parting_to * width) + 1
    crossing = smoothed(ink[box.top : box.bottom].sum(axis=0), width / p.blur_part)[first:last] / min(box.height, step)
    place = int((crossing + p.parting_cost * np.abs(np.arange(first, last) / width - 0.5)).argmin())
    return first + place, float(crossing[place])


def _span(ink: Pixels, box: Box, p: NoteEvidence) -> tuple[float, float]:
    """Of a cell's ink, in the column's widths."""
    weight = np.cumsum(ink[box.top : box.bottom].sum(axis=0))
    left, right = np.searchsorted(weight, [p.ink_from * weight[-1], p.ink_to * weight[-1]]) / ink.shape[1]
    return left, right


def usual_span(read: Iterable[tuple[Column, list[Char]]], p: NoteEvidence) -> float:
    """Of the cells that read well as large characters, in pixels."""
    spans = [
        np.ptp(span) * column.ink.shape[1]
        for column, chars in read
        for span in (_span(column.ink, char.box, p) for char in chars if char.confidence > p.sure)
        if p.parting_from < fmean(span) < p.parting_to
    ]
    return float(median(spans)) if spans else np.inf


def note_evidence(
    reader: GlyphReader, column: Column, chars: list[Char], step: float, usual: float, p: NoteEvidence
) -> list[float]:
    """Two small characters leave the middle clear, and read together as nothing or as just one of the two."""
    width = column.ink.shape[1]
    evidence, halves = [], {}
    spans = [_span(column.ink, char.box, p) for char in chars]
    shares = [(right - left) * width / min(usual, width) for left, right in spans]
    broad = [fmean(span) for span, share in zip(spans, shares, strict=True) if share > p.single_share]
    axis = median([middle for middle in broad if p.parting_from < middle < p.parting_to] or [0.5])
    for index, char in enumerate(chars):
        middle, crossing = _parting(column.ink, char.box, step, p)
        box = char.box
        cell = column.ink[box.top : box.bottom]
        left, right = spans[index]
        if right - left < p.single_span:  # a small character alone at one side, or a narrow large one
            offset = abs((left + right) / 2 - axis)
            aside = p.aside_weight * offset * (shares[index] < p.single_share or offset > p.row_offset)
            lesser = p.lesser_weight * (
                p.single_share - max(shares[index], box.height / min(usual, width) / p.ink_share)
            )
            evidence.append(min(aside + max(lesser, 0) - p.single_doubt, p.most_for_single))
            continue
        severed = len(runs(cell[np.arange(len(cell)), _seam(cell, middle, p)], 1))
        doubt = float(np.clip(p.doubt_weight * (p.sure - char.confidence), p.least_for_doubt, p.most_for_doubt))
        clear = p.clear_middle - p.severed_cost * severed - crossing / p.crossing_unit
        wide = p.span_weight * min(right - left - p.usual_span, p.most_extra_span)
        flat = p.flat_weight * (not severed and p.flat_height / 2 < box.height / step < p.flat_height)
        evidence.append(max(clear, p.least_for_middle) + doubt + wide + flat)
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


def in_runs(evidence_of_each: list[float], switch_cost: float) -> list[bool]:
    """The likeliest account of the column, given that small characters come in runs."""
    paths: list[tuple[float, list[bool]]] = [(0.0, []), (0.0, [])]
    for evidence in evidence_of_each:
        paths = [
            max(
                (score - switch_cost * (was != note) + (evidence if note else 0), [*flags, note])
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


def read_note(
    reader: GlyphReader,
    column: Column,
    large: list[Char],
    span: tuple[int, int],
    step: float,
    evidence: float,
    p: NoteEvidence,
) -> list[list[Char]]:
    """Its rows in reading order; nothing if the stretch reads better as large characters."""
    top, bottom = span
    width = column.ink.shape[1]
    spans = [_span(column.ink, char.box, p) for char in large]
    if max(right for _, right in spans) - min(left for left, _ in spans) < p.row_span:
        left, right = (
            round((median(edges) + way * p.row_margin) * width)
            for edges, way in zip(zip(*spans, strict=True), (-1, 1), strict=True)
        )
        sides = [(np.ones((bottom - top, width), bool), max(left, 0), right)]
    else:
        seam = _seam(column.ink[top:bottom], round(median(_parting(column.ink, c.box, step, p)[0] for c in large)), p)
        on_right = np.arange(width) >= seam[:, None]
        sides = [(on_right, int(seam.min()), width), (~on_right, 0, int(seam.max()))]
    rows = []
    for side, left, right in sides:
        ink = pixels(column.whole_ink[top:bottom] & side)[:, left:right]
        grey = only_inked(column.grey[top:bottom, left:right], ink)
        is_short = len(large) < p.short_cells or len(sides) == 1
        chars = reader.read(grey, ink, min(step, (p.short_step if is_short else p.longest_step) * width), p.slightest)
        if is_short:
            chars = [part for char in chars for part in parted(reader, grey, ink, char, p.recutting)]
        for char in chars:
            char.box = Box(char.box.left + left, char.box.top + top, char.box.right + left, char.box.bottom + top)
        rows.append([char for char in chars if not is_dirt(char, column, small=True)])
    return _parted_at_gaps(rows, step, p) if _is_note(rows, large, evidence, step, p) else []


def _is_note(rows: list[list[Char]], large: list[Char], evidence: float, step: float, p: NoteEvidence) -> bool:
    chars = [char for row in rows for char in row]
    if not chars:
        return False
    as_note, as_large = (fmean(char.confidence for char in some) for some in (chars, large))
    # The network reads one small character of several surely, and passes over the others.
    only_part = len(chars) > len(large) and all(one.text in [char.text for char in chars] for one in large)
    if len(rows) == 1 or not all(rows):
        return as_note > max(as_large + p.margin, p.least_confidence) or (evidence > p.plain and as_note > as_large)
    if {char.text for char in chars} == {"一"}:
        return False  # one stroke, broken
    if len(large) >= p.short_cells:
        return as_note > max(as_large + p.margin, p.least_confidence)
    if as_large > p.sure_whole and all(char.box.height > p.whole_height * step for char in large):
        return only_part and min(char.confidence for char in chars) > p.sure_whole  # 駰 is not 馬 beside 因
    return as_note > max(0 if only_part else as_large + p.short_margin, p.least_confidence)


def _parted_at_gaps(rows: list[list[Char]], step: float, p: NoteEvidence) -> list[list[Char]]:
    """Where both rows break off for longer than usual, one note has ended and another begins."""
    boxes = sorted((char.box for char in max(rows, key=len)), key=lambda box: box.top)
    gaps = [Box(0, above.bottom, 10**6, below.top) for above, below in pairwise(boxes)]
    usual = median([gap.height for gap in gaps] or [0])
    ends = [
        gap.centre[1]
        for gap in gaps
        if gap.height > usual + p.note_gap * step
        and all(row and row[0].box.top < gap.top and gap.bottom < row[-1].box.bottom for row in rows)
        and not any(gap.holds(char.box) for row in rows for char in row)
    ]
    parts = (
        [char for char in row if start <= char.box.centre[1] < end]
        for start, end in pairwise([0, *ends, np.inf])
        for row in rows
    )
    return [part for part in parts if part]
