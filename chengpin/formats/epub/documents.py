"""The XHTML documents of an EPUB, and the places in them that navigation points to."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lxml import etree

from chengpin.core.elements import append_text
from chengpin.documents.book.model import (
    FRONT_KINDS,
    Book,
    Division,
    Element,
    Figure,
    InlineFormula,
    NoteMark,
    PageStart,
    Paragraph,
    Pictured,
    Span,
    Styled,
    Unreadable,
    image_names,
    text_of,
)
from chengpin.formats.html_spans import EMPHASIS_TAGS, cell_tag
from chengpin.formats.mathml import mathml_of

_XHTML, _OPS = "http://www.w3.org/1999/xhtml", "http://www.idpf.org/2007/ops"
_TYPE = f"{{{_OPS}}}type"
_DOCTYPES = {
    2: '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "http://www.w3.org/TR/xhtml11/DTD/xhtml11.dtd">',
    3: "<!DOCTYPE html>",
}
_FIGURE_NAMES = {"picture": "插图", "table": "表格", "formula": "公式", "page": "书页"}
_QUOTED = ("quotation", "verse", "epigraph")
_MOST_CHARACTERS = 80_000
"""In one document, beyond which the next section starts another: readers load a document whole."""


@dataclass
class Target:
    title: str
    href: str
    """From the text folder."""
    children: list["Target"] = field(default_factory=list)


@dataclass(frozen=True)
class Style:
    version: int
    language: str
    widths: Mapping[str, float]
    """Of images by name, in ems."""
    html_tables: bool = False
    """Also for a table that has only `cells`. One with a `grid` is always HTML."""
    rare: Collection[str] = ()
    """Characters to set in the embedded font."""
    mathml: Mapping[str, str] = field(default_factory=dict)
    """To stand in place of the image of the same stem."""


def _child(
    parent: etree._Element, tag: str, text: str | None = None, attributes: Mapping[str, str] | None = None
) -> etree._Element:
    element = etree.SubElement(parent, f"{{{_XHTML}}}{tag}", dict(attributes or {}))
    element.text = text
    return element


class Documents:
    def __init__(self, book: Book, title: str, style: Style) -> None:
        self.files: dict[str, bytes] = {}
        """In reading order."""
        self.contents: list[Target] = []
        self.pages: list[Target] = []
        self.images: set[str] = set()
        self.with_mathml: set[str] = set()
        self.body_start = ""
        self._book, self._style, self._names = book, style, image_names(book)
        self._counts: Counter[str] = Counter()
        self._name, self._called, self._length = "", list[int](), 0
        self._start("coverpage.html", "封面")
        cover = _child(self._body, "p", attributes={"class": "figure"})
        _child(cover, "img", attributes={"src": "../images/Cover.jpg", "alt": f"{title} 封面"})
        self.contents.append(Target("封面", self._name))
        last_body = max(
            (i for i, d in enumerate(book.divisions) if d.kind in ("part", "chapter")), default=len(book.divisions) - 1
        )
        matter = "front"
        for index, division in enumerate(book.divisions):
            # Table 3 demands one chapter file at least.
            matter = (
                "back"
                if index > last_body
                else "front"
                if matter == "front" and division.kind in FRONT_KINDS and index < last_body
                else "chapter"
            )
            if division.kind == "contents" and "toc.html" not in self.files:
                self._reserve_contents(division)
            else:
                self.contents.append(self._division(division, 1, matter, own_file=True))
        self._finish()
        self._write_contents()

    def _start(self, name: str, title: str) -> None:
        self._finish()
        language = {"{http://www.w3.org/XML/1998/namespace}lang": self._style.language}
        namespaces: Any = {None: _XHTML}
        if self._style.version == 3:
            language["lang"], namespaces["epub"] = self._style.language, _OPS
        root = etree.Element(f"{{{_XHTML}}}html", language, nsmap=namespaces)
        head = _child(root, "head")
        _child(head, "title", title)
        _child(head, "link", attributes={"href": "../styles/default.css", "rel": "stylesheet", "type": "text/css"})
        self._name, self._body, self._length = name, _child(root, "body"), 0

    def _finish(self) -> None:
        if not self._name:
            return
        notes = _child(self._body, "div", attributes={"class": "notes"}) if self._called else self._body
        for number, index in enumerate(self._called, 1):
            holder = (
                _child(notes, "aside", attributes={_TYPE: "footnote", "role": "doc-footnote"})
                if self._style.version == 3
                else _child(notes, "div")
            )
            holder.set("id", f"note{index + 1}")
            note = _child(holder, "p", attributes={"class": "note"})
            _child(note, "a", f"[{number}]", {"href": f"#call{index + 1}"})
            first, *others = self._book.notes[index].content
            self._spans(note, [" ", *first.spans])
            for paragraph in others:
                self._spans(_child(holder, "p", "", {"class": "note"}), paragraph.spans)
        if not len(self._body):
            _child(self._body, "div", "")
        for element in self._body:
            element.tail = "\n"
        self.files[self._name] = etree.tostring(
            self._body.getroottree(), encoding="utf-8", xml_declaration=True, doctype=_DOCTYPES[self._style.version]
        )
        self._name, self._called = "", []

    def _division(self, division: Division, depth: int, matter: str, *, own_file: bool) -> Target:
        if own_file or self._length > _MOST_CHARACTERS:
            own_file = True
            self._counts[matter] += 1
            self._start(f"{matter}{self._counts[matter]:03}.html", division.title)
            if matter == "chapter":
                self.body_start = self.body_start or self._name
        self._counts["heading"] += 1
        anchor = f"h{self._counts['heading']}"
        target = Target(division.title, self._name if own_file else f"{self._name}#{anchor}")
        content = list(division.content)
        while content and isinstance(content[0], PageStart):
            self._element(content.pop(0))
        if division.printed:
            self._text(_child(self._body, f"h{min(depth, 6)}", attributes={"id": anchor}), division.title)
        elif not own_file:
            _child(self._body, "div", "", {"id": anchor})
        for element in content:
            self._element(element)
        target.children = [
            self._division(child, depth + 1, matter, own_file=division.kind == "part") for child in division.children
        ]
        return target

    def _element(self, element: Element) -> None:
        if isinstance(element, PageStart):
            if self._book.labels[element.page]:
                self._page_start(_child(self._body, "div"), element)
        elif isinstance(element, Figure):
            self._figure(element)
        else:
            self._paragraph(element)

    def _page_start(self, parent: etree._Element, start: PageStart) -> None:
        if label := self._book.labels[start.page]:
            semantics = (
                {_TYPE: "pagebreak", "role": "doc-pagebreak", "aria-label": label} if self._style.version == 3 else {}
            )
            _child(parent, "span", "", {"id": f"page{start.page + 1}", **semantics})
            self.pages.append(Target(label, f"{self._name}#page{start.page + 1}"))

    def _paragraph(self, paragraph: Paragraph) -> None:
        kind, holder = paragraph.kind, self._body
        last = holder[-1] if len(holder) and holder[-1].tag.endswith("blockquote") else None
        if last is not None and kind in ("credit", last.get("class")):
            holder = last
        elif kind in _QUOTED:
            holder = _child(holder, "blockquote", attributes={"class": kind})
        attributes = {} if kind in ("text", "code", *_QUOTED) else {"class": kind}
        self._spans(_child(holder, "pre" if kind == "code" else "p", "", attributes), paragraph.spans)

    def _spans(self, parent: etree._Element, spans: Iterable[Span]) -> None:
        is_code = parent.tag.endswith("pre")  # where XHTML 1.1 allows no sup and no image
        for span in spans:
            if isinstance(span, NoteMark):
                self._call(parent, span, raised=not is_code)
            elif isinstance(span, PageStart):
                self._page_start(parent, span)
            elif is_code:
                self._text(parent, text_of(span))
            elif isinstance(span, Unreadable):
                self._image(parent, span, "〓").set("class", "character")
            elif isinstance(span, Styled):
                self._styled(parent, span)
            elif isinstance(span, InlineFormula):
                self._inline_formula(parent, span)
            else:
                for number, line in enumerate(span.split("\n")):
                    if number:
                        _child(parent, "br")
                    self._text(parent, line)

    def _call(self, parent: etree._Element, mark: NoteMark, *, raised: bool) -> None:
        attributes = {_TYPE: "noteref", "role": "doc-noteref"} if self._style.version == 3 else {}
        if mark.note not in self._called:
            self._called.append(mark.note)
            attributes["id"] = f"call{mark.note + 1}"
        link = _child(parent, "a", None, {**attributes, "href": f"#note{mark.note + 1}"})
        (_child(link, "sup") if raised else link).text = f"[{self._called.index(mark.note) + 1}]"

    def _styled(self, parent: etree._Element, span: Styled) -> None:
        for emphasis in span.emphasis:
            parent = _child(parent, EMPHASIS_TAGS[emphasis][0], None, EMPHASIS_TAGS[emphasis][1])
        if not span.ruby:
            self._text(parent, span.text)
        elif self._style.version == 3:
            self._text(ruby := _child(parent, "ruby"), span.text)
            _child(ruby, "rt", span.ruby)
        else:  # EPUB 2 has no ruby element, so the style sheet makes one
            self._text(ruby := _child(parent, "span", None, {"class": "ruby"}), span.text)
            _child(ruby, "span", span.ruby, {"class": "rt"})

    def _inline_formula(self, parent: etree._Element, formula: InlineFormula) -> None:
        if not self._mathml(parent, formula):
            image = self._image(parent, formula, text_of(formula) or _FIGURE_NAMES["formula"])
            image.set("class", "formula")
            if self._book.direction == "horizontal":
                image.set("style", f"height: {formula.height:.2f}em; vertical-align: {-formula.depth:.2f}em")

    def _mathml(self, parent: etree._Element, formula: Figure | InlineFormula) -> bool:
        """Whether there was any to add. EPUB 2 cannot hold it, and shows the image."""
        is_displayed = isinstance(formula, Figure)
        if source := formula.mathml or self._style.mathml.get(self._names[id(formula)][0].partition(".")[0]):
            math = etree.fromstring(source, etree.XMLParser(resolve_entities=False))
        elif formula.latex and self._style.version == 3:
            math = mathml_of(formula.latex, displayed=is_displayed)
        else:
            return False
        (_child(parent, "div") if is_displayed else parent).append(math)
        self.with_mathml.add(self._name)
        return True

    def _text(self, parent: etree._Element, text: str) -> None:
        self._length += len(text)
        rare = "".join(self._style.rare)
        for index, piece in enumerate(re.split(f"([{re.escape(rare)}]+)", text) if rare else [text]):
            if index % 2:
                _child(parent, "span", piece, {"class": "rare"})
            else:
                append_text(parent, piece)

    def _image(self, parent: etree._Element, subject: Pictured, alternative: str) -> etree._Element:
        name = self._names[id(subject)][0]
        self.images.add(name)
        return _child(parent, "img", attributes={"src": f"../images/{name}", "alt": alternative})

    def _figure(self, figure: Figure) -> None:
        if figure.grid or (figure.cells and self._style.html_tables):
            self._table(figure)
            return
        if not self._mathml(self._body, figure):
            self._picture(figure)
        if figure.caption:
            self._text(_child(self._body, "p", attributes={"class": "caption"}), figure.caption)

    def _table(self, figure: Figure) -> None:
        table = _child(self._body, "table")
        if figure.caption:
            self._text(_child(table, "caption"), figure.caption)
        for cells in figure.rows():
            row = _child(table, "tr")
            for cell in cells:
                tag, attributes = cell_tag(cell)
                self._spans(_child(row, tag, "", attributes), cell.spans)

    def _picture(self, figure: Figure) -> None:
        alternative = figure.latex or (" ".join(figure.text.split()) if figure.kind != "picture" else "")
        holder = _child(self._body, "p", attributes={"class": "figure"})
        image = self._image(holder, figure, alternative or figure.caption or _FIGURE_NAMES[figure.kind])
        # As large against the text as it was in print.
        if figure.kind != "page" and (width := self._style.widths.get(self._names[id(figure)][0])):
            image.set("style", f"width: {width:.1f}em")

    def _reserve_contents(self, division: Division) -> None:
        """The printed contents give way to linked ones, which are written when all their targets are known."""
        self._finish()
        self.files["toc.html"] = b""
        self.contents.append(Target(division.title, "toc.html"))

    def _write_contents(self) -> None:
        def listing(parent: etree._Element, targets: list[Target]) -> None:
            items = _child(parent, "ol", attributes={"class": "contents"})
            for target in targets:
                item = _child(items, "li")
                _child(item, "a", target.title, {"href": target.href})
                if target.children:
                    listing(item, target.children)

        title = next((target.title for target in self.contents if target.href == "toc.html"), "目录")
        if "toc.html" not in self.files:
            self.files = {"coverpage.html": b"", "toc.html": b"", **self.files}
        self._start("toc.html", title)
        modern = self._style.version == 3
        holder = (
            _child(self._body, "nav", attributes={_TYPE: "toc", "role": "doc-toc"})
            if modern
            else _child(self._body, "div")
        )
        _child(holder, "h1", title)
        listing(holder, self.contents)
        if modern and self.pages:
            listing(
                _child(self._body, "nav", attributes={_TYPE: "page-list", "role": "doc-pagelist", "hidden": "hidden"}),
                self.pages,
            )
        self._finish()
