"""Scan files in storage: what each holds, and its pixels when they are needed."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from operator import not_
from pathlib import Path

from PIL.JpegImagePlugin import JpegImageFile
from pydantic import BaseModel, Field

from chengpin.core import limits
from chengpin.core.cache_only import before_heavy_work, recalled
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document, fingerprint
from chengpin.core.workers import cpu_slot
from chengpin.intake.archives import holder, is_unchanged
from chengpin.intake.djvu import Unbundled, decode_djvu, djvu_frames, is_djvu
from chengpin.intake.frame import MAX_PIXELS, Frame, Locked, PdfBookmark, TooLarge, TooLong, Undecodable
from chengpin.intake.images import decode_image, image_frames
from chengpin.intake.pdfs import decode_pdf, is_pdf, pdf_bookmarks, pdf_frames
from chengpin.intake.readings.model import ImportedPage
from chengpin.intake.readings.parsing import miscounted, open_reading
from chengpin.storage import Store, open_store
from chengpin.storage.scratch import scratch
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)

_JPEG_MARKER = re.compile(rb"\xff[^\x00]")
_INSPECTION = 2
"""Raised when a file that used to pass may be refused, so that no cache vouches for it."""
_FETCHED_AHEAD = 32 << 20
"""A larger file waits for a worker first, or those in line for one could fill the scratch disk."""


class ScanFile(BaseModel, frozen=True):
    """A file as the job's listing found it."""

    folder: str
    key: str
    version: str
    readings: tuple["ScanFile", ...] = Field(default=(), exclude_if=not_)
    """The files with another program's reading of it, where the job asks for those."""

    @property
    def url(self) -> str:
        return open_store(self.folder).url(self.key)


class ReadingPlace(BaseModel, frozen=True):
    """Where one image's reading is."""

    file: int
    """Its index in `ScanFile.readings`."""
    page: int
    digest: str
    """Of what the file says of this page, so that a change to another page or to a date remakes nothing."""


class Scan(Document):
    """A file that is known to open."""

    file: ScanFile
    sha256: str
    frames: list[int]
    is_pdf: bool = False
    bookmarks: Sequence[PdfBookmark] = ()
    readings: Sequence[ReadingPlace] = Field(default=(), exclude_if=not_)
    """One for each frame, or none."""


def _cache_key(file: ScanFile) -> str:
    return f"{fingerprint(file, _INSPECTION)}.json"


def known_scan(file: ScanFile, cache: Store) -> Scan | None:
    return cache.load_cached(_cache_key(file), Scan)


def inspect_scan(file: ScanFile, cache: Store | None = None, *, decoding: bool = True) -> Scan:
    """Hashes the file and makes sure that it is whole. With a cache, an unchanged file is not even fetched.

    Without `decoding`, damage shows only when the file is read.
    """
    if cache and (known := recalled(file, Scan) or known_scan(file, cache)):
        return known
    store, name = holder(open_store(file.folder), file.key, file.version)
    size = entry.size if (entry := store.stat(name)) else 0
    limits.refuse_if_over(file.url, size, limits.SCAN_BYTES)
    with _copy_in_turn(file, size) as path:
        if path.stat().st_size == 0:
            raise Undecodable("the file is empty")
        if pdf := is_pdf(path):
            frames = pdf_frames(path)
        elif is_djvu(path):
            frames = djvu_frames(path)
            for index in frames if decoding else []:
                decode_djvu(path, index, file.url)
        else:
            frames = image_frames(path)
            for index in frames if decoding and not _is_whole_jpeg(path) else []:
                decode_image(path, index)
        scan = Scan(
            file=file, sha256=file_sha256(path), frames=frames, is_pdf=pdf, bookmarks=pdf_bookmarks(path) if pdf else ()
        )
    if file.readings:
        scan.readings = _reading_places(scan)
    if cache:
        cache.write(_cache_key(file), scan.to_json())
    return scan


def _reading_places(scan: Scan) -> list[ReadingPlace]:
    places = [
        ReadingPlace(
            file=number, page=index, digest=hashlib.sha256(repr(replace(page, source="")).encode()).hexdigest()
        )
        for number, file in enumerate(scan.file.readings)
        for index, page in enumerate(reading_pages(file))
    ]
    if len(places) != len(scan.frames):
        raise miscounted(scan.file.readings[0].url, len(places), scan.file.key, len(scan.frames))
    return places


@lru_cache(maxsize=2)
def reading_pages(file: ScanFile) -> list[ImportedPage]:
    """Kept, since one file may hold a whole book's, and each page asks for it."""
    before_heavy_work()
    return open_reading(open_store(file.folder), file.key, file.version)


@contextmanager
def _copy_in_turn(file: ScanFile, size: int) -> Iterator[Path]:
    if size <= _FETCHED_AHEAD:
        with local_copy(file) as path, cpu_slot():
            yield path
    else:
        with cpu_slot(), local_copy(file) as path:
            yield path


def _is_whole_jpeg(path: Path) -> bool:
    """At an eighth of its size a JPEG's every byte is still decoded, in a third of the time.

    By Pillow, since libvips rounds the height down and would not miss the last rows.
    """
    with path.open("rb") as file, suppress(OSError, SyntaxError, ValueError):  # decoding in full names the fault
        image = JpegImageFile(file)
        # Pillow forgives a stray marker and data lost before a restart marker, so the first must be the end.
        marker = _JPEG_MARKER.search(file.read())
        if marker and marker[0] == b"\xff\xd9" and image.width * image.height <= MAX_PIXELS:
            image.draft(None, (1, 1))
            image.load()
            return True
    return False


def count_pages(file: ScanFile) -> int | None:
    """Of a PDF or DjVu. None for any other file, and for a damaged one, which its inspection will name."""
    with suppress(BadInput), local_copy(file) as path:
        if is_pdf(path) or is_djvu(path):
            return len(pdf_frames(path) if is_pdf(path) else djvu_frames(path))
    return None


def decode(file: ScanFile, index: int) -> Frame:
    with local_copy(file) as path:
        if is_djvu(path):
            return decode_djvu(path, index, file.url)
        return decode_pdf(path, index) if is_pdf(path) else decode_image(path, index)


@contextmanager
def local_copy(file: ScanFile) -> Iterator[Path]:
    """The file on a local disk. Faults in reading it become errors that name it."""
    before_heavy_work()
    store = open_store(file.folder)
    try:
        with scratch.fetch(*holder(store, file.key, file.version), file.version) as path:
            yield path
    except FileNotFoundError as error:
        raise _changed(file) from error
    except Locked as error:
        raise BadInput.of(file.url, message("scan.password")) from error
    except TooLarge as error:
        raise BadInput.of(
            file.url,
            message("scan.too-many-pixels", hundred_millions=MAX_PIXELS // 10**8, error=error, limit=MAX_PIXELS),
        ) from error
    except TooLong as error:
        raise BadInput.of(file.url, message("scan.too-many-pages", limit=limits.PAGES)) from error
    except Unbundled as error:
        raise BadInput.of(file.url, message("djvu.indirect")) from error
    except (Undecodable, PermissionError) as error:
        if not is_unchanged(store, file.key, file.version):
            raise _changed(file) from error
        raise BadInput.of(file.url, message("scan.damaged", error=error)) from error
    # What was read is stored under the hash of the listed version, so it must still be that version.
    if not is_unchanged(store, file.key, file.version):
        raise _changed(file)


def _changed(file: ScanFile) -> BadInput:
    return BadInput.of(file.url, message("scan.replaced"))
