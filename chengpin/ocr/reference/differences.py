"""The 校勘 list: every place where the pages, as they now stand, differ from the reference."""

import csv
import io
from collections.abc import Iterable, Iterator

from chengpin.ocr.reference.text import Comparison, Reference, compared
from chengpin.records import Box, Page

NAME = "校勘.csv"
HEADERS = ("扫描件", "页", "类别", "本书", "底本", "上文", "下文", "底本行号", "位置", "已校对")
_CONTEXT, _LONGEST_SHOWN = 5, 200
_LONGEST_SKIP = 3000
"""More text than this between two pages is another part of the book, and no lost leaf."""
Row = list[object]


def collation_list(pages: Iterable[tuple[str, Page]], reference: Reference) -> bytes:
    """Of each page with its scan's name, in order. Excel opens it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(HEADERS)
    reached = None
    for number, (name, page) in enumerate(pages, 1):
        comparison, where = compared(page, reference), [f"'{name}" if name[:1] in "=+-@" else name, number]
        places = [stretch.typed for stretch in comparison.stretches if stretch.typed]
        if comparison.chars and not places:
            writer.writerow([*where, "底本无此页"])
            reached = None
        if places and reached is not None and 0 < places[0].start - reached <= _LONGEST_SKIP:
            skipped = reference.text(range(reached, places[0].start))
            writer.writerow([*where, "页前脱文", "", _shown(skipped), "", "", reference.line_of(reached)])
        reached = places[-1].stop if places else reached
        writer.writerows([*where, *row] for row in _rows(comparison, reference))
    return text.getvalue().encode("utf-8-sig")


def _rows(comparison: Comparison, reference: Reference) -> Iterator[Row]:
    chars = comparison.chars

    def text(start: int, stop: int) -> str:
        return "".join(char.text for char in chars[max(start, 0) : stop])

    def row(kind: str, read: range, typed: range) -> Row:
        near = chars[read.start : read.stop] or [chars[max(read.start - 1, 0)]]
        return [
            kind,
            _shown(text(read.start, read.stop)),
            _shown(reference.text(typed)),
            text(read.start - _CONTEXT, read.start),
            text(read.stop, read.stop + _CONTEXT),
            reference.line_of(typed.start),
            " ".join(map(str, Box.around(char.box for char in near))),
            "是" if read and all(char.checked for char in near) else "",
        ]

    for read, typed, agrees in comparison.stretches:
        if not agrees:
            yield row("异文" if read and typed else "衍文" if read else "脱文", read, typed)
            continue
        for index, place in zip(read, typed, strict=True):
            if (char := chars[index]).unprompted and not char.checked:
                yield row(f"据底本改读，原识作“{char.unprompted}”", range(index, index + 1), range(place, place + 1))


def _shown(text: str) -> str:
    return text if len(text) <= _LONGEST_SHOWN else f"{text[:_LONGEST_SHOWN]}……（共 {len(text)} 字）"
