"""A title as the archive describes it."""

from collections.abc import Sequence

from chengpin.delivery.archive.dossier import Dossier, Facts, Section
from chengpin.delivery.parts import Part
from chengpin.documents.book.model import Book, Division
from chengpin.intake.names import is_litter, natural_order
from chengpin.intake.scans import ScanFile
from chengpin.lines.export.description import Description
from chengpin.lines.export.job import ExportTitle
from chengpin.lines.shared.imprint import people_in
from chengpin.storage import Store


def dossier_of(key: str, given: Description) -> Dossier:
    """What its row says. The volumes of one ISBN are one work."""
    is_volume = given.volume is not None
    return Dossier(
        key=key, kind="volume" if is_volume else "monograph", work=given.isbn * is_volume, facts=_facts(given)
    )


def _facts(given: Description) -> Facts:
    people = people_in("；".join(given.contributors), given.role)
    return Facts(
        title=given.title,
        subtitle=given.subtitle,
        part=str(given.volume or ""),
        whole=given.set_title,
        people=[(person.name, person.role) for person in people] or given.people,
        publishers=given.publishers,
        place=given.city,
        date=given.date,
        edition=str(given.edition or ""),
        languages=given.languages,
        identifiers={"isbn": given.isbn},
        classes=given.subject_codes,
        keywords=given.keywords,
        abstract=given.summary,
    )


def package_dossier(title: ExportTitle, package: Store, book: Book, pdf: Part) -> Dossier:
    """The package's files are its masters. Main.xml does not say on which pages its chapters are."""

    def sections(divisions: Sequence[Division]) -> list[Section]:
        return [Section(kind=own.kind, title=own.title, children=sections(own.children)) for own in divisions]

    versions = {entry.key: entry.version for entry in package.entries() if not is_litter(entry.key)}
    files = (ScanFile(folder=package.url(), key=key, version=versions[key]) for key in natural_order(versions))
    made = {"sections": sections(book.divisions), "masters": dict.fromkeys(files, ""), "pdf": pdf}
    return dossier_of(title.key, title.description).model_copy(update=made)
