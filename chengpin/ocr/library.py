"""Page records in storage, under a key made of everything that they depend on."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, partial
from operator import not_

import pyvips
from pydantic import BaseModel, Field

from chengpin.core.cache_only import recalled
from chengpin.core.errors import BadInput
from chengpin.core.stored import fingerprint
from chengpin.core.workers import cpu_slot, waiting_together
from chengpin.documents.collation.folios import Signs, signs_of
from chengpin.formats.images import jpeg
from chengpin.imaging.transform import thumbnail, turned
from chengpin.intake.frame import Frame
from chengpin.intake.scans import Scan, ScanFile, decode
from chengpin.ocr.engines.models import model_files
from chengpin.ocr.imported.reading import imported_reading
from chengpin.ocr.pipeline import ENGINE_VERSION, read_frame
from chengpin.ocr.profiles.choice import departure
from chengpin.ocr.reference import guiding
from chengpin.ocr.reference.text import reference_at
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.cache import StageCache, caching
from chengpin.ocr.stages.contracts import ImportedReading, Transcript
from chengpin.ocr.stages.profile import Profile, adapted_to
from chengpin.proofreading.arranging import Arrangement
from chengpin.proofreading.edits import Correction, PagePlace
from chengpin.proofreading.log import CorrectionLog, last_number
from chengpin.proofreading.overlay import corrected, stated_turns
from chengpin.records import Char, Geometry, Page, PageRecord, Tone
from chengpin.storage import Store

__all__ = ["PageLibrary", "PageRef", "record_key"]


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
    scan_sha256: str = ""
    as_read: str = ""
    """The record as the machine read it. It is `record` too, unless the page is corrected."""
    wording: str = ""
    """A fingerprint of its text alone."""
    lines: int = 0
    printed: int = 0
    """Characters of every kind but spaces."""
    last_correction: int = 0
    """The number of the last that this run saw."""
    unfit: int = 0
    """Corrections that found no place on it."""
    rescan: str = ""
    """Why a person wants a new scan."""
    reworded: bool = False
    """Whether corrections have changed its text."""
    geometry: Geometry | None = None
    """None where an earlier release stored this. `PageLibrary.geometry` always has it."""
    pixels: str = ""
    """As in its record."""
    bare: bool = False
    """The machine found nothing on it, whatever was typed in since."""
    stranded: int = 0
    """Those of the `unfit` that were made on an earlier scan of the page."""
    others: tuple[int, ...] | None = None
    """The corrections of its scan, up to `last_correction`, that are other pages'. None if no run has sorted them."""
    queries: int = 0
    """Those that are likely to be print."""
    signs: Signs = Field(default=Signs(), exclude_if=lambda signs: signs == Signs())
    arrangement: Arrangement = Field(default=Arrangement(), exclude_if=not_)

    def __hash__(self) -> int:
        return hash((self.file, self.record, self.side))  # a geometry has none

    @property
    def place(self) -> PagePlace:
        return PagePlace(file=self.file.key, sha256=self.scan_sha256, frame=self.frame, side=self.side)

    @property
    def poorly_read(self) -> bool:
        return self.characters >= 50 and self.doubtful > 0.15 * self.characters

    @property
    def needs_a_look(self) -> bool:
        return self.poorly_read or self.unread > 0 or self.queries > 0 or self.unfit > 0 or bool(self.rescan)

    @property
    def identity(self) -> tuple[str, int, float | None]:
        """Stands for the page's content in the recipe of anything made from it."""
        return self.record, self.side, self.dpi


DOUBTFUL = 0.9
_LEFT_OUT_OF_KEYS: dict[str, object] = {
    "profile": "book",
    "upright": True,
    "split_spreads": True,
    "spread_order": "auto",
    "deskew": True,
    "trim_borders": True,
    "detect_tone": True,
    "detect_blank": True,
    "script": "auto",
    "direction": "auto",
    "pdf_text": True,
}
"""What a key means by not naming a setting. Never change a value here, whatever becomes of the default.

To keep stored records, add a new setting with the value under which pages are read as they were before it.
"""


@dataclass(frozen=True)
class PageLibrary:
    store: Store
    corrections: CorrectionLog | None = None
    restore: Callable[[PageRef], object] | None = None
    """Makes a page's lost records again, for a caller whose refs are of an earlier run."""
    stages: Store | None = None
    """Where the stages' results are kept."""

    def read(
        self,
        scan: Scan,
        frame: int,
        settings: PageSettings,
        decoded: Callable[[], Frame] | None = None,
        log: Sequence[Correction] | None = None,
        imported: ImportedReading | None = None,
    ) -> list[PageRef]:
        """The pages of one image of a scan as corrected, recognised only if no run has done so before.

        `decoded` gives the image, for a caller that has a use for it too. `log` is the page's own corrections;
        without it, all that were made on this scan apply. `imported` is another engine's reading of the image,
        and by default the one that the scan came with.
        """
        decoded = cache(decoded or partial(decode, scan.file, frame))
        imported = imported or imported_reading(scan, frame, decoded)
        if known := recalled((scan.file, record_key(scan.sha256, frame, settings, None, imported)), list):
            return known
        if log is None:
            log = self.corrections.read(scan.sha256, frame) if self.corrections else []
        key, record, fresh = self._recognised(scan, frame, settings, stated_turns(log), decoded, imported)
        refs = []
        for side, result in enumerate(corrected(record.pages, log)):
            page, read = result.page, record.pages[side]
            texts = [line.text for line in page.every_line()]
            whole = len(record.pages) == 1 and page.geometry == read.geometry and stated_turns(log) is None
            refs.append(
                PageRef(
                    file=scan.file,
                    frame=frame,
                    record=key if page == read else self._keep_corrected(scan.file, key, record, side, page),
                    side=side,
                    fresh=fresh,
                    dpi=page.dpi if page.text_source == "pdf" else settings.dpi or page.dpi,
                    from_pdf=scan.is_pdf and whole,
                    typeset=page.text_source == "pdf",
                    tone=page.tone,
                    blank=page.blank,
                    pictures=sum(block.kind == "picture" for block in page.blocks),
                    unread=len(page.unread),
                    queries=sum(query.is_likely for query in page.queries),
                    characters=len(_letters(page)),
                    doubtful=sum(char.confidence < DOUBTFUL for char in _letters(page)),
                    scan_sha256=scan.sha256,
                    as_read=key,
                    wording=fingerprint(texts)[:16],
                    lines=len(texts),
                    printed=len("".join("".join(texts).split())),
                    last_correction=last_number(log),
                    unfit=len(result.unfit),
                    rescan=result.rescan,
                    reworded=texts != [line.text for line in read.every_line()],
                    geometry=page.geometry,
                    pixels=record.pixels,
                    bare=not read.blocks,
                    stranded=sum(correction.stranded for correction in result.unfit),
                    signs=signs_of(page, newspaper=settings.profile == "newspaper"),
                    arrangement=result.arrangement,
                )
            )
        return refs

    def _recognised(
        self,
        scan: Scan,
        frame: int,
        settings: PageSettings,
        turns: int | None,
        image: Callable[[], Frame],
        imported: ImportedReading | None,
    ) -> tuple[str, PageRecord, bool]:
        """The record with its key, and whether it was read just now."""
        chosen, engine = reading = _reading(settings, turns, imported)
        key = _record_key(scan.sha256, frame, reading)
        record = self.store.load_cached(key, PageRecord)
        if record and record.pages and (record.scan_sha256, record.frame) == (scan.sha256, frame):
            return key, record, False
        decoded = image()
        with self._caching(scan.sha256, frame, turns):
            pages = (
                _read(decoded, settings, imported)
                if turns is None
                else _read_turned(decoded, settings, turns, imported)
            )
        for side, page in enumerate(pages):
            self.store.write(_thumbnail_key(key, side), _thumbnail(decoded, page.geometry))
        record = PageRecord(
            scan_sha256=scan.sha256, frame=frame, engine=engine, settings=chosen, pages=pages, pixels=_pixels(decoded)
        )
        self.store.write(key, record.to_json())
        return key, record, True

    @contextmanager
    def _caching(self, scan_sha256: str, frame: int, turns: int | None) -> Iterator[None]:
        if self.stages is None:
            yield
            return
        key, scope = f"{scan_sha256[:2]}/{scan_sha256}.{frame}.json.gz", (scan_sha256, frame, turns, ENGINE_VERSION)
        try:
            kept = StageCache.from_bytes(scope, self.stages.read(key))
        except FileNotFoundError:
            kept = StageCache(scope)
        with caching(kept):
            yield
        if kept.changed:
            self.stages.write(key, kept.to_bytes())

    def _keep_corrected(self, file: ScanFile, key: str, record: PageRecord, side: int, page: Page) -> str:
        """A record of its own, so that all that is made from the page sees the corrections, and is made anew."""
        own = _key(fingerprint(key, side, page))
        kept = self.store.load_cached(own, PageRecord)
        if kept is None or len(kept.pages) != len(record.pages):
            same = self.stored_thumbnail(key, side) if page.geometry == record.pages[side].geometry else None
            self.store.write(_thumbnail_key(own, side), same or _thumbnail(decode(file, record.frame), page.geometry))
            pages = [page if index == side else other for index, other in enumerate(record.pages)]
            self.store.write(own, record.model_copy(update={"pages": pages}).to_json())
        return own

    def page(self, ref: PageRef) -> Page:
        return _page(ref, self.record(ref, ref.record))

    def record(self, ref: PageRef, key: str) -> PageRecord:
        """`key` is the page's `record` or its `as_read`."""
        record = self.store.load_cached(key, PageRecord)
        if self.restore and not (record and record.pages):
            self.restore(ref)
            record = self.store.load_cached(key, PageRecord)
        if not (record and record.pages):
            raise FileNotFoundError(self.store.url(key))
        return record

    def pages(self, refs: Sequence[PageRef]) -> Iterator[Page]:
        done = 0
        with suppress(FileNotFoundError, BadInput):  # the rest are then taken one by one
            for record in self.store.load_each([ref.record for ref in refs], PageRecord):
                yield _page(refs[done], record)
                done += 1
        yield from map(self.page, refs[done:])

    def geometry(self, ref: PageRef) -> Geometry:
        return ref.geometry or self.page(ref).geometry

    def image(self, ref: PageRef) -> pyvips.Image:
        """The prepared page, in whose pixels the record's boxes are."""
        return decode(ref.file, ref.frame).page(self.geometry(ref))

    def thumbnail(self, ref: PageRef) -> bytes:
        """A small JPEG of the prepared page, made again if it is lost."""
        if stored := self.stored_thumbnail(ref.record, ref.side):
            return stored
        try:
            geometry = self.geometry(ref)
            with cpu_slot():
                made = _thumbnail(decode(ref.file, ref.frame), geometry)
        except BadInput:  # its scan has gone too, and a report is worth more than one of its pictures
            return jpeg(pyvips.Image.black(170, 240).new_from_image(200), None, 60)
        self.store.write(_thumbnail_key(ref.record, ref.side), made)
        return made

    def stored_thumbnail(self, record: str, side: int) -> bytes | None:
        """None if it is missing or damaged."""
        try:
            data = self.store.read(_thumbnail_key(record, side))
            pyvips.Image.jpegload_buffer(data, fail_on="warning").avg()
        except (FileNotFoundError, pyvips.Error):
            return None
        return data

    def thumbnails(self, refs: Iterable[PageRef]) -> Iterator[bytes]:
        return iter(waiting_together(self.thumbnail, refs))


def record_key(
    scan_sha256: str,
    frame: int,
    settings: PageSettings,
    turns: int | None = None,
    imported: ImportedReading | None = None,
) -> str:
    """Of the image as this engine reads it."""
    return _record_key(scan_sha256, frame, _reading(settings, turns, imported))


def _page(ref: PageRef, record: PageRecord) -> Page:
    return record.pages[ref.side].model_copy(update={"dpi": ref.dpi})


def _reading(
    settings: PageSettings, turns: int | None = None, imported: ImportedReading | None = None
) -> tuple[dict[str, object], str]:
    """The settings that a record depends on, and the engine."""
    values = settings.model_dump(
        exclude={"dpi", "models", "plugins", "layout_model"}
    )  # the resolution changes no pixel
    chosen = {name: value for name, value in values.items() if (name, value) not in _LEFT_OUT_OF_KEYS.items()}
    if settings.reference:
        chosen["reference"] = f"{guiding.VERSION}-{reference_at(settings.reference).identity}"
    if turns is not None:
        chosen["quarter_turns"] = turns
    if imported:
        chosen["imported"] = imported.identity
    return chosen, f"{ENGINE_VERSION}{departure(settings)}-{model_files(settings.models).identity}"


def _record_key(scan_sha256: str, frame: int, reading: tuple[dict[str, object], str]) -> str:
    return _key(fingerprint(scan_sha256, frame, *reading))


def _read(frame: Frame, settings: PageSettings, imported: ImportedReading | None) -> list[Page]:
    # Programs put functions of two arguments in the place of `read_frame`.
    return read_frame(frame, settings, imported) if imported else read_frame(frame, settings)


@dataclass(frozen=True)
class _Turned:
    """An imported reading, for the pages of a scan that was turned before it was read."""

    reading: ImportedReading
    turn: dict[str, object]

    @property
    def identity(self) -> str:
        return self.reading.identity

    def transcribe(self, geometry: Geometry) -> Transcript:
        return self.reading.transcribe(geometry.model_copy(update=self.turn))

    def adapted(self, profile: Profile) -> Profile:
        return adapted_to(self.reading, profile)


def _read_turned(frame: Frame, settings: PageSettings, turns: int, imported: ImportedReading | None) -> list[Page]:
    upright = Frame(turned(frame.image, turns).copy_memory(), frame.dpi)
    turn: dict[str, object] = {"scan_size": (frame.image.width, frame.image.height), "quarter_turns": turns}
    pages = _read(upright, settings.model_copy(update={"upright": False}), imported and _Turned(imported, turn))
    for page in pages:
        page.geometry = page.geometry.model_copy(update=turn)
    return pages


def _pixels(frame: Frame) -> str:
    image = frame.image
    digest = hashlib.sha256(f"{image.width} {image.height}".encode())
    for top in range(0, image.height, 512):  # in strips, to spare a second copy of a huge scan
        digest.update(image.crop(0, top, image.width, min(512, image.height - top)).write_to_memory())
    return digest.hexdigest()[:24]


def _thumbnail(frame: Frame, geometry: Geometry) -> bytes:
    return jpeg(thumbnail(frame.image, geometry), None, 60)


def _key(digest: str) -> str:
    return f"{digest[:2]}/{digest}.json"


def _thumbnail_key(record: str, side: int) -> str:
    return f"{record.removesuffix('.json')}.{side}.jpg"


def _letters(page: Page) -> list[Char]:
    return [char for line in page.lines() for char in line.chars if char.text.isalnum() or char.text == "〓"]
