"""The rules of WH/T 100, written from its text and sharing nothing with the builder or its models."""

from collections.abc import Iterator

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Standard, Tree
from chengpin.lines.guji.rules.books import check_book
from chengpin.lines.guji.rules.inventory import take_inventory
from chengpin.lines.guji.rules.items import items


def _recognises(tree: Tree) -> bool:
    folders = [path.split("/")[-2:] for path in tree.sizes]
    return any(parts[-1] == "Format.xml" or parts[0] == "Cutout" for parts in folders) or (
        {"XML", "Image"} <= {parts[0] for parts in folders}
    )


def _inspect(tree: Tree) -> Iterator[Violation]:
    books, violations = take_inventory(tree)
    yield from violations
    for book in books:
        yield from check_book(tree, book)


STANDARD = Standard("guji", "WH/T 100—2023 汉文古籍版式描述规范", __name__, _recognises, _inspect, items)
