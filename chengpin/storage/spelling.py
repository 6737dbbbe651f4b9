"""Names in GBK or Big5, as an archive from Chinese Windows leaves them on Linux. They are read as text, never renamed.

Python hands such a name over with surrogates, which neither JSON nor XML can hold.
"""

import os
import re
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from chengpin.core.code_pages import likely_code_pages

_UNDECODED = re.compile("[\udc80-\udcff]")
_USUAL = re.compile("[第页頁叶葉卷册冊版封面底报報刊上中下年月日期号號书書图圖扫掃描一二三四五六七八九十]")


def readable_names(names: Iterable[str]) -> dict[str, str]:
    """The names of one folder that need another spelling, each with it. They are taken to share one code page."""
    foreign = frozenset(name for name in names if not name.isascii())
    return _spellings(foreign) if any(map(_UNDECODED.search, foreign)) else {}


def is_unclear(key: str) -> bool:
    """Whether the key has bytes that could not be read, and are shown in hexadecimal."""
    return re.search("\ufffd[89A-F][0-9A-F]", key) is not None


def readable(path: Path) -> Path:
    if not _UNDECODED.search(str(path)):
        return path
    return readable(path.parent) / readable_names([*_listed(path.parent), path.name]).get(path.name, path.name)


def on_disk(path: Path) -> Path:
    """The reverse of `readable`."""
    if os.name == "nt" or str(path).isascii() or os.path.lexists(path) or path == path.parent:
        return path
    parent = on_disk(path.parent)
    if path.name.isascii() or os.path.lexists(parent / path.name):
        return parent / path.name
    spellings = readable_names(_listed(parent))
    return parent / next((name for name, text in spellings.items() if text == path.name), path.name)


def _listed(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208
    except OSError:
        return []


@lru_cache(maxsize=64)
def _spellings(names: frozenset[str]) -> dict[str, str]:
    broken = sorted(filter(_UNDECODED.search, names))
    # Some GBK, such as 页, happens to be valid UTF-8 for a Cyrillic or Greek letter.
    disguised = sorted(name for name in names if max(name) < "\u0800" and re.search("[\u0250-\u07ff]", name))
    for legacy in (broken + disguised, broken):
        texts = likely_code_pages(b"/".join(map(os.fsencode, legacy))).values()
        most = max((len(_USUAL.findall(text)) for text in texts), default=0)
        best = {text for text in texts if len(_USUAL.findall(text)) == most}
        if len(best) == 1 and names.isdisjoint(spelt := best.pop().split("/")):
            return dict(zip(legacy, spelt, strict=True))
    return {name: _UNDECODED.sub(lambda byte: f"\ufffd{ord(byte[0]) & 0xFF:X}", name) for name in broken}
