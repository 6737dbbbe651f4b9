"""How a book's emphasis and tables are written in HTML, for the EPUB and for Markdown alike."""

from chengpin.documents.book.model import TableCell
from chengpin.records import Emphasis

EMPHASIS_TAGS: dict[Emphasis, tuple[str, dict[str, str]]] = {
    "bold": ("strong", {}),
    "italic": ("i", {}),
    "dotted": ("em", {"class": "dotted"}),
    "name": ("span", {"class": "name"}),
    "title": ("cite", {}),
    "raised": ("sup", {}),
    "lowered": ("sub", {}),
}


def cell_tag(cell: TableCell) -> tuple[str, dict[str, str]]:
    spans = {"rowspan": cell.row_span, "colspan": cell.column_span}
    return "th" if cell.head else "td", {name: str(count) for name, count in spans.items() if count > 1}
