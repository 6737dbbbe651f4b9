"""Texts held against one another by their phrases, so that layout, punctuation, script and misreadings do not count."""

import re
import unicodedata
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from chengpin.checking.probes import whole_file
from chengpin.core.errors import BadInput
from chengpin.core.text import printable, simplified
from chengpin.intake.encodings import decode_text

ENOUGH = 12
"""Words. Fewer may be a page number and a running head, and prove nothing."""
_WORD = re.compile(r"[a-z]+|[^\W_]")
_ENDS_IN_A_NUMBER = re.compile(r"[\d〇○零一二三四五六七八九十百ivx][\s)）\]】]{0,4}$")
_PHRASE, _STRETCHES = 4, 40
_CHANCE = 0.15
"""The share of phrases that unrelated texts stay below. A reading with a third of its characters wrong is above."""


@dataclass(frozen=True, eq=False)
class Wording:
    words: NDArray[np.uint32]
    """A number for each Chinese character, digit and Latin word, in order."""

    @classmethod
    def of(cls, text: str) -> "Wording":
        plain = simplified(printable(unicodedata.normalize("NFKC", text))).casefold()
        return cls(np.array([zlib.crc32(word.encode()) for word in _WORD.findall(plain)], np.uint32))

    @classmethod
    def joined(cls, parts: Iterable["Wording"]) -> "Wording":
        return cls(np.concatenate([np.empty(0, np.uint32), *(part.words for part in parts)]))

    def __len__(self) -> int:
        return len(self.words)

    @property
    def phrases(self) -> NDArray[np.uint64]:
        count = max(len(self) - _PHRASE + 1, 0)
        codes = np.zeros(count, np.uint64)
        for offset in range(_PHRASE):
            codes = codes * np.uint64(0x9E3779B97F4A7C15) + self.words[offset : offset + count]
        return codes

    def stretches(self) -> list["Wording"]:
        count = min(max(len(self) // (2 * ENOUGH), 1), _STRETCHES)
        return [Wording(words) for words in np.array_split(self.words, count)]


def file_text(path: Path) -> str:
    """In whatever encoding it has, which is another rule's business."""
    data = whole_file(path)
    try:
        return decode_text(data, path.name)
    except BadInput:
        return data.decode("gb18030", errors="replace")


def prose_of(text: str) -> Wording:
    """Without the lines of contents and indexes, which a reflowed book replaces with links or leaves out."""
    return Wording.of("\n".join(line for line in text.splitlines() if not _ENDS_IN_A_NUMBER.search(line)))


def is_listing(page: str) -> bool:
    """Whether the page is one of contents or an index."""
    lines = [line for line in page.splitlines() if line.strip()]
    numbered = sum(bool(_ENDS_IN_A_NUMBER.search(line)) for line in lines)
    return numbered > max(len(lines) / 4, 2) or any(re.fullmatch(r"\s*目\s*[录錄次]\s*", line) for line in lines)


def unrelated(one: Wording, other: Wording) -> bool:
    """Whether they are surely different texts."""
    if min(len(one), len(other)) < ENOUGH or _same_words(one, other):
        return False
    first, second = one.phrases, other.phrases
    return bool(max(np.isin(first, second).mean(), np.isin(second, first).mean()) < _CHANCE)


def _same_words(one: Wording, other: Wording) -> bool:
    """In any order: a PDF may give its columns' characters row by row."""
    (first, these), (second, those) = (np.unique(text.words, return_counts=True) for text in (one, other))
    _, here, there = np.intersect1d(first, second, return_indices=True)
    return bool(np.minimum(these[here], those[there]).sum() > 0.9 * max(len(one), len(other)))


def absent(parts: Sequence[Wording], text: Wording) -> list[int]:
    """The indexes of the parts that are not in the text."""
    if _same_words(Wording.joined(parts), text):
        return []
    phrases = [part.phrases for part in parts]
    found = np.isin(np.concatenate([np.empty(0, np.uint64), *phrases]), text.phrases)
    each = np.split(found, np.cumsum([len(own) for own in phrases]))
    return [index for index, part in enumerate(parts) if len(part) >= ENOUGH and each[index].mean() < _CHANCE]


def share_lost(original: Wording, text: Wording) -> float:
    """Of the original, in whole stretches or in length."""
    if len(original) < ENOUGH:
        return 0.0
    stretches = original.stretches()
    return max(len(absent(stretches, text)) / len(stretches), 1 - len(text) / len(original))
