"""The patterns of `only` and `skip`, and finding short ones for a set of files."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import PurePosixPath


class Patterns:
    """A pattern takes a file, or a folder with all in it. Case and width do not count.

    A bare name is found at any depth, and one with a slash starts at scans/. `*` stays inside one name, and `**`
    stands for any folders. A name always matches itself, though it has brackets.
    """

    def __init__(self, patterns: Iterable[str]) -> None:
        self._plain: set[tuple[str, ...]] = set()
        self._wild: list[tuple[str, ...]] = []
        for pattern in patterns:
            text = _plain(pattern).rstrip("/")
            parts = tuple(part for part in re.sub(r"^\.?/?scans/", "", text).split("/") if part not in ("", "."))
            if "/" in text and not re.search(r"[*?\[]", text):
                self._plain.add(parts)
            elif parts:
                self._wild.append(parts if "/" in text else ("**", *parts))

    def match(self, path: str) -> bool:
        if not (self._plain or self._wild):
            return False
        parts = tuple(_plain(path).split("/"))
        starts = (parts[:depth] for depth in range(len(parts) + 1))
        return not self._plain.isdisjoint(starts) or any(_starts(parts, pattern) for pattern in self._wild)


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("\\", "/")


def _starts(parts: tuple[str, ...], pattern: tuple[str, ...]) -> bool:
    if not pattern or not parts:
        return not pattern
    if pattern[0] == "**":
        return any(_starts(parts[depth:], pattern[1:]) for depth in range(len(parts)))
    return (parts[0] == pattern[0] or fnmatchcase(parts[0], pattern[0])) and _starts(parts[1:], pattern[1:])


def patterns_for(unwanted: Collection[str], wanted: Collection[str]) -> list[str]:
    """Few patterns that take the unwanted paths and none of the wanted. Paths alike but for case have none."""
    # Each path offers every pattern of these forms that takes it, so no pattern has to be tried on every path.
    barred = {_plain(pattern) for path in wanted for pattern in _offers(path)}
    offers = {path: [offer for offer in _offers(path) if _plain(offer) not in barred] for path in unwanted}
    uses = Counter(offer for own in offers.values() for offer in own)
    chosen = (
        next((offer for offer in own if uses[offer] == max(map(uses.__getitem__, own)) > 1), own[-1])
        for own in offers.values()
        if own
    )
    return list(dict.fromkeys(chosen))


def _offers(path: str) -> Iterator[str]:
    """From the plainest to read. The last is the path itself."""
    pure = PurePosixPath(path)
    folders = [_escaped(name) for name in pure.parts[:-1]]
    for depth in range(1, len(folders) + 1):
        yield f"{'/'.join(folders[:depth])}/" if depth > 1 else f"/{folders[0]}/"
    yield from (f"{name}/" for name in folders)
    suffix, here = _escaped(pure.suffix), "/".join(folders)
    ends = [f"*{suffix}", *[f"[0-9]*{suffix}"] * _plain(pure.name)[:1].isdecimal()]
    ends += [f"*{_escaped(pure.name[found.start() :])}" for found in re.finditer("[ _(（副拷]", pure.stem)]
    yield from ends
    yield from (f"{here}/{end}" for end in ends)
    # A pattern for files takes folders of the same name too.
    yield from (f"*{_escaped(end)}" for name in pure.parts[:-1] if (end := PurePosixPath(name).suffix) == ".zip")
    yield f"{here}/{_escaped(pure.name)}"


def _escaped(name: str) -> str:
    return re.sub(r"[*?\[]", r"[\g<0>]", name)
