"""A publication's pages: its masters, each with its text file and its page of a PDF."""

from functools import partial

from chengpin.checking.items import DeliveredItem, DeliveredPage, DeliveredText, image_frame, pdf_text
from chengpin.checking.pdf_contents import pdf_page_count
from chengpin.checking.tree import Tree
from chengpin.checking.wording import file_text
from chengpin.lines.moc.rules.inventory import Publication, take_inventory


def items(tree: Tree) -> list[DeliveredItem]:
    return [item_of(tree, book) for _, book in sorted(take_inventory(tree).publications.items())]


def item_of(tree: Tree, book: Publication) -> DeliveredItem:
    texts, pdfs = book.numbered("text"), book.numbered("pdf")

    def text(number: int) -> DeliveredText | None:
        layer = None
        if first := max((start for start in pdfs if start <= number), default=0):
            with tree.held(pdfs[first].path) as local:
                count = pdf_page_count(local)
            layer = pdf_text(tree, pdfs[first].path, number - first) if number - first < count else None
        if number not in texts:
            return layer if layer and layer.placed else None
        with tree.store.fetch(texts[number].path) as local:
            return DeliveredText(file_text(local), layer.placed if layer else [])

    pages = [
        DeliveredPage(file.path, str(number), "book", partial(image_frame, tree, file.path), partial(text, number))
        for number, file in book.masters.items()
    ]
    return DeliveredItem(book.system_id, pages)
