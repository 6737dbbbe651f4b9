"""The content of Main.xml: the divisions of table 2."""

from collections.abc import Mapping, Sequence

from lxml import etree

from chengpin.core.elements import append_text, docbook_name
from chengpin.documents.book.model import (
    Book,
    Division,
    Element,
    Figure,
    InlineFormula,
    NoteMark,
    PageStart,
    Paragraph,
    Span,
    Styled,
    Unreadable,
    image_names,
)
from chengpin.formats.html_spans import cell_tag
from chengpin.formats.mathml import mathml_of
from chengpin.lines.book.docbook import ID, XLINK, add, add_image

_TAGS = {"title-page": "dedication", "copyright-page": "dedication", "front": "dedication", "back": "colophon"}
_WITH_SECTIONS = {
    "dedication": "preface",
    **dict.fromkeys(["colophon", "acknowledgements", "glossary", "index", "bibliography"], "appendix"),
}
"""DocBook allows these no sections, so one that has some becomes the other, with its own name as the role."""
_SHIFTED = {"raised": "superscript", "lowered": "subscript"}


class Body:
    def __init__(self, book: Book, prefix: str, sizes: Mapping[str, tuple[int, int]]) -> None:
        self._book, self._sizes, self._names = book, sizes, image_names(book)
        self._prefix, self._called = prefix, set[int]()
        listed = [division for _, division in book.walk()]
        self._ids = {id(division): f"{prefix}{number:05}" for number, division in enumerate(listed, 1)}

    def add_to(self, root: etree._Element) -> None:
        divisions = self._book.divisions
        printed = next((division for division in divisions if division.kind == "contents"), None)
        before = printed or next((d for d in divisions if d.kind in ("part", "chapter")), divisions[0])
        for division in divisions:
            if division is before:
                contents = add(root, "toc")
                add(contents, "title", printed.title if printed else "目录")
                self._list(contents, [d for d in divisions if d.printed or d.kind == "chapter"] or divisions)
            if division is not printed:
                self._division(root, division, 0)

    def _list(self, parent: etree._Element, divisions: Sequence[Division]) -> None:
        for division in divisions:
            if division.kind not in ("contents", "entry"):
                item = add(parent, "tocdiv")
                add(item, "title", division.title)
                add(item, "tocentry", None, {XLINK: self._ids[id(division)], "pagenum": str(division.page + 1)})
                self._list(item, division.children)

    def _division(self, parent: etree._Element, division: Division, sections_above: int) -> None:
        tag = _TAGS.get(division.kind, division.kind)
        attributes = {"role": "other"} if division.kind in _TAGS and not division.printed else {}
        if tag == "section":
            tag = f"sect{sections_above + 1}"
        elif tag in _WITH_SECTIONS and any(child.kind != "entry" for child in division.children):
            tag, attributes = _WITH_SECTIONS[tag], {"role": tag}
        elif tag == "contents":
            tag = "dedication"
        identifier = self._ids[id(division)]
        element = add(parent, tag, None, {**attributes, ID: identifier})
        add(element, "title", division.title, {ID: f"{identifier}.title"})
        self._add_page_numbers(element, division.page)
        content = division.content
        holder = add(element, "partintro") if tag == "part" and content else element
        if tag == "bibliography":
            self._bibliography(element, content)
        else:
            for item in content:
                self._element(holder, item)
            if not content and not division.children:
                add(element, "para")
        for child in division.children:
            self._division(element, child, sections_above + (division.kind == "section"))

    def _add_page_numbers(self, parent: etree._Element, page: int) -> None:
        info = add(parent, "info")
        if label := self._book.labels[page]:
            add(info, "pagenums", label, {"role": "bookpage"})
        add(info, "pagenums", str(page + 1), {"role": "pdfpage"})

    def _bibliography(self, parent: etree._Element, content: Sequence[Element]) -> None:
        for item in content:
            if not _is_plain(item):
                self._element(parent, item)
        for text in [item.text for item in content if isinstance(item, Paragraph) and _is_plain(item)] or [""]:
            add(parent, "bibliomixed", text)

    def _element(self, parent: etree._Element, element: Element) -> None:
        if isinstance(element, Paragraph):
            self._paragraph(parent, element)
        elif isinstance(element, PageStart):
            label = {"xreflabel": self._book.labels[element.page]} if self._book.labels[element.page] else {}
            add(parent, "anchor", None, {"role": "pdfpage", ID: f"{self._prefix}00000.p{element.page + 1}", **label})
        elif element.grid:
            self._table(parent, element)
        else:
            self._figure(parent, element)

    def _figure(self, parent: etree._Element, figure: Figure) -> None:
        media = add(add(parent, "para"), "mediaobject")
        role = figure.kind if figure.kind in ("table", "formula") else "figure"
        self._add_page_numbers(self._shown(media, figure, role=role, align="center", valign="middle"), figure.page)
        if figure.caption:
            add(add(media, "caption"), "para", figure.caption)

    def _shown(self, media: etree._Element, subject: Figure | InlineFormula, **attributes: str) -> etree._Element:
        """A typed formula has its MathML as a second image object, which DocBook takes for an alternative."""
        if alternative := subject.latex or subject.text:
            add(media, "alt", alternative, {"role": "tex"} if subject.latex else {})
        name = self._names[id(subject)][0]
        data = add_image(media, f"Images/{name}", self._sizes[name], **attributes)
        if subject.latex:
            math = mathml_of(subject.latex, displayed=isinstance(subject, Figure))
            add(add(media, "imageobject"), "imagedata", None, {"format": "mathml"}).append(math)
        return data

    def _table(self, parent: etree._Element, figure: Figure) -> None:
        """In DocBook's HTML model, which has spans without a list of columns."""
        table = add(parent, "table" if figure.caption else "informaltable")
        if figure.caption:
            add(table, "caption", figure.caption)
        for cells in figure.rows():
            row = add(table, "tr")
            for cell in cells:
                tag, attributes = cell_tag(cell)
                self._spans(add(row, tag, "", attributes), cell.spans)

    def _paragraph(self, parent: etree._Element, paragraph: Paragraph) -> None:
        kind = paragraph.kind
        tag = {"code": "programlisting", "subheading": "bridgehead", "verse": "literallayout"}.get(kind, "para")
        if kind in ("quotation", "verse", "epigraph"):
            goes_on = len(parent) and docbook_name(parent[-1]) == "blockquote" and parent[-1].get("role") == kind
            parent = parent[-1] if goes_on else add(parent, "blockquote", None, {"role": kind})
        has_role = kind not in ("text", "code", "subheading")
        self._spans(add(parent, tag, "", {"role": kind} if has_role else {}), paragraph.spans)

    def _spans(self, parent: etree._Element, spans: Sequence[Span]) -> None:
        for span in spans:
            if isinstance(span, NoteMark):
                self._note(parent, span.note)
            elif isinstance(span, Unreadable):
                name = self._names[id(span)][0]
                add_image(add(parent, "inlinemediaobject"), f"Images/{name}", self._sizes[name], role="character")
            elif isinstance(span, InlineFormula):
                media = add(add(parent, "inlineequation"), "inlinemediaobject")
                self._shown(media, span, role="formula", remap=f"height={span.height}em depth={span.depth}em")
            elif isinstance(span, Styled):
                _styled(parent, span)
            elif isinstance(span, PageStart):
                self._element(parent, span)
            else:
                append_text(parent, span)

    def _note(self, parent: etree._Element, index: int) -> None:
        identifier = f"{self._prefix}00000.n{index + 1}"
        if index in self._called:
            add(parent, "footnoteref", None, {"linkend": identifier})
            return
        self._called.add(index)
        footnote = add(parent, "footnote", None, {ID: identifier})
        for paragraph in self._book.notes[index].content:
            self._spans(add(footnote, "para", ""), paragraph.spans)


def _styled(parent: etree._Element, span: Styled) -> None:
    """Each holder has text, if only an empty one, so that indenting the file adds no space to it."""
    for emphasis in sorted(span.emphasis, key=_SHIFTED.__contains__):
        shifted = _SHIFTED.get(emphasis)
        parent = add(parent, shifted or "emphasis", "", {} if shifted else {"role": emphasis})
    if span.ruby:
        add(add(parent, "phrase", span.text, {"role": "ruby"}), "alt", span.ruby)
    else:
        append_text(parent, span.text)


def _is_plain(element: Element) -> bool:
    pointing = NoteMark | Unreadable | InlineFormula
    return isinstance(element, Paragraph) and not any(isinstance(span, pointing) for span in element.spans)
