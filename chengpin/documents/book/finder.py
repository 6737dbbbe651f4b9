"""The steps from page records to a book, in order."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, count
from typing import Literal

from chengpin.core.text import traditional
from chengpin.documents.book.assembly import Assembly
from chengpin.documents.book.contents import Contents, take_contents
from chengpin.documents.book.covers import take_cover, take_special_pages
from chengpin.documents.book.divisions import tree
from chengpin.documents.book.furniture import remove_furniture
from chengpin.documents.book.headings import Heading, HeadingClassifier, tidy
from chengpin.documents.book.model import Book, Division, Fate, OutlineEntry, Paragraph
from chengpin.documents.book.notes import Notes
from chengpin.documents.book.numbering import named_kind
from chengpin.documents.book.outline import Wanted, place, with_unlisted
from chengpin.documents.book.parameters import DEFAULTS, StructureParameters
from chengpin.documents.book.plates import gather_plates, release_shaded_text
from chengpin.documents.book.roles import Region, regions_of, with_stated
from chengpin.documents.book.rows import BookPage, body_type, leaf_of
from chengpin.records import Direction, Page, Script

STRUCTURE_VERSION = 2
"""Raise it with any change that gives some book another structure."""
Source = Literal["job", "bookmarks", "contents", "type"]


@dataclass(frozen=True)
class Analysis:
    book: Book
    regions: list[list[Region]]
    """For each page, what its parts were taken for."""


def find_structure(
    pages: Iterable[Page],
    *,
    outline: Sequence[OutlineEntry] = (),
    bookmarks: Sequence[OutlineEntry] = (),
    cover: bool = False,
    params: StructureParameters = DEFAULTS,
) -> Book:
    """`outline` is the job's, and overrides all else. `cover` says that the first page is known to be one."""
    return analyse(
        [leaf_of(index, page, params) for index, page in enumerate(pages)], outline, bookmarks, cover, params
    ).book


def analyse(
    leaves: list[BookPage],
    outline: Sequence[OutlineEntry],
    bookmarks: Sequence[OutlineEntry],
    cover: bool,
    params: StructureParameters = DEFAULTS,
) -> Analysis:
    """Uses the leaves up."""
    directions: Counter[Direction] = Counter({"horizontal": 0})
    scripts: Counter[Script] = Counter({"none": 0})
    for leaf in leaves:
        directions[leaf.direction] += leaf.lines
        scripts[leaf.script] += leaf.lines * (leaf.script != "none")
    script, body = scripts.most_common(1)[0][0], body_type(leaves, params)
    for leaf in leaves:
        release_shaded_text(leaf, body)
    cover_title = take_cover(leaves, body, cover)
    labels = remove_furniture(leaves, body)
    special, imprint = take_special_pages(leaves, body)
    contents = take_contents(leaves, body)
    notes = Notes()
    for leaf in leaves:
        notes.take(leaf, body)
    notes.finish(leaves, body)
    looks = HeadingClassifier(leaves, body)
    headings, unplaced, source = _headings(looks, outline, bookmarks, contents, labels)
    headings = with_stated(headings, looks)
    for leaf in leaves:
        gather_plates(leaf, body, {row for heading in headings if heading.page == leaf.index for row in heading.rows})
    if contents:
        special.append(_contents_division(contents, params))
    assembly = Assembly(leaves[cover_title is not None :], body, headings, special, notes)
    for _, division in assembly.flat:
        if script == "traditional" and not division.printed:
            division.title = traditional(division.title)
    fates: Counter[Fate] = Counter()
    for row in (row for leaf in leaves for row in leaf.every_row if row.fate):
        fates[row.fate or "text"] += len(row.pieces)
    book = Book(
        direction=directions.most_common(1)[0][0],
        script=script,
        labels=labels,
        has_cover=cover_title is not None,
        cover_title=cover_title or "",
        divisions=tree(assembly.flat, assembly.settled, params),
        notes=notes.notes,
        imprint=imprint,
        outline_source=source,
        unplaced=unplaced,
        type_size=body.size,
        lines=sum(leaf.lines for leaf in leaves),
        fates=fates,
        unpaired=notes.unpaired,
    )
    heading_of = {row: heading for heading in headings for row in heading.rows}
    kinds = assembly.quoted_rows()
    return Analysis(book, [regions_of(leaf, heading_of, notes.rows, kinds) for leaf in leaves])


def _headings(
    looks: HeadingClassifier,
    outline: Sequence[OutlineEntry],
    bookmarks: Sequence[OutlineEntry],
    contents: Contents | None,
    labels: list[str],
) -> tuple[list[Heading], list[str], Source]:
    # Scanning software leaves a bookmark for each page, named by its number.
    params = looks.body.params
    named = [mark for mark in bookmarks if sum(char.isalpha() for char in mark.title.strip("第页頁")) > 1]
    useful = 2 <= len(named) < params.outline.bookmarks_a_page * len(labels) + params.outline.spare_bookmarks and len(
        {mark.title.rstrip("0123456789") for mark in named}
    ) > params.outline.distinct_bookmarks * len(named)
    if stated := outline or (named if useful else []):
        skipped = params.outline.skipped_bookmarks if not outline else ()
        entries = [
            e
            for e in stated
            if e.page < len(labels) and e.title not in skipped and named_kind(e.title, params) != "contents"
        ]
        wanted = [
            Wanted(e.title, e.level, e.page, True, e.kind, not outline) for e in _in_order(entries, bool(outline))
        ]
        if outline or len(wanted) > (len(contents.entries) / params.outline.entries_a_bookmark if contents else 1):
            return (
                with_unlisted(place(wanted, looks)[0], wanted, looks, may_divide=not outline),
                [],
                "job" if outline else "bookmarks",
            )
    if contents:
        # Front matter often has numbers of its own, so a number means its last page in the book.
        pages = {label: index for index, label in enumerate(labels) if label and index > contents.page}
        wanted = [Wanted(e.title, e.level, pages.get(e.label), False) for e in contents.entries]
        listed, unplaced = place(wanted, looks)
        if any(heading.rows for heading in listed):
            return with_unlisted(listed, wanted, looks, may_divide=True), unplaced, "contents"
    return looks.nested(looks.headings(set())), [entry.title for entry in contents.entries] if contents else [], "type"


def _in_order(entries: list[OutlineEntry], strictly: bool) -> list[OutlineEntry]:
    """By page. Where bookmarks step back by one page, their order is right and their pages are not."""
    reached = list(accumulate((entry.page for entry in entries), max))
    places = [
        top if top - entry.page == 1 and not strictly else entry.page
        for entry, top in zip(entries, reached, strict=True)
    ]
    return [entry for _, _, entry in sorted(zip(places, count(), entries))]


def _contents_division(contents: Contents, params: StructureParameters) -> Division:
    lines = [Paragraph(kind="line", spans=[f"{'　' * e.level}{e.title}　{e.label}".rstrip()]) for e in contents.entries]
    return Division(kind="contents", title=tidy(contents.title, params), page=contents.page, content=[*lines])
