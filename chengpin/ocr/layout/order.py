"""Reading order. Boxes are given as `Box.along` turns them, so one method serves both directions."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from chengpin.core.parameters import Parameters
from chengpin.records import Box


class Ordering(Parameters):
    column_width: float = 5
    """In type sizes. Narrower stacks, such as page numbers in a list of contents, are read across."""
    column_height: float = 1.8
    """In type sizes: more than one line."""
    gutter: float = 0.2
    """In type sizes. A narrower gap parts no columns."""
    head_gap: float = 0.9
    """In type sizes: the least gap that parts a running head or foot from the body."""
    head_gap_ratio: float = 1.5
    """The same, against the page's usual gap."""
    head_height: float = 2.5
    """In type sizes: the most."""
    band_slack: float = 0.1
    """The share of the lowest box's height by which two bands may overlap."""
    fewest_tangled: int = 8
    """So many boxes are needed to look for a gutter that some of them cross."""
    most_crossing: float = 0.25
    """Boxes across such a gutter, as a share of those on its emptier side."""
    overhang: float = 0.3
    """In type sizes. A box may reach so far over the gutter and not cross it."""
    fewest_a_side: int = 3
    """So many boxes must lie on each side of it."""
    row_overlap: float = 0.4
    """The share of the lower box's height that two boxes of one row have in common."""


ORDERING = Ordering()


@dataclass(frozen=True)
class _Item:
    index: int
    box: Box


def reading_order(boxes: list[Box], size: float, p: Ordering = ORDERING) -> list[int]:
    """The boxes' indexes, column by column where there are columns. `size` is that of the body type."""
    items = [_Item(index, box) for index, box in enumerate(boxes)]
    return [item.index for item in _ordered(items, size, p, whole_page=True)]


def _ordered(items: list[_Item], size: float, p: Ordering, whole_page: bool = False) -> list[_Item]:
    if len(items) < 2:
        return items
    bands = _bands(items, p)
    if whole_page and len(bands) > 2:
        # A running head or a page number stands clear of the columns, even where it lies above only one.
        gaps = [_top(below) - _bottom(above) for above, below in pairwise(bands)]
        clear = max(p.head_gap * size, p.head_gap_ratio * median(gaps))
        start = int(gaps[0] > clear and _bottom(bands[0]) - _top(bands[0]) < p.head_height * size)
        end = len(bands) - int(gaps[-1] > clear and _bottom(bands[-1]) - _top(bands[-1]) < p.head_height * size)
        body = [item for band in bands[start:end] for item in band]
        head, foot = ([item for band in part for item in _by_rows(band, p)] for part in (bands[:start], bands[end:]))
        return head + _ordered(body, size, p) + foot
    if parts := _columns(items, size, p) or _sections(bands, size, p) or _untangled(items, size, p):
        return [item for part in parts for item in _ordered(part, size, p)]
    return _by_rows(items, p)


def _top(items: list[_Item]) -> int:
    return min(item.box.top for item in items)


def _bottom(items: list[_Item]) -> int:
    return max(item.box.bottom for item in items)


def _groups(items: list[_Item], spans: list[tuple[float, float]]) -> list[list[_Item]]:
    """Splits wherever no span covers."""
    groups: list[list[_Item]] = []
    reach = float("-inf")
    for (start, end), item in sorted(zip(spans, items, strict=True), key=lambda pair: pair[0]):
        if start > reach:
            groups.append([])
        groups[-1].append(item)
        reach = max(reach, end)
    return groups


def _bands(items: list[_Item], p: Ordering) -> list[list[_Item]]:
    slack = p.band_slack * min(item.box.height for item in items)
    return _groups(items, [(item.box.top + slack, item.box.bottom - slack) for item in items])


def _stacks(items: list[_Item], size: float, p: Ordering) -> list[list[_Item]]:
    return _groups(items, [(item.box.left, item.box.right + p.gutter * size) for item in items])


def _columns(items: list[_Item], size: float, p: Ordering) -> list[list[_Item]]:
    """Two or more columns side by side, each with the narrow stacks that follow it; or nothing."""
    columns: list[list[_Item]] = []
    waiting: list[_Item] = []
    for stack in _stacks(items, size, p):
        widths = sorted(item.box.width for item in stack)
        tall = _bottom(stack) - _top(stack) > p.column_height * size
        if tall and widths[len(widths) * 2 // 3] >= p.column_width * size:
            columns.append(waiting + stack)
            waiting = []
        elif columns:
            columns[-1] += stack
        else:
            waiting += stack
    return columns if len(columns) > 1 else []


def _sections(bands: list[list[_Item]], size: float, p: Ordering) -> list[list[_Item]]:
    """The bands, joined for as long as a gutter runs on through them; or nothing if that leaves one."""
    sections = [list(bands[0])]
    for band in bands[1:]:
        joined = sections[-1] + band
        stacks = _stacks(joined, size, p)
        wide = [stack for stack in stacks if max(item.box.width for item in stack) >= p.column_width * size]
        # A heading centred over the gutter starts afresh, however short it is.
        if len(wide) > 1 and len(stacks) <= max(len(_stacks(sections[-1], size, p)), len(_stacks(band, size, p))):
            sections[-1] = joined
        else:
            sections.append(list(band))
    for index in range(len(sections) - 1, 0, -1):
        if _tops_a_column(sections[index - 1], sections[index], size, p):
            sections[index - 1] += sections.pop(index)
    return sections if len(sections) > 1 else []


def _tops_a_column(above: list[_Item], below: list[_Item], size: float, p: Ordering) -> bool:
    """The second column may start higher than the first, whose top is taken by a heading and its space."""
    columns = _columns(below, size, p)
    if not columns or len(_columns(above + below, size, p)) != len(columns):
        return False
    gutter = min(item.box.left for item in columns[1]) - p.gutter * size
    later = [item for item in above if item.box.left > gutter and item.box.width >= p.column_width * size]
    return bool(later) and _top(columns[1]) - _bottom(later) < p.head_gap * size


def _untangled(items: list[_Item], size: float, p: Ordering) -> list[list[_Item]]:
    """For layouts that no clear cut divides: cuts at the gutter that the fewest boxes cross."""
    if len(items) < p.fewest_tangled:
        return []
    best: tuple[float, list[list[_Item]]] = (p.most_crossing, [])
    for x in {round(item.box.left / size * 2) * size / 2 for item in items}:
        left = [item for item in items if item.box.right <= x + p.overhang * size]
        right = [
            item for item in items if item.box.left >= x - p.overhang * size and item.box.right > x + p.overhang * size
        ]
        across = [
            item for item in items if item.box.left < x - p.overhang * size and item.box.right > x + p.overhang * size
        ]
        if min(len(left), len(right)) < p.fewest_a_side or any(
            median(i.box.width for i in side) < p.column_width * size for side in (left, right)
        ):
            continue
        if (cost := len(across) / min(len(left), len(right))) < best[0]:
            for item in across:
                (left if item.box.left + item.box.right < 2 * x else right).append(item)
            best = cost, [left, right]
    return best[1]


def _by_rows(items: list[_Item], p: Ordering) -> list[_Item]:
    rows: list[list[_Item]] = []
    for item in sorted(items, key=lambda item: item.box.top + item.box.bottom):
        if rows and all(share_a_row(other.box, item.box, p) for other in rows[-1][-2:]):
            rows[-1].append(item)
        else:
            rows.append([item])
    return [item for row in rows for item in sorted(row, key=lambda item: item.box.left)]


def share_a_row(one: Box, other: Box, p: Ordering = ORDERING) -> bool:
    return min(one.bottom, other.bottom) - max(one.top, other.top) > p.row_overlap * min(one.height, other.height)
