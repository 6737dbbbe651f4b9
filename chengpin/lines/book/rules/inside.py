"""A package's PDFs, text, EPUB and cover, decoded and held against Main.xml and one another."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field

from lxml import etree

from chengpin.checking.contents import (
    WARNINGS,
    Cover,
    Seen,
    check_against_pages,
    check_decoded,
    check_pages,
    check_text,
    numbers_named,
    seen_in_pdf,
    unlike_pages,
)
from chengpin.checking.epub_contents import EpubContent
from chengpin.checking.glances import Glance
from chengpin.checking.items import pdf_item
from chengpin.checking.pdf_contents import PageContent
from chengpin.checking.rereading import check_wordless
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.checking.wording import ENOUGH, Wording, share_lost, unrelated
from chengpin.lines.book.rules.package import DB, PDF_ROLES, Package, linked, main_title

_NOT_RUNNING_TEXT = "info toc title footnote mediaobject inlinemediaobject alt table informaltable".split()  # noqa: SIM905
"""A title may be the cataloguer's, and the others are often left out of a text file or shown as pictures."""
_EXPORTED, _RECOGNISED = 0.1, 1 / 3
"""The share of the running text that may be lacking from a file made of it, and from a PDF's own reading."""


@dataclass
class Inside:
    """What the other rules decoded on their way, by path."""

    pdfs: dict[str, list[PageContent]] = field(default_factory=dict)
    texts: dict[str, Wording] = field(default_factory=dict)
    prose: dict[str, Wording] = field(default_factory=dict)
    """The texts without their contents and indexes."""
    epubs: dict[str, EpubContent] = field(default_factory=dict)
    images: dict[str, Glance | None] = field(default_factory=dict)


def _wording(root: etree._Element, *without: str) -> Wording:
    root = deepcopy(root)
    etree.strip_elements(root, *(DB + tag for tag in without), with_tail=False)
    return Wording.of("".join(map(str, root.itertext())))


def _pdfs(package: Package, root: etree._Element, inside: Inside) -> dict[str, str]:
    """Paths by role, the fullest first."""
    return {role: path for role in PDF_ROLES if (path := linked(package, root, role)) in inside.pdfs}


def _layers(paths: Mapping[str, str], inside: Inside) -> dict[str, list[PageContent]]:
    return {path: inside.pdfs[path] for role, path in paths.items() if role.startswith("double")}


def check_inside(tree: Tree, package: Package, root: etree._Element, inside: Inside) -> Iterator[Violation]:
    paths = _pdfs(package, root, inside)
    layers = _layers(paths, inside)
    pictures = len(root.findall(f".//{DB}imagedata")) - len(root.findall(f"{DB}info//{DB}imagedata"))
    has_body = bool(pictures or len(_wording(root, "info", "toc", "title")))
    yield from _check_pdfs({path: inside.pdfs[path] for path in paths.values()}, layers, has_content=has_body)
    faults = list(_check_texts(tree, package, root, inside, pictures))
    # With no body, Main.xml has nothing in common with the cover's words either, though both are of this book.
    if not has_body and (_others_have_content(root, inside) or any(f.rule == "content.other-text" for f in faults)):
        faults = [Violation("book.content.empty", package.main)]
    yield from faults


def _check_texts(
    tree: Tree, package: Package, root: etree._Element, inside: Inside, pictures: int
) -> Iterator[Violation]:
    paths = _pdfs(package, root, inside)
    layers = _layers(paths, inside)
    running, everything = _wording(root, *_NOT_RUNNING_TEXT), _wording(root, "pagenums")
    for path, text in inside.texts.items():
        if len(running) and not len(text):
            yield Violation("content.text-short", path, other=package.main, share=1)
        else:
            yield from check_text(path, text, package.main, running, leeway=_EXPORTED)
    for path, epub in inside.epubs.items():
        yield from check_text(path, epub.text, package.main, running, leeway=_EXPORTED)
    worded = {path: pages for path, pages in layers.items() if any(len(page.text) for page in pages)}
    of_main: list[Violation] = []
    for path, pages in worded.items():
        layer = Wording.joined(page.text for page in pages)
        faults = list(check_text(path, layer, package.main, running, leeway=_RECOGNISED))
        yield from faults
        of_main += [] if faults else check_against_pages(package.main, everything, pictures, path, pages)
    # Each picture may stand for a page's worth of the text file, unless the EPUB too has that as text.
    in_epub = any(share_lost(epub.text, everything) > _RECOGNISED for epub in inside.epubs.values())
    leeway = _RECOGNISED + (0 if in_epub else pictures / max([1, *map(len, inside.pdfs.values())]))
    for path, text in inside.prose.items():
        if not unrelated(text, running) and (lost := share_lost(text, everything)) > leeway:
            of_main.append(Violation("content.text-short", package.main, other=path, share=lost))
    yield from sorted(of_main, key=lambda fault: fault.rule == "content.text-gaps")[:1]
    if paths and not worded and len(running) < ENOUGH:
        item = pdf_item(tree, package.main, next(iter(paths.values())))
        yield from check_wordless(package.main, item.pages)


def _others_have_content(root: etree._Element, inside: Inside) -> bool:
    """Beyond the title and the cover. A book of blank pages has no body to give."""
    least = ENOUGH + len(Wording.of(main_title(root)))
    pages = [page for pages in inside.pdfs.values() for page in pages[1:]]
    printed = any(len(page.text) >= ENOUGH or (page.glance and page.glance.printed) for page in pages)
    return printed or any(len(text) >= least for text in inside.prose.values())


def _check_pdfs(
    pdfs: Mapping[str, list[PageContent]], layers: Mapping[str, list[PageContent]], *, has_content: bool
) -> Iterator[Violation]:
    shown: dict[str, dict[int, Seen]] = {}
    for path, pages in pdfs.items():
        # A single layer has no text of its own to show that a page should not be blank.
        twin = layers.get(path) or next((layer for layer in layers.values() if len(layer) == len(pages)), pages)
        seen = [Seen(path, page.number, page.glance, twin[page.number - 1].text) for page in seen_in_pdf(path, pages)]
        faults = list(check_decoded(path, pages)) or list(check_pages(path, seen, has_content=has_content))
        yield from faults
        if all(fault.rule in WARNINGS for fault in faults):
            shown[path] = {page.number: page for page in seen}
    first, *others = shown or [""]
    for path in others:
        if len(pdfs[path]) != len(pdfs[first]):
            continue  # book.pdf.pages
        pairs = [(page, shown[first][number]) for number, page in shown[path].items() if number in shown[first]]
        unlike = {copy.number for copy, _ in unlike_pages(pairs)}
        if path in layers and first in layers:
            both = enumerate(zip(pdfs[path], pdfs[first], strict=True), 1)
            unlike |= {number for number, (page, other) in both if unrelated(page.text, other.text)}
        if unlike:
            most = 2 * len(unlike) > sum(copy.glance.printed or other.glance.printed for copy, other in pairs)
            rule = "book.pdf.other" if most else "book.pdf.unlike"
            yield Violation(rule, path, other=first, pages=numbers_named(sorted(unlike)))


def cover_of(package: Package, root: etree._Element, inside: Inside) -> Iterator[Cover]:
    named = root.find(f"{DB}info/{DB}cover//{DB}imagedata")
    path = "" if named is None else package.paths.get(named.get("fileref", ""), "")
    fronts = [page for pdf in _pdfs(package, root, inside).values() for page in seen_in_pdf(pdf, inside.pdfs[pdf][:1])]
    if (glance := inside.images.get(path)) and fronts:
        front = next((page for page in fronts if not page.glance.blank), fronts[0])
        yield Cover(path, glance, front, next((epub.cover for epub in inside.epubs.values()), None))
