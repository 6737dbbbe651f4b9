"""The pieces that articles are made of: runs of prose, lines that stand by themselves, and pictures."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import Literal

from chengpin.core.text import is_han, simplified
from chengpin.documents.articles.cues import DATELINE, STOPS
from chengpin.documents.articles.model import shared_height, shared_width
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters, RunParameters
from chengpin.records import Block, Box, Direction, Line

_STOPS = re.compile("[，。、；]")
_SIZE_PER_STEP = 1.04
"""Type that is set solid is at most this much larger than the step between its characters."""


@dataclass(eq=False)
class Piece:
    kind: Literal["headline", "body", "picture"]
    """Any line that stands by itself is taken for a headline, until its role is known."""
    box: Box
    """Turned along the page's direction."""
    lines: list[Line]
    picture: Block | None = None

    @cached_property
    def text(self) -> str:
        return "".join(line.text for line in self.lines)

    @cached_property
    def size(self) -> float:
        """Of its type."""
        return median(map(type_size, self.lines[:9])) if self.lines else 0


@dataclass(frozen=True)
class Setting:
    """How a page is set."""

    direction: Direction
    size: float
    rules: list[Box]
    """Turned along the direction, as are the tints."""
    parameters: ArticleParameters = ARTICLES
    tints: Sequence[Box] = ()

    def box(self, line: Line) -> Box:
        return line.box.along(self.direction)


def type_size(line: Line) -> float:
    """From the ink and, where that has spread or taken in a neighbour's, from the step between characters."""
    at = 0 if line.direction == "horizontal" else 1
    steps = [
        abs(other.box[at] + other.box[at + 2] - one.box[at] - one.box[at + 2]) / 2
        for one, other in pairwise(line.chars[:12])
        if is_han(one.text) and is_han(other.text)
    ]
    return min(line.size, _SIZE_PER_STEP * median(steps)) if len(steps) > 1 else line.size


def running_head(lines: list[Line], size: float, parameters: ArticleParameters = ARTICLES) -> list[Line]:
    """The date, the page number and whatever shares their row at the top of the page."""
    p = parameters.furniture
    if not lines:
        return []
    whole = Box.around(line.box for line in lines)
    marks = [
        line
        for line in lines
        if line.direction == "horizontal"
        and line.box.top < whole.top + max(p.head_depth_share * whole.height, p.head_depth * size)
        and not _STOPS.search(line.text)
        and re.search(p.running_head_words, simplified(line.text).replace(" ", ""))
    ]
    return [
        line
        for line in lines
        if line.box.height < p.head_tallest * size
        and (line.direction == "horizontal" or len(line.chars) < 3)
        and any(shared_height(line.box, mark.box) > p.head_level_share * mark.box.height for mark in marks)
    ]


def furniture(lines: list[Line], setting: Setting) -> list[Line]:
    """The date under a masthead, and the slogans and tariffs that run down the margins of a vertical page."""
    p = setting.parameters.furniture
    found = [
        line for line in lines if line.direction == "horizontal" and re.match(p.masthead_words, simplified(line.text))
    ]
    columns = [line for line in lines if line.direction == "vertical"]
    prose = [
        x.box
        for x in columns
        if len(x.chars) > p.prose_chars
        and x.confidence > p.prose_confidence
        and type_size(x) < p.prose_size * setting.size
    ]
    if setting.direction == "vertical" and prose:
        whole = Box.around(prose)
        left = [line for line in columns if line.box.right < whole.left]
        right = [line for line in columns if line.box.left > whole.right]
        for side in (left, right):
            if side and Box.around(line.box for line in side).height > p.margin_height_share * whole.height:
                found += side if Box.around(line.box for line in side).width < p.margin_width * setting.size else []
    return found


@dataclass(eq=False)
class _Row:
    """Turned along its own direction."""

    box: Box
    lines: list[Line]
    size: float
    text: str


def pieces_of(lines: Sequence[Line], setting: Setting) -> list[Piece]:
    """In doubt a run is cut, since pieces are joined again later and never parted."""
    p, pieces = setting.parameters.runs, []
    for direction in ("horizontal", "vertical"):
        own = [x for x in lines if x.chars and (x.direction if len(x.chars) > 1 else setting.direction) == direction]
        for run in _runs(_rows(own, direction, p), p):
            for rows in _parted(run, setting.size, p):
                held = [line for row in rows for line in row.lines]
                pieces.append(Piece("body" if rows[1:] else "headline", Box.around(map(setting.box, held)), held))
    return sorted(pieces, key=lambda piece: (piece.box.top, piece.box.left))


def _rows(lines: list[Line], direction: Direction, p: RunParameters) -> list[_Row]:
    """A line that was read in parts is one row."""
    rows: list[_Row] = []
    bands: dict[int, list[_Row]] = defaultdict(list)  # by height, so that a line is held against few rows
    depth = max(median(line.size for line in lines), 1) if lines else 1
    for line in sorted(lines, key=lambda line: line.box.along(direction)):
        box, size = line.box.along(direction), type_size(line)
        band = int(box.centre[1] // depth)
        for row in (row for near in (band, band - 1, band + 1) for row in bands[near]):
            if (
                box.left - row.box.right < p.part_gap * size
                and box.right > row.box.right
                and shared_height(row.box, box) > p.row_level_share * max(row.box.height, box.height)
            ):
                row.box, row.size = Box.around([row.box, box]), row.size if len(row.text) > len(line.chars) else size
                row.lines.insert(0 if line.leftwards else len(row.lines), line)
                row.text = "".join(part.text for part in row.lines)
                break
        else:
            rows.append(_Row(box, [line], size, line.text))
            bands[band].append(rows[-1])
    return sorted(rows, key=lambda row: row.box.top + row.box.bottom)


def _runs(rows: list[_Row], p: RunParameters) -> list[list[_Row]]:
    """Rows of one type that follow one another evenly in one column."""
    runs: list[list[_Row]] = []
    open_runs: list[list[_Row]] = []
    for row in rows:
        open_runs = [run for run in open_runs if row.box.top - run[-1].box.bottom < 3 * run[-1].size]
        followed = [run for run in open_runs if _follows(run, row, p)]
        if followed and not DATELINE.match(row.text):
            max(followed, key=lambda run: shared_width(run[-1].box, row.box)).append(row)
        else:
            runs.append([row])
            open_runs.append(runs[-1])
    return runs


def _follows(run: list[_Row], row: _Row, p: RunParameters) -> bool:
    last = run[-1]
    if not -last.size / 2 < row.box.top - last.box.bottom < p.line_gap * min(last.size, row.size):
        return False
    rows = run[-p.recent_lines :]
    recent, size = Box.around(own.box for own in rows), max(rows, key=lambda own: len(own.text)).size
    is_short = min(len(row.text), max(len(own.text) for own in rows)) < p.measurable_chars
    if shared_width(recent, row.box) < p.width_share * min(recent.width, row.box.width) or max(size, row.size) > (
        p.short_size_ratio if is_short else p.size_ratio
    ) * min(size, row.size):
        return False
    if len(run) < p.recent_lines:
        return True
    pitch = (last.box.centre[1] - rows[0].box.centre[1]) / (len(rows) - 1)
    is_even = row.box.centre[1] - last.box.centre[1] < p.uneven_pitch * pitch
    return is_even and row.box.width < recent.width + p.widening * size


def _parted(run: list[_Row], body: float, p: RunParameters) -> Iterator[list[_Row]]:
    """Whatever might be a headline, a crosshead or a byline comes out by itself."""
    size, stopped = median(row.size for row in run), sum(bool(STOPS.search(row.text)) for row in run)
    if len(run) == 1 or (size > p.display_size * body and (len(run) < p.prose_lines or stopped < 2)):
        yield from ([row] for row in run)
        return
    prose: list[_Row] = []
    # Before the 1920s prose has no stops, and is known by its even lines.
    end = median(row.box.right for row in run)
    is_prose = stopped or sum(abs(row.box.right - end) < size and len(row.text) > 7 for row in run) >= p.prose_lines
    for index, row in enumerate(run):
        near = [own.box for own in run[max(index - 2, 0) : index + 3] if own is not row]
        is_full = any(
            abs(box.right - row.box.right) < size and row.box.left - box.left < p.indent * size for box in near
        )
        if STOPS.search(row.text) or (is_full and is_prose and row.size < p.display_size * size):
            prose.append(row)
        else:
            yield from _cut_where_it_narrows(prose, size, p)
            yield [row]
            prose = []
    yield from _cut_where_it_narrows(prose, size, p)


def _cut_where_it_narrows(run: list[_Row], size: float, p: RunParameters) -> Iterator[list[_Row]]:
    """A lead that is set across two columns goes on in one, and its box must not cover the other."""
    while run:
        whole, slack = Box.around(row.box for row in run), p.narrowing * size
        wide = 1 + min(
            max(index for index, row in enumerate(run) if row.box.right > whole.right - slack),
            max(index for index, row in enumerate(run) if row.box.left < whole.left + slack),
        )
        wide = wide if len(run) - wide >= p.recent_lines else len(run)
        yield run[:wide]
        run = run[wide:]
