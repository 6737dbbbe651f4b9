"""A page's structure as the next run will find it: a book's regions and outline, or a newspaper's articles."""

from dataclasses import asdict
from threading import Lock
from weakref import WeakKeyDictionary

from chengpin.books.volume import bookmarks_of
from chengpin.intake.names import is_cover
from chengpin.layout.articles import Article, find_articles
from chengpin.layout.articles.labels import labels_of
from chengpin.layout.articles.outline import outline
from chengpin.lines.newspaper.sheets import part_of
from chengpin.proofreading.places import carried, with_boxes
from chengpin.records import Box, Page
from chengpin.structure.finder import analyse
from chengpin.structure.roles import Region
from chengpin_app.desk.job import OpenJob, last_number

_Found = tuple[list[dict[str, object]], list[list[Region]]]
_books: WeakKeyDictionary[OpenJob, tuple[object, _Found]] = WeakKeyDictionary()
_lock = Lock()


def book_structure(job: OpenJob, index: int) -> dict[str, object]:
    item, pages = job.proofs.items[job.item_of[index]], job.pages_of(job.item_of[index])
    with _lock:
        logs = [job.log(page) for page in pages]
        state = pages, list(map(last_number, logs))
        if job not in _books or _books[job][0] != state:
            analysis = analyse(
                (job.view(page, log).page for page, log in zip(pages, logs, strict=True)),
                item.stated_outline,
                bookmarks_of(job.proofs.bookmarked, item.pages),
                is_cover(item.pages[0].file.key),
            )
            divisions: list[dict[str, object]] = [
                {"title": division.title, "level": depth, "page": pages.start + division.page}
                for depth, division in analysis.book.walk()
                if division.kind != "entry"
            ]
            _books[job] = state, (divisions, analysis.regions)
        divisions, regions = _books[job][1]
    return {"outline": divisions, "regions": [region._asdict() for region in regions[index - pages.start]]}


def articles_of(job: OpenJob, index: int, page: Page) -> list[Article]:
    """In the sheet's pixels, though those of a sheet with two pages are found page by page."""
    item, first = job.proofs.items[job.item_of[index]], job.pages_of(job.item_of[index]).start
    cut = max(window.box.left for window in item.windows if window.sheet == index - first)
    if not cut:
        return find_articles(part_of(page, Box(0, 0, page.width, page.height)))
    delivered = job.workspace.library.page(job.refs[index])
    cut = carried(Box(cut, 0, cut, delivered.height), delivered.geometry, page.geometry).left
    articles = []
    for side in (Box(0, 0, cut, page.height), Box(cut, 0, page.width, page.height)):

        def back(box: Box, shift: int = side.left) -> Box:
            return box._replace(left=box.left + shift, right=box.right + shift)

        articles += find_articles(with_boxes(part_of(page, side), back))
    return articles


def newspaper_structure(job: OpenJob, index: int, page: Page) -> dict[str, object]:
    articles, columns = articles_of(job, index, page), job.proofs.items[job.item_of[index]].columns
    shown = [
        asdict(labels_of(article, columns))
        | {
            "region": outline(article, articles)[0],
            "box": article.box,
            "text": article.text[:60],
            "is_picture": article.is_picture,
            "stated": article.stated is not None,
            "dropped": article.stated is not None and article.stated.dropped,
        }
        for article in articles
    ]
    return {"articles": shown}
