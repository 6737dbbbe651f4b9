"""The dual-layer PDFs: section 3."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

import pikepdf

from chengpin.checking.pdf_contents import PageContent, pdf_contents
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged, Tree
from chengpin.lines.newspaper.rules.images import Master
from chengpin.lines.newspaper.rules.inside import check_issue
from chengpin.lines.newspaper.rules.inventory import Disk, PageId, paths_of
from chengpin.lines.newspaper.rules.page_files import Index

_SHOWS_TEXT = {"Tj", "TJ", "'", '"'}

_ISSUES_AT_ONCE = 64
"""Enough to keep every worker busy, and few enough for their text to fit in memory."""


@dataclass
class _Facts:
    version: str
    pages: int
    size: tuple[float, float] = (1, 1)
    painted: list[str] = field(default_factory=list)
    """In order: `text`, or an image's filter."""
    whole_fonts: set[str] = field(default_factory=set)


def _facts(path: Path) -> _Facts:
    try:
        with pikepdf.open(path, attempt_recovery=False) as pdf:
            facts = _Facts(max(pdf.pdf_version, str(pdf.Root.get("/Version", "/1.0"))[1:]), len(pdf.pages))
            for page in pdf.pages[:1]:
                left, bottom, right, top = (float(page.mediabox[index]) for index in range(4))
                facts.size = abs(right - left), abs(top - bottom)
                _follow(page, page.resources, facts, depth=0)
    except Exception as error:  # a stranger's file may hold any object anywhere
        raise Damaged(error) from error
    return facts


def _follow(content: Any, resources: Any, facts: _Facts, depth: int) -> None:
    for name, font in resources.get("/Font", {}).items():
        glyphs = font.DescendantFonts[0] if "/DescendantFonts" in font else font
        embedded = any(key.startswith("/FontFile") for key in glyphs.get("/FontDescriptor", {}).keys())  # noqa: SIM118
        if not (embedded and re.match(r"/[A-Z]{6}\+", str(glyphs.get("/BaseFont", "")))):
            facts.whole_fonts.add(str(font.get("/BaseFont", name))[1:])
    for instruction in pikepdf.parse_content_stream(content, "Do Tj TJ ' \""):
        if str(instruction.operator) in _SHOWS_TEXT:
            facts.painted += ["text"] * (facts.painted[-1:] != ["text"])
        elif (drawn := resources.XObject[instruction.operands[0]]).Subtype == "/Image":
            filters = drawn.get("/Filter", "none")
            facts.painted.append(str(filters[-1] if isinstance(filters, pikepdf.Array) else filters).lstrip("/"))
        elif depth < 3:
            _follow(drawn, drawn.get("/Resources", resources), facts, depth + 1)


def check_pdfs(
    tree: Tree, disks: list[Disk], masters: Mapping[PageId, Master], indexes: Mapping[PageId, Index] | None = None
) -> Iterator[Violation]:
    paths, tiffs = paths_of(disks, "PDF"), paths_of(disks, "TIFF")
    issues = [{paths[page]: page for page in pages} for _, pages in groupby(sorted(paths), lambda page: page[:2])]
    for start in range(0, len(issues), _ISSUES_AT_ONCE):
        some = issues[start : start + _ISSUES_AT_ONCE]
        read = tree.probe([path for issue in some for path in issue], _read, spread=True)
        for issue in some:
            probed = {path: read[path] for path in issue if path in read}
            for path, (facts, _) in probed.items():
                yield from _check_pdf(path, facts, masters.get(issue[path]))
            contents = {issue[path]: (path, shown) for path, (_, shown) in probed.items()}
            yield from check_issue(tiffs, contents, masters, indexes or {})


def _read(path: Path) -> tuple[_Facts, list[PageContent]]:
    return _facts(path), pdf_contents(path)


def _check_pdf(path: str, facts: _Facts, master: Master | None) -> Iterator[Violation]:
    images = [kind for kind in facts.painted if kind != "text"]
    if facts.version > "1.5":
        yield Violation("newspaper.pdf.version", path, version=facts.version)
    if facts.pages != 1 or (master and not _has_shape(facts.size, master.facts.size)):
        yield Violation("newspaper.pdf.page", path)
    if set(images) != {"JPXDecode"}:
        yield Violation("newspaper.pdf.compression", path, found=", ".join(sorted(set(images))) or "-")
    if "text" not in facts.painted:
        if not master or master.look.ink is not None:
            yield Violation("newspaper.pdf.text", path)
    elif images and facts.painted[-1] == "text":
        yield Violation("newspaper.pdf.layers", path)
    if facts.whole_fonts:
        yield Violation("newspaper.pdf.font", path, font=min(facts.whole_fonts))


def _has_shape(page: tuple[float, float], image: tuple[int, int]) -> bool:
    return abs(page[0] * image[1] - page[1] * image[0]) <= 0.005 * page[0] * image[1]
