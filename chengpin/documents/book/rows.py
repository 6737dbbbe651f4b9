"""Pages cut down to what structure is found from, so that a whole book takes little memory.

Boxes here are as `Box.along` turns them for the book's direction, unless they are called `place`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from statistics import mean, median, pstdev
from typing import NamedTuple

from chengpin.core.text import is_han, is_wide, joined
from chengpin.documents.book.formulas import formulas_in, is_mathematics, shifted
from chengpin.documents.book.margins import text_edges, within
from chengpin.documents.book.model import Fate, Figure, InlineFormula
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters
from chengpin.documents.book.ruby import readings
from chengpin.documents.collation.folios import Signs, signs_of
from chengpin.ocr.layout.order import share_a_row
from chengpin.records import Block, Box, Cell, Char, Direction, Emphasis, Formula, Line, Page, Role, Script

INSETS = ("aside", "caption")
"""The labels of blocks that the text flows around."""


class Look(NamedTuple):
    emphasis: tuple[Emphasis, ...] = ()
    ruby: str = ""


PLAIN = Look()


@dataclass(slots=True, eq=False)
class Row:
    """A printed line, with any pieces that stand beside it."""

    page: int
    text: str
    box: Box
    place: Box
    size: float
    weight: float
    confidence: float
    across: bool
    """Set against the page's direction."""
    pieces: list[str]
    """The recognised lines that it is made of."""
    raised: list[tuple[int, int]]
    """Stretches of the text that are set as superscripts."""
    unreadable: dict[int, Box]
    pitch: float
    """The width of each character of monospaced type; otherwise 0."""
    fate: Fate | None = None
    role: Role | None = None
    """What a person says that it is, which no guess overrules."""
    opens: bool = False
    """Whether it was found to start a paragraph."""
    label: str = ""
    """What the reading took its block for, such as `caption` or `aside`."""
    looks: dict[int, Look] = field(default_factory=dict)
    """By offset, for the characters that are not plain."""
    formulas: list[tuple[int, int, InlineFormula]] = field(default_factory=list)

    @property
    def han(self) -> int:
        return _count_han(self.text)


@lru_cache(1 << 16)
def _count_han(text: str) -> int:
    """Every step asks this of every row."""
    return sum(map(is_han, text))


@dataclass(slots=True, eq=False)
class Plate:
    """A figure, and the lines on it."""

    figure: Figure
    box: Box
    rows: list[Row]
    role: Role | None = None
    caption: list[Row] = field(default_factory=list)
    grid: list[Cell] = field(default_factory=list)
    """A table's, where it is sure."""


@dataclass(slots=True, eq=False)
class BookPage:
    index: int
    width: int
    height: int
    direction: Direction
    coloured: bool
    items: list[Row | Plate]
    rules: list[Box]
    every_row: list[Row]
    """Whatever becomes of `items`."""
    lines: int = 0
    script: Script = "none"
    signs: Signs = field(default_factory=Signs)
    after_gap: bool = False
    """It may not follow on from the page before, so no text is joined to that page's."""
    insets: list[Box] = field(default_factory=list)
    """What the text may flow around."""
    formulas: list[Formula] = field(default_factory=list)

    @property
    def rows(self) -> list[Row]:
        return [item for item in self.items if isinstance(item, Row)]

    @property
    def is_stated(self) -> bool:
        """Whether a person has marked text on it, which is then no cover or title page."""
        return any(row.role for row in self.rows)

    def remove(self, rows: Iterable[Row], fate: Fate) -> None:
        for row in list(rows):
            row.fate = fate
            self.items.remove(row)


@dataclass(frozen=True)
class BodyType:
    """What rows are judged against: the book's usual type, and the parameters in force."""

    size: float
    weight: float
    gap: float
    """Between the ink of neighbouring lines."""
    measure: float
    """The length of a full line."""
    latin_weight: float = 0
    params: StructureParameters = DEFAULTS

    def boldness(self, row: Row) -> float:
        usual = self.weight if 2 * row.han >= len(row.text.replace(" ", "")) else self.latin_weight or self.weight
        # In blurred scans strokes do not grow in step with the type, so their width is compared, not their share.
        return row.weight * row.size / (usual * self.size) if usual and row.weight else 1.0


def has_sure_grid(table: Block, page: Page) -> bool:
    """Only an image shows what could not be read in a table, or lies in none of its cells."""
    placed = all(any(cell.box.holds(line.box) for cell in table.grid) for line in table.lines)
    return bool(table.grid) and placed and not table.unsure and not any(map(table.box.holds, page.unread))


def leaf_of(index: int, page: Page, params: StructureParameters = DEFAULTS) -> BookPage:
    items: list[Row | Plate] = []
    maker = _RowMaker(index, page, params)
    for block in page.blocks:
        rows = maker.rows(block)
        if block.kind == "text":
            for row in rows:
                if not (items and isinstance(items[-1], Row) and _absorbs(items[-1], row)):
                    items.append(row)
        else:
            grid = block.grid if has_sure_grid(block, page) else []
            text = block.text.strip() if block.grid else "\n".join(row.text for row in rows)
            figure = Figure(
                kind=block.kind,
                page=index,
                box=block.box,
                text=text,
                cells=block.cells if grid or not block.grid else [],
            )
            if (named := block.role or block.label) and named.name == "formula":
                figure.kind = "formula"
            items.append(Plate(figure, block.box.along(page.direction), rows, block.role, grid=grid))
    every = [row for item in items for row in (item.rows if isinstance(item, Plate) else [item])]
    rules = [rule.along(page.direction) for rule in page.rules]
    coloured = page.tone == "colour"
    leaf = BookPage(index, page.width, page.height, page.direction, coloured, items, rules, every + maker.aside)
    leaf.lines, leaf.script = sum(1 for _ in page.lines()), page.script
    leaf.signs, leaf.formulas = signs_of(page), page.formulas
    insets = (block for block in page.blocks if block.kind != "text" or (block.label and block.label.name in INSETS))
    leaf.insets = [block.box.along(page.direction) for block in insets]
    return leaf


def body_type(leaves: list[BookPage], params: StructureParameters) -> BodyType:
    rows = [row for leaf in leaves for row in leaf.rows]
    prose = (
        [row for row in rows if row.han >= params.body.prose_han]
        or [row for row in rows if len(row.text) >= params.body.prose_characters]
        or rows
    )
    if not prose:
        return BodyType(40, 0, 30, 1000, params=params)
    size = median(row.size for row in prose)
    body = [row for row in prose if abs(row.size - size) < params.body.size_spread * size] or prose
    in_body = set(body)
    gaps = [b.box.top - a.box.bottom for a, b in pairwise(rows) if a in in_body and b in in_body and a.page == b.page]
    gaps = [gap for gap in gaps if 0 <= gap < params.body.widest_gap * size]
    widths = sorted(row.box.width for row in body)
    latin = [
        row.weight * row.size / size
        for row in rows
        if not row.han and len(row.text) > params.body.latin_characters and not row.pitch
    ]
    return BodyType(
        size=size,
        weight=median(row.weight for row in body),
        gap=sorted(gaps)[len(gaps) // 3] if gaps else params.body.assumed_gap * size,
        measure=widths[len(widths) * 3 // 4],
        latin_weight=median(latin) if len(latin) > params.body.latin_rows else 0,
        params=params,
    )


class _RowMaker:
    def __init__(self, index: int, page: Page, params: StructureParameters) -> None:
        self._index, self._page, self._params = index, page, params
        self._edges = text_edges(page, params)
        texts = [line for block in page.blocks if block.kind == "text" for line in block.lines]
        self._ruby, self._readings = readings(texts)
        self._is_mathematical = is_mathematics([line.text for line in texts], params)
        self.aside: list[Row] = []
        """Margin numbers that stand alone, and lines of pinyin, which go with their characters."""

    def rows(self, block: Block) -> list[Row]:
        rows: list[Row] = []
        label = block.label.name if block.label else ""
        for line in block.lines:
            kept = self._without_margin_number(line) if block.kind == "text" and label not in INSETS else line.chars
            is_head = label in ("header", "footer") and not line.role and not self._is_in_body(line)
            if is_head or not kept or any(line is reading for reading in self._readings):
                self.aside.append(_row(self._index, line, self._page.direction, self._params))
                self.aside[-1].fate = "running head" if is_head else "text" if kept else "page number"
                continue
            if len(kept) < len(line.chars):
                line = line.model_copy(update={"chars": kept, "box": Box.around(char.box for char in kept)})
            row = _row(self._index, line, self._page.direction, self._params)
            row.label = label
            if block.kind == "text" or block.grid:
                self._add_looks(row, line)
            if block.grid or not (rows and (_absorbs(rows[-1], row) or (label == "aside" and _wraps(rows[-1], row)))):
                rows.append(row)
        return rows

    def _is_in_body(self, line: Line) -> bool:
        p, height = self._params.rows, self._page.height
        if p.body_top * height < line.box.top < p.body_bottom * height or len(line.chars) > p.edge_han:
            return True
        prose = (other for other in self._page.lines() if len(other.chars) > p.edge_han and "，" in other.text)
        return any(share_a_row(other.box, line.box) for other in prose)

    def _without_margin_number(self, line: Line) -> list[Char]:
        if not self._edges or not self._is_in_body(line) or line.role:
            return line.chars
        return within(line, self._page.direction, self._edges, self._params)

    def _add_looks(self, row: Row, line: Line) -> None:
        if len(line.text) != len(line.chars):
            return
        shifts = {} if row.pitch else shifted(line, self._params)
        stated = self._page.formulas
        if stated or not row.pitch:
            row.formulas = list(formulas_in(self._index, line, shifts, stated, self._is_mathematical, self._params))
        for offset, char in enumerate(line.chars):
            emphasis = (*char.emphasis, *([shifts[offset]] if offset in shifts and not char.restyled else []))
            ruby = self._ruby.get(id(char), "") if char.ruby is None else char.ruby
            if (emphasis or ruby) and not row.pitch:
                row.looks[offset] = Look(emphasis, ruby)
        flags = "".join("^" if "raised" in row.looks.get(at, PLAIN).emphasis else " " for at in range(len(row.text)))
        row.raised = sorted({*row.raised, *(found.span() for found in re.finditer(r"\^+", flags))})
        row.raised = [a for a in row.raised if not any(b != a and b[0] <= a[0] and a[1] <= b[1] for b in row.raised)]


def _wraps(row: Row, following: Row) -> bool:
    """The lines of a side heading are one row."""
    row.text, row.pieces = joined(row.text, following.text), row.pieces + following.pieces
    row.box, row.place = Box.around([row.box, following.box]), Box.around([row.place, following.place])
    row.confidence, row.formulas = min(row.confidence, following.confidence), []
    return True


def _row(index: int, line: Line, direction: Direction, params: StructureParameters) -> Row:
    return Row(
        page=index,
        text=line.text,
        box=line.box.along(direction),
        place=line.box,
        size=line.size,
        weight=line.weight,
        confidence=line.confidence,
        across=line.direction != direction,
        pieces=[line.text],
        raised=_raised(line, params),
        unreadable={offset: char.box for offset, char in enumerate(line.chars) if char.text == "〓"},
        pitch=0
        if sum(map(is_han, line.text)) > params.rows.monospace_han * len(line.chars)
        else _pitch(line.chars, params),
        role=line.role,
    )


def _absorbs(row: Row, piece: Row) -> bool:
    if row.across or piece.across or piece.box.left < row.box.right - row.size or not share_a_row(row.box, piece.box):
        return False
    if row.role != piece.role or row.label != piece.label:
        return False
    shift = len(row.text) + 1
    if len(piece.text) > len(row.text):
        row.size, row.weight, row.pitch = piece.size, piece.weight, piece.pitch
    row.raised += [(start + shift, end + shift) for start, end in piece.raised]
    row.unreadable |= {offset + shift: box for offset, box in piece.unreadable.items()}
    row.looks |= {offset + shift: look for offset, look in piece.looks.items()}
    row.formulas += [(start + shift, end + shift, formula) for start, end, formula in piece.formulas]
    row.text, row.pieces = f"{row.text} {piece.text}", row.pieces + piece.pieces
    row.box, row.place = Box.around([row.box, piece.box]), Box.around([row.place, piece.place])
    return True


def _raised(line: Line, params: StructureParameters) -> list[tuple[int, int]]:
    letters = [char.box.along(line.direction) for char in line.chars if char.text.isalpha()]
    if not letters:
        return []
    foot = median(box.bottom for box in letters)
    flags = "".join(
        "^"
        if re.match(r"[\d*†\[\]]", char.text)
        and char.box.along(line.direction).bottom < foot - params.rows.superscript_rise * line.size
        else " "
        for char in line.chars
    )
    return [found.span() for found in re.finditer(r"\^+", flags)]


def _pitch(chars: list[Char], params: StructureParameters) -> float:
    pairs = [
        (a, b)
        for a, b in pairwise(chars)
        if not is_wide(a.text) and not is_wide(b.text) and " " not in (a.text, b.text)
    ]
    if len(pairs) < params.rows.monospace_pairs or sum(a.text.isalpha() for a, _ in pairs) < max(
        params.rows.monospace_letters, params.rows.monospace_letter_share * len(pairs)
    ):
        return 0.0
    steps = [(b.box.left + b.box.right - a.box.left - a.box.right) / 2 for a, b in pairs]
    slim = [
        step for step, (a, b) in zip(steps, pairs, strict=True) if {a.text, b.text} & set(params.rows.slim_characters)
    ]
    # Proportional type gives itself away at its slim letters.
    even = (
        pstdev(steps) < params.rows.monospace_spread * mean(steps)
        and len(slim) >= 2
        and mean(slim) > params.rows.monospace_slim_step * mean(steps)
    )
    return median(steps) if even else 0.0
