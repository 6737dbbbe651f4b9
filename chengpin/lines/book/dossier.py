"""A book as the archive describes it."""

from chengpin.delivery.archive.dossier import Dossier, Facts
from chengpin.documents.book.model import Book
from chengpin.lines.book.record import Record
from chengpin.lines.shared.dossiers import with_pages


def dossier_of(record: Record, book: Book) -> Dossier:
    given = record.facts
    facts = Facts(
        title=given.title,
        subtitle=given.subtitle,
        people=[(person.name, person.role) for person in record.people],
        publishers=[given.publisher],
        date=given.date,
        edition=given.edition,
        languages=[given.language],
        identifiers={
            "isbn": given.isbn,
            "issn": given.issn,
            "isrn": given.isrn,
            "local": given.standardno or given.pubsnumber,
        },
        classes=[given.class_number],
        keywords=given.keywords,
        abstract="\n".join(given.abstract),
        series=[given.series],
        rights=[given.legal_notice, given.digital_rights],
    )
    return with_pages(Dossier(key=record.stem, kind="monograph", facts=facts), record.volume, book)
