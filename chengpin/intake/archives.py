"""A ZIP of scans, read in place as a folder.

A member's key is the archive's, a slash and its name: scans/卷一.zip/001.tif. Its version says where the archive's
key ends and which version the archive had, so that any worker can find it.
"""

import io
import re
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import IO, NoReturn, cast

from chengpin.core import limits
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.frame import Undecodable
from chengpin.intake.names import is_litter
from chengpin.storage import Entry, Store, open_store
from chengpin.storage.ranges import RangedFile, open_range
from chengpin.storage.spelling import is_unclear, readable_names

message = Catalogue(__name__)

_MEMBER_VERSION = re.compile(r"zip:(\d+):(.*)", re.DOTALL)
_ENCRYPTED, _UTF8 = 0x1, 0x800
_UNICODE_PATH = 0x7075
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError)


def is_zip(key: str) -> bool:
    return key.lower().endswith(".zip")


def as_folders(path: str) -> str:
    """The path that a member would have once unpacked: 卷一.zip/1.tif and 卷一.zip/卷一/1.tif are both 卷一/1.tif."""
    return re.sub(r"([^/]+)\.zip/(?:\1/)?", r"\1/", path, flags=re.IGNORECASE)


def members(store: Store, archive: Entry) -> list[Entry]:
    """Under their keys in the store. Raises BadInput for an archive that cannot be read."""
    version = f"zip:{archive.key.count('/') + 1}:{archive.version}"
    inside = _Archive(store, archive.key, archive.version).entries()
    return [Entry(f"{archive.key}/{entry.key}", entry.size, version, archive.modified) for entry in inside]


def holder(store: Store, key: str, version: str) -> tuple[Store, str]:
    """Where a listed file is read from, and its key there: the store itself, or an archive in it."""
    if not (found := _MEMBER_VERSION.fullmatch(version)):
        return store, key
    *archive, name = key.split("/", int(found[1]))
    return _Archive(store, "/".join(archive), found[2]), name


def is_unchanged(store: Store, key: str, version: str) -> bool:
    """Whether a listed file, or the archive that holds it, still has the version that was listed."""
    if found := _MEMBER_VERSION.fullmatch(version):
        key, version = "/".join(key.split("/")[: int(found[1])]), found[2]
    now = store.stat(key)
    return now is not None and now.version == version


@dataclass(frozen=True)
class _Member:
    info: zipfile.ZipInfo
    end: int
    """Where the next one starts."""

    def is_plausible(self, archive_size: int) -> bool:
        info = self.info
        # zipfile does not count the entries, so one with a wrong length swallows the next unnoticed.
        swallows = b"PK\1\2" in info.comment + info.extra or "PK\1\2" in info.orig_filename
        hides = info.orig_filename.endswith("/") and info.file_size > 0
        return not (swallows or hides) and 0 <= info.header_offset < self.end - info.compress_size <= archive_size


class _Archive(Store):
    """One version of a ZIP, as a flat store that cannot be written to."""

    def __init__(self, store: Store, key: str, version: str) -> None:
        self._store, self._key, self._version = store, key, version

    @property
    def _members(self) -> dict[str, _Member]:
        return _directory(self._store.url(), self._key, self._version)

    def url(self, key: str = "") -> str:
        return self._store.url(f"{self._key}/{key}".rstrip("/"))

    def entries(self) -> Iterator[Entry]:
        return (Entry(name, member.info.file_size, self._version) for name, member in self._members.items())

    def stat(self, key: str) -> Entry | None:
        member = self._members.get(key)
        return Entry(key, member.info.file_size, self._version) if member else None

    @contextmanager
    def open(self, key: str) -> Iterator[IO[bytes]]:
        if key not in self._members:
            raise FileNotFoundError(self.url(key))
        member = self._members[key]
        try:
            with open_range(self._store, self._key, member.info.header_offset, member.end) as stream:
                signature, name, extra = _LOCAL_HEADER.unpack(stream.read(_LOCAL_HEADER.size))
                if signature != b"PK\3\4":
                    raise zipfile.BadZipFile("no member starts here")
                stream.read(name + extra)
                # It stops at the size that the directory states, and checks the CRC.
                yield cast(IO[bytes], zipfile.ZipExtFile(stream, "r", member.info))
        except _DAMAGE as error:
            raise Undecodable(f"in the ZIP: {error}") from error

    def _unsupported(self, *_: object, **__: object) -> NoReturn:
        raise io.UnsupportedOperation(f"{self.url()} is an archive")

    sub = parent = children = put = write = create = delete = _unsupported


@lru_cache(maxsize=16)
def _directory(folder: str, key: str, version: str) -> dict[str, _Member]:
    store = open_store(folder)
    url, entry = store.url(key), store.stat(key)
    if entry is None or entry.version != version:
        raise BadInput.of(url, message("zip.replaced"))
    try:
        with zipfile.ZipFile(_Directory(store, key, entry.size)) as archive:
            infos, end = sorted(archive.infolist(), key=lambda info: info.header_offset), archive.start_dir
        if len(infos) > limits.ARCHIVE_MEMBERS:
            raise _TooMany
        ends = [*(info.header_offset for info in infos), end][1:]
        listed = [_Member(info, end) for info, end in zip(infos, ends, strict=True)]
        if not all(member.is_plausible(entry.size) for member in listed):
            raise zipfile.BadZipFile("its directory is wrong")
    except _TooMany:
        raise BadInput.of(url, message("zip.too-many-members", limit=limits.ARCHIVE_MEMBERS)) from None
    except (*_DAMAGE, OSError, ValueError, NotImplementedError) as error:
        raise BadInput.of(url, message("zip.damaged", error=error)) from error
    files = _files(url, listed)
    _refuse_if_unreadable(url, [member.info for member in files.values()], entry.size)
    return files


class _TooMany(Exception):
    pass


class _Directory(RangedFile):
    """zipfile reads the directory in one piece, of whatever size the archive claims."""

    def read(self, size: int = -1) -> bytes:
        if size > limits.DOCUMENT_BYTES:
            raise _TooMany
        return super().read(size) or b""


def _files(url: str, listed: list[_Member]) -> dict[str, _Member]:
    stated = [_stated_name(member.info) for member in listed]
    # One code page holds for the whole archive. Only decoded text is cut at backslashes: GBK has that byte too.
    spellings = readable_names(part for name in stated for part in name.split("/") if not is_litter(part))
    files = {}
    for member, raw in zip(listed, stated, strict=True):
        text = "/".join(spellings.get(part, part) for part in raw.split("/")).replace("\\", "/")
        parts = [part for part in unicodedata.normalize("NFC", text).split("/") if part not in ("", ".")]
        name = "/".join(parts)
        if ".." in parts:
            raise BadInput.of(url, message("zip.path-outside", name=name))
        if not name or text.endswith("/") or is_litter(name):
            continue
        if is_unclear(name):
            raise BadInput.of(url, message("zip.name-encoding"))
        if name in files:
            raise BadInput.of(url, message("zip.duplicate-member", name=name))
        files[name] = member
    return files


def _stated_name(info: zipfile.ZipInfo) -> str:
    """With surrogates for bytes that are not UTF-8, as a folder's listing has."""
    if info.flag_bits & _UTF8:
        return info.orig_filename
    raw, extra = info.orig_filename.encode("cp437"), info.extra
    while len(extra) >= 4:
        kind, size = struct.unpack("<HH", extra[:4])
        # WinRAR and others add the name in UTF-8, with the CRC of the one that it stands for.
        if kind == _UNICODE_PATH and size > 5 and extra[5:9] == struct.pack("<L", zlib.crc32(raw)):
            raw = extra[9 : 4 + size]
            break
        extra = extra[4 + size :]
    return raw.decode(errors="surrogateescape")


def _refuse_if_unreadable(url: str, infos: list[zipfile.ZipInfo], size: int) -> None:
    if not infos:
        raise BadInput.of(url, message("zip.empty"))
    if any(info.flag_bits & _ENCRYPTED for info in infos):
        raise BadInput.of(url, message("zip.password"))
    # zipfile sets no bound on what one read of bzip2 or LZMA expands to.
    if method := next((i.compress_type for i in infos if i.compress_type not in (0, zipfile.ZIP_DEFLATED)), None):
        name = {9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 98: "PPMd"}.get(method, f"#{method}")
        raise BadInput.of(url, message("zip.compression", name=name))
    if sum(info.file_size for info in infos) > max(limits.DOCUMENT_BYTES, limits.ARCHIVE_RATIO * size):
        raise BadInput.of(url, message("zip.expands-too-far", ratio=limits.ARCHIVE_RATIO))
