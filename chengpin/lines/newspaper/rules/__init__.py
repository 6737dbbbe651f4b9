"""The rules of the 联合建设 newspaper standard, written from its text and sharing nothing with the builder."""

import re
from collections.abc import Iterator

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Standard, Tree
from chengpin.lines.newspaper.rules.databases import check_databases
from chengpin.lines.newspaper.rules.images import check_images
from chengpin.lines.newspaper.rules.inventory import take_inventory
from chengpin.lines.newspaper.rules.items import items
from chengpin.lines.newspaper.rules.page_files import check_page_files
from chengpin.lines.newspaper.rules.papers import check_papers
from chengpin.lines.newspaper.rules.pdfs import check_pdfs
from chengpin.lines.newspaper.rules.sequence import check_sequence


def _recognises(tree: Tree) -> bool:
    return any(re.search(r"(?i)(^|/)((TIFF|PDF|XML)/\d{8}_\d{3}/|\d{8}_\d{3}\.mdb$)", path) for path in tree.sizes)


def _inspect(tree: Tree) -> Iterator[Violation]:
    disks, violations = take_inventory(tree)
    yield from violations
    images, violations = check_images(tree, disks)
    yield from violations
    indexes, violations = check_page_files(tree, disks, images)
    yield from violations
    yield from check_pdfs(tree, disks, images, indexes)
    yield from check_sequence(disks, images, indexes)
    for disk in disks:
        yield from check_databases(tree, disk, indexes)
        yield from check_papers(tree, disk, indexes)


STANDARD = Standard(
    "newspaper", "推广工程数字资源联合建设地方报纸数字化加工规则", __name__, _recognises, _inspect, items
)
