"""A tree's issues and their pages in order: each TIFF, with the text of its PDF."""

from functools import partial

from chengpin.checking.items import DeliveredItem, DeliveredPage, image_frame, pdf_text
from chengpin.checking.tree import Tree
from chengpin.lines.newspaper.rules.inventory import paths_of, take_inventory


def items(tree: Tree) -> list[DeliveredItem]:
    """A 通版 is there under both its names. Special pages, such as Z01, come after the others."""
    disks = take_inventory(tree)[0]
    pdfs = paths_of(disks, "PDF")
    issues: dict[str, list[DeliveredPage]] = {}
    for page, path in sorted(paths_of(disks, "TIFF").items()):
        text = partial(pdf_text, tree, pdfs[page], 0) if page in pdfs else lambda: None
        shown = DeliveredPage(path, page.name, "newspaper", partial(image_frame, tree, path), text)
        issues.setdefault(f"{page.book}/{page.day}", []).append(shown)
    return [DeliveredItem(name, pages) for name, pages in issues.items()]
