"""Pages cut down to what structure is found from, so that a whole book takes little memory.

Boxes here are as `Box.along` turns them for the book's direction, unless they are called `place`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from statistics import mean, median, pstdev

from chengpin.core.text import is_han, is_wide
from chengpin.documents.book.model import Fate, Figure
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters
from chengpin.documents.collation.folios import Signs, signs_of
from chengpin.ocr.layout.order import share_a_row
from chengpin.records import Block, Box, Char, Direction, Line, Page, Role, Script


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


def leaf_of(index: int, page: Page, params: StructureParameters = DEFAULTS) -> BookPage:
    items: list[Row | Plate] = []
    edges, aside = _text_edges(page, params), list[Row]()
    for block in page.blocks:
        rows = _rows(index, block, page, edges, aside, params)
        if block.kind == "text":
            for row in rows:
                if not (items and isinstance(items[-1], Row) and _absorbs(items[-1], row)):
                    items.append(row)
        else:
            text = "\n".join(row.text for row in rows)
            figure = Figure(kind=block.kind, page=index, box=block.box, text=text, cells=block.cells)
            if block.role and block.role.name == "formula":
                figure.kind = "formula"
            items.append(Plate(figure, block.box.along(page.direction), rows, block.role))
    every = [row for item in items for row in (item.rows if isinstance(item, Plate) else [item])]
    rules = [rule.along(page.direction) for rule in page.rules]
    leaf = BookPage(index, page.width, page.height, page.direction, page.tone == "colour", items, rules, every + aside)
    leaf.lines, leaf.script = sum(1 for _ in page.lines()), page.script
    leaf.signs = signs_of(page)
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


def _text_edges(page: Page, params: StructureParameters) -> tuple[float, float] | None:
    """Where justified lines of Chinese start and end, if the page has one column of them."""
    prose = [
        line
        for line in page.lines()
        if sum(map(is_han, line.text)) > params.rows.edge_han and re.search("[，。]", line.text)
    ]
    if len(prose) < params.rows.edge_lines:
        return None
    size = median(line.size for line in prose)
    # Between the outermost characters that are not digits, since a margin number may have been read with the line.
    inner = [
        Box.around(c.box for c in line.chars if not (c.text.isdigit() or c.text == " ")).along(page.direction)
        for line in prose
    ]
    left, right = min(box.left for box in inner), max(box.right for box in inner)
    flush = sum(box.right > right - params.rows.flush_within * size for box in inner) >= max(
        2, params.rows.flush_share * len(inner)
    )
    return (
        (left - params.rows.edge_slack * size, right + params.rows.edge_slack * size)
        if flush and median(b.width for b in inner) > params.rows.one_column * (right - left)
        else None
    )


def _rows(
    index: int,
    block: Block,
    page: Page,
    edges: tuple[float, float] | None,
    aside: list[Row],
    params: StructureParameters,
) -> list[Row]:
    """A translation gives the original's page numbers in the margin. Those that stand alone go `aside`."""
    rows: list[Row] = []
    for line in block.lines:
        in_body = (
            edges
            and block.kind == "text"
            and params.rows.body_top * page.height < line.box.top < params.rows.body_bottom * page.height
        )
        kept = _within(line, page.direction, edges, params) if edges and in_body and not line.role else line.chars
        if not kept:
            aside.append(_row(index, line, page.direction, params))
            aside[-1].fate = "page number"
            continue
        if len(kept) < len(line.chars):
            line = line.model_copy(update={"chars": kept, "box": Box.around(char.box for char in kept)})
        row = _row(index, line, page.direction, params)
        if not (rows and _absorbs(rows[-1], row)):
            rows.append(row)
    return rows


def _within(line: Line, direction: Direction, edges: tuple[float, float], params: StructureParameters) -> list[Char]:
    start, end = 0, len(line.chars)
    if (found := re.match(r"\d{1,4}( |$)", line.text)) and line.chars[len(found[0].strip()) - 1].box.along(
        direction
    ).right < edges[0]:
        # A list may hang its numbers in the margin too, but sets them as large as its text.
        start = (
            found.end()
            if not found[1] or line.chars[0].box.along(direction).height < params.rows.margin_number_size * line.size
            else 0
        )
    if (found := re.search(r" ?(\d{1,4})$", line.text)) and line.chars[found.start(1)].box.along(
        direction
    ).left > edges[1]:
        end = found.start()
    return line.chars[start:end]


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
    if row.role != piece.role:
        return False
    shift = len(row.text) + 1
    if len(piece.text) > len(row.text):
        row.size, row.weight, row.pitch = piece.size, piece.weight, piece.pitch
    row.raised += [(start + shift, end + shift) for start, end in piece.raised]
    row.unreadable |= {offset + shift: box for offset, box in piece.unreadable.items()}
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
