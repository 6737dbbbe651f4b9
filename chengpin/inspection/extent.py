"""What a book says of its own length: in its contents, and in its printing record."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import pairwise

from chengpin.core.text import simplified
from chengpin.records import Page

_ENTRY = re.compile(r".*[^\W\d].*?(?:[…·.]{2,}|[…/ ]) ?\(? ?(\d{1,4}) ?\)?")
_FEWEST_ENTRIES = 3
_SPEAKS = re.compile(r"目 ?[录次]|contents|印张|印数|印次|开本|定价|书号|ISBN|出版|印刷|发行", re.IGNORECASE)


def _plain(page: Page) -> list[str]:
    return [simplified(unicodedata.normalize("NFKC", line.text.replace("…", ".."))).strip() for line in page.lines()]


def may_speak_of_extent(page: Page) -> bool:
    """From a glance at it: whether the page is worth reading whole."""
    lines = _plain(page)
    return bool(_SPEAKS.search("".join(lines))) or any(re.search(r"\.{4}.*\d\)?$", line) for line in lines)


def last_listed(pages: Iterable[Page]) -> int:
    """The last page that the contents name. A number that is out of step with the others was misread."""
    listed = [number for page in pages for number in _listed(page)]
    steps = sorted(b - a for a, b in pairwise(listed) if b > a)
    if not steps:
        return 0
    *_, second, highest = sorted(listed)
    return highest if highest - second <= max(3 * steps[len(steps) * 3 // 4], 20) else second


def _listed(page: Page) -> list[int]:
    lines = _plain(page)
    numbers = [int(found[1]) for line in lines if (found := _ENTRY.fullmatch(line))]
    rising = sum(a <= b for a, b in pairwise(numbers))
    is_list = len(numbers) >= max(_FEWEST_ENTRIES, len(lines) / 3) and rising >= 0.8 * (len(numbers) - 1)
    return numbers if is_list and any(".." in line or re.fullmatch("目 *[录次]?", line) for line in lines) else []


def printed_extents(pages: Iterable[Page]) -> Iterator[int]:
    """Sheets times the pages that the format folds from each. 3 5/8 sheets, read as 35/8, say nothing."""
    for page in pages:
        text = "\n".join(_plain(page))
        sheets = re.search(r"(?<![\d./])(\d{1,3}(?:\.\d+)?) ?印张(?!:)", text) or re.search(
            r"印 ?张[: ]*(\d{1,3}(?:\.\d+)?)(?![\d.,/])", text
        )
        folds = re.search(r"1/(8|12|16|18|20|24|32|36|40|48|64)(?!\d)|(?<!\d)(8|16|24|32|64) ?开", text)
        if sheets and folds:
            yield round(float(sheets[1]) * int(folds[1] or folds[2]))
