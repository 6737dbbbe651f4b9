"""Every element and attribute of tables 1 and 2, and our Book.xml and Volume.xml.

A field is an attribute of its name. Child elements stay in one list, in the order of the file, so that reading
and writing back loses nothing. What the standard does not define (4.4) is kept as `extensions` and `Foreign`.
"""

from collections.abc import Iterator
from typing import Annotated, ClassVar, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _split(value: object) -> object:
    return [part.strip() for part in value.split(",") if value.strip()] if isinstance(value, str) else value


Region = Annotated[tuple[float, float, float, float], BeforeValidator(_split)]
"""Left, top, right, bottom."""
Point = Annotated[tuple[float, float], BeforeValidator(_split)]
Flags = Annotated[tuple[int, ...], BeforeValidator(_split)]
OptionalIndex = Annotated[int | None, BeforeValidator(lambda value: None if value == "" else value)]
N = TypeVar("N", bound="Node")


class Node(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, extra="forbid")
    tag: ClassVar[str]

    children: list["Node"] = []
    text: str = ""
    tail: str = ""
    """Text after the element, as where a 版心 title goes on after a blurred character."""
    extensions: dict[str, str] = {}
    namespaces: dict[str, str] = {}
    spelling: dict[str, str] = Field({}, repr=False)
    """Attributes as the file had them. One whose value is unchanged is written back so."""

    def all(self, kind: type[N]) -> Iterator[N]:
        """Descendants of this kind, in order."""
        for child in self.children:
            if isinstance(child, kind):
                yield child
            yield from child.all(kind)

    def first(self, kind: type[N]) -> N | None:
        return next(self.all(kind), None)


class Foreign(Node):
    """An extension element, a comment or a processing instruction, as it stood."""

    tag = ""
    xml: str


class Root(Node):
    tag = "root"
    version: str = "1.0"


class Formats(Node):
    tag = "formats"


class Format(Node):
    tag = "format"
    name: str
    dpi: float
    page_width: float
    page_height: float
    page_frame: Region


class UsingPage(Node):
    tag = "using_page"
    page_id_range: str
    odd_even: int = 0
    """0 for every page of the range, 1 for the odd and 2 for the even."""

    def covers(self, page_id: int) -> bool:
        spans = ([int(end) for end in span.split("-")] for span in self.page_id_range.split(","))
        return any(span[0] <= page_id <= span[-1] for span in spans) and self.odd_even in (0, 2 - page_id % 2)


class TextFormats(Node):
    tag = "text_formats"


class TextFormat(Node):
    tag = "text_format"
    region: Region
    font_id: int
    para_style_id: int
    alignment: int = 0
    """0 at the head, 1 centred, 2 at the tail."""
    direction: int = 1


class Images(Node):
    tag = "images"


class Image(Node):
    tag = "image"
    name: str
    region: Region


class Lines(Node):
    tag = "lines"


class Line(Node):
    tag = "line"
    start_point: Point
    end_point: Point
    weight: float


class Rectangles(Node):
    tag = "rectangles"


class Rectangle(Node):
    tag = "rectangle"
    region: Region
    weight: float


class BoxAndLine(Node):
    """Without attributes, the leaf has neither frame nor rules."""

    tag = "box_and_line"
    middle_area_width: float = 0
    box_space: Region = (0, 0, 0, 0)
    left_column_num: int = 0
    right_column_num: int = 0
    show_column_line: Flags = ()
    """From the right; empty shows all."""
    column_line_weight: float = 0
    out_box_weight: float = 0
    inner_box_weight: float = 0


class Fonts(Node):
    tag = "fonts"


class Font(Node):
    tag = "font"
    id: int
    name: str = ""
    face: str = ""
    size: float
    width_stretch_ratio: float = 1
    char_space: float = 0
    location_type: int = 0
    """1 outside the frame."""
    style: int = 0
    """A sum of 1 bold, 2 italic, 4 underlined, 8 阳文 and 16 阴文."""


class ParaStyles(Node):
    tag = "para_styles"


class ParaStyle(Node):
    tag = "para_style"
    id: int
    name: str = ""
    line_space: float = 0
    head_space: float = 0
    tail_space: float = 0


class Page(Node):
    tag = "page"
    page_id: int
    dpi: float
    page_width: float
    page_height: float
    page_frame: Region
    image_name: str


class FormatTexts(Node):
    tag = "format_texts"


class FormatText(Node):
    """The nth fills the format's nth `text_format`."""

    tag = "format_text"


class Blocks(Node):
    tag = "blocks"


class ImageBlock(Node):
    tag = "image_block"
    region: Region
    image_name: str


class TextBlock(Node):
    tag = "text_block"
    region: Region


class TextLine(Node):
    tag = "text_line"
    region: Region
    column_index: OptionalIndex = None
    direction: int = 1
    para_style_id: int
    bussiness_type: int = 0
    """1 for small characters. The standard spells it so."""


class Char(Node):
    tag = "char"
    region: Region
    font_id: int
    rotation: float = 0
    ids: str = ""


class Blur(Node):
    tag = "blur"
    region: Region
    image_name: str


class Gaiji(Node):
    tag = "gaiji"
    region: Region
    font_id: int
    image_name: str
    ids: str = ""


class Bracket(Node):
    tag = "bracket"
    style: int = 0
    """0 a box, 1 square brackets, 2 an octagon."""
    type: int = 0
    """0 a whole pair; 1 the opening and 2 the closing part of one that runs over lines or pages."""


class Book(Node):
    tag = "book"
    title: str


class Volume(Node):
    """In Book.xml it names a folder; in Volume.xml it holds the leaves."""

    tag = "volume"
    name: str


class LeafElement(Node):
    tag = "leaf"
    page_id: int
    file: str
