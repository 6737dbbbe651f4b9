"""Which files are scans, and in what order they come."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import PurePosixPath

from chengpin.text import fold

SCAN_SUFFIXES = {".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".png", ".jp2", ".j2k", ".jpx", ".jpf", ".pdf"}
SCAN_SUFFIXES |= {".gif", ".bmp", ".webp"}
_LITTER = {"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir", "$recycle.bin", "icon\r"}
_COVERS = {"cover", "frontcover", "封面", "封一"}
_BACK_COVERS = {"back", "backcover", "封底", "封四"}
_DIGITS = {char: value for value, char in enumerate("〇一二三四五六七八九")} | {"零": 0, "两": 2}
_UNITS = {"十": 10, "百": 100, "千": 1000}
_NUMBER = re.compile(r"(\d+|[〇零一二三四五六七八九十廿卅百千]+)")
_FORMAL = re.compile("(?<=[卷第册冊])[壹贰貳叁參肆伍陆陸柒捌玖拾]+")
_PLAIN = str.maketrans("壹贰貳叁參肆伍陆陸柒捌玖拾", "一二二三三四五六六七八九十")


def is_litter(key: str) -> bool:
    """Whether an operating system, not a person, left the file."""
    is_marker = key.endswith("_$folder$")  # as some S3 clients mark a folder
    return is_marker or any(part.startswith((".", "~$")) or part.lower() in _LITTER for part in key.split("/"))


def is_reserved(name: str) -> bool:
    """Whether Windows takes the name for a device."""
    return re.fullmatch(r"(?is)(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\..*)?", name) is not None


def has_scan_suffix(key: str) -> bool:
    return PurePosixPath(key).suffix.lower() in SCAN_SUFFIXES


def is_cover(key: str) -> bool:
    return fold(PurePosixPath(key).stem) in _COVERS


def loose_path(path: str) -> str:
    """For comparing a typed path with a file's: folded, and without the leading zeros that Excel drops."""
    return "/".join(fold(part).lstrip("0") for part in path.replace("\\", "/").split("/"))


def number_value(text: str) -> int:
    """12, 十二 or 一二 as a number."""
    if text.isdecimal():
        return int(text)
    total = pending = 0
    for char in text.replace("廿", "二十").replace("卅", "三十"):
        if char in _UNITS:
            total, pending = total + (pending or 1) * _UNITS[char], 0
        else:
            pending = pending * 10 + _DIGITS[char]
    return total + pending


def natural_order(keys: Iterable[str]) -> list[str]:
    """2 before 10, and 卷首 before 卷二 before 卷十; a file named as a cover first, and as a back cover last."""

    def words(name: str) -> list[str | int]:
        name = _FORMAL.sub(lambda found: found[0].translate(_PLAIN), name).replace("卷首", "卷0")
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
