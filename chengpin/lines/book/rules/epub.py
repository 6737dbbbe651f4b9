"""The EPUB of 5.3."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from chengpin.checking.epub_contents import EpubContent, epub_content
from chengpin.checking.epubcheck import EpubMessage, epubcheck
from chengpin.checking.epubs import DC, NCX, OPF, EpubFacts, epub_facts
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.lines.book.rules.inside import Inside
from chengpin.lines.book.rules.package import Package, isbn_of, linked, main_title, text_of

_NAMES = re.compile(
    r"mimetype|META-INF/.+|(OEBPS|OPS)/(content\.opf|toc\.ncx|styles/\w+\.css|fonts/.+|images/[\w-]+\.(jpg|png|gif|svg)"
    r"|text/(coverpage|toc|(front|chapter|back)[0-9]{3,})\.x?html)"
)


def check_epubs(
    tree: Tree, package: Package, root: etree._Element, inside: Inside | None = None
) -> Iterator[Violation]:
    """Also notes in `inside` what it decodes."""
    if not (path := linked(package, root, "epub")):
        return

    def read(file: Path) -> tuple[EpubFacts, EpubContent, list[EpubMessage]]:
        facts = epub_facts(file)
        return facts, epub_content(file, facts), epubcheck(file)

    for facts, content, messages in tree.probe([path], read).values():
        if inside:
            inside.epubs[path] = content
        for name in facts.names:
            if name.endswith(".css") and posixpath.basename(name) not in content.styles:
                yield Violation("book.epub.style", path, name=name)
        for message in messages:
            yield Violation("book.epub.invalid" if message.is_error else "book.epub.warning", path, message=message)
        yield from _check_names(path, facts)
        yield from _check_metadata(path, facts, root)


def _check_names(path: str, facts: EpubFacts) -> Iterator[Violation]:
    yield from (Violation("book.epub.name", path, name=name) for name in facts.names if not _NAMES.fullmatch(name))
    folder = posixpath.dirname(facts.package_path)
    for required in ("styles/default.css", "toc.ncx", "text/chapter001."):
        if not any(name.startswith(f"{folder}/{required}") for name in facts.names):
            yield Violation("book.epub.required", path, name=required.replace("001.", "001.html"))
    matter = [
        found[1]
        for name in facts.spine
        if (found := re.match(r"(coverpage|front|chapter|back)", posixpath.basename(name)))
    ]
    sections = [str(element.tag).removeprefix(OPF) for element in facts.package.iterchildren(etree.Element)]
    if matter != sorted(matter, key=["coverpage", "front", "chapter", "back"].index) or sections[:3] != [
        "metadata",
        "manifest",
        "spine",
    ]:
        yield Violation("book.epub.order", path)


def _check_metadata(path: str, facts: EpubFacts, root: etree._Element) -> Iterator[Violation]:
    title = text_of(facts.package.find(f"{OPF}metadata/{DC}title"))
    identifiers = [
        re.sub(r"(?i)urn:isbn:|-", "", text_of(element)).upper() for element in facts.package.iter(f"{DC}identifier")
    ]
    if (main_title(root) and title != main_title(root)) or (isbn_of(root) and isbn_of(root) not in identifiers):
        yield Violation("book.epub.metadata", path, title=title)
    if facts.ncx is not None:
        depth = max(
            (len(list(point.iterancestors(f"{NCX}navPoint"))) + 1 for point in facts.ncx.iter(f"{NCX}navPoint")),
            default=0,
        )
        stated = facts.ncx.find(f"{NCX}head/{NCX}meta[@name='dtb:depth']")
        if stated is None or stated.get("content") != str(depth) or text_of(facts.ncx.find(f"{NCX}docTitle")) != title:
            yield Violation("book.epub.ncx", path, depth=depth)
