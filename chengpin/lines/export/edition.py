"""A title's finished files, and the two things that every kind of source is made into."""

import pyvips
from pydantic import BaseModel

from chengpin.checking.epubcheck import epubcheck
from chengpin.checking.probes import zip_names
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.archive.dossier import Dossier
from chengpin.delivery.model import Item
from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.formats.epub.package import Publication
from chengpin.formats.images import jpeg
from chengpin.imaging.transform import as_rgb
from chengpin.intake.scans import ScanFile, local_copy
from chengpin.lines.export.accessibility import Accessibility
from chengpin.lines.export.job import ExportTitle
from chengpin.lines.export.listing import Listing

message = Catalogue(__name__)

_COVER_WIDTH, _COVER_DPI, _COVER_BYTES = 600, 150, 200_000
_FAULTS_NAMED = 8


class Edition(BaseModel):
    title: ExportTitle
    pages: int
    cover: Part
    pdf: Part
    vector: bool = False
    epub: Part
    item: Item
    noted: list[Violation]
    formats: dict[str, Accessibility] = {"EPUB": Accessibility(), "PDF": Accessibility()}
    dossier: Dossier | None = None
    """If the job asks for an archive."""

    @property
    def listing(self) -> Listing:
        return Listing(self.title.description, self.title.volume, self.pages, self.vector, self.formats)

    @property
    def full_texts(self) -> dict[str, Part]:
        return {f"{self.title.name}_{'D' if self.vector else 'S'}.pdf": self.pdf, f"{self.title.name}.epub": self.epub}


def cover_jpeg(image: pyvips.Image, where: str) -> bytes:
    """At the best quality that fits. Its width is fixed, so its resolution only says how large to show it."""
    if image.width < _COVER_WIDTH:
        raise BadInput.of(where, message("export.cover-narrow", width=image.width))
    small = as_rgb(image).thumbnail_image(_COVER_WIDTH, height=10**7).copy_memory()
    fitting = (data for quality in range(100, 0, -1) if len(data := jpeg(small, _COVER_DPI, quality)) <= _COVER_BYTES)
    if (best := next(fitting, None)) is None:
        raise BadInput.of(where, message("export.cover-long"))
    return best


def publication(title: ExportTitle, language: str) -> Publication:
    facts = title.description
    return Publication(
        identifier=f"urn:isbn:{facts.isbn}" if facts.volume is None else f"{facts.isbn}-{title.volume:03}",
        title=facts.title,
        language=language,
        creators=[name for name, _ in facts.people],
        dublin_core={
            "publisher": facts.publishers,
            "date": [facts.date],
            "description": [facts.summary],
            "subject": facts.keywords,
            "relation": [facts.set_title],
            "source": [f"urn:isbn:{facts.isbn}"],
        },
        modified=f"{facts.day_published}T00:00:00Z",
    )


def supplied_epub(workspace: Workspace, file: ScanFile) -> Part:
    """The publisher's own, byte for byte, once EPUBCheck finds no error in it."""

    def content() -> bytes:
        with local_copy(file) as path:
            try:
                zip_names(path)  # within the limits, before Java unpacks it
                errors = [str(message) for message in epubcheck(path) if message.is_error]
            except Damaged as error:
                errors = [str(error)]
            if errors:
                raise BadInput(_refusal(file, errors))
            return path.read_bytes()

    return workspace.parts.make_bytes(("export supplied epub", file), content)


def _refusal(file: ScanFile, errors: list[str]) -> list[Problem]:
    faults = "；".join(error[:200] for error in errors[:_FAULTS_NAMED])
    return [Problem.of(file.url, message("export.epub-invalid", count=len(errors), faults=faults))]
