"""Missing and doubled pages: 2.2 (2)."""

import re
from collections.abc import Iterator, Mapping

from chengpin.checking.rules import Violation
from chengpin.lines.newspaper.rules.images import Master
from chengpin.lines.newspaper.rules.inventory import Disk, PageId, page_name
from chengpin.lines.newspaper.rules.page_files import Index

_LETTERS = {"号外": "H", "增刊": "Z", "副刊": "F", "特刊": "T"}


def check_sequence(
    disks: list[Disk], masters: Mapping[PageId, Master], indexes: Mapping[PageId, Index]
) -> Iterator[Violation]:
    issues: dict[tuple[str, str], list[PageId]] = {}
    for page in sorted(page for disk in disks for title in disk.titles.values() for page in title.pages):
        issues.setdefault((page.book, page.day), []).append(page)
    lengths = []
    for (book, day), pages in issues.items():
        names = [page.name for page in pages]
        if len(set(names)) < len(names):
            yield Violation("newspaper.page.doubled", f"{book}/{day}", other=f"{book}/{day}")
        known = {*names, *(name for page in pages if page in indexes for name in _declared(indexes[page].page_note))}
        if gaps := [name for name in _expected(names) if name not in known]:
            yield Violation("newspaper.page.missing", f"{book}/{day}", names=", ".join(gaps[:10]))
        lengths.append((book, day, max((int(name) for name in known if name.isdecimal()), default=0)))
    for index, (book, day, length) in enumerate(lengths):
        around = [other[2] for other in lengths[max(index - 7, 0) : index + 8] if other[0] == book and other[2]]
        # A thinner edition on one day of the week recurs, and is no loss.
        if length and len(around) > 2 and sum(other <= length for other in around) == 1 and len(set(around)) == 2:
            yield Violation("newspaper.page.few", f"{book}/{day}", count=length, usual=max(around))
    first: dict[bytes, list[PageId]] = {}
    for page in sorted(masters):
        same = first.setdefault(masters[page].digest, [])
        same.append(page)
        joined = len(same) == 2 and same[0][:2] == page[:2]
        if len(same) > 1 and not joined and masters[page].look.ink is not None:
            yield Violation("newspaper.page.doubled", "/".join(page), other="/".join(same[0]))


def _expected(names: list[str]) -> Iterator[str]:
    """A special page may bear the number that it has in print, so its series need not start at 1."""
    for series in dict.fromkeys(name.rstrip("0123456789") for name in names):
        numbers = [int(name[len(series) :]) for name in names if name.rstrip("0123456789") == series]
        yield from (page_name(f"{series}{number}") for number in range(min(numbers) if series else 1, max(numbers)))


def _declared(note: str) -> Iterator[str]:
    """The pages that a 版次备注 such as 原件缺第3版、增刊第2版 or 缺3-4版 says are lost."""
    for clause in re.findall("缺([^;；。]*)", note):
        for series, first, last in re.findall(
            r"(号外|增刊|副刊|特刊|[HZFT]?)第?(\d{1,3})(?:[-~～至](\d{1,3}))?", clause
        ):
            for number in range(int(first), int(last or first) + 1):
                yield page_name(f"{_LETTERS.get(series, series)}{number}")
