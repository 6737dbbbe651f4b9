"""Packing the documents with ebooklib, which knows only EPUB 3 and a flat NCX and so needs two steps replaced."""

import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path
from typing import Any

from ebooklib import epub
from lxml import etree

from chengpin.core.text import is_han
from chengpin.documents.book.model import Book
from chengpin.formats.epub.documents import Documents, Style, Target
from chengpin.formats.fonts import Shape, has_glyph, subset_font

_NCX = "http://www.daisy.org/z3986/2005/ncx/"
_MEDIA_TYPES = {
    ".jpg": "image/jpeg",
    ".gif": "image/gif",
    ".html": "application/xhtml+xml",
    ".css": "text/css",
    ".ttf": "font/ttf",
    ".mml": "application/mathml+xml",
    ".cml": "chemical/x-cml",
}


@dataclass(frozen=True)
class Publication:
    identifier: str
    title: str
    language: str
    creators: Sequence[str] = ()
    dublin_core: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Further elements by name."""
    modified: str = "2000-01-01T00:00:00Z"
    """Given, never read from the clock, so that the same input makes the same file."""


class _Item(epub.EpubItem):  # type: ignore[misc]
    """Read only while it is written, so that a book's images are never all in memory."""

    def __init__(self, uid: str, name: str, load: Callable[[], bytes], properties: Sequence[str] = ()) -> None:
        super().__init__(uid, name, _MEDIA_TYPES[Path(name).suffix])
        self.get_content, self.properties = load, list(properties)


class _Archive(zipfile.ZipFile):
    def writestr(
        self, name: Any, data: Any, compress_type: int | None = None, compresslevel: int | None = None
    ) -> None:
        stored = name == "mimetype" or name.endswith((".jpg", ".gif"))
        super().writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_STORED if stored else zipfile.ZIP_DEFLATED)


class _Writer(epub.EpubWriter):  # type: ignore[misc]
    def __init__(self, path: Path, book: epub.EpubBook, documents: Documents, version: int, modified: str) -> None:
        super().__init__(path, book)
        self._documents, self._version, self._modified = documents, version, modified

    def write(self) -> None:
        with _Archive(self.file_name, "w") as self.out:
            self.out.writestr("mimetype", "application/epub+zip")
            self._write_container()
            self._write_opf()
            self._write_items()

    def _write_opf_file(self, root: etree._Element) -> None:
        del root.attrib["prefix"]
        for meta in root.findall("metadata/meta"):
            if meta.get("name") == "generator" or (self._version == 2 and meta.get("property")):
                root[0].remove(meta)
            elif meta.get("property") == "dcterms:modified":
                meta.text = self._modified
        if self._version == 2:
            root.set("version", "2.0")
        super()._write_opf_file(root)

    def _get_ncx(self) -> bytes:
        documents = self._documents
        root = etree.Element(f"{{{_NCX}}}ncx", version="2005-1", nsmap={None: _NCX})  # type: ignore[dict-item]

        def add(parent: etree._Element, path: str, text: str | None = None, **attributes: str) -> etree._Element:
            for tag in path.split("/"):
                parent = etree.SubElement(parent, f"{{{_NCX}}}{tag}")
            parent.text = text
            parent.attrib.update(list(attributes.items()))
            return parent

        def flat(targets: list[Target], depth: int = 1) -> Iterator[tuple[int, Target]]:
            for target in targets:
                yield depth, target
                yield from flat(target.children, depth + 1)

        def reading_place(href: str) -> tuple[int, int]:
            name, _, anchor = href.partition("#")
            return spine[name], documents.files[name].index(f'id="{anchor}"'.encode()) if anchor else -1

        def point(parent: etree._Element, tag: str, target: Target, **attributes: str) -> None:
            element = add(
                parent, tag, id=f"{tag}-{order[target.href]}", playOrder=str(order[target.href]), **attributes
            )
            add(element, "navLabel/text", target.title)
            add(element, "content", src=f"text/{target.href}")
            for child in target.children:
                point(element, tag, child)

        spine = {name: index for index, name in enumerate(documents.files)}
        entries = list(flat(documents.contents))
        hrefs = sorted(
            {target.href for target in [*(target for _, target in entries), *documents.pages]}, key=reading_place
        )
        order = {href: number for number, href in enumerate(hrefs, 1)}
        numbers = [int(page.title) for page in documents.pages if page.title.isdigit()]
        head = add(root, "head")
        facts = {
            "uid": self.book.uid,
            "depth": max(depth for depth, _ in entries),
            "totalPageCount": len(documents.pages),
            "maxPageNumber": max(numbers, default=0),
        }
        for name, value in facts.items():
            add(head, "meta", name=f"dtb:{name}", content=str(value))
        add(root, "docTitle/text", self.book.title)
        navigation = add(root, "navMap")
        for target in documents.contents:
            point(navigation, "navPoint", target)
        if documents.pages:
            pages = add(root, "pageList")
            add(pages, "navLabel/text", "页码")
            for value, page in enumerate(documents.pages, 1):
                # Values must differ, and a book may start its numbers twice.
                unique = page.title.isdigit() and numbers.count(int(page.title)) == 1
                point(
                    pages,
                    "pageTarget",
                    page,
                    type="normal" if unique else "front",
                    value=page.title if unique else str(value),
                )
        return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)


def write_epub(
    path: Path,
    book: Book,
    publication: Publication,
    image: Callable[[str], bytes],
    *,
    version: int = 2,
    widths: Mapping[str, float] | None = None,
    html_tables: bool = False,
    objects: Mapping[str, str] | None = None,
) -> None:
    """`image` gives Cover.jpg and each name of `image_names`; `widths` are theirs in ems.

    `objects` are .mml and .cml files by name, for EPUB 3. All are kept, and 0045-1.mml is shown in place of 0045-1.jpg.
    """
    objects = objects or {}
    mathml = {Path(name).stem: text for name, text in objects.items() if name.lower().endswith(".mml")}
    rare = _rare_characters(book) if version == 3 else []
    documents = Documents(
        book, publication.title, Style(version, publication.language, widths or {}, html_tables, rare, mathml)
    )
    package = epub.EpubBook()
    package.FOLDER_NAME, package.IDENTIFIER_ID = "OEBPS", "BookId"
    _describe(package, publication)
    if version == 3:
        _describe_accessibility(package, book, documents, publication)
    styles = files(__package__).joinpath("default.css").read_text(encoding="utf-8")
    if book.direction == "vertical":
        styles += files(__package__).joinpath("vertical.css").read_text(encoding="utf-8")
        package.add_metadata("OPF", "meta", "", {"name": "primary-writing-mode", "content": "vertical-rl"})
        if version == 3:
            package.set_direction("rtl")
    if rare:
        styles += '@font-face { font-family: "Rare Characters"; src: url("../fonts/rare.ttf"); }\n'
        shapes = [Shape(char, book.script == "traditional") for char in rare]
        package.add_item(_Item("rare", "fonts/rare.ttf", lambda: subset_font(shapes, "ChengpinRare")))
    package.add_item(epub.EpubNcx("toc", "toc.ncx"))
    package.add_item(_Item("styles", "styles/default.css", styles.encode))
    package.add_item(_Item("cover", "images/Cover.jpg", lambda: image("Cover.jpg"), ["cover-image"] * (version == 3)))
    for name, data in documents.files.items():
        uid = "contents" if name == "toc.html" else Path(name).stem
        item = _Item(
            uid,
            f"text/{name}",
            data.__bytes__,
            ["nav"] * (name == "toc.html" and version == 3) + ["mathml"] * (name in documents.with_mathml),
        )
        package.spine.append(package.add_item(item))
    for name in sorted(documents.images):
        package.add_item(_Item(f"i{Path(name).stem}", f"images/{name}", lambda name=name: image(name)))  # type: ignore[misc]
    for number, (name, text) in enumerate(sorted(objects.items()), 1):
        package.add_item(_Item(f"object{number}", "objects/" + re.sub(r"[^\w.-]", "_", name.lower()), text.encode))
    guide = [("cover", "封面", "coverpage.html"), ("toc", "目录", "toc.html"), ("text", "正文", documents.body_start)]
    package.guide = [{"type": kind, "title": title, "href": f"text/{href}"} for kind, title, href in guide if href]
    _Writer(path, package, documents, version, publication.modified).write()


def _describe(package: epub.EpubBook, publication: Publication) -> None:
    package.set_identifier(publication.identifier)
    package.set_title(publication.title)
    package.set_language(publication.language)
    for name, values in {"creator": publication.creators, **publication.dublin_core}.items():
        for value in filter(None, values):
            package.add_metadata("DC", name, value, {})
    package.add_metadata("OPF", "meta", "", {"name": "cover", "content": "cover"})


def _describe_accessibility(package: epub.EpubBook, book: Book, documents: Documents, publication: Publication) -> None:
    """Only what is so: a machine's reading of a formula is no text alternative, and nobody has certified anything."""
    pictured = bool(documents.images)
    features = ["tableOfContents", "readingOrder", *["structuralNavigation"] * any(d.printed for _, d in book.walk())]
    summary = (
        "正文为可重排的文字，由程序从原书转换，可能有识别错误。"
        + "插图、公式和部分表格是图像，没有完整的文字描述。" * pictured
    )
    statements = {
        "accessMode": ["textual", *["visual"] * pictured],
        "accessModeSufficient": ["textual,visual" if pictured else "textual"],
        "accessibilityFeature": features + ["pageNavigation", "pageBreakMarkers"] * bool(documents.pages),
        "accessibilityHazard": ["none"],
        "accessibilitySummary": [summary],
    }
    for name, values in statements.items():
        for value in values:
            package.add_metadata("OPF", "meta", value, {"property": f"schema:{name}"})
    if documents.pages and not publication.dublin_core.get("source"):
        package.add_metadata("DC", "source", publication.identifier, {})


def _rare_characters(book: Book) -> list[str]:
    """Those outside GB 2312 and Big5, which a reader abroad may well lack, and which our fonts have."""
    texts = [
        *(p.text for p in book.paragraphs()),
        *(d.title for _, d in book.walk()),
        *(note.text for note in book.notes),
    ]
    texts += [text for figure in book.figures() for text in (figure.caption, *(cell.text for cell in figure.grid))]
    uncommon = {char for text in texts for char in set(text) if is_han(char)}
    return sorted(
        c for c in uncommon if not (c.encode("gb2312", "ignore") or c.encode("big5", "ignore")) and has_glyph(c)
    )
