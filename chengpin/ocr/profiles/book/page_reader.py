"""Reading a straight page: detect, read, look again at what is left, and put it all in order."""

import math
from dataclasses import dataclass, field
from typing import Literal

from chengpin.imaging.ink import Pixels, blobs, size_of_marks
from chengpin.ocr.engines.detection import detect_all_lines, following, main_direction
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.models import Networks
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.layout.blocks import arrange, body_size, direction_of
from chengpin.ocr.layout.figures import find_figures
from chengpin.ocr.layout.strokes import find_rules, stroke_weight
from chengpin.ocr.layout.tables import table_cells
from chengpin.ocr.profiles.book.leftovers import is_on_paper, line_candidates, looks_like_text, without
from chengpin.records import Block, Box, Direction, Line, Script

_MOST_SECOND_LOOKS = 60
"""Bounds the time spent on a page of specks. The longest candidates come first."""


@dataclass(frozen=True)
class PageText:
    blocks: list[Block]
    unread: list[Box]
    direction: Direction
    script: Script
    rules: list[Box] = field(default_factory=list)


@dataclass(frozen=True)
class PageReader:
    networks: Networks
    grey: Pixels
    ink: Pixels
    script: Script | Literal["auto"] = "auto"
    direction: Direction | Literal["auto"] = "auto"
    tables: bool = True
    """False where ruled lines are part of the page's design."""

    def recognise(self) -> PageText:
        marks, side = blobs(self.ink)[1][1:], max(self.grey.shape)
        # On a title page the commonest size is not the smallest.
        size = min(size_of_marks(marks, side) or math.inf, max(side / 40, 40))
        strips = detect_all_lines(self.networks, self.grey, self.ink, size, marks)
        direction = main_direction(strips) if self.direction == "auto" else self.direction
        reader = LineReader(self.networks, self.grey)
        drafts = [reader.read(following(strip, direction)) for strip in strips]
        if direction == "horizontal":
            drafts = [
                piece
                for d in drafts
                for piece in (reader.unstacked(d) if d.inked.strip.direction == "vertical" else [d])
            ]
        script = script_of("".join(draft.text for draft in drafts)) if self.script == "auto" else self.script
        lines = []
        for draft in drafts:
            # A line in the other script throughout is a quotation or a heading, not a slip.
            own = script_of(draft.text)
            quoted = self.script == "auto" and own != script and _is_plainly(own, draft.text)
            line = finished(draft, own if quoted else script, self._page_size)
            if line and _is_text(line):
                lines.append(line)
        return self.complete(lines, [], script, size)

    def complete(self, lines: list[Line], pictures: list[Box], script: Script, size: float) -> PageText:
        """Adds the pictures, and any line that those given leave out."""
        size = body_size(lines) or size
        direction = direction_of(lines) if self.direction == "auto" else self.direction
        rest = without(self.ink, [line.box.grown(round(0.15 * line.size)) for line in lines])
        figures = find_figures(self.grey, rest, lines, min(size, max(rest.shape) / 40), pictures, self.tables)
        rest = without(rest, [figure.box for figure in figures if figure.kind == "picture"])
        reader = LineReader(self.networks, self.grey)
        found, unread = [], []
        candidates = sorted(line_candidates(rest, size, direction), key=lambda box: -box.along(direction).width)
        for index, box in enumerate(candidates):
            text_like = looks_like_text(rest, box, size, direction)
            if index >= _MOST_SECOND_LOOKS and not text_like:
                continue
            line = finished(reader.read(Strip.of(box.grown(round(0.15 * size)), direction)), script, self._page_size)
            repeats = line and any(line.box.overlap(other.box) > 0.3 * line.box.area for other in lines)
            if line and not repeats and line.confidence > (0.5 if text_like else 0.95) and _has_word(line):
                found.append(line)
            elif text_like and not repeats and is_on_paper(self.grey, box, size):
                unread.append(box)
        blocks = arrange([*lines, *found], figures, direction)
        for block in blocks:
            if block.kind == "table":
                block.cells = table_cells(self.ink, block, body_size(block.lines) or size)
            for line in block.lines:
                line.weight = stroke_weight(self.ink, line)
        return PageText(blocks, unread, direction, script, find_rules(rest, size, direction))

    @property
    def _page_size(self) -> tuple[int, int]:
        return self.grey.shape[1], self.grey.shape[0]


def _is_plainly(script: Script, text: str) -> bool:
    return script in ("simplified", "traditional") and sum(script_of(char) == script for char in text) >= 3


def _has_word(line: Line) -> bool:
    return any(char.isalnum() for char in line.text)


def _is_text(line: Line) -> bool:
    """Specks and ornaments read as a doubtful character or two. A long doubtful line is text, badly printed."""
    return line.confidence > (0.6 if len(line.chars) <= 2 else 0.45 if len(line.chars) <= 5 else 0.25)
