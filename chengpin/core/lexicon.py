"""What jieba's list of modern Chinese words says of a word. It is in simplified characters."""

import gzip
from bisect import bisect_left
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

ALL_WORDS = 60e6
"""The size of the corpus that the list was counted in."""


class Listed(NamedTuple):
    times: int
    """0 for what is no word."""
    kind: str
    """Its part of speech. A person's name is `nr`."""
    begins_longer: bool


@cache
def entries() -> list[str]:
    """Lines of `word count kind`. They are searched as they are, since parsing them all takes as long as a page."""
    return sorted(as_published())


def as_published() -> list[str]:
    """jieba 0.42.1's dict.txt, unchanged. Its licence lies beside it."""
    packed = (Path(__file__).parent / "vendor/jieba-words.txt.gz").read_bytes()
    return gzip.decompress(packed).decode().splitlines()


@lru_cache(1 << 16)
def looked_up(word: str) -> Listed:
    lines = entries()
    at, end = (bisect_left(lines, word + after) for after in " !")
    _, count, kind = lines[at].split() if at < end else ("", "0", "")
    return Listed(int(count), kind, end < len(lines) and lines[end].startswith(word))
