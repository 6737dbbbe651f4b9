"""A Main.xml of 图书数字化输出格式 read back into the book model, so that a finished book is not recognised again."""

import re
from collections.abc import Iterator
from typing import cast, get_args

from lxml import etree

from chengpin.core.elements import DB as DB
from chengpin.core.elements import docbook_name
from chengpin.core.elements import text_of as text_of
from chengpin.documents.book.model import (
    Book,
    Division,
    DivisionKind,
    Element,
    Figure,
    InlineFormula,
    Note,
    NoteMark,
    PageStart,
    Paragraph,
    ParagraphKind,
    Span,
    Styled,
    TableCell,
    Unreadable,
)
from chengpin.records import Box, Direction, Emphasis, Script

_XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
_KINDS = {**{kind: kind for kind in get_args(DivisionKind)}, "dedication": "front", "article": "chapter"}
_PARAGRAPHS = {
    "para": "text",
    "simpara": "text",
    "bibliomixed": "text",
    "programlisting": "code",
    "literallayout": "code",
    "bridgehead": "subheading",
}
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_SCRIPTS: dict[str, Script] = {"zh-tw": "traditional", "zh-hk": "traditional", "zh-hant": "traditional", "en": "none"}
_NO_BOX = Box(0, 0, 0, 0)


class MainXml:
    def __init__(self, root: etree._Element, pages: int, direction: Direction) -> None:
        self.files: dict[int, str] = {}
        """The package's file for each figure or unreadable character, by its id."""
        self._notes: list[Note] = []
        self._note_ids: dict[str | None, int] = {}
        self._labels, self._page = [""] * pages, 0
        divisions = [found for child in root.iterchildren(etree.Element) if (found := self._division(child))]
        self.book = Book(
            direction=direction,
            script=_SCRIPTS.get(root.get(_XML_LANG, "").lower(), "simplified"),
            labels=self._labels,
            has_cover=True,
            divisions=divisions,
            notes=self._notes,
            imprint=[text_of(line) for line in root.findall(f"{DB}info/{DB}releaseinfo[@role='cip']/{DB}alt")],
            outline_source="job",
            unplaced=[],
            type_size=1,
            lines=1,
            fates={"text": 1},
        )

    def _division(self, element: etree._Element) -> Division | None:
        name = docbook_name(element)
        title = text_of(element.find(f"{DB}title")) or text_of(element.find(f"{DB}info/{DB}title"))
        if name == "toc":
            return Division(kind="contents", title=title or "目录", page=self._page)
        kind = "section" if re.fullmatch(r"sect\d+", name) else _KINDS.get(name)
        if kind is None:
            return None
        division = Division(
            kind=cast(DivisionKind, kind),
            title=title or "正文",
            page=self._page,
            printed=element.get("role") != "other",
        )
        for child in element.iterchildren(etree.Element):
            if inner := self._division(child):
                division.children.append(inner)
            elif docbook_name(child) not in ("title", "info"):
                # What follows a subdivision is read after it.
                last = [found for _, found in division.walk()][-1]
                last.content += self._blocks(child)
        return division

    def _blocks(self, element: etree._Element) -> Iterator[Element]:
        name = docbook_name(element)
        if name == "anchor":
            yield from self._page_start(element)
        elif name in ("mediaobject", "math"):
            yield self._figure(element)
        elif name in ("table", "informaltable") and element.find(f".//{DB}tr") is not None:
            yield from self._table(element)
        elif name in _PARAGRAPHS or not len(element):
            figures: list[Element] = []
            spans = list(self._spans(element, figures))
            if any(not isinstance(span, str) or span.strip() for span in spans):
                role = element.get("role")
                kind = role if role in get_args(ParagraphKind) else _PARAGRAPHS.get(name, "line")
                yield Paragraph.model_validate({"kind": kind, "spans": spans})
            yield from figures
        else:  # a list, a quotation or any other wrapper gives up its contents
            for child in element.iterchildren(etree.Element):
                yield from self._blocks(child)

    def _spans(self, element: etree._Element, figures: list[Element]) -> Iterator[Span]:
        yield from filter(None, [element.text])
        for child in element.iterchildren(etree.Element):
            name = docbook_name(child)
            if name == "footnote":
                yield self._note(child, figures)
            elif name == "footnoteref" and child.get("linkend") in self._note_ids:
                yield NoteMark(note=self._note_ids[child.get("linkend")])
            elif name == "inlineequation" and _file_of(child):
                yield self._formula(child)
            elif name == "phrase" and child.get("role") == "ruby":
                yield Styled(text=child.text or "", ruby=text_of(child.find(f"{DB}alt")))
            elif emphasis := _emphasis_of(child):
                yield from (_with(emphasis, span) for span in self._spans(child, figures))
            elif name == "anchor":
                yield from self._page_start(child)
            elif name == "inlinemediaobject":
                character = Unreadable(page=self._page, box=_NO_BOX)
                self.files[id(character)] = _file_of(child)
                yield character
            elif name in ("mediaobject", "math"):
                figures.append(self._figure(child))
            else:
                yield from self._spans(child, figures)
            yield from filter(None, [child.tail])

    def _note(self, footnote: etree._Element, figures: list[Element]) -> NoteMark:
        blocks = [block for child in footnote.iterchildren(etree.Element) for block in self._blocks(child)]
        paragraphs = [block for block in blocks if isinstance(block, Paragraph)]
        figures += [block for block in blocks if isinstance(block, Figure)]
        text = "\n".join(paragraph.text for paragraph in paragraphs) or text_of(footnote)
        self._note_ids[footnote.get(_XML_ID)] = len(self._notes)
        self._notes.append(Note(mark="", text=text, page=self._page, paragraphs=paragraphs))
        return NoteMark(note=len(self._notes) - 1)

    def _formula(self, equation: etree._Element) -> InlineFormula:
        stated = dict(re.findall(r"(\w+)=(-?\d+(?:\.\d+)?)em", next(equation.iter(f"{DB}imagedata")).get("remap", "")))
        formula = InlineFormula(
            page=self._page,
            box=_NO_BOX,
            text=text_of(equation.find(f".//{DB}alt")),
            height=stated.get("height", 1.2),
            depth=stated.get("depth", 0.25),
            mathml=_mathml_in(equation),
        )
        self.files[id(formula)] = _file_of(equation)
        return formula

    def _table(self, table: etree._Element) -> Iterator[Element]:
        figures: list[Element] = []
        cells: list[TableCell] = []
        rows = [*table.iterfind(f"{DB}tr"), *table.iterfind(f"*/{DB}tr")]
        for number, row in enumerate(rows):
            spanned = [c for c in cells if c.row + c.row_span > number]
            column = 0
            for cell in row.iterchildren(f"{DB}td", f"{DB}th"):
                while any(c.column <= column < c.column + c.column_span for c in spanned):
                    column += 1
                down, across = (_span_of(cell, name) for name in ("rowspan", "colspan"))
                place = {"row": number, "column": column, "row_span": min(down, len(rows) - number)}
                spans, head = list(self._spans(cell, figures)), docbook_name(cell) == "th"
                cells.append(TableCell(**place, column_span=across, head=head, spans=spans))
                column += across
        if cells:
            caption = text_of(table.find(f"{DB}caption"))
            yield Figure(kind="table", page=self._page, box=_NO_BOX, caption=caption, grid=cells)
        yield from figures

    def _page_start(self, anchor: etree._Element) -> Iterator[PageStart]:
        found = re.search(r"\.p(\d+)$", anchor.get(_XML_ID, ""))
        if anchor.get("role") == "pdfpage" and found and 0 < int(found[1]) <= len(self._labels):
            self._page = int(found[1]) - 1
            self._labels[self._page] = anchor.get("xreflabel", "")
            yield PageStart(page=self._page)

    def _figure(self, media: etree._Element) -> Figure:
        if docbook_name(media) == "math":
            return Figure(
                kind="formula",
                page=self._page,
                box=_NO_BOX,
                mathml=etree.tostring(media, encoding="unicode", with_tail=False),
            )
        role = next((data.get("role") for data in media.iter(f"{DB}imagedata")), None)
        figure = Figure.model_validate(
            {
                "kind": role if role in ("table", "formula") else "picture",
                "page": self._page,
                "box": _NO_BOX,
                "caption": text_of(media.find(f"{DB}caption")),
                "text": text_of(media.find(f"{DB}alt")),
                "mathml": _mathml_in(media),
            }
        )
        if _file_of(media) or not figure.mathml:
            self.files[id(figure)] = _file_of(media)
        return figure


def _file_of(media: etree._Element) -> str:
    return next((data.get("fileref", "") for data in media.iter(f"{DB}imagedata")), "")


def _mathml_in(media: etree._Element) -> str:
    math = media.find(".//{*}math")
    return "" if math is None else etree.tostring(math, encoding="unicode", with_tail=False)


def _span_of(cell: etree._Element, name: str) -> int:
    return int(stated) if re.fullmatch(r"[1-9]\d{0,2}", stated := cell.get(name, "")) else 1


def _emphasis_of(element: etree._Element) -> Emphasis | None:
    name, role = docbook_name(element), element.get("role", "").replace("strong", "bold")
    if name == "emphasis":
        return cast(Emphasis, role) if role in get_args(Emphasis) else "italic"
    return cast(Emphasis | None, {"superscript": "raised", "subscript": "lowered"}.get(name))


def _with(emphasis: Emphasis, span: Span) -> Span:
    if isinstance(span, str):
        return Styled(text=span, emphasis=(emphasis,))
    return span.model_copy(update={"emphasis": (emphasis, *span.emphasis)}) if isinstance(span, Styled) else span
