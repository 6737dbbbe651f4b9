"""A book or a film as the archive describes it."""

from chengpin.delivery.archive.dossier import Dossier, Facts, Section, Sheet, masters_of
from chengpin.delivery.workspace import Workspace
from chengpin.documents.book.model import Book
from chengpin.lines.moc.films.plan import FilmPlan
from chengpin.lines.moc.plan import FRONT_MATTER, BookPlan


def dossier_of_book(workspace: Workspace, plan: BookPlan) -> Dossier:
    """Its chapters are those that the tree has a PDF for."""
    given = plan.book.description
    labels = Book.from_json(workspace.parts.read(plan.model)).labels if plan.model else [""] * len(plan.sheets)
    facts = Facts(
        title=given.main_title,
        people=[(name, role) for role, names in given.creators for name in names],
        publishers=given.publisher,
        place=given.published_place,
        date=given.date,
        edition=given.version,
        languages=given.language,
        identifiers={"isbn": given.isbn, "local": plan.book.system_id},
        classes=[given.call_number],
        keywords=[*given.subject_matter, *given.keywords],
        abstract="\n".join(given.abstract),
        series=given.is_part_of,
        owner=given.owner_name,
        rights=[given.holder_statement],
        access=given.access_restrictions,
    )
    chapters = [
        Section(
            kind="front" if section.title == FRONT_MATTER else "chapter",
            title=section.title,
            sheets=[page.number - 1 for page in section.sheets],
        )
        for section in plan.sections
    ]
    return Dossier(
        key=plan.book.system_id,
        kind="monograph",
        facts=facts,
        sheets=[Sheet(ref=page.ref, label=label) for page, label in zip(plan.sheets, labels, strict=True)],
        sections=chapters,
        masters=masters_of(plan.scanned or [page.ref for page in plan.sheets]),
    )


def dossier_of_film(plan: FilmPlan) -> Dossier:
    given, scan = plan.film.description, plan.recording.scan
    facts = Facts(
        title=given.title,
        people=[(person.name, person.role) for person in given.work_people],
        identifiers={"local": plan.film.video_id},
        classes=[given.call_number],
        keywords=[given.subject_matter, *given.keywords],
        abstract=given.video_description,
        series=[given.series_title],
        owner=given.digital_copy_provider,
        rights=[given.copyright_owner],
        access=given.public_access,
    )
    ends = [*(later.start for later in given.sequences[1:]), None]
    sequences = [
        Section(kind="sequence", title=sequence.description, seconds=(sequence.start, sequence.end or end))
        for sequence, end in zip(given.sequences, ends, strict=False)
    ]
    return Dossier(
        key=plan.film.video_id, kind="film", facts=facts, sections=sequences, masters={scan.file: scan.sha256}
    )
