"""The rules of 电子图书出口海外数据要求, written from its text and sharing nothing with the builder."""

import re
from collections.abc import Iterator

from chengpin.checking.probes import xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Standard, Tree, off_medium
from chengpin.lines.export.rules.files import check_files, find_titles
from chengpin.lines.export.rules.metadata import check_metadata


def _recognises(tree: Tree) -> bool:
    return any(re.match(r"[0-9]{13}-[0-9]{3}-", off_medium(path)) for path in tree.sizes)


def _inspect(tree: Tree) -> Iterator[Violation]:
    titles, violations = find_titles(tree)
    yield from violations
    if not tree.sizes:
        yield Violation("export.tree.empty", "")
    pages: dict[str, int] = {}
    yield from check_files(tree, titles, pages)
    roots = tree.probe([title.files[".xml"] for title in titles if ".xml" in title.files], xml_root)
    for title in titles:
        if (root := roots.get(title.files.get(".xml", ""))) is not None:
            yield from check_metadata(title, root, pages)


STANDARD = Standard(
    "export", "T/CADPA 电子图书出口海外数据要求（2023-09-28 征求意见稿）", __name__, _recognises, _inspect
)
