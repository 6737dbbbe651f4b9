"""Numbers in the margin, which give the pages of the original or of another edition."""

import re
from statistics import median

from chengpin.core.text import is_han
from chengpin.documents.book.parameters import StructureParameters
from chengpin.records import Box, Char, Direction, Line, Page

Edges = tuple[float, float]
_NUMBER = r"[\[〔]?\d{1,4}[a-e]?[\]〕]?(?: ?[(（] ?[\w ]{1,5}[)）])?"


def text_edges(page: Page, params: StructureParameters) -> Edges | None:
    """Where justified lines of Chinese start and end, if the page has one column of them."""
    p = params.rows
    prose = [
        line for line in page.lines() if sum(map(is_han, line.text)) > p.edge_han and re.search("[，。]", line.text)
    ]
    if len(prose) < p.edge_lines:
        return None
    size = median(line.size for line in prose)
    # Between the outermost Chinese characters, since a margin number may have been read with the line.
    inner = [Box.around(c.box for c in line.chars if is_han(c.text)).along(page.direction) for line in prose]
    left, right = min(box.left for box in inner), max(box.right for box in inner)
    flush = sum(box.right > right - (1 + p.flush_within) * size for box in inner) >= max(2, p.flush_share * len(inner))
    is_one_column = median(box.width for box in inner) > p.one_column * (right - left)
    return (left - p.edge_slack * size, right + p.edge_slack * size) if flush and is_one_column else None


def within(line: Line, direction: Direction, edges: Edges, params: StructureParameters) -> list[Char]:
    """The line's characters without such a number."""
    if len(line.text) != len(line.chars):
        return line.chars

    def box(offset: int) -> Box:
        return line.chars[offset].box.along(direction)

    start, end = 0, len(line.chars)
    if (found := re.match(rf"({_NUMBER})( |$|(?=[^\x00-\x7f]))", line.text)) and box(found.end(1) - 1).right < edges[0]:
        # A list may hang its numbers in the margin too, but sets them as large as its text.
        is_small = box(0).height < params.rows.margin_number_size * line.size
        start = found.end() if found.end() == end or is_small else 0
    for offset in range(max(start, end - 12), end):
        if (
            box(offset).left > edges[1]
            and re.fullmatch(_NUMBER, line.text[offset:])
            and line.text[offset - 1 : offset] not in list("0123456789")
        ):
            end = len(line.text[:offset].rstrip())
            break
    return line.chars[start:end]
