"""The files that Main.xml links to: that they are there, are named as in A.1, and agree with it."""

from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from chengpin.checking.contents import check_formats
from chengpin.checking.pdf_contents import PageContent, pdf_contents
from chengpin.checking.probes import PdfFacts, image_facts, is_utf8, pdf_facts, zip_names
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.checking.wording import Wording, file_text, prose_of
from chengpin.lines.book.rules.inside import Inside
from chengpin.lines.book.rules.package import DB, HREF, Package, isbn_of, release_info, text_of

_NAMES = {
    "singlehighpdf": "spdf/{}H.pdf",
    "singlelowerpdf": "spdf/{}L.pdf",
    "doublehighpdf": "dpdf/{}H.pdf",
    "doublelowerpdf": "dpdf/{}L.pdf",
    "epub": "Epub/{}.epub",
    "text": "TXT/{}.txt",
    "source": "Source/{}_pb.zip",
    "sourcexml": "Source/{}_xml.zip",
}
_REQUIRED = ("singlehighpdf", "singlelowerpdf", "epub", "text")


def check_files(
    tree: Tree, package: Package, root: etree._Element, inside: Inside | None = None
) -> Iterator[Violation]:
    """Also notes in `inside` what it decodes."""
    inside = inside or Inside()
    links = {e.get("role", ""): e.get(HREF, "") for e in root.findall(f"{DB}info/{DB}releaseinfo") if e.get(HREF)}
    images = [data for data in root.iter(f"{DB}imagedata") if data.find("{*}math") is None]
    named = {"Main.xml", *links.values(), *(image.get("fileref", "") for image in images)}
    yield from (Violation("book.file.missing", package.main, name=name) for name in sorted(named - set(package.paths)))
    yield from (Violation("book.file.unlinked", path) for name, path in package.paths.items() if name not in named)
    yield from (Violation("book.file.required", package.main, role=role) for role in _REQUIRED if role not in links)
    present = {role: package.paths[name] for role, name in links.items() if name in package.paths}
    for role, name in links.items():
        if role in present and role in _NAMES and (isbn := isbn_of(root)) and name != _NAMES[role].format(isbn):
            yield Violation("book.file.name", present[role], expected=_NAMES[role].format(isbn))
    tree.probe([path for path in present.values() if path.endswith(".zip")], zip_names)
    texts = tree.probe([present["text"]] if "text" in present else [], _text)
    yield from (Violation("book.text.encoding", path) for path, (is_right, _) in texts.items() if not is_right)
    for path, (_, text) in texts.items():
        inside.texts[path], inside.prose[path] = Wording.of(text), prose_of(text)
    yield from _check_images(tree, package, images, inside)
    yield from _check_pdfs(
        tree, package, root, {path: role for role, path in present.items() if role.endswith("pdf")}, inside
    )


def _text(path: Path) -> tuple[bool, str]:
    return is_utf8(path), file_text(path)


def _check_images(tree: Tree, package: Package, images: list[etree._Element], inside: Inside) -> Iterator[Violation]:
    stated = {package.paths[name]: image for image in images if (name := image.get("fileref", "")) in package.paths}
    coarse = []
    probed = tree.probe(list(stated), image_facts, spread=True)
    yield from check_formats(probed)
    for path, facts in probed.items():
        inside.images[path] = facts.glance
        sizes = [stated[path].get("width"), stated[path].get("depth")]
        if any(size and size.isdecimal() and int(size) != true for size, true in zip(sizes, facts.size, strict=True)):
            yield Violation("book.image.size", path, width=facts.size[0], height=facts.size[1])
        if facts.dpi and min(facts.dpi) < 149:
            coarse.append(path)
    if coarse:
        yield Violation("book.image.resolution", coarse[0], count=len(coarse))


def _check_pdfs(
    tree: Tree, package: Package, root: etree._Element, roles: dict[str, str], inside: Inside
) -> Iterator[Violation]:
    def read(file: Path) -> tuple[PdfFacts, list[PageContent]]:
        return pdf_facts(file), pdf_contents(file, every_page=tree.every_page)

    total = text_of(release_info(root, "totalpages"))
    for path, (facts, pages) in tree.probe(list(roles), read).items():
        inside.pdfs[path] = pages
        if total.isdecimal() and facts.pages != int(total):
            yield Violation("book.pdf.pages", path, count=facts.pages, total=total)
        has_words = any(text_of(para) for para in root.findall(f"{DB}chapter//{DB}para"))
        if roles[path].startswith("double") and has_words and not facts.has_text:
            yield Violation("book.pdf.text", path)
    numbers = [
        *(text_of(e) for e in root.iterfind(f".//{DB}pagenums[@role='pdfpage']")),
        *(e.get("pagenum", "") for e in root.iter(f"{DB}tocentry")),
    ]
    if total.isdecimal() and (
        beyond := [n for n in numbers if n and not (n.isdecimal() and 1 <= int(n) <= int(total))]
    ):
        yield Violation("book.content.page", package.main, page=beyond[0], total=total)
