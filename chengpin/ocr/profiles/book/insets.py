"""Side headings and captions that the text flows around, and whose lines the detector runs together with the text's."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, closed, percentile
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.shapes.pieces import runs
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Block, Box, Label, Line, Mark, placed


class Insets(Parameters):
    """Lengths are in type sizes."""

    long_line: float = 14
    fewest_lines: int = 4
    """So many long lines show the edges of the text."""
    narrowest: float = 4
    """Of an inset."""
    beside: float = 0.33
    """The share of the text's width, at least, that the rows beside it keep."""
    between_rows: float = 0.12
    """The share of its width that has ink where the text has the space between two rows."""
    channel: float = 0.25
    """The least white between it and the text."""
    frame: float = 0.62
    """The breadth of a border of ornaments, at most."""
    caption: float = 8
    """The height of one, at most."""
    confidence: float = 0.5


class _Inset(NamedTuple):
    box: Box
    rows: list[Box]
    """Of the text beside it."""


@dataclass(frozen=True)
class PartInsets(BaseStage):
    name = "book.insets"
    version = 1
    parameters: Insets = Insets()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        p, size = self.parameters, transcript.size
        long = [x.box for x in transcript.lines if x.direction == "horizontal" and x.box.width > p.long_line * size]
        if transcript.direction != "horizontal" or transcript.source != "recognition" or len(long) < p.fewest_lines:
            return transcript
        widest = [box for box in long if box.width > 0.85 * sorted(box.width for box in long)[len(long) * 3 // 4]]
        left, right = round(median(box.left for box in widest)), round(median(box.right for box in widest))
        for inset in [*_captioned(page.ink, transcript, left, right, p), *_insets(page.ink, left, right, size, p)]:
            if not any((f.kind == "table" or f.label) and f.box.overlap(inset.box) for f in transcript.figures):
                transcript = self._parted(page, transcript, inset, context)
        return transcript

    def _parted(self, page: PageImage, transcript: Transcript, inset: _Inset, context: Context) -> Transcript:
        p, size, box = self.parameters, transcript.size, inset.box
        pictures = [f.box for f in transcript.figures if f.kind == "picture" and f.box.overlap(box) > 0.7 * f.box.area]
        framed = _is_framed(page.ink[box.slices], size)
        if framed and pictures and not any(box.holds(line.box) and len(line.chars) > 2 for line in transcript.lines):
            return transcript
        if not framed:
            if not pictures or box.bottom - (top := max(picture.bottom for picture in pictures)) < size / 2:
                return transcript
            box = box._replace(top=top)
        rows = [row for row in inset.rows if row.bottom > box.top]
        whole = Box.around([box, *rows])
        mixed = [line for line in transcript.lines if whole.holds(line.box) and line.box.overlap(box)]
        kept = [line for line in transcript.lines if line not in mixed]
        reader, margin = LineReader(context.networks, page.grey), round(0.15 * size)
        again = [
            finished(reader.read(Strip.of(row.grown(margin), "horizontal")), transcript.script, page.size)
            for row in rows
            if sum(row.overlap(line.box) for line in kept) < row.area / 2
        ]
        inner = box.grown(-round(p.frame * size * 0.8)) if framed else box
        own = self._read_apart(page, inner, transcript, context)
        if not any(len(line.chars) > 1 for line in own):
            return transcript
        figures = [f for f in transcript.figures if not (framed and f.box in pictures)]
        area = Block(box=box, label=Label(name="aside" if framed else "caption"))
        marks = [
            *(mark for mark in transcript.marks if not box.holds(mark.box)),
            *[Mark(kind="ornament", box=box)] * framed,
        ]
        unread = [lost for lost in transcript.unread if not box.holds(lost)]
        parts: dict[str, Sequence[object]] = {
            "lines": [*kept, *filter(None, again), *own],
            "figures": [*figures, area],
            "marks": marks,
            "unread": unread,
        }
        return transcript.model_copy(update={name: tuple(some) for name, some in parts.items()})

    def _read_apart(self, page: PageImage, box: Box, transcript: Transcript, context: Context) -> list[Line]:
        margin, window = round(transcript.size), page.grey[box.slices]
        grey = np.pad(window, margin, constant_values=round(percentile(window, 90)))
        # A few characters in a square would as well be found in columns, so the rows are taken from the ink.
        ink = np.pad(page.ink[box.slices], margin)
        rows = [(a, b) for a, b in runs(ink.sum(axis=1, dtype=np.int32) > 1) if b - a > 0.45 * transcript.size]
        strips = [Strip.of(_row(ink, row, 0).grown(round(0.15 * transcript.size)), "horizontal") for row in rows]
        reader = LineReader(context.networks, grey)
        lines = (finished(reader.read(strip), transcript.script, grey.shape[::-1]) for strip in strips)
        shift = box.left - margin, box.top - margin
        return [placed(x, page.size, shift=shift) for x in lines if x and x.confidence > self.parameters.confidence]


def _captioned(ink: Pixels, transcript: Transcript, left: int, right: int, p: Insets) -> Iterator[_Inset]:
    """A picture at a side of the text, with all that lies under it for as long as the white beside it goes on."""
    size = transcript.size
    for picture in (figure.box for figure in transcript.figures if figure.kind == "picture"):
        beside = [
            x.box
            for x in transcript.lines
            if picture.top < x.box.centre[1] < picture.bottom and not picture.overlap(x.box)
        ]
        beside = [box for box in beside if box.width > p.beside * (right - left) - size]
        if len(beside) < 3 or len({box.left > picture.left for box in beside}) > 1:
            continue
        at_left, clear = beside[0].left > picture.left, round(p.channel * size)
        edge = round(median(box.left if at_left else box.right for box in beside))
        start, end = (edge - 2 * clear, edge - clear // 2) if at_left else (edge + clear // 2, edge + 2 * clear)
        crossed = np.flatnonzero(ink[picture.bottom :, max(start, 0) : end].any(axis=1))
        if not len(crossed):
            continue  # the page has two columns
        own, text = (
            ((left - clear, start), (end, right + clear)) if at_left else ((end, right + clear), (left - clear, start))
        )
        bottom = picture.bottom + int(crossed[0])
        printed = ink[picture.bottom : bottom, max(own[0], 0) : own[1]].sum(axis=1) > 0
        # The row that crosses the white began a little higher.
        under = [b for _, b in runs(printed) if b < len(printed)]
        if under and under[-1] < p.caption * size:
            box = Box(
                min(max(own[0], 0), picture.left),
                picture.top,
                max(own[1], picture.right),
                picture.bottom + under[-1] + 2,
            )
            column = ink[:, : text[1]]
            rows = runs(column[:, max(text[0], 0) :].sum(axis=1, dtype=np.int32) > size / 8)
            level = [row for row in rows if row[1] > picture.bottom and row[0] < box.bottom]
            yield _Inset(box, [_row(column, row, max(text[0], 0)) for row in level])


def _insets(ink: Pixels, left: int, right: int, size: float, p: Insets) -> Iterator[_Inset]:
    """At either side of the text. An inset does not keep to the text's rows, and so has ink between them."""
    slack = round(size / 2)
    start, end = max(left - slack, 0), min(right + slack, ink.shape[1])
    for mirrored in (False, True):
        block = ink[:, start:end][:, :: -1 if mirrored else 1]
        for inset in _at_the_left(block, size, p):

            def back(box: Box, mirrored: bool = mirrored) -> Box:
                low, high = (end - box.right, end - box.left) if mirrored else (start + box.left, start + box.right)
                return box._replace(left=low, right=high)

            yield _Inset(back(inset.box), list(map(back, inset.rows)))


def _at_the_left(block: Pixels, size: float, p: Insets) -> Iterator[_Inset]:
    width = block.shape[1]
    far = round((1 - p.beside) * width)
    inked = block[:, far : width - round(size)].sum(axis=1, dtype=np.int32) > size / 8
    rows = [(top, bottom) for top, bottom in runs(inked) if 0.6 * size < bottom - top < 1.35 * size]

    def is_crossed(pair: tuple[tuple[int, int], tuple[int, int]]) -> bool:
        low, high = pair[0][1] + round(size / 8), pair[1][0] - round(size / 8)
        return (
            0 < high - low < 1.3 * size
            and block[low:high, :far].any(axis=0).sum() > p.between_rows * p.narrowest * size
        )

    for crossed, run in groupby(pairwise(rows), is_crossed):
        beside = sorted({row for pair in run for row in pair})
        if not crossed:
            continue
        top, bottom = beside[0][0], beside[-1][1]
        between = np.vstack([block[a[1] + round(size / 8) : b[0] - round(size / 8)] for a, b in pairwise(beside)]).any(
            axis=0
        )
        last = int(np.flatnonzero(np.asarray(between)[:far])[-1])
        filled = block[top:bottom].sum(axis=0, dtype=np.int32) > 1
        channel = next(((a, b) for a, b in runs(~filled) if b > last and b - a >= p.channel * size), None)
        if channel is None or not p.narrowest * size < channel[0] < far:
            continue
        # It may begin above the first of these rows, and end below the last.
        own = closed(np.ascontiguousarray(block[:, : channel[0]]), 1, size / 5).any(axis=1)
        spans = [(a, b) for a, b in runs(own) if a < bottom and b > top]
        first = int(block[spans[0][0] : spans[-1][1]].any(axis=0).argmax())
        box = Box(first, spans[0][0], channel[0], spans[-1][1])
        if not block[box.top : box.bottom, channel[0] + 1 : channel[1] - 1].any(axis=1).mean() > 0.05:
            yield _Inset(
                box, [_row(block, row, channel[1]) for row in rows if row[1] > box.top and row[0] < box.bottom]
            )


def _row(block: Pixels, row: tuple[int, int], start: int) -> Box:
    columns = np.flatnonzero(block[row[0] : row[1], start:].any(axis=0))
    return Box(start + int(columns[0]), row[0], start + int(columns[-1]) + 1, row[1])


def _is_framed(ink: Pixels, size: float) -> bool:
    """A rule or a row of ornaments runs along all four sides, and most of the inside is paper."""
    depth = round(0.45 * size)
    if min(ink.shape) < 1.5 * size or ink.mean() > 0.3:
        return False
    sides = (np.rot90(ink, turns)[:depth] for turns in range(4))
    return all(closed(np.ascontiguousarray(side), size / 2, 1).any(axis=0).mean() > 0.65 for side in sides)
