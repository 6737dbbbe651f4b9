"""Files that are no pages, and what people are told of them: once for each kind, however many there are."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue, Message
from chengpin.intake.djvu import can_read_djvu, lacking_ddjvu
from chengpin.intake.names import DJVU_SUFFIXES, SCAN_SUFFIXES
from chengpin.storage import Store

message = Catalogue(__name__)

COMPANIONS: tuple[str, ...] = (".txt", ".xml", ".json", ".md", ".md5", ".sha256", ".log", ".csv", ".xls", ".xlsx")
"""Notes and checksums that lie among scans. Any other file that is not a scan may be a lost page."""
COMPANIONS += (".sha1", ".sfv", ".ini", ".xmp", ".opf", ".scantailor", "bookinfo.dat", "bookcontents.dat")
COMPANIONS += (".hocr", ".hocr.html")

_ARCHIVES = {".rar": "RAR", ".7z": "7z", ".tar": "tar", ".tgz": "tar", ".gz": "gzip", ".xz": "xz", ".bz2": "bzip2"}
_ARCHIVES |= {".zip": "ZIP", ".uvz": "UVZ", ".cbz": "CBZ", ".cbr": "CBR"}
_FORMATS = {
    ".pdg": message("kind.pdg"),
    ".caj": message("kind.caj"),
    ".ceb": message("kind.ceb"),
    ".ofd": message("kind.ofd"),
    **dict.fromkeys((".heic", ".heif", ".avif"), message("kind.heif")),
    **dict.fromkeys((".cr2", ".cr3", ".nef", ".arw", ".dng"), message("kind.raw")),
    ".psd": message("kind.psd"),
}
_MOST_FOLDERS = 10


@dataclass(frozen=True)
class Group:
    """Files of one kind."""

    kind: str
    keys: list[str]

    def where(self, store: Store) -> str:
        return store.url(self.keys[0] if len(self.keys) == 1 else self._folder)

    @property
    def named(self) -> Message:
        if len(self.keys) == 1:
            return message("files.one")
        if self.kind:
            return message("files.of-kind", count=len(self.keys), kind=self.kind, first=self._first)
        return message("files.without-suffix", count=len(self.keys), first=self._first)

    @property
    def _first(self) -> str:
        return self.keys[0].removeprefix(f"{self._folder}/")

    @property
    def _folder(self) -> str:
        return posixpath.commonpath([posixpath.dirname(key).lstrip("/") for key in self.keys])


def kind_of(key: str) -> str:
    """The suffix. The parts of a divided archive have that of the whole."""
    name = re.sub(r"(\.(?:7z|zip|rar))\.\d{3}$", r"\1", key.lower())
    return re.sub(r"^\.z\d\d$", ".zip", re.sub(r"^\.r\d\d$", ".rar", PurePosixPath(name).suffix))


def may_hold_pages(key: str) -> bool:
    return any(kind_of(key) in kinds for kinds in (SCAN_SUFFIXES, _ARCHIVES, _FORMATS))


def is_readable(key: str) -> bool:
    kind = PurePosixPath(key).suffix.lower()
    return can_read_djvu() if kind in DJVU_SUFFIXES else kind in SCAN_SUFFIXES


def by_kind(keys: Iterable[str]) -> list[Group]:
    kinds: dict[str, list[str]] = {}
    for key in sorted(keys):
        kinds.setdefault(kind_of(key), []).append(key)
    return [Group(kind, own) for kind, own in kinds.items()]


def not_used(store: Store, keys: Iterable[str], reason: Message) -> Iterator[Problem]:
    """One for each folder and kind, with the reason. A kind that is in many folders is named once."""
    for kind in by_kind(keys):
        folders: dict[str, list[str]] = {}
        for key in kind.keys:
            folders.setdefault(key.rpartition("/")[0], []).append(key)
        for group in [kind] if len(folders) > _MOST_FOLDERS else [Group(kind.kind, own) for own in folders.values()]:
            yield Problem.of(group.where(store), message("files.unused", files=group.named, reason=reason))


def unreadable(store: Store, keys: Iterable[str], *, in_job: bool = False) -> Iterator[Problem]:
    """One for each kind. In a job, it also tells how job.toml can leave the kind out."""
    for group in by_kind(keys):
        where = group.where(store)
        if group.kind in DJVU_SUFFIXES:
            yield lacking_ddjvu(where, group.named)
            continue
        what, remedy = _described(group.kind)
        name = PurePosixPath(group.keys[0]).name
        pattern = f"*{group.kind}{'*' * (not name.lower().endswith(group.kind))}" if group.kind else name
        which = f" ({group.named.en})" if len(group.keys) > 1 else ""
        further = message("files.or-skip", pattern=pattern) if in_job else ""
        yield Problem.of(
            where,
            message("files.unsupported", files=group.named, kind=what, which=which, remedy=remedy, further=further),
        )


def _described(kind: str) -> tuple[Message | str, Message]:
    """What it is, and what to do."""
    if kind == ".zip":
        return message("kind.nested-zip"), message("kind.unpack")
    if name := _ARCHIVES.get(kind):
        return message("kind.archive", name=name), message("kind.unpack")
    return _FORMATS.get(kind, ""), message("kind.convert")
