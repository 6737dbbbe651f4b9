"""A page's structure as the next run will find it: a book's regions and outline, or a newspaper's articles."""

import pickle
from collections import defaultdict
from dataclasses import asdict
from threading import Lock
from weakref import WeakKeyDictionary

from chengpin.documents.articles import Article, Design, Layout, layout_of
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.articles.outline import outline
from chengpin.documents.book.finder import Analysis, analyse
from chengpin.documents.book.model import Figure, InlineFormula
from chengpin.documents.book.rows import has_sure_grid, leaf_of
from chengpin.documents.book.ruby import readings
from chengpin.intake.names import is_cover
from chengpin.lines.newspaper.sheets import part_of
from chengpin.lines.shared.volume import bookmarks_of
from chengpin.proofreading.emphasis import emphasis_in
from chengpin.proofreading.log import last_number
from chengpin.proofreading.places import carried, with_boxes
from chengpin.proofreading.tables import offered_grid
from chengpin.records import Box, Page, rows_of
from chengpin_app.desk.job import OpenJob


class _Book:
    """The analysis of one item, made again only after a correction, and then from the other pages' kept leaves."""

    def __init__(self, item: int) -> None:
        self.item = item
        self._leaves: dict[int, tuple[int, bytes]] = {}
        self._analysis: Analysis | None = None
        self._lock = Lock()

    def analysis(self, job: OpenJob) -> Analysis:
        item, pages = job.proofs.items[self.item], job.pages_of(self.item)
        with self._lock:
            for index in pages:
                log = job.log(index)
                if index not in self._leaves or self._leaves[index][0] != last_number(log):
                    # An analysis uses its leaves up, and unpickling is the quickest way to copy them.
                    leaf = leaf_of(index - pages.start, job.view(index, log).page)
                    self._leaves[index], self._analysis = (last_number(log), pickle.dumps(leaf)), None
            self._analysis = self._analysis or analyse(
                [pickle.loads(self._leaves[index][1]) for index in pages],
                item.stated_outline,
                bookmarks_of(job.proofs.bookmarked, item.pages),
                is_cover(item.pages[0].file.key),
            )
            return self._analysis


_books: WeakKeyDictionary[OpenJob, _Book] = WeakKeyDictionary()

_WORTH_A_LOOK = 0.2
"""A page on which so many articles are expected to be wrong."""


def _analysis(job: OpenJob, index: int) -> tuple[Analysis, int]:
    """Of the page's item, with the index of that item's first page."""
    book = _books.get(job)
    if book is None or book.item != job.item_of[index]:
        book = _books[job] = _Book(job.item_of[index])
    return book.analysis(job), job.pages_of(book.item).start


def book_structure(job: OpenJob, index: int) -> dict[str, object]:
    analysis, first = _analysis(job, index)
    divisions = [
        {"title": division.title, "level": depth, "page": first + division.page}
        for depth, division in analysis.book.walk()
        if division.kind != "entry"
    ]
    return {"outline": divisions, "regions": [region._asdict() for region in analysis.regions[index - first]]}


def tables_on(page: Page) -> list[dict[str, object]]:
    return [
        {"box": table.box, "as_image": not has_sure_grid(table, page), "rows": rows_of(offered_grid(page, table))}
        for table in page.blocks
        if table.kind == "table"
    ]


def inside_paragraphs(job: OpenJob, index: int) -> dict[str, object]:
    """Each character's emphasis and reading, line by line, and the formulas."""
    page, (analysis, first) = job.view(index, job.log(index)).page, _analysis(job, index)
    printed = readings(list(page.lines()))[0]
    looks = [
        [
            {"emphasis": own, "ruby": printed.get(id(char), "") if char.ruby is None else char.ruby}
            for char, own in zip(line.chars, emphasis_in(line), strict=True)
        ]
        for line in page.every_line()
    ]
    formulas: list[Figure | InlineFormula] = [f for f in analysis.book.figures() if f.kind == "formula"]
    formulas += [span for span in analysis.book.spans() if isinstance(span, InlineFormula)]
    return {"looks": looks, "formulas": [{"box": f.box, "latex": f.latex} for f in formulas if f.page == index - first]}


def layouts_of(job: OpenJob, index: int, page: Page) -> list[Layout]:
    """In the sheet's pixels, though those of a sheet with two pages are found page by page."""
    item, sheet = job.proofs.items[job.item_of[index]], index - job.pages_of(job.item_of[index]).start
    cut = max(window.box.left for window in item.windows if window.sheet == sheet)
    known = [
        box for w, own in zip(item.windows, item.indexing, strict=False) if w.sheet == sheet for box in own.furniture
    ]
    sides = [Box(0, 0, page.width, page.height)]
    if cut or known:
        delivered = job.library.page(job.refs[index])
        known = [carried(box, delivered.geometry, page.geometry) for box in known]
        if cut:
            cut = carried(Box(cut, 0, cut, delivered.height), delivered.geometry, page.geometry).left
            sides = [Box(0, 0, cut, page.height), Box(cut, 0, page.width, page.height)]
    layouts = []
    for side in sides:

        def back(box: Box, shift: int = side.left) -> Box:
            return box._replace(left=box.left + shift, right=box.right + shift)

        part = with_boxes(part_of(page, side), back) if side.left else part_of(page, side)
        layouts.append(layout_of(part, design=Design(furniture=known, columns=item.columns)))
    return layouts


def articles_of(job: OpenJob, index: int, page: Page) -> list[Article]:
    return [article for layout in layouts_of(job, index, page) for article in layout.articles]


def newspaper_structure(job: OpenJob, index: int, page: Page) -> dict[str, object]:
    layouts, columns = layouts_of(job, index, page), job.proofs.items[job.item_of[index]].columns
    articles = [article for layout in layouts for article in layout.articles]
    shown = [
        asdict(labels_of(article, columns))
        | {
            "region": outline(article, articles)[0],
            "box": article.box,
            "text": article.text[:60],
            "is_picture": article.is_picture,
            "stated": article.stated is not None,
            "dropped": article.stated is not None and article.stated.dropped,
            "confidence": round(article.confidence, 2),
        }
        for article in articles
    ]
    return {
        "articles": shown,
        "aside": [block.box for layout in layouts for block in (*layout.head, *layout.adverts)],
        "unplaced": [block.box for layout in layouts for block in (*layout.rest, *layout.doubtful) if block.lines],
    }


def pages_by_doubt(job: OpenJob) -> list[dict[str, object]]:
    """A newspaper's sheets, as the last run cut them. Those whose articles a person has touched since come last."""
    doubts: dict[int, float] = defaultdict(float)
    first = 0
    for item in job.proofs.items:
        for window, indexing in zip(item.windows, item.indexing, strict=False):
            doubts[first + window.sheet] += indexing.doubt
        first += len(item.pages)
    pages = [
        (any(edit.kind == "article" for own in job.standing(index).corrections for edit in own.edits), -doubt, index)
        for index, doubt in doubts.items()
        if doubt >= _WORTH_A_LOOK
    ]
    return [{"page": index, "doubt": round(-doubt, 1), "touched": touched} for touched, doubt, index in sorted(pages)]
