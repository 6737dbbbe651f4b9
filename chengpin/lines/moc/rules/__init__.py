"""The rules of the 文化部 specification, written from its text and sharing nothing with the builder."""

import re
from collections.abc import Iterator

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Standard, Tree
from chengpin.lines.moc.rules.discs import check_discs
from chengpin.lines.moc.rules.files import check_files
from chengpin.lines.moc.rules.inventory import take_inventory
from chengpin.lines.moc.rules.metadata import check_metadata


def _recognises(tree: Tree) -> bool:
    return any(re.search(r"^([A-I]|HDD)\d{7,8}/|-(rf|mv)-[^/]*-[uimt]\.\w+$", path) for path in tree.sizes)


def _inspect(tree: Tree) -> Iterator[Violation]:
    inventory = take_inventory(tree)
    yield from inventory.violations
    yield from check_discs(tree, inventory)
    yield from check_files(tree, inventory)
    yield from check_metadata(tree, inventory)


STANDARD = Standard("moc", "文化部圖書及影音出版品數位化規格", __name__, _recognises, _inspect)
