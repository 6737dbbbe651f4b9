"""The reading of one image of a scan, from the file beside it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from chengpin.core.stored import fingerprint
from chengpin.intake.frame import Frame
from chengpin.intake.readings.model import ImportedPage
from chengpin.intake.scans import ReadingPlace, Scan, ScanFile, reading_pages
from chengpin.ocr.imported.placing import PLACING, transcript_on
from chengpin.ocr.imported.stages import KeepOrder, Reconcile, Reconciling
from chengpin.ocr.stages.contracts import Transcript
from chengpin.ocr.stages.profile import Profile
from chengpin.records import Geometry

IMPORT_VERSION = 1
"""Raise it with any change, here or in the parsers, that makes another page of the same file."""
_METHOD = f"{IMPORT_VERSION}-{fingerprint(PLACING, Reconciling())[:8]}"


@dataclass(frozen=True)
class FileReading:
    """The file is fetched only when a page has to be read."""

    file: ScanFile
    place: ReadingPlace
    decoded: Callable[[], Frame]

    @property
    def identity(self) -> str:
        return f"{_METHOD}-{self.place.digest}"

    @cached_property
    def _page(self) -> ImportedPage:
        return reading_pages(self.file)[self.place.page]

    def transcribe(self, geometry: Geometry) -> Transcript:
        return transcript_on(self._page, geometry, self.decoded().dpi)

    def adapted(self, profile: Profile) -> Profile:
        reconcile = Reconcile(profile=profile, source=self._page.source, reading=self.identity)
        assemble = KeepOrder(usual=profile.assemble, ordered=self._page.ordered)
        return replace(profile, rescore=(reconcile,), assemble=assemble)


def imported_reading(scan: Scan, frame: int, decoded: Callable[[], Frame]) -> FileReading | None:
    if not scan.readings:
        return None
    place = scan.readings[scan.frames.index(frame)]
    return FileReading(scan.file.readings[place.file], place, decoded)
