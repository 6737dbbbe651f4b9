"""What a line says of each item for the archive, in terms that all lines share."""

from collections.abc import Sequence

from pydantic import BaseModel

from chengpin.delivery.parts import Part
from chengpin.intake.scans import ScanFile
from chengpin.ocr.library import PageRef
from chengpin.records import Box, Geometry


class Facts(BaseModel, frozen=True):
    title: str
    subtitle: str = ""
    part: str = ""
    """Which volume or issue this is."""
    whole: str = ""
    """The title of its set, where that is not its own."""
    number: str = ""
    """An issue's own."""
    people: Sequence[tuple[str, str]] = ()
    """Each name with its role."""
    publishers: Sequence[str] = ()
    place: str = ""
    date: str = ""
    edition: str = ""
    languages: Sequence[str] = ()
    identifiers: dict[str, str] = {}
    """By their type in MODS."""
    classes: Sequence[str] = ()
    keywords: Sequence[str] = ()
    abstract: str = ""
    series: Sequence[str] = ()
    owner: str = ""
    rights: Sequence[str] = ()
    access: str = ""


class Sheet(BaseModel, frozen=True):
    """A page as the reader counts them."""

    ref: PageRef
    label: str = ""
    window: Box | None = None
    """Its part of the record's page, where a newspaper's sheet holds two."""

    def within(self, geometry: Geometry) -> Geometry:
        """How it is cut from its scan, given how the record's page is."""
        if self.window is None:
            return geometry
        left, top = geometry.crop.left + self.window.left, geometry.crop.top + self.window.top
        return geometry.model_copy(update={"crop": Box(left, top, left + self.window.width, top + self.window.height)})


class Area(BaseModel, frozen=True):
    sheet: int
    outline: tuple[tuple[int, int], ...]
    """In the sheet's pixels."""


class Section(BaseModel, frozen=True):
    """A chapter, which has sheets; an article, which has areas; or a film's sequence, which has seconds."""

    kind: str
    title: str
    sheets: Sequence[int] = ()
    areas: Sequence[Area] = ()
    seconds: tuple[float, float | None] | None = None
    subtitle: str = ""
    authors: Sequence[str] = ()
    children: Sequence["Section"] = ()


class Dossier(BaseModel, frozen=True):
    key: str
    """Names its folder in the bag."""
    kind: str
    """`monograph`, `volume`, `issue` or `film`."""
    facts: Facts
    work: str = ""
    """What the volumes of one book, or the issues of one paper, have in common."""
    sheets: Sequence[Sheet] = ()
    sections: Sequence[Section] = ()
    masters: dict[ScanFile, str] = {}
    """All that it was made from, in order, each with its SHA-256 if that is known."""
    pdf: Part | None = None
    """Its delivered PDF, where it has no sheets to make one from."""
    kept: dict[str, Part] | None = None
    """For an item that this run did not make: its files in the last bag, by path in its folder."""


class Packed(BaseModel, frozen=True):
    """An item whose files are made."""

    dossier: Dossier
    folder: str
    files: dict[str, Part]
    """By path in its folder."""
    masters: dict[ScanFile, str] = {}
    altos: Sequence[str] = ()
    pdf: str = ""
    """These three are such paths."""
    blocks: dict[int, Part] = {}
    """For each sheet that has articles, where the middle of each block of its ALTO lies on the scan."""


def masters_of(pages: Sequence[PageRef]) -> dict[ScanFile, str]:
    return {ref.file: ref.scan_sha256 for ref in pages}
