"""Which files are scans, and in what order they come."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import PurePosixPath

from chengpin.text import fold

SCAN_SUFFIXES = {".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".png", ".jp2", ".j2k", ".jpx", ".jpf", ".pdf"}
SCAN_SUFFIXES |= {".gif", ".bmp", ".webp"}
_LITTER = {"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir", "$recycle.bin"}
_COVERS = {"cover", "frontcover", "封面", "封一"}
_BACK_COVERS = {"back", "backcover", "封底", "封四"}
_DIGITS = {char: value for value, char in enumerate("〇一二三四五六七八九")} | {"零": 0, "两": 2}
_UNITS = {"十": 10, "百": 100, "千": 1000}
_NUMBER = re.compile(r"(\d+|[〇零一二三四五六七八九十百千]+)")


def is_litter(key: str) -> bool:
    """Whether an operating system, not a person, left the file."""
    return any(part.startswith((".", "~$")) or part.lower() in _LITTER for part in key.split("/"))


def has_scan_suffix(key: str) -> bool:
    return PurePosixPath(key).suffix.lower() in SCAN_SUFFIXES


def is_cover(key: str) -> bool:
    return fold(PurePosixPath(key).stem) in _COVERS


def number_value(text: str) -> int:
    """12, 十二 or 一二 as a number."""
    if text.isdecimal():
        return int(text)
    total = pending = 0
    for char in text:
        if char in _UNITS:
            total, pending = total + (pending or 1) * _UNITS[char], 0
        else:
            pending = pending * 10 + _DIGITS[char]
    return total + pending


def natural_order(keys: Iterable[str]) -> list[str]:
    """2 before 10 and 卷二 before 卷十; a file named as a cover first, and as a back cover last."""

    def words(name: str) -> list[str | int]:
        parts = _NUMBER.split(
            unicodedata.normalize("NFKC", name)
            .casefold()
            .translate({ord("上"): "\1", ord("中"): "\2", ord("下"): "\3"})
        )
        return [number_value(part) if index % 2 else part for index, part in enumerate(parts)]

    def place(key: str) -> tuple[int, list[list[str | int]], str]:
        path = PurePosixPath(key)
        rank = -1 if is_cover(key) else 1 if fold(path.stem) in _BACK_COVERS else 0
        return rank, [words(name) for name in (*path.parts[:-1], path.stem)], key

    return sorted(keys, key=place)
