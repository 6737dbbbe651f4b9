"""An edition from scans or a typeset PDF."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from lxml import etree

from chengpin.checking.probes import fonts_not_embedded, xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, listed
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import local_copy
from chengpin.lines.export.accessibility import formats_of
from chengpin.lines.export.dossier import dossier_of
from chengpin.lines.export.edition import Edition, cover_jpeg, publication, supplied_epub
from chengpin.lines.export.job import ExportTitle
from chengpin.lines.shared.dossiers import with_pages
from chengpin.lines.shared.epubs import epub_part, language_tag
from chengpin.lines.shared.pdfs import image_pdf, is_typeset, vector_pdf
from chengpin.lines.shared.volume import Volume, report_item, structure_violations

message = Catalogue(__name__)

PDF_VERSION = "1.6"


def refuse_lost_lines(job: Job, title: ExportTitle, volume: Volume) -> None:
    """Left to the check, one such page would fail the whole batch."""
    pages = [str(number) for number, page in enumerate(volume.pages, 1) if page.unread]
    if pages and "page.unread" not in job.waivers:
        raise BadInput.of(title.where, message("export.line-unread", pages=listed(pages)))


def refuse_wordless(job: Job, title: ExportTitle, volume: Volume) -> None:
    if not any(page.printed for page in volume.pages) and "export.pdf.layers" not in job.waivers:
        raise BadInput.of(title.where, message("export.no-text"))


def undelivered_corrections(title: ExportTitle, volume: Volume, *, vector: bool) -> Iterator[Violation]:
    """The publisher's own files go out as they came, whatever was corrected at the desk."""
    pages = [number for number, page in enumerate(volume.pages, 1) if page.reworded]
    for kind, untouched in (("PDF", vector), ("EPUB", title.epub)):
        if pages and untouched:
            yield Violation("export.correction.undelivered", title.name, count=len(pages), page=pages[0], kind=kind)


def edition_of_pages(job: Job, title: ExportTitle, volume: Volume, images: Mapping[str, Part]) -> Edition:
    refuse_lost_lines(job, title, volume)
    refuse_wordless(job, title, volume)
    workspace, first = Workspace(job.destination), volume.pages[0]
    book, name = volume.book(workspace), title.description.title
    noted = list(structure_violations(title.name, book))
    cover = workspace.parts.make_bytes(
        ("export cover", first.identity), lambda: cover_jpeg(workspace.library.image(first), first.file.url)
    )
    if not book.has_cover:
        noted.append(Violation("export.cover.assumed", title.name))
    pdf = vector_pdf(workspace, volume, name, version=PDF_VERSION) if is_typeset(volume) else None
    if pdf:
        with workspace.parts.store.fetch(pdf.key) as path:
            if fonts := fonts_not_embedded(path):
                pdf = None
                noted.append(Violation("export.pdf.not-vector", title.name, font=fonts[0]))
    noted += undelivered_corrections(title, volume, vector=pdf is not None)
    if title.epub:
        epub = supplied_epub(workspace, title.epub)
    else:
        described = publication(title, language_tag(book))
        epub = epub_part(
            workspace,
            volume,
            described,
            {**images, "Cover.jpg": cover},
            version=3,
            html_tables=True,
            objects=supplied_objects(title),
        )
    delivered = pdf or image_pdf(workspace, volume, name, images, "high", text=True, version=PDF_VERSION)
    return Edition(
        title=title,
        pages=len(volume.pages),
        cover=cover,
        pdf=delivered,
        vector=pdf is not None,
        epub=epub,
        item=report_item(name, volume, book, title.key, title.description.described).model_copy(
            update={"foreign_text": bool(title.epub)}
        ),
        noted=noted,
        formats=formats_of(workspace.parts, epub, delivered),
        dossier=with_pages(dossier_of(title.key, title.description), volume, book) if job.archive.bag else None,
    )


def supplied_objects(title: ExportTitle) -> dict[str, str]:
    """The publisher's MathML and CML by file name."""
    objects = {}
    for file in title.objects:
        with local_copy(file) as path:
            try:
                objects[PurePosixPath(file.key).name] = etree.tostring(xml_root(path), encoding="unicode")
            except Damaged as error:
                raise BadInput.of(file.url, message("export.xml-malformed", error=error)) from error
    return objects
