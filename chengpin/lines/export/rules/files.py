"""Folders, names, the cover and the full texts: sections 4, 6 and 7."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from chengpin.checking.epub_contents import EpubContent, epub_content
from chengpin.checking.epubcheck import epubcheck
from chengpin.checking.epubs import OPF, EpubFacts, epub_facts
from chengpin.checking.pdf_contents import PageContent, pdf_contents
from chengpin.checking.probes import PdfFacts, fonts_not_embedded, image_facts, pdf_facts
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree, off_medium
from chengpin.intake.values import isbn_is_valid
from chengpin.lines.export.rules.inside import Inside

_ENDINGS = (".xml", ".jpg", "_D.pdf", "_S.pdf", ".epub")
_FOLDER = re.compile(r'(97[89][0-9]{10})-(?!000)([0-9]{3})-[^<>/\\|:"*?\x00-\x1f]*[^<>/\\|:"*?\x00-\x20.]')


@dataclass
class TitleFolder:
    name: str
    files: dict[str, str] = field(default_factory=dict)
    """Paths in the tree, by what follows the name."""


def find_titles(tree: Tree) -> tuple[list[TitleFolder], list[Violation]]:
    titles: dict[str, TitleFolder] = {}
    violations = []
    for path in tree.sizes:
        folder, _, name = off_medium(path).partition("/")
        if not name:  # the tree may be one title's folder
            folder, name = tree.store.name, folder
        title = titles.setdefault(folder, TitleFolder(folder))
        if name.removeprefix(folder) in _ENDINGS and name.startswith(folder):
            title.files[name.removeprefix(folder)] = path
        else:
            violations.append(Violation("export.name.file", path, name=folder))
    numbers: dict[str, str] = {}
    for name in titles:
        found = _FOLDER.fullmatch(name)
        if not found or not isbn_is_valid(found[1]):
            violations.append(Violation("export.name.folder", name))
        elif numbers.setdefault(name[:17], name) != name:
            violations.append(Violation("export.name.duplicate", name, other=numbers[name[:17]]))
    return list(titles.values()), violations


def check_files(
    tree: Tree, titles: list[TitleFolder], pages: dict[str, int], inside: Inside | None = None
) -> Iterator[Violation]:
    """Also fills `pages` with each PDF's count, and `inside` with what it decodes."""
    inside = inside or Inside()

    def paths(*endings: str) -> list[str]:
        return [title.files[ending] for title in titles for ending in endings if ending in title.files]

    for title in titles:
        for wanted in ((".xml",), (".jpg",), ("_D.pdf", "_S.pdf"), (".epub",)):
            if not title.files.keys() & set(wanted):
                yield Violation("export.file.missing", title.name, ending=" / ".join(wanted))
    for path, cover in tree.probe(paths(".jpg"), image_facts, spread=True).items():
        inside.covers[path] = cover.glance
        if cover.format != "JPEG" or cover.size[0] != 600:
            yield Violation("export.cover.form", path, format=cover.format, width=cover.size[0])
        if not cover.dpi or min(cover.dpi) < 149.5:
            yield Violation("export.cover.resolution", path)
        if tree.sizes[path] > 200_000:
            yield Violation("export.cover.size", path, size=tree.sizes[path])
    pdfs = tree.probe(paths("_D.pdf", "_S.pdf"), partial(_pdf, tree.every_page), spread=True)
    for path, (pdf, fonts, contents) in pdfs.items():
        pages[path], inside.pdfs[path] = pdf.pages, contents
        if pdf.version < 1.6:
            yield Violation("export.pdf.version", path, version=pdf.version)
        if not pdf.has_text or pdf.shows_text != path.endswith("_D.pdf"):
            yield Violation("export.pdf.layers", path)
        elif fonts and path.endswith("_D.pdf"):
            yield Violation("export.pdf.fonts", path, font=fonts[0])
    for path, (facts, content, violations) in tree.probe(paths(".epub"), _epub).items():
        inside.epubs[path] = facts, content
        yield from (Violation(violation.rule, path, **violation.values) for violation in violations)


def _pdf(every_page: bool, path: Path) -> tuple[PdfFacts, list[str], list[PageContent]]:
    return pdf_facts(path), fonts_not_embedded(path), pdf_contents(path, every_page=every_page)


def _epub(path: Path) -> tuple[EpubFacts, EpubContent, list[Violation]]:
    facts = epub_facts(path)
    items = list(facts.package.iter(f"{OPF}item"))
    found = [
        Violation("export.epub.invalid" if m.is_error else "export.epub.warning", "", message=m)
        for m in epubcheck(path)
    ]
    others = [
        item.get("href", "") for item in items if item.get("href", "").lower().endswith((".otf", ".woff", ".woff2"))
    ]
    found += [Violation("export.epub.font", "", name=name) for name in others[:1]]
    return facts, epub_content(path, facts), found
