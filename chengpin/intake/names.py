"""Which files are scans, and in what order they come."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from chengpin.core.text import fold
from chengpin.intake.matter import Matter, in_series, matters_of, names_a_cover

SCAN_SUFFIXES = {".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".png", ".jp2", ".j2k", ".jpx", ".jpf", ".pdf"}
DJVU_SUFFIXES = {".djvu", ".djv"}
SCAN_SUFFIXES |= {".gif", ".bmp", ".webp", *DJVU_SUFFIXES}
DOCUMENT_SUFFIXES = {".pdf", *DJVU_SUFFIXES}
"""Of files that usually hold a whole volume."""
_LITTER = {"thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "@eadir", "$recycle.bin", "icon\r"}
_DIGITS = {char: value for value, char in enumerate("〇一二三四五六七八九")} | {"零": 0, "两": 2}
_UNITS = {"十": 10, "百": 100, "千": 1000}
_NUMBER = re.compile(r"(\d+|[〇零一二三四五六七八九十廿卅百千]+)")
_FORMAL = re.compile("(?<=[卷第册冊]){0}|^{0}(?=[卷册冊集]|$)".format("[壹贰貳叁參肆伍陆陸柒捌玖拾]+"))
_PLAIN = str.maketrans("壹贰貳叁參肆伍陆陸柒捌玖拾", "一二二三三四五六六七八九十")
_FIRST = re.compile("初(?=[集编編])")
_VOLUME = re.compile(r"(?i)[卷册冊]|^[上中下].?$|\bvol(ume)?(?![a-z])")
_Path = tuple[str, ...]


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
    """Whether a book's first scan is named as its cover, or lies in a folder that is."""
    path = PurePosixPath(key)
    return names_a_cover(path.stem) or matters_of([path.parent.name])[path.parent.name] == Matter.COVER


def loose_path(path: str) -> str:
    """For comparing a typed path with a file's: folded, with a ZIP as a folder, and without leading zeros.

    Excel drops those.
    """
    return "/".join(fold(part).removesuffix(".zip").lstrip("0") for part in path.replace("\\", "/").split("/"))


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
    """Reading order: 2 before 10, 卷首 before 卷二, 甲 before 乙, and a book's named parts around its body."""
    paths = {key: (*(path := PurePosixPath(key)).parts[:-1], path.stem) for key in keys}
    folders: dict[_Path, set[str]] = {}
    for parts in paths.values():
        for depth, name in enumerate(parts):
            folders.setdefault(parts[:depth], set()).add(name)
    places = {folder: _places(names) for folder, names in folders.items()}
    steps = {key: [places[parts[:depth]][name] for depth, name in enumerate(parts)] for key, parts in paths.items()}
    for cover in (Matter.COVER, Matter.BACK_COVER):
        for key, depth in _stray_covers({key: paths[key] for key in paths if steps[key][-1][0] == cover}):
            steps[key][depth:] = [(cover, []), *steps[key][depth:]]
    return sorted(paths, key=lambda key: (steps[key], key))


def _stray_covers(covers: dict[str, _Path]) -> Iterator[tuple[str, int]]:
    """A cover kept in a subfolder, such as one of colour pages, is that of the largest folder that has no other."""
    homes = Counter(
        home[:depth] for home in {parts[:-1] for parts in covers.values()} for depth in range(len(home) + 1)
    )
    for key, parts in covers.items():
        depth = len(parts) - 1
        while depth and homes[parts[: depth - 1]] == 1 and not _VOLUME.search(parts[depth - 1]):
            depth -= 1
        if depth < len(parts) - 1:
            yield key, depth


def _places(names: set[str]) -> dict[str, tuple[Matter, list[str | int]]]:
    """Where each name stands among those of its folder."""
    matters, spellings = matters_of(names), in_series(names)
    return {name: (matters[name], _words(spellings.get(name, name))) for name in names}


def _words(name: str) -> list[str | int]:
    name = _FORMAL.sub(lambda found: found[0].translate(_PLAIN), name).replace("卷首", "卷0")
    name = unicodedata.normalize("NFKC", _FIRST.sub("1", name)).casefold()
    parts = _NUMBER.split(name.translate({ord("上"): "\1", ord("中"): "\2", ord("下"): "\3"}))
    return [number_value(part) if index % 2 else part for index, part in enumerate(parts)]
