"""The `content.*` rules: what every line asks of its page images, texts and covers, alone and against one another."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from chengpin.checking.glances import SAME, Glance, differ, is_turned, likeness, misplaced
from chengpin.checking.pdf_contents import PageContent
from chengpin.checking.probes import ImageFacts
from chengpin.checking.rules import Violation
from chengpin.checking.wording import ENOUGH, Wording, absent, share_lost, unrelated

_FORMATS = {".jpg": "JPEG", ".jpeg": "JPEG", ".png": "PNG", ".gif": "GIF", ".tif": "TIFF", ".tiff": "TIFF"}
_MANY = 4
"""Pages. Fewer that are all one image are doubled pages, which collation reports."""
WARNINGS = ("content.nothing", "content.page-black")
"""Those of `check_pages`. The pages may yet be sound, and are worth comparing."""
_NO_TEXT = Wording.of("")


@dataclass(frozen=True)
class Seen:
    """A page as one file shows it."""

    path: str
    number: int
    """In its file, if that is a PDF, and otherwise in its item."""
    glance: Glance
    text: Wording = _NO_TEXT
    """What the delivery says is printed on it."""


def seen_in_pdf(path: str, pages: Sequence[PageContent]) -> list[Seen]:
    return [Seen(path, number, page.glance, page.text) for number, page in enumerate(pages, 1) if page.glance]


def numbers_named(numbers: Sequence[int]) -> str:
    return ", ".join(map(str, numbers[:10])) + " …" * (len(numbers) > 10)


def _by_file(rule: str, pages: Sequence[Seen]) -> Iterator[Violation]:
    numbers: dict[str, list[int]] = {}
    for page in pages:
        numbers.setdefault(page.path, []).append(page.number)
    return (Violation(rule, path, pages=numbers_named(own)) for path, own in numbers.items())


def check_formats(images: Mapping[str, ImageFacts]) -> Iterator[Violation]:
    for path, facts in images.items():
        found = facts.format.replace("MPO", "JPEG")  # a camera's JPEG with a preview
        if (named := _FORMATS.get(PurePosixPath(path).suffix.lower(), found)) != found:
            yield Violation("content.format", path, found=found, named=named)


def check_decoded(path: str, pages: Sequence[PageContent]) -> Iterator[Violation]:
    if broken := [number for number, page in enumerate(pages, 1) if page.undecodable]:
        yield Violation("content.undecodable", path, pages=numbers_named(broken))


def check_pages(item: str, pages: Sequence[Seen], *, has_content: bool = False) -> Iterator[Violation]:
    """The page images of one item, in themselves and against the text that is given for each.

    `has_content` says that another of its files has text or pictures. Without either, the original may be blank too.
    """
    if pages and all(page.glance.blank for page in pages):
        is_sure = has_content or any(len(page.text) for page in pages) or all(page.glance.black for page in pages)
        yield Violation("content.blank" if is_sure else "content.nothing", item)
        return
    yield from _by_file("content.page-blank", [p for p in pages if p.glance.blank and len(p.text) >= ENOUGH])
    yield from _by_file("content.page-black", [p for p in pages if p.glance.black and len(p.text) < ENOUGH])
    printed = [page for page in pages if page.glance.printed]
    most = max(Counter(page.glance.digest for page in printed).values(), default=0)
    if most >= max(_MANY, 0.9 * len(printed)):
        yield Violation("content.alike", item)
        return
    first: dict[bytes, Seen] = {}
    reused = [page for page in printed if unrelated(first.setdefault(page.glance.digest, page).text, page.text)]
    yield from _by_file("content.image-reused", reused)


def unlike_pages(pairs: Sequence[tuple[Seen, Seen]]) -> list[tuple[Seen, Seen]]:
    """Of pages, each with the original that it should show, those that do not."""
    moved = misplaced([copy.glance for copy, _ in pairs], [original.glance for _, original in pairs])
    return [pair for index, pair in enumerate(pairs) if index in moved or differ(pair[0].glance, pair[1].glance)]


def check_against_masters(pairs: Sequence[tuple[Seen, Seen]]) -> Iterator[Violation]:
    """Each PDF page with its master."""
    unlike = dict.fromkeys(copy for copy, _ in unlike_pages(pairs))
    for copy, master in pairs:
        if master.glance.printed and is_turned(copy.glance, master.glance):
            yield Violation("content.turned", master.path, page=copy.number, other=copy.path)
        elif copy in unlike:
            yield Violation("content.not-master", copy.path, page=copy.number, other=master.path)


def check_text(path: str, text: Wording, other: str, original: Wording, *, leeway: float) -> Iterator[Violation]:
    """A text that should hold all of the original but for the share `leeway`."""
    if unrelated(text, original):
        yield Violation("content.other-text", path, other=other)
    elif (lost := share_lost(original, text)) > leeway:
        yield Violation("content.text-short", path, other=other, share=lost)


def check_against_pages(
    path: str, text: Wording, pictures: int, pdf: str, pages: Sequence[PageContent]
) -> Iterator[Violation]:
    """A reflowed text against a PDF's. It may drop the contents and a few other pages, and show any as a picture."""
    texts = [_NO_TEXT if page.is_listing else page.text for page in pages]
    lacking = absent(texts, text)
    # A book that is nearly all pictures has little text of its own, and that need not be printed.
    if (len(lacking) > pictures or len(text) > 10 * ENOUGH) and unrelated(text, Wording.joined(texts)):
        yield Violation("content.other-text", path, other=pdf)
        return
    if len(lacking) <= pictures:
        return
    unexplained = sorted(len(texts[index]) for index in lacking)[: len(lacking) - pictures]
    share = sum(unexplained) / sum(map(len, texts))
    if len(text) < ENOUGH or (share > 1 / 3 and len(unexplained) > 2):
        yield Violation("content.text-short", path, other=pdf, share=share)
    elif share > 0.1:
        yield Violation("content.text-gaps", path, other=pdf, pages=numbers_named([index + 1 for index in lacking]))


@dataclass(frozen=True)
class Cover:
    path: str
    glance: Glance
    front: Seen
    """The item's first page."""
    in_epub: Glance | None = None


def check_covers(covers: Sequence[Cover]) -> Iterator[Violation]:
    """A cover may have been scanned apart from the pages, so it is wrong for sure only on further evidence."""
    fronts = [cover.front for cover in covers]
    moved = misplaced([cover.glance for cover in covers], [front.glance for front in fronts])
    for index, cover in enumerate(covers):
        front = cover.front.glance
        if index in moved:
            yield Violation("content.other-cover", cover.path, other=fronts[moved[index]].path)
        elif not differ(cover.glance, front):
            continue
        elif cover.glance.blank:
            yield Violation("content.blank", cover.path)
        elif cover.in_epub and likeness(cover.in_epub, front) > SAME:
            yield Violation("content.wrong-cover", cover.path, other=cover.front.path)
        elif not cover.in_epub or differ(cover.glance, cover.in_epub):
            yield Violation("content.cover-unlike", cover.path, other=cover.front.path)
