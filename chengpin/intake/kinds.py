"""Files that are no pages, and what people are told of them: once for each kind, however many there are."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from chengpin.core.errors import Problem
from chengpin.intake.djvu import can_read_djvu, lacking_ddjvu
from chengpin.intake.names import DJVU_SUFFIXES, SCAN_SUFFIXES
from chengpin.storage import Store

COMPANIONS: tuple[str, ...] = (".txt", ".xml", ".json", ".md", ".md5", ".sha256", ".log", ".csv", ".xls", ".xlsx")
"""Notes and checksums that lie among scans. Any other file that is not a scan may be a lost page."""
COMPANIONS += (".sha1", ".sfv", ".ini", ".xmp", ".opf", ".scantailor", "bookinfo.dat", "bookcontents.dat")

_ARCHIVES = {".rar": "RAR", ".7z": "7z", ".tar": "tar", ".tgz": "tar", ".gz": "gzip", ".xz": "xz", ".bz2": "bzip2"}
_ARCHIVES |= {".zip": "ZIP", ".uvz": "UVZ", ".cbz": "CBZ", ".cbr": "CBR"}
_FORMATS = {
    ".pdg": ("超星 PDG", "Chaoxing (超星) PDG"),
    ".caj": ("知网 CAJ", "CNKI's CAJ"),
    ".ceb": ("方正 CEB", "Founder's CEB"),
    ".ofd": ("OFD 版式文档", "an OFD document"),
    **dict.fromkeys((".heic", ".heif", ".avif"), ("HEIF 照片", "a HEIF photograph")),
    **dict.fromkeys((".cr2", ".cr3", ".nef", ".arw", ".dng"), ("相机的 RAW 文件", "a camera's raw format")),
    ".psd": ("Photoshop 文件", "Photoshop's format"),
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
    def zh(self) -> str:
        kind = f" {self.kind} " if self.kind else "没有扩展名的"
        return "这个文件" if len(self.keys) == 1 else f"{self._first} 等 {len(self.keys)} 个{kind}文件"

    @property
    def en(self) -> str:
        count = " ".join(filter(None, [str(len(self.keys)), self.kind]))
        return "This file" if len(self.keys) == 1 else f"{count} files, such as {self._first}"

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


def not_used(store: Store, keys: Iterable[str], zh: str, en: str) -> Iterator[Problem]:
    """One for each folder and kind, with the reason. A kind that is in many folders is named once."""
    for kind in by_kind(keys):
        folders: dict[str, list[str]] = {}
        for key in kind.keys:
            folders.setdefault(key.rpartition("/")[0], []).append(key)
        for group in [kind] if len(folders) > _MOST_FOLDERS else [Group(kind.kind, own) for own in folders.values()]:
            yield Problem(group.where(store), f"{group.zh}未使用：{zh}", f"{group.en}: not used. {en}")


def unreadable(store: Store, keys: Iterable[str], zh: str = "", en: str = "") -> Iterator[Problem]:
    """One for each kind. `zh` and `en` give a further remedy, with {} for the kind's pattern."""
    for group in by_kind(keys):
        where = group.where(store)
        if group.kind in DJVU_SUFFIXES:
            yield lacking_ddjvu(where, group.zh, group.en)
            continue
        what, remedy = _described(group.kind)
        name = PurePosixPath(group.keys[0]).name
        pattern = f"*{group.kind}{'*' * (not name.lower().endswith(group.kind))}" if group.kind else name
        which = f" ({group.en})" if len(group.keys) > 1 else ""
        yield Problem(
            where,
            f"{group.zh}不是支持的扫描件格式{what[0]}。{remedy[0]}{zh.format(pattern)}",
            f"Not a kind of scan that chengpin reads{what[1]}{which}. {remedy[1]} {en.format(pattern)}".strip(),
        )


def _described(kind: str) -> tuple[tuple[str, str], tuple[str, str]]:
    """What it is and what to do, each in Chinese and English."""
    unpack = "请解压，或改存成一个 ZIP。", "Unpack it, or pack it as one ZIP."
    convert = "请转成 TIFF、JPEG、PNG、JPEG 2000 或 PDF。", "Convert it to TIFF, JPEG, PNG, JPEG 2000 or PDF."
    if kind == ".zip":
        return ("（分卷的或套在别的压缩包里的 ZIP）", ": a ZIP archive in parts or inside another"), unpack
    if name := _ARCHIVES.get(kind):
        return (f"（{name} 压缩包）", f": a {name} archive"), unpack
    names = _FORMATS.get(kind)
    return (f"（{names[0]}）", f": {names[1]}") if names else ("", ""), convert
