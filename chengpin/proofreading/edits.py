"""What a person can change on a page.

An edit names a place and what is printed there, never an index into a record, so it outlives the record.
"""

from datetime import datetime
from operator import not_
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, Field

from chengpin.core.stored import Document
from chengpin.records import Box, Bracket, Cell, Direction, Emphasis, Formula, Geometry, Role, StatedArticle

ROLE_NAMES = {
    "heading": "标题",
    "subheading": "小标题",
    "paragraph": "正文段落",
    "run-on": "接上段",
    "note": "脚注",
    "caption": "图表题",
    "furniture": "书眉页码",
    "picture": "插图",
    "table": "表格",
    "formula": "公式",
    "quotation": "引文",
    "verse": "诗歌",
    "epigraph": "题词",
    "credit": "落款",
}
_EMPHASIS_NAMES = {
    "bold": "粗体",
    "italic": "斜体",
    "dotted": "着重号",
    "name": "专名线",
    "title": "书名线",
    "raised": "上标",
    "lowered": "下标",
}


class _Edit(BaseModel, frozen=True):
    subject: ClassVar[str] = "text"
    """Two edits clash if they have one subject and one place."""
    box: Box


class Retype(_Edit, frozen=True):
    """One character is `now`. Where that is what it `was`, a person has confirmed it."""

    kind: Literal["retype"] = "retype"
    was: str
    now: str

    def __str__(self) -> str:
        return f"确认“{self.now}”" if self.was == self.now else f"“{self.was}”改为“{self.now}”"


class Splice(_Edit, frozen=True):
    """The text between two characters of a line is `now`. None stands for an end of the line."""

    kind: Literal["splice"] = "splice"
    before: Box | None
    after: Box | None
    was: str
    now: str

    def __str__(self) -> str:
        if self.was and self.now:
            return f"“{self.was}”改为“{self.now}”"
        return f"补入“{self.now}”" if self.now else f"删去“{self.was}”"


class AddLine(_Edit, frozen=True):
    """With no text, it says that ink which could not be read is no line."""

    kind: Literal["line"] = "line"
    text: str
    direction: Direction

    def __str__(self) -> str:
        return f"补行“{self.text}”" if self.text else "认定不是文字"


class Style(BaseModel, frozen=True, extra="forbid"):
    """Of a character in an ancient book. What is None stays as it is."""

    place: Box | None = None
    small: bool | None = None
    illegible: Literal["blur", "gaiji"] | None = None
    ids: str | None = None
    reversed: bool | None = None
    bracket: Bracket | Literal["none"] | None = None


class Restyle(_Edit, frozen=True):
    kind: Literal["style"] = "style"
    text: str
    style: Style

    def __str__(self) -> str:
        style = self.style
        said = {
            "重画字框": style.place is not None,
            "改为小字" if style.small else "改为大字": style.small is not None,
            "标为模糊字": style.illegible == "blur",
            f"标为集外字 {style.ids or ''}".strip(): style.illegible == "gaiji",
            "改为阴文" if style.reversed else "取消阴文": style.reversed is not None,
            "去掉括号" if style.bracket == "none" else "加括号": style.bracket is not None,
        }
        return f"“{self.text}”{'，'.join(words for words, holds in said.items() if holds)}"


class SetRole(_Edit, frozen=True):
    subject: ClassVar[str] = "structure"
    kind: Literal["role"] = "role"
    role: Role
    text: str = ""
    """How the lines began."""

    def __str__(self) -> str:
        level = f" {self.role.level + 1} 级" * (self.role.name == "heading")
        return f"{f'“{self.text}”' if self.text else '所选区域'}标为{level}{ROLE_NAMES[self.role.name]}"


class Emphasise(_Edit, frozen=True):
    """Of a character in a book. What is None stays as it is."""

    subject: ClassVar[str] = "emphasis"
    kind: Literal["emphasis"] = "emphasis"
    text: str
    emphasis: tuple[Emphasis, ...] | None = None
    ruby: str | None = None

    def __str__(self) -> str:
        if self.emphasis is None:
            return f"“{self.text}”" + (f"注音 {self.ruby}" if self.ruby else "去掉注音")
        names = "、".join(_EMPHASIS_NAMES[name] for name in self.emphasis)
        return f"“{self.text}”" + (f"标为{names}" if names else "去掉字样")


class SetFormula(_Edit, frozen=True):
    subject: ClassVar[str] = "formula"
    kind: Literal["formula"] = "formula"
    formula: Formula

    def __str__(self) -> str:
        if self.formula.is_text:
            return "所选文字不是公式"
        return f"公式写作 {self.formula.latex}" if self.formula.latex else "公式以图像交付"


class SetGrid(_Edit, frozen=True):
    """A table's cells. Their text is whatever is read in their boxes."""

    subject: ClassVar[str] = "structure"
    kind: Literal["grid"] = "grid"
    cells: list[Cell] = Field(min_length=1)
    as_image: bool = False

    def __str__(self) -> str:
        rows = max(cell.row + cell.row_span for cell in self.cells)
        columns = max(cell.column + cell.column_span for cell in self.cells)
        return "表格以图像交付" if self.as_image else f"表格定为 {rows} 行 {columns} 列，共 {len(self.cells)} 格"


class SetArticle(_Edit, frozen=True):
    subject: ClassVar[str] = "structure"
    kind: Literal["article"] = "article"
    article: StatedArticle
    replaces: list[str] = []
    """The ids of earlier statements."""
    summary: str

    def __str__(self) -> str:
        return self.summary


class Reframe(_Edit, frozen=True):
    """Another rotation and crop. What was read moves with the page."""

    subject: ClassVar[str] = "frame"
    kind: Literal["frame"] = "frame"
    geometry: Geometry

    def __str__(self) -> str:
        crop = self.geometry.crop
        return f"纠偏 {self.geometry.rotation:+.1f}°，裁为 {crop.width}×{crop.height}"


class Turn(_Edit, frozen=True):
    """The whole scan is upright after these turns. What was read the wrong way up is of no use, so it is read anew."""

    subject: ClassVar[str] = "frame"
    kind: Literal["turn"] = "turn"
    quarter_turns: int = Field(ge=0, le=3)

    def __str__(self) -> str:
        return f"扫描件顺时针转 {90 * self.quarter_turns}°"


class Rescan(_Edit, frozen=True):
    subject: ClassVar[str] = "scan"
    kind: Literal["rescan"] = "rescan"
    reason: str

    def __str__(self) -> str:
        return f"须重扫：{self.reason}"


class Drop(_Edit, frozen=True):
    """The page is not delivered."""

    subject: ClassVar[str] = "order"
    kind: Literal["drop"] = "drop"
    reason: str

    def __str__(self) -> str:
        return f"剔除此页：{self.reason}"


class PagePlace(BaseModel, frozen=True):
    file: str
    sha256: str
    frame: int
    side: int


class Move(_Edit, frozen=True):
    """The page comes `after` that one, or first in its item."""

    subject: ClassVar[str] = "order"
    kind: Literal["move"] = "move"
    after: PagePlace | None
    at: datetime
    """Moves are made in this order, whichever pages they are of."""
    summary: str

    def __str__(self) -> str:
        return self.summary


class Lacking(_Edit, frozen=True):
    """The original has no pages with these printed numbers."""

    subject: ClassVar[str] = "lacking"
    kind: Literal["lacking"] = "lacking"
    numbers: tuple[str, ...]

    def __str__(self) -> str:
        shown = "、".join(self.numbers) if len(self.numbers) < 6 else f"{self.numbers[0]}……{self.numbers[-1]}"
        return f"注明原件缺第 {shown} 页"


Edit = Annotated[
    Retype
    | Splice
    | AddLine
    | Restyle
    | Emphasise
    | SetFormula
    | SetGrid
    | SetRole
    | SetArticle
    | Reframe
    | Turn
    | Rescan
    | Drop
    | Move
    | Lacking,
    Field(discriminator="kind"),
]


def is_confirmation(edit: Edit) -> bool:
    return edit.kind == "retype" and edit.was == edit.now


def rewords(edit: Edit) -> bool:
    """Whether it changes what the page says."""
    if edit.kind == "style":
        return edit.style.illegible is not None
    return edit.kind in ("retype", "splice", "line") and not is_confirmation(edit)


class Place(BaseModel, frozen=True):
    """Which page is meant, of all that have one scan."""

    job: str
    source: str
    file: str
    neighbours: tuple[tuple[int, str], ...] = ()
    """The nearest images of its item that are not blank, each with its distance. By them another job knows the book."""


class Origin(BaseModel, frozen=True):
    """Where a correction was first saved."""

    sha256: str
    frame: int
    number: int


class Correction(Document):
    """One act of one person on one image of a scan."""

    number: int
    who: str
    when: datetime
    scan: str
    """The file's name, for people. Its hash is in the correction's key."""
    geometry: Geometry
    """Of the page in whose pixels the boxes are."""
    edits: list[Edit] = Field(default_factory=list)
    undoes: int | None = None
    place: Place | None = None
    """None where an earlier release saved it."""
    origin: Origin | None = None
    """Set on the copy that a run makes when the page's scan has changed."""
    stranded: bool = False
    """It has no sure place on the new scan. It changes nothing, and is reported until a person undoes it."""
    token: str = Field(default="", exclude_if=not_)
    """TAB:COUNT, given by the browser, so that an act which is sent again is saved once."""
    doubt: float | None = Field(default=None, exclude_if=lambda doubt: doubt is None)
    """Where it answers the queue: how doubtful the place was."""

    @property
    def only_confirms(self) -> bool:
        return all(map(is_confirmation, self.edits))

    def __str__(self) -> str:
        if self.undoes is not None:
            return f"撤销第 {self.undoes} 条"
        return "；".join(map(str, self.edits[:4])) + f" 等 {len(self.edits)} 处" * (len(self.edits) > 4)
