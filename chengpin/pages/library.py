"""Page records in storage, under a key made of everything that they depend on."""

from dataclasses import dataclass

import pyvips
from pydantic import BaseModel

from chengpin.formats.images import jpeg
from chengpin.imaging.transform import page_image, thumbnail
from chengpin.intake.scans import Scan, ScanFile, decode
from chengpin.pages.pipeline import ENGINE_VERSION, read_frame
from chengpin.pages.settings import PageSettings
from chengpin.recognition.models import model_files
from chengpin.records import Char, Page, PageRecord, Tone
from chengpin.storage import Store
from chengpin.stored import fingerprint


class PageRef(BaseModel, frozen=True):
    """Where a page's record and scan are, with the few facts that plans need. Tasks pass these."""

    file: ScanFile
    frame: int
    record: str
    side: int
    """The page's index in its record."""
    fresh: bool
    """Whether this run read it."""
    dpi: float | None
    tone: Tone
    blank: bool
    pictures: int
    unread: int
    characters: int
    doubtful: int
    from_pdf: bool = False
    """Whether it is a whole page of a PDF."""
    typeset: bool = False

    @property
    def poorly_read(self) -> bool:
        return self.characters >= 50 and self.doubtful > 0.15 * self.characters

    @property
    def needs_a_look(self) -> bool:
        return self.poorly_read or self.unread > 0

    @property
    def identity(self) -> tuple[str, int, float | None]:
        """Stands for the page's content in the recipe of anything made from it."""
        return self.record, self.side, self.dpi


DOUBTFUL = 0.9


@dataclass(frozen=True)
class PageLibrary:
    store: Store

    def read(self, scan: Scan, frame: int, settings: PageSettings) -> list[PageRef]:
        """The pages of one image of a scan, recognised only if no run has done so before."""
        engine = f"{ENGINE_VERSION}-{model_files(settings.models).identity}"
        # Defaults are left out so that a new setting does not change old keys. The resolution changes no pixel.
        chosen = settings.model_dump(exclude={"dpi", "models"}, exclude_defaults=True)
        digest = fingerprint(scan.sha256, frame, chosen, engine)
        key = f"{digest[:2]}/{digest}.json"
        record = self.store.load_cached(key, PageRecord)
        fresh = record is None
        if record is None:
            decoded = decode(scan.file, frame)
            pages = read_frame(decoded, settings)
            for side, page in enumerate(pages):
                self.store.write(_thumbnail_key(key, side), jpeg(thumbnail(decoded.image, page.geometry), None, 60))
            record = PageRecord(scan_sha256=scan.sha256, frame=frame, engine=engine, settings=chosen, pages=pages)
            self.store.write(key, record.to_json())
        return [
            PageRef(
                file=scan.file,
                frame=frame,
                record=key,
                side=side,
                fresh=fresh,
                dpi=page.dpi if page.text_source == "pdf" else settings.dpi or page.dpi,
                from_pdf=scan.is_pdf and len(record.pages) == 1,
                typeset=page.text_source == "pdf",
                tone=page.tone,
                blank=page.blank,
                pictures=sum(block.kind == "picture" for block in page.blocks),
                unread=len(page.unread),
                characters=len(_letters(page)),
                doubtful=sum(char.confidence < DOUBTFUL for char in _letters(page)),
            )
            for side, page in enumerate(record.pages)
        ]

    def page(self, ref: PageRef) -> Page:
        record = self.store.load(ref.record, PageRecord)
        if record is None:
            raise FileNotFoundError(self.store.url(ref.record))
        return record.pages[ref.side].model_copy(update={"dpi": ref.dpi})

    def image(self, ref: PageRef) -> pyvips.Image:
        """The prepared page, in whose pixels the record's boxes are."""
        return page_image(decode(ref.file, ref.frame).image, self.page(ref).geometry)

    def thumbnail(self, ref: PageRef) -> bytes:
        """A small JPEG of the prepared page."""
        return self.store.read(_thumbnail_key(ref.record, ref.side))


def _thumbnail_key(record: str, side: int) -> str:
    return f"{record.removesuffix('.json')}.{side}.jpg"


def _letters(page: Page) -> list[Char]:
    return [char for line in page.lines() for char in line.chars if char.text.isalnum() or char.text == "〓"]
