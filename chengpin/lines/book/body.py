"""The content of Main.xml: the divisions of table 2."""

from collections.abc import Mapping, Sequence

from lxml import etree

from chengpin.core.elements import append_text
from chengpin.documents.book.model import (
    Book,
    Division,
    Element,
    Figure,
    NoteMark,
    PageStart,
    Paragraph,
    Unreadable,
    image_names,
)
from chengpin.lines.book.docbook import ID, XLINK, add, add_image

_TAGS = {"title-page": "dedication", "copyright-page": "dedication", "front": "dedication", "back": "colophon"}
_WITH_SECTIONS = {
    "dedication": "preface",
    **dict.fromkeys(["colophon", "acknowledgements", "glossary", "index", "bibliography"], "appendix"),
}
"""DocBook allows these no sections, so one that has some becomes the other, with its own name as the role."""


class Body:
    def __init__(self, book: Book, prefix: str, sizes: Mapping[str, tuple[int, int]]) -> None:
        self._book, self._sizes, self._names = book, sizes, image_names(book)
        self._prefix = prefix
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
        if isinstance(element, Figure):
            media = add(add(parent, "para"), "mediaobject")
            if element.text:
                add(media, "alt", element.text)
            name = self._names[id(element)][0]
            role = element.kind if element.kind in ("table", "formula") else "figure"
            data = add_image(media, f"Images/{name}", self._sizes[name], role=role, align="center", valign="middle")
            self._add_page_numbers(data, element.page)
            if element.caption:
                add(add(media, "caption"), "para", element.caption)
        elif isinstance(element, PageStart):
            label = {"xreflabel": self._book.labels[element.page]} if self._book.labels[element.page] else {}
            add(parent, "anchor", None, {"role": "pdfpage", ID: f"{self._prefix}00000.p{element.page + 1}", **label})
        else:
            tag = {"code": "programlisting", "subheading": "bridgehead"}.get(element.kind, "para")
            self._spans(
                add(parent, tag, "", {"role": element.kind} if element.kind in ("item", "line", "note") else {}),
                element,
            )

    def _spans(self, parent: etree._Element, paragraph: Paragraph) -> None:
        for span in paragraph.spans:
            if isinstance(span, NoteMark):
                note = self._book.notes[span.note]
                add(add(parent, "footnote"), "para", note.text)
            elif isinstance(span, Unreadable):
                name = self._names[id(span)][0]
                add_image(add(parent, "inlinemediaobject"), f"Images/{name}", self._sizes[name], role="character")
            elif isinstance(span, PageStart):
                self._element(parent, span)
            else:
                append_text(parent, span)


def _is_plain(element: Element) -> bool:
    return isinstance(element, Paragraph) and not any(isinstance(span, NoteMark | Unreadable) for span in element.spans)
