"""Writing a book, a volume or an issue into the site, in a folder named after what it is made from."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import partial
from itertools import pairwise

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.core.workers import trim_heap
from chengpin.site.articles import PlacedText, paragraphs_of
from chengpin.site.data import read_each_data, write_data
from chengpin.site.model import Content, Heading, PageSource, Sign, Unit
from chengpin.site.tiles import page_images
from chengpin.storage import Store

message = Catalogue(__name__)

UNITS = "pages"
HASH_LENGTHS = (2, 14)
_VERSION = 1
"""Raise it with any change to what a unit's folder holds."""
_DONE = "summary.js"


@dataclass(frozen=True)
class Summary:
    folder: str
    pages: int
    printed_pages: int
    """With those withheld, and a 通版 as two."""
    withheld: int
    characters: int
    number: str


@dataclass(frozen=True)
class _Written:
    size: tuple[int, int]
    characters: int
    downward: int
    """How many more characters stand below the one before them than beside it."""
    signs: list[Sign]


def folder_of(unit: Unit) -> str:
    key = fingerprint(_VERSION, unit.recipe)
    return f"{UNITS}/{key[:2]}/{key[2:16]}"


def finished(site: Store, unit: Unit) -> Summary | None:
    return next(iter(all_finished(site, [unit])), None)


def all_finished(site: Store, units: Iterable[Unit]) -> list[Summary]:
    return [Summary(**found) for found in read_each_data(site, (f"{folder_of(u)}/{_DONE}" for u in units)) if found]


def write_unit(site: Store, unit: Unit, pool: Executor) -> Summary:
    content, store = unit.open(), site.sub(folder_of(unit))
    if not content.sheets:
        raise BadInput.of(unit.where, message("site.no-pages"))
    write = partial(_write_page, store, bool(content.articles))
    pages = list(pool.map(write, range(len(content.sheets)), content.sheets))
    if content.articles:
        placed = [PlacedText(page.signs) for page in pages]
        write_data(store, "articles.js", [paragraphs_of(article, placed) for article in content.articles])
    write_data(store, "unit.js", _described(content, pages))
    summary = Summary(
        folder=folder_of(unit),
        pages=len(pages),
        printed_pages=sum(len(sheet.names) for sheet in content.sheets) + content.withheld,
        withheld=content.withheld,
        characters=sum(page.characters for page in pages),
        number=content.number,
    )
    write_data(store, _DONE, asdict(summary))
    return summary


def _write_page(store: Store, keep_signs: bool, index: int, sheet: PageSource) -> _Written:
    image, signs = sheet.read()
    for name, data in page_images(image):
        store.write(f"{index}/{name}", data)
    text = "".join(sign.text for sign in signs)
    write_data(store, f"{index}/text.js", {"name": sheet.names[0], "label": sheet.label, "text": text})
    write_data(store, f"{index}/boxes.js", [edge for sign in signs for edge in sign.box])
    downward = sum(
        1 if abs(after.top - before.top) > abs(after.left - before.left) else -1
        for (_, before), (_, after) in pairwise(signs)
    )
    trim_heap()
    return _Written((image.width, image.height), len(signs), downward, signs if keep_signs else [])


def _described(content: Content, pages: Sequence[_Written]) -> dict[str, object]:
    sheets = content.sheets
    headings = [heading for heading in content.headings if 0 <= heading.page < len(sheets)]
    # An odd page is the front of its leaf. Scans that skip a blank page after the cover would put it on the back.
    odd_fronts = [(s.printed_number + index) % 2 for index, s in enumerate(sheets) if s.printed_number is not None]
    return {
        "leftwards": sum(page.downward for page in pages) > 0 if content.leftwards is None else content.leftwards,
        "firstBack": 2 if 2 * sum(odd_fronts) < len(odd_fronts) else 1,
        "pages": [{"names": s.names, "label": s.label, "size": p.size} for s, p in zip(sheets, pages, strict=True)],
        "headings": [h._asdict() for h in headings or [Heading(s.label, index) for index, s in enumerate(sheets)]],
        "articles": [asdict(article) for article in content.articles],
    }
