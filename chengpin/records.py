"""The page record: what was read on a page. Every deliverable is a view of these."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from operator import not_
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import BaseModel, Field

from chengpin.core.stored import Document

__all__ = [
    "ASSUMED_DPI",
    "Block",
    "Box",
    "Bracket",
    "Cell",
    "Char",
    "Direction",
    "Emphasis",
    "Formula",
    "Geometry",
    "Label",
    "Leaf",
    "Line",
    "Mark",
    "Page",
    "PageRecord",
    "Point",
    "Query",
    "Role",
    "Script",
    "StatedArticle",
    "TextSource",
    "Tone",
    "placed",
]

Direction = Literal["horizontal", "vertical"]
Script = Literal["simplified", "traditional", "mixed", "none"]
Tone = Literal["bw", "grey", "colour"]
TextSource = Literal["recognition", "pdf", "imported"]
Emphasis = Literal["bold", "italic", "dotted", "name", "title", "raised", "lowered"]
"""After bold and italic come 着重号, 专名线 and 书名线."""

ASSUMED_DPI = 300.0
"""Gives a size to pages whose resolution is unknown. It is never written to an image."""


class Box(NamedTuple):
    """Pixels from the top left; `right` and `bottom` are just outside."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def area(self) -> int:
        return self.width * self.height

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(max(self.top, 0), max(self.bottom, 0)), slice(max(self.left, 0), max(self.right, 0))

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def holds(self, other: "Box") -> bool:
        """Whether the other's centre is inside."""
        x, y = other.centre
        return self.left <= x <= self.right and self.top <= y <= self.bottom

    def overlap(self, other: "Box") -> int:
        if self.right <= other.left or other.right <= self.left or self.bottom <= other.top or other.bottom <= self.top:
            return 0  # nearly always, on a page of a thousand lines
        width = min(self.right, other.right) - max(self.left, other.left)
        height = min(self.bottom, other.bottom) - max(self.top, other.top)
        return max(width, 0) * max(height, 0)

    def grown(self, margin: int) -> "Box":
        return Box(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def within(self, width: int, height: int) -> "Box":
        return Box(max(self.left, 0), max(self.top, 0), min(self.right, width), min(self.bottom, height))

    def along(self, direction: Direction) -> "Box":
        """The box on a page turned so that lines of this direction run rightwards and follow downwards."""
        return self if direction == "horizontal" else Box(self.top, -self.right, self.bottom, -self.left)

    def turned(self, turns: int) -> "Box":
        """After so many quarter turns clockwise about the page's corner."""
        box = self
        for _ in range(turns % 4):
            box = Box(-box.bottom, box.left, -box.top, box.right)
        return box

    def gap_to(self, following: "Box", direction: Direction) -> "Box":
        both = Box.around([self, following])
        if direction == "horizontal":
            return both._replace(left=min(self.right, following.left), right=following.left)
        return both._replace(top=min(self.bottom, following.top), bottom=following.top)

    @staticmethod
    def around(boxes: Iterable["Box"]) -> "Box":
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))


class Point(NamedTuple):
    x: int
    y: int


class Label(BaseModel, frozen=True):
    """What a layout model or another engine takes a region for. A person's word is a `Role`."""

    name: str
    """Such as `title`, `caption`, `header`, `footnote` or `formula`."""
    score: float | None = Field(default=None, ge=0, le=1)


class Cell(BaseModel, frozen=True):
    """Of a table. Rows and columns count from 0."""

    row: int = Field(ge=0)
    column: int = Field(ge=0)
    row_span: int = Field(default=1, ge=1)
    column_span: int = Field(default=1, ge=1)
    box: Box
    text: str = ""
    head: bool = Field(default=False, exclude_if=not_)


def plain_rows(grid: Sequence[Cell]) -> list[list[str]]:
    """The text by row and column, or nothing if a cell spans others."""
    if any(cell.row_span > 1 or cell.column_span > 1 for cell in grid):
        return []
    return [[cell.text for cell in row] for row in rows_of(grid)]


def rows_of(grid: Sequence[Cell]) -> list[list[Cell]]:
    """Each cell in the row in which it begins."""
    rows: list[list[Cell]] = [[] for _ in range(max((cell.row + cell.row_span for cell in grid), default=0))]
    for cell in sorted(grid, key=lambda cell: cell.column):
        rows[cell.row].append(cell)
    return rows


class Formula(BaseModel, frozen=True):
    """What a person says of a formula, in a sentence or displayed."""

    box: Box
    latex: str = ""
    """Without it the formula is delivered as an image."""
    is_text: bool = False
    """It was taken for a formula, and is none."""


class Bracket(BaseModel, frozen=True):
    """The 括号 that a person put around characters of an ancient book."""

    style: Literal["box", "square", "octagon"]
    part: Literal["whole", "opening", "closing"] = "whole"
    group: int = 0
    """Tells it from a like one beside it."""


class Role(BaseModel, frozen=True):
    """What a person says that some lines of a book are."""

    name: Literal[
        "heading",
        "subheading",
        "paragraph",
        "run-on",
        "note",
        "caption",
        "furniture",
        "picture",
        "table",
        "formula",
        "quotation",
        "verse",
        "epigraph",
        "credit",
    ]
    level: int = Field(default=0, ge=0, le=5)
    group: int = 0
    """Lines of one group are one heading, paragraph or note."""


class StatedArticle(BaseModel, frozen=True):
    """A newspaper article as a person marked it. A label that is None is taken from its lines."""

    id: str
    boxes: list[Box] = Field(min_length=1)
    drawn: bool = False
    """The boxes are its outline, and not merely a way to name its lines."""
    dropped: bool = False
    """It is no 篇目, as an advert is not."""
    is_picture: bool = False
    column: str | None = None
    kicker: str | None = None
    title: str | None = None
    subtitle: str | None = None
    authors: list[str] | None = None
    goes_on: str | None = None
    comes_from: str | None = None


class Query(BaseModel, frozen=True):
    """Ink that may be print, and of which nothing was read. It waits in the desk's queue."""

    box: Box
    doubt: float = Field(ge=0, le=1)
    """How likely it is to be print."""
    offers: tuple[str, ...] = ()
    """What it might be."""

    @property
    def is_likely(self) -> bool:
        """Such a query is reported, and not merely queued."""
        return self.doubt >= 0.5


class Mark(BaseModel, frozen=True):
    """Ink that is neither text nor a picture or rule."""

    kind: Literal["stamp", "watermark", "show-through", "ornament"]
    box: Box


class Char(BaseModel):
    text: str
    box: Box
    """Around the ink; for a space, the gap."""
    confidence: float = 1.0
    runners_up: list[tuple[str, float]] = []
    illegible: Literal["blur", "gaiji"] | None = None
    """Why an ancient book's character is 〓: its ink is spoilt, or it is clear and we have no code for it."""
    ornament: Literal["boxed", "reversed"] | None = None
    emphasis: tuple[Emphasis, ...] = Field(default=(), exclude_if=not_)
    unprompted: str = Field(default="", exclude_if=not_)
    """What it was read as, if a reference text had a runner-up chosen."""
    # Only corrections set these, so a record as the machine read it leaves them out.
    restyled: bool = Field(default=False, exclude_if=not_)
    """Its emphasis is a person's word, and nothing is added to it from its box."""
    ruby: str | None = Field(default=None, exclude_if=lambda ruby: ruby is None)
    """Its reading, as printed beside it. Empty where a person says that it has none."""
    checked: bool = Field(default=False, exclude_if=not_)
    ids: str = Field(default="", exclude_if=not_)
    """A 集外字's Ideographic Description Sequence."""
    bracket: Bracket | None = Field(default=None, exclude_if=not_)


class Line(BaseModel):
    box: Box
    direction: Direction
    size: float
    """The type size in pixels."""
    chars: list[Char]
    weight: float = 0.0
    """Stroke width as a share of the size, by which bold type is told. 0 where it was not measured."""
    column: int | None = None
    """Its index in `Leaf.columns`."""
    small: bool = False
    """One side of a note in two rows (双行小字)."""
    leftwards: bool = False
    """It is read against its direction, as an old headline is from the right. `chars` are in reading order."""
    turns: Literal[0, 1, 3] = Field(default=0, exclude_if=not_)
    """The quarter turns clockwise by which a row lies on its side. It is then `vertical`, and with 3 `leftwards`."""
    role: Role | None = Field(default=None, exclude_if=not_)
    polygon: list[Point] = Field(default=[], exclude_if=not_)
    """Its outline, where the box says too little."""

    @property
    def text(self) -> str:
        return "".join(char.text for char in self.chars)

    @property
    def confidence(self) -> float:
        scores = [char.confidence for char in self.chars if not char.text.isspace()]
        return sum(scores) / len(scores) if scores else 0.0


class Block(BaseModel):
    kind: Literal["text", "picture", "table"] = "text"
    box: Box
    lines: list[Line] = []
    cells: list[list[str]] = []
    """A table's text by row and column, where its grid is sure and no cell spans others."""
    role: Role | None = Field(default=None, exclude_if=not_)
    label: Label | None = Field(default=None, exclude_if=not_)
    polygon: list[Point] = Field(default=[], exclude_if=not_)
    """Its outline, where the box says too little."""
    grid: list[Cell] = Field(default=[], exclude_if=not_)
    """A table's cells with their spans and boxes, where a stage gives them."""
    unsure: bool = Field(default=False, exclude_if=not_)
    """The grid is only a guess, and the table is delivered as an image until a person confirms it."""

    @property
    def text(self) -> str:
        """A printed line a line. The cells of a table's row share one."""
        if (
            self.grid
            and self.lines
            and _printed(cell.text for cell in self.grid) == _printed(x.text for x in self.lines)
        ):
            rows = (" ".join(cell.text for cell in row if cell.text) for row in rows_of(self.grid))
            return "".join(f"{row}\n" for row in rows if row)
        text = "".join(line.text for line in self.lines[:1])
        for before, line in pairwise(self.lines):
            one, other = before.box.turned(-before.turns), line.box.turned(-line.turns)
            level = one.top < other.bottom and other.top < one.bottom and one.right <= other.left
            text += (" " if self.kind == "table" and level else "\n") + line.text
        return text + "\n" * bool(self.lines)


def _printed(texts: Iterable[str]) -> list[str]:
    return sorted(char for text in texts for char in text if char not in " -")


class Leaf(BaseModel):
    """The printed design of an ancient book's leaf, or of half of one."""

    frame: Box
    """The outside of the 版框; without one, the written area."""
    outer_weight: float = 0.0
    """0 where there is no frame."""
    inner_weight: float = 0.0
    gaps: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    """Between the outer and the inner line at the left, top, right and bottom; 0 where the line is single."""
    columns: list[Box] = []
    """From the right, without the 版心."""
    right_columns: int = 0
    """How many of them lie right of the 版心."""
    rules: list[bool] = []
    """For each column, whether the line on its side towards the 版心 is drawn."""
    rule_weight: float = 0.0
    centre: Box | None = None
    """The 版心, or what the scan shows of it."""
    fishtails: list[Box] = []
    crossbars: list[Box] = []
    """The lines across the 版心."""
    centre_text: list[Line] = []
    beside: list[Line] = []
    """Text left or right of the frame. Like the 版心's, it is no part of the page's running text."""
    raised: list[Box] = []
    """Where the frame steps up around 抬头."""
    strokes: list[Box] = []
    """Level lines inside the frame, as in a table."""
    red_marks: list[Box] = []
    """Seals and other red ink, which is not read."""

    @property
    def style(self) -> Literal["none", "四周单边", "四周双边", "左右双边"]:
        left, top, right, bottom = self.gaps
        if not self.outer_weight:
            return "none"
        return "四周双边" if top or bottom else "左右双边" if left or right else "四周单边"


class Geometry(BaseModel):
    """How a page is made from its scan, in the order of the fields."""

    scan_size: tuple[int, int]
    """After the scan's own orientation tag."""
    quarter_turns: int = 0
    """Clockwise."""
    part: Box
    """The whole of the turned scan, or one side of a spread."""
    rotation: float = 0.0
    """Degrees clockwise about the centre of `part`, which keeps its size."""
    crop: Box

    @classmethod
    def unchanged(cls, width: int, height: int) -> "Geometry":
        whole = Box(0, 0, width, height)
        return cls(scan_size=(width, height), part=whole, crop=whole)

    def to_scan(self, x: float, y: float) -> tuple[float, float]:
        """Where a point of the page lies on the scan."""
        half_width, half_height = self.part.width / 2, self.part.height / 2
        dx, dy = x + self.crop.left - half_width, y + self.crop.top - half_height
        cos, sin = math.cos(math.radians(self.rotation)), math.sin(math.radians(self.rotation))
        x = self.part.left + half_width + dx * cos + dy * sin
        y = self.part.top + half_height - dx * sin + dy * cos
        width, height = self.scan_size
        return [(x, y), (y, height - x), (width - x, height - y), (width - y, x)][self.quarter_turns]

    def from_scan(self, x: float, y: float) -> tuple[float, float]:
        """Where a point of the scan lies on the page."""
        width, height = self.scan_size
        x, y = [(x, y), (height - y, x), (width - x, height - y), (y, width - x)][self.quarter_turns]
        half_width, half_height = self.part.width / 2, self.part.height / 2
        dx, dy = x - self.part.left - half_width, y - self.part.top - half_height
        cos, sin = math.cos(math.radians(self.rotation)), math.sin(math.radians(self.rotation))
        return half_width + dx * cos - dy * sin - self.crop.left, half_height + dx * sin + dy * cos - self.crop.top


class Page(BaseModel):
    geometry: Geometry
    dpi: float | None
    """None when neither the scan nor the job states it."""
    tone: Tone
    blank: bool = False
    direction: Direction = "horizontal"
    script: Script = "none"
    text_source: TextSource = "recognition"
    blocks: list[Block] = []
    """In reading order."""
    rules: list[Box] = []
    """Printed rules that run with the text, as above footnotes; on a newspaper, those across it too."""
    tints: list[Box] = Field(default=[], exclude_if=not_)
    """On a newspaper, the panels of colour or black behind text."""
    unread: list[Box] = []
    """Ink that looks like a line of text and could not be read."""
    queries: list[Query] = Field(default=[], exclude_if=not_)
    marks: list[Mark] = Field(default=[], exclude_if=not_)
    formulas: list[Formula] = Field(default=[], exclude_if=not_)
    """Where two overlap, the later holds."""
    leaf: Leaf | None = None
    """Under the guji profile, where the page is set in columns."""
    articles: list[StatedArticle] = Field(default=[], exclude_if=not_)
    """Where two claim a line, the later has it."""

    @property
    def width(self) -> int:
        return self.geometry.crop.width

    @property
    def height(self) -> int:
        return self.geometry.crop.height

    def lines(self) -> Iterator[Line]:
        for block in self.blocks:
            yield from block.lines

    def every_line(self) -> list[Line]:
        """With those of a leaf's 版心 and margins."""
        return [*self.lines(), *(self.leaf.centre_text + self.leaf.beside if self.leaf else [])]

    @property
    def text(self) -> str:
        """A printed line a line, and an empty line between blocks."""
        return "\n".join(block.text for block in self.blocks if block.lines)


M = TypeVar("M", bound=BaseModel)
_LENGTHS = {"size", "outer_weight", "inner_weight", "rule_weight", "gaps"}


def placed(model: M, size: tuple[int, int], *, factor: float = 1, shift: tuple[int, int] = (0, 0)) -> M:
    """A copy of any part of a record, scaled and then moved onto a page of this size."""

    def convert(name: str, value: Any) -> Any:
        if isinstance(value, Box):
            return Box(*(round(edge * factor) + shift[i % 2] for i, edge in enumerate(value))).within(*size)
        if isinstance(value, Point):
            return Point(*(min(max(round(value[i] * factor) + shift[i], 0), size[i]) for i in (0, 1)))
        if isinstance(value, BaseModel):
            return placed(value, size, factor=factor, shift=shift)
        if isinstance(value, list | tuple):
            return type(value)(convert(name, item) for item in value)
        return round(value * factor, 1) if name in _LENGTHS else value

    return model.model_copy(update={name: convert(name, value) for name, value in model})


def upright(line: Line) -> Line:
    """A row that lies on its side, as it stands once the page is turned back about its corner."""
    if not line.turns:
        return line
    chars = [char.model_copy(update={"box": char.box.turned(-line.turns)}) for char in line.chars]
    standing = {"direction": "horizontal", "leftwards": False, "turns": 0, "polygon": []}
    return line.model_copy(update={"box": line.box.turned(-line.turns), "chars": chars, **standing})


def laid_down(line: Line, turns: Literal[1, 3], shift: tuple[int, int] = (0, 0)) -> Line:
    """The reverse of `upright`. The turned boxes are then moved by `shift`."""

    def moved(box: Box) -> Box:
        return Box(*(edge + shift[index % 2] for index, edge in enumerate(box.turned(turns))))

    chars = [char.model_copy(update={"box": moved(char.box)}) for char in line.chars]
    lying = {"direction": "vertical", "leftwards": turns == 3, "turns": turns}
    return line.model_copy(update={"box": moved(line.box), "chars": chars, **lying})


class PageRecord(Document):
    """One image of a scan file: one page, or the two of a spread in reading order."""

    scan_sha256: str
    frame: int
    engine: str
    settings: dict[str, object]
    pages: list[Page]
    pixels: str = Field(default="", exclude_if=not_)
    """A hash of the decoded image, which a change to the file's tags leaves alone. Earlier releases kept none."""
