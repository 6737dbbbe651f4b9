"""The 书叶 of a volume: a page record each, or two half leaves side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyvips

from chengpin.imaging.transform import as_rgb, paper_colour
from chengpin.ocr.library import PageLibrary, PageRef
from chengpin.records import Box, Geometry, Leaf, Page, placed


@dataclass(frozen=True)
class _Half:
    """Where a half leaf goes on the whole one."""

    kept: Box
    x: int
    y: int


def is_half(page: Page) -> bool:
    return page.leaf is not None and page.leaf.right_columns in (0, len(page.leaf.columns))


def paired(library: PageLibrary, refs: Sequence[PageRef]) -> Iterator[list[PageRef]]:
    """A right half with the left half after it. Where a scan shows no 版心, its side is taken from its turn."""
    waiting: list[PageRef] = []
    for ref in refs:
        page = library.page(ref)
        leaf = page.leaf if is_half(page) else None
        may_be_left = leaf is not None and (leaf.centre is None or leaf.right_columns == 0)
        if waiting and may_be_left and ref.dpi == waiting[0].dpi:
            yield [waiting.pop(), ref]
            continue
        if waiting:
            yield [waiting.pop()]
        if leaf and leaf.right_columns:
            waiting.append(ref)
        else:
            yield [ref]
    if waiting:
        yield waiting


def leaf_page(library: PageLibrary, refs: Sequence[PageRef]) -> Page:
    pages = [library.page(ref) for ref in refs]
    return pages[0] if len(pages) == 1 else _joined(*pages)


def leaf_image(library: PageLibrary, refs: Sequence[PageRef]) -> pyvips.Image:
    images = [library.image(ref) for ref in refs]
    if len(images) == 1:
        return images[0]
    if images[0].bands != images[1].bands:
        images = [as_rgb(image) for image in images]
    halves, size = _places(*(library.page(ref) for ref in refs))
    whole = pyvips.Image.black(*size).new_from_image(paper_colour(images[0])).cast("uchar")
    for image, half in zip(images, halves, strict=True):
        kept = half.kept
        whole = whole.insert(image.crop(kept.left, 0, kept.width, kept.height), half.x + kept.left, half.y)
    return whole.copy(interpretation=images[0].interpretation).copy_memory()


def _places(right: Page, left: Page) -> tuple[tuple[_Half, _Half], tuple[int, int]]:
    """Each is cut at its fold, and their frames are made level."""
    assert right.leaf and left.leaf
    start = right.leaf.frame.left if right.leaf.centre else 0
    end = left.leaf.frame.right if left.leaf.centre else left.width
    top = max(right.leaf.frame.top, left.leaf.frame.top)
    first = _Half(Box(start, 0, right.width, right.height), end - start, top - right.leaf.frame.top)
    second = _Half(Box(0, 0, end, left.height), 0, top - left.leaf.frame.top)
    return (first, second), (first.x + right.width, max(first.y + right.height, second.y + left.height))


def _joined(right: Page, left: Page) -> Page:
    halves, size = _places(right, left)
    right, left = (placed(page, size, shift=(half.x, half.y)) for page, half in zip((right, left), halves, strict=True))
    a, b = right.leaf, left.leaf
    assert a and b
    for line in left.lines():
        line.column = None if line.column is None else line.column + len(a.columns)
    frame = Box.around([a.frame, b.frame])
    fold = b.columns[0].right
    leaf = Leaf(
        frame=frame,
        outer_weight=(a.outer_weight + b.outer_weight) / 2,
        inner_weight=max(a.inner_weight, b.inner_weight),
        gaps=(b.gaps[0], max(a.gaps[1], b.gaps[1]), a.gaps[2], max(a.gaps[3], b.gaps[3])),
        columns=[*a.columns, *b.columns],
        right_columns=len(a.columns),
        rules=[*a.rules, *b.rules],
        rule_weight=(a.rule_weight + b.rule_weight) / 2,
        centre=frame._replace(left=fold, right=max(a.columns[-1].left, fold + 1)),
        fishtails=[*a.fishtails, *b.fishtails],
        crossbars=[*a.crossbars, *b.crossbars],
        centre_text=[*a.centre_text, *b.centre_text],
        beside=[*a.beside, *b.beside],
        raised=[*a.raised, *b.raised],
        strokes=[*a.strokes, *b.strokes],
        red_marks=[*a.red_marks, *b.red_marks],
    )
    whole = {"geometry": Geometry.unchanged(*size), "leaf": leaf, "blocks": [*right.blocks, *left.blocks]}
    return right.model_copy(update=whole)
