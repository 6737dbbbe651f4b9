"""A publication's masters, PDFs and texts, decoded and held against one another."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from chengpin.checking.contents import (
    WARNINGS,
    Cover,
    Seen,
    check_against_masters,
    check_decoded,
    check_pages,
    check_text,
    seen_in_pdf,
)
from chengpin.checking.pdf_contents import PageContent
from chengpin.checking.probes import ImageFacts
from chengpin.checking.rereading import check_wordless
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.checking.wording import Wording
from chengpin.lines.moc.rules.inventory import Publication
from chengpin.lines.moc.rules.items import item_of

_LEEWAY = 0.4
"""Of a PDF page's text. The text file may have been read apart from it, and without tables or running heads."""


@dataclass(frozen=True)
class Inside:
    """By path."""

    images: Mapping[str, ImageFacts]
    pdfs: Mapping[str, list[PageContent]]
    texts: Mapping[str, Wording]


def _masters(book: Publication, inside: Inside) -> dict[int, Seen]:
    texts = {number: inside.texts.get(file.path) for number, file in book.numbered("text").items()}
    return {
        number: Seen(file.path, number, facts.glance, texts.get(number) or Wording.of(""))
        for number, file in book.masters.items()
        if (facts := inside.images.get(file.path)) and facts.glance
    }


def check_inside(tree: Tree, book: Publication, inside: Inside, *, paged: bool) -> Iterator[Violation]:
    """`paged` says that the PDFs have a page for each master, so that the two can be paired."""
    masters, texts = _masters(book, inside), book.numbered("text")
    faults = list(check_pages(book.system_id, list(masters.values())))
    yield from faults
    spoilt = {fault.path for fault in faults if fault.rule not in WARNINGS}
    pairs, layered = [], False
    for first, file in book.numbered("pdf").items():
        pages = inside.pdfs.get(file.path, [])
        undecodable = list(check_decoded(file.path, pages))
        yield from undecodable
        for page in seen_in_pdf(file.path, pages) if paged else []:
            number, layered = first + page.number - 1, layered or len(page.text) > 0
            if (master := masters.get(number)) and not undecodable and not spoilt & {book.system_id, master.path}:
                pairs.append((page, master))
            if number in texts and (text := inside.texts.get(texts[number].path)) is not None:
                yield from check_text(
                    texts[number].path, text, f"{file.path} ({page.number})", page.text, leeway=_LEEWAY
                )
    yield from check_against_masters(pairs)
    if not layered and not any(map(len, inside.texts.values())):
        printed = {master.path for number, master in masters.items() if number in texts and master.glance.printed}
        yield from check_wordless(book.system_id, [page for page in item_of(tree, book).pages if page.path in printed])


def cover_of(book: Publication, inside: Inside) -> Iterator[Cover]:
    file, front = book.only("cover"), _masters(book, inside).get(1)
    if file and front and not front.glance.blank and (facts := inside.images.get(file.path)) and facts.glance:
        yield Cover(file.path, facts.glance, front)
