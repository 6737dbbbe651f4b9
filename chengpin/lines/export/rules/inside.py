"""A title's PDFs, EPUB and cover, decoded and held against one another."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from chengpin.checking.contents import (
    Cover,
    check_against_pages,
    check_decoded,
    check_pages,
    numbers_named,
    seen_in_pdf,
)
from chengpin.checking.epub_contents import EpubContent
from chengpin.checking.epubs import DC, EpubFacts
from chengpin.checking.glances import Glance
from chengpin.checking.pdf_contents import PageContent
from chengpin.checking.rules import Violation
from chengpin.checking.wording import ENOUGH, Wording, unrelated
from chengpin.core.elements import text_of
from chengpin.core.text import fold
from chengpin.intake.values import isbn_is_valid


@dataclass
class Inside:
    """What the other rules decoded on their way, by path."""

    pdfs: dict[str, list[PageContent]] = field(default_factory=dict)
    epubs: dict[str, tuple[EpubFacts, EpubContent]] = field(default_factory=dict)
    covers: dict[str, Glance | None] = field(default_factory=dict)


def check_inside(name: str, paths: Collection[str], inside: Inside, names: Collection[str]) -> Iterator[Violation]:
    """`name` and `paths` are those of one title, and `names` those of all in the tree."""
    pdfs = {path: inside.pdfs[path] for path in paths if path in inside.pdfs}
    for path, pages in pdfs.items():
        bare = [
            page.number
            for page in seen_in_pdf(path, pages)
            if len(page.text) and page.glance.blank and not pages[page.number - 1].images
        ]
        if bare and path.endswith("_S.pdf"):
            yield Violation("export.pdf.images", path, pages=numbers_named(bare))
        else:
            yield from list(check_decoded(path, pages)) or check_pages(path, seen_in_pdf(path, pages))
    texts = {path: Wording.joined(page.text for page in pages) for path, pages in pdfs.items()}
    if len(texts) == 2 and unrelated(*texts.values()):
        yield Violation("content.other-text", max(texts), other=min(texts))
    for path in inside.epubs.keys() & set(paths):
        facts, content = inside.epubs[path]
        faults = [
            fault
            for pdf, pages in list(pdfs.items())[:1]
            for fault in check_against_pages(path, content.text, content.pictures, pdf, pages)
        ]
        confirmed = len(content.text) >= ENOUGH and any(not unrelated(content.text, text) for text in texts.values())
        yield from list(_check_identity(path, facts, name, names, same_text=confirmed)) + faults


def _check_identity(
    path: str, facts: EpubFacts, name: str, names: Collection[str], *, same_text: bool
) -> Iterator[Violation]:
    """An e-book may have an ISBN of its own, so another number alone does not make it another book."""
    stated = [text_of(element) for element in facts.package.iter(f"{DC}identifier", f"{DC}source")]
    for value in stated:
        if (found := re.fullmatch(rf"{re.escape(name[:13])}-([0-9]{{3}})", value)) and found[1] != name[14:17]:
            yield Violation("export.epub.identity", path, stated=value)
            return
    numbers = (re.sub(r"URN:|ISBN:?|[- ]", "", value.upper()) for value in stated)
    isbns = [
        number for number in numbers if re.fullmatch("97[89][0-9]{10}|[0-9]{9}[0-9X]", number) and isbn_is_valid(number)
    ]
    # The ten-digit and the thirteen-digit form share the nine before the check digit.
    if not isbns or any(isbn[-10:-1] == name[3:12] for isbn in isbns):
        return
    title, own = (re.sub(r"\W|_", "", fold(text)) for text in (text_of(facts.package.find(f".//{DC}title")), name[18:]))
    taken = any(isbn[-10:-1] == other[3:12] for isbn in isbns for other in names)
    same_book = same_text and not taken and bool(title) and (title in own or own in title)
    yield Violation("export.epub.isbn" if same_book else "export.epub.identity", path, stated=isbns[0])


def cover_of(paths: Collection[str], inside: Inside) -> Iterator[Cover]:
    fronts = [page for path in paths for page in seen_in_pdf(path, inside.pdfs.get(path, [])[:1])]
    in_epub = next((inside.epubs[path][1].cover for path in paths if path in inside.epubs), None)
    for path in paths:
        if (glance := inside.covers.get(path)) and fronts and not fronts[0].glance.blank:
            yield Cover(path, glance, fronts[0], in_epub)
