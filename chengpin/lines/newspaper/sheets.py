"""Taking pages from a sheet that was read whole: where to cut it, and a record for each part."""

import numpy as np

from chengpin.lines.newspaper.names import PageName, Printed
from chengpin.records import Block, Box, Geometry, Line, Page


def halves(page: Page, printed: Printed) -> dict[PageName, Box]:
    """Where each of a sheet's two pages lies. Odd pages are on the left in a vertical paper, and else on the right."""
    cut = _fold(page)
    odd_first = sorted(printed.pages, key=lambda name: (name.number % 2 == 0, name))
    left, right = odd_first if page.direction == "vertical" else odd_first[::-1]
    return {left: Box(0, 0, cut, page.height), right: Box(cut, 0, page.width, page.height)}


def _fold(page: Page) -> int:
    """Near the middle of the print, where the least is cut. A 中缝 thus stays whole, with one of the pages."""
    boxes = [block.box for block in page.blocks] + [rule for rule in page.rules if rule.width > rule.height]
    if not page.blocks:
        return page.width // 2
    whole = Box.around(block.box for block in page.blocks)
    centre = float(np.clip((whole.left + whole.right) / 2, 0.45 * page.width, 0.55 * page.width))
    cost = np.abs(np.arange(page.width) - centre) * 0.3
    for box in boxes:
        cost[max(box.left, 0) : box.right] += max(box.height, page.height / 20)
    width = max(page.width // 400, 1)
    cost = np.convolve(cost, np.ones(width), "same")
    low = int(0.4 * page.width)
    return low + int(cost[low : max(int(0.6 * page.width), low + 1)].argmin())


def part_of(page: Page, window: Box, size: tuple[int, int] | None = None) -> Page:
    """What lies in the window, as a page of its own; centred on a larger one if a size is given."""
    width, height = size or (window.width, window.height)
    dx, dy = (width - window.width) // 2 - window.left, (height - window.height) // 2 - window.top

    def inside(box: Box) -> bool:
        return window.left <= min((box.left + box.right) // 2, page.width - 1) < window.right

    def moved(box: Box) -> Box:
        left, right = (min(max(x, window.left), window.right) for x in (box.left, box.right))
        return Box(left + dx, box.top + dy, right + dx, box.bottom + dy).within(width, height)

    def moved_line(line: Line) -> Line | None:
        chars = [char.model_copy(update={"box": moved(char.box)}) for char in line.chars if inside(char.box)]
        kept = any(not char.text.isspace() for char in chars)
        return line.model_copy(update={"box": moved(line.box), "chars": chars, "polygon": []}) if kept else None

    blocks = []
    for block in page.blocks:
        lines = [line for line in map(moved_line, block.lines) if line]
        if block.kind == "picture" and inside(block.box):
            blocks.append(Block(kind="picture", box=moved(block.box), lines=lines))
        elif lines:
            blocks.append(Block(box=Box.around(line.box for line in lines), lines=lines))
    rules = [moved(rule) for rule in page.rules if inside(rule)]
    articles = [
        stated.model_copy(update={"boxes": boxes})
        for stated in page.articles
        if (boxes := [moved(box) for box in stated.boxes if inside(box)])
    ]
    geometry = Geometry.unchanged(width, height)
    tints = [moved(tint) for tint in page.tints if inside(tint)]
    parts = {"blocks": blocks, "rules": rules, "tints": tints, "articles": articles}
    return page.model_copy(update={"geometry": geometry, **parts})
