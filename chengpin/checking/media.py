"""Gaps in a numbered run of discs or disks."""

import re
from collections.abc import Iterable, Iterator

from chengpin.checking.rules import Violation

_FROM_ONE = re.compile(r"(\d{8}-)(\d{2,3})|(DVD|HDD)(\d{3})")
_FROM_A_LEDGER = re.compile(r"([A-I]|DVD|HDD)(\d{7})")
"""These carry on from earlier deliveries, so a run may start anywhere."""
_MOST_NAMED = 10


def is_medium(folder: str) -> bool:
    return bool(_FROM_ONE.fullmatch(folder) or _FROM_A_LEDGER.fullmatch(folder))


def top_folders(paths: Iterable[str]) -> set[str]:
    return {path.partition("/")[0] for path in paths if "/" in path}


def check_media(folders: Iterable[str]) -> Iterator[Violation]:
    runs: dict[tuple[str, int], set[int]] = {}
    for folder in sorted(folders):
        if found := _FROM_ONE.fullmatch(folder) or _FROM_A_LEDGER.fullmatch(folder):
            series, digits = filter(None, found.groups())
            runs.setdefault((series, len(digits)), set()).add(int(digits))
    for (series, width), numbers in runs.items():
        first = min(numbers) if width == 7 else 1
        last = max(*numbers, 2 if series.endswith("-") else 0)  # a newspaper's only disk has no number
        gaps = (number for number in range(first, last + 1) if number not in numbers)
        if labels := [f"{series}{number:0{width}}" for number, _ in zip(gaps, range(_MOST_NAMED), strict=False)]:
            yield Violation("media.absent", labels[0], labels=", ".join(labels))
