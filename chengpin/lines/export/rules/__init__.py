"""The rules of 电子图书出口海外数据要求, written from its text and sharing nothing with the builder."""

import re
from collections.abc import Iterator

from chengpin.checking.contents import Cover, check_covers
from chengpin.checking.items import DeliveredItem, pdf_item
from chengpin.checking.probes import xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Standard, Tree, off_medium
from chengpin.lines.export.rules.files import check_files, find_titles
from chengpin.lines.export.rules.inside import Inside, check_inside, cover_of
from chengpin.lines.export.rules.metadata import check_metadata
from chengpin.lines.export.rules.onix import check_onix

_BATCH = 16
"""Titles whose texts are in memory at once."""


def _recognises(tree: Tree) -> bool:
    return any(re.match(r"[0-9]{13}-[0-9]{3}-", off_medium(path)) for path in tree.sizes)


def _inspect(tree: Tree) -> Iterator[Violation]:
    titles, violations = find_titles(tree)
    yield from violations
    if not tree.sizes:
        yield Violation("export.tree.empty", "")
    pages: dict[str, int] = {}
    covers: list[Cover] = []
    names = [title.name for title in titles]
    for start in range(0, len(titles), _BATCH):
        batch, inside = titles[start : start + _BATCH], Inside()
        yield from check_files(tree, batch, pages, inside)
        for title in batch:
            yield from check_inside(title.name, title.files.values(), inside, names)
            covers += cover_of(title.files.values(), inside)
    yield from check_covers(covers)
    roots = tree.probe([title.files[".xml"] for title in titles if ".xml" in title.files], xml_root)
    for title in titles:
        if (root := roots.get(title.files.get(".xml", ""))) is not None:
            yield from check_metadata(title, root, pages)
    yield from check_onix(tree, titles, roots)


def _items(tree: Tree) -> list[DeliveredItem]:
    pdfs = {title.name: title.files.get("_S.pdf") or title.files.get("_D.pdf") for title in find_titles(tree)[0]}
    return [pdf_item(tree, name, path) for name, path in pdfs.items() if path]


STANDARD = Standard(
    "export", "T/CADPA 电子图书出口海外数据要求（2023-09-28 征求意见稿）", __name__, _recognises, _inspect, _items
)
