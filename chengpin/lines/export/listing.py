"""The batch as the trade sees it: an ISBN is one work, however many volumes it has."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from os.path import commonprefix

from chengpin.lines.export.accessibility import Accessibility
from chengpin.lines.export.codes import WORLD
from chengpin.lines.export.description import Description

PRINT_PRICE = "42"
"""The draft's code for 纸书定价. In ONIX it would fix what an agent sells the e-book for."""


@dataclass(frozen=True)
class Listing:
    """One title of the tree."""

    description: Description
    volume: int
    pages: int
    vector: bool
    formats: dict[str, Accessibility]
    """Under EPUB and PDF."""
    kept: bool = False
    """It is described as it was last delivered, so what today's rows say of its set comes first."""

    @property
    def key(self) -> str:
        return f"{self.description.isbn}-{self.volume:03}"


@dataclass(frozen=True)
class Work:
    volumes: Sequence[Listing]

    @property
    def is_set(self) -> bool:
        return len(self.volumes) > 1

    @property
    def reference(self) -> str:
        """A set keeps its first volume's, whichever volumes it has so far."""
        return f"{self.facts.isbn}-001" if self.is_set else self.volumes[0].key

    @cached_property
    def facts(self) -> Description:
        """A set has all its volumes' people and subjects, and only the rights that each of them grants."""
        rows = [volume.description for volume in self.volumes]
        if not self.is_set:
            return rows[0]
        newest = [volume.description for volume in sorted(self.volumes, key=lambda volume: volume.kept)]

        def union(field: str) -> list[str]:
            return list(dict.fromkeys(value for row in rows for value in getattr(row, field)))

        def first(field: str) -> str:
            return next(filter(None, (getattr(row, field) for row in newest)), "")

        limited = [row.included for row in rows if WORLD not in row.included]
        included = [code for code in limited[0] if all(code in row.countries for row in rows)] if limited else [WORLD]
        stem = commonprefix([row.title for row in rows]).rstrip(" ·:：（(第卷-—_")  # noqa: RUF071
        priced = next((row for row in newest if row.ebook_price), rows[0])
        return rows[0].model_copy(
            update={
                **{
                    field: union(field) for field in ("languages", "audiences", "keywords", "recommendations", "prizes")
                },
                **{field: first(field) for field in ("epub_isbn", "pdf_isbn", "biography")},
                **{field: min(getattr(row, field) for row in rows) for field in ("end", "preview", "printing")},
                "title": first("set_title") or (stem if len(stem) > 1 else rows[0].title),
                "subtitle": rows[0].subtitle if len({row.subtitle for row in rows}) == 1 else "",
                "set_title": "",
                "subject_codes": list(
                    dict.fromkeys(code for row in rows if row.scheme == rows[0].scheme for code in row.subject_codes)
                ),
                "summary": "\n".join(dict.fromkeys(row.summary for row in rows)),
                "publishers": union("publishers"),
                "date": max(row.date for row in rows),
                "included": included,
                "excluded": union("excluded"),
                "start": max(row.start for row in rows),
                "ebook_price": priced.ebook_price,
                "currency": priced.currency,
            }
        )

    @property
    def people(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys(person for volume in self.volumes for person in volume.description.people))

    @property
    def price(self) -> str:
        """Of the e-book, or "". A price on a set's rows may be each volume's or the whole set's, so it is not used."""
        rows = [volume.description for volume in self.volumes]
        usable = all(row.price_type != PRINT_PRICE and row.price for row in rows)
        free = usable and not any(float(row.price) for row in rows)
        return self.facts.ebook_price or (rows[0].price if free or (usable and not self.is_set) else "")

    @property
    def price_is_withheld(self) -> bool:
        return not self.price and any(volume.description.price for volume in self.volumes)

    def isbn(self, form: str) -> str:
        """Two products never share a number. The catalogue's goes to the EPUB, unless the PDF claims it."""
        facts = self.facts
        return facts.pdf_isbn if form == "PDF" else facts.epub_isbn or facts.isbn * (facts.pdf_isbn != facts.isbn)

    @property
    def print_isbn(self) -> str:
        """The catalogue's, where neither e-book has it."""
        return self.facts.isbn * (self.facts.isbn not in (self.isbn("EPUB"), self.isbn("PDF")))


def works_of(listings: Iterable[Listing]) -> list[Work]:
    volumes: dict[str, list[Listing]] = {}
    for listing in sorted(listings, key=lambda listing: listing.key):
        volumes.setdefault(listing.description.isbn, []).append(listing)
    return list(map(Work, volumes.values()))
