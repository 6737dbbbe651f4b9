"""The rules of 图书数字化输出格式, written from its text and sharing nothing with the builder."""

from collections.abc import Iterator

from chengpin.checking.contents import Cover, check_covers
from chengpin.checking.items import DeliveredItem, pdf_item
from chengpin.checking.probes import xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Standard, Tree, crowded_folders
from chengpin.lines.book.rules.content import check_content
from chengpin.lines.book.rules.epub import check_epubs
from chengpin.lines.book.rules.files import check_files
from chengpin.lines.book.rules.info import check_info
from chengpin.lines.book.rules.inside import Inside, check_inside, cover_of
from chengpin.lines.book.rules.package import DB, PDF_ROLES, find_packages, linked


def _recognises(tree: Tree) -> bool:
    return any(
        path.split("/")[-1] == "Main.xml" or path.split("/")[-2:-1] in (["spdf"], ["Epub"]) for path in tree.sizes
    )


def _inspect(tree: Tree) -> Iterator[Violation]:
    packages, strays = find_packages(tree)
    yield from (Violation("book.package.main", path) for path in strays)
    yield from (Violation("book.package.crowded", folder, count=count) for folder, count in crowded_folders(tree))
    covers: list[Cover] = []
    for package in packages:
        root = tree.probe([package.main], xml_root).get(package.main)
        if root is None:
            continue
        if root.tag != f"{DB}book" or root.get("version") != "5.0" or root.find(f"{DB}info") is None:
            yield Violation("book.main.root", package.main)
            continue
        yield from check_info(package, root)
        yield from check_content(package, root)
        inside = Inside()
        yield from check_files(tree, package, root, inside)
        yield from check_epubs(tree, package, root, inside)
        yield from check_inside(tree, package, root, inside)
        covers += cover_of(package, root, inside)
    yield from check_covers(covers)


def _items(tree: Tree) -> list[DeliveredItem]:
    """Each book's pages are those of its fullest PDF."""
    items = []
    for package in find_packages(tree)[0]:
        for root in tree.probe([package.main], xml_root).values():
            pdfs = [(role, path) for role in PDF_ROLES if (path := linked(package, root, role))]
            items += [pdf_item(tree, package.main, path, has_text="double" in role) for role, path in pdfs[:1]]
    return items


STANDARD = Standard(
    "book", "T/CADPA 图书数字化输出格式（2023-10-26 征求意见稿）", __name__, _recognises, _inspect, _items
)
