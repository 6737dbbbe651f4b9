"""Laying edits of the text over a page. Each changes the page in place, and says whether it fitted."""

from itertools import pairwise
from statistics import median

from chengpin.core.text import is_wide
from chengpin.documents.articles.model import distance, shared_width
from chengpin.proofreading.edits import AddLine, Retype, Splice
from chengpin.proofreading.leaves import add_to_leaf
from chengpin.proofreading.places import char_at
from chengpin.records import Block, Box, Char, Line, Page


def retype(page: Page, edit: Retype) -> bool:
    """The person saw the ink, so their word holds whatever a later recognition reads there."""
    found = char_at(page, edit.box, edit.was)
    if found is None:
        return False
    line, index = found
    char = line.chars[index]
    if char.text != edit.now:
        _amend_cells(page, line, index, index + 1, edit.now)
        char.text, char.illegible, char.ids = edit.now, None, ""
    char.confidence, char.runners_up, char.checked = 1.0, [], True
    if edit.now.isspace():
        tidy(page)
    return True


def splice(page: Page, edit: Splice) -> bool:
    found = _between(page, edit)
    if len(edit.now) <= len(edit.was) and (run := _run_in(page, edit)):
        # Its neighbours may have changed, but it needs no room from them.
        untouched = Box.around(char.box for char in run[0].chars[run[1] : run[2]]) == edit.box
        if untouched or not (found and found[0].text[found[1] : found[2]] in (edit.was, edit.now)):
            found = run
    if found is None:
        # A line that was struck out, and is no longer read at all.
        gone = not any(edit.box.holds(char.box) for line in page.every_line() for char in line.chars)
        return gone and not edit.now
    line, start, end = found
    there = line.text[start:end]
    if there not in (edit.was, edit.now):
        return False
    if there != edit.now:
        _amend_cells(page, line, start, end, edit.now)
        around = line.chars[start:end] or line.chars[max(start - 1, 0) : end + 1]
        line.chars[start:end] = typed(edit.now, edit.box, line)
        for char in line.chars[start : start + len(edit.now)] if around else []:
            char.emphasis = tuple(name for name in around[0].emphasis if name in around[-1].emphasis)
        line.box = Box.around([line.box, edit.box] if edit.now else [char.box for char in line.chars] or [line.box])
    for char in line.chars[start : start + len(edit.now)]:
        char.confidence, char.runners_up, char.checked = 1.0, [], True
    tidy(page)
    return True


def _between(page: Page, edit: Splice) -> tuple[Line, int, int] | None:
    before, after = (char_at(page, box) if box else None for box in (edit.before, edit.after))
    if (edit.before and not before) or (edit.after and not after):
        return None
    if before and after:
        return (before[0], before[1] + 1, after[1]) if before[0] is after[0] and before[1] < after[1] else None
    if before:
        return before[0], before[1] + 1, len(before[0].chars)
    if after:
        return after[0], 0, after[1]
    whole = [line for line in page.every_line() if edit.box.holds(line.box) and line.text in (edit.was, edit.now)]
    return (whole[0], 0, len(whole[0].chars)) if whole else None


def _run_in(page: Page, edit: Splice) -> tuple[Line, int, int] | None:
    for line in page.every_line():
        inside = [index for index, char in enumerate(line.chars) if edit.box.holds(char.box)]
        if inside and line.text[inside[0] : inside[-1] + 1] == edit.was:
            return line, inside[0], inside[-1] + 1
    return None


def typed(text: str, box: Box, line: Line) -> list[Char]:
    """Characters that share the box along the line, a narrow one taking half the room."""
    ends = [0.0]
    for char in text:
        ends.append(ends[-1] + (1 if is_wide(char) else 0.5))
    chars = []
    for char, (start, end) in zip(text, pairwise(ends), strict=True):
        low, high = (ends[-1] - end, ends[-1] - start) if line.leftwards else (start, end)
        origin, length = (box.left, box.width) if line.direction == "horizontal" else (box.top, box.height)
        first = origin + round(length * low / ends[-1])
        last = max(origin + round(length * high / ends[-1]), first + 1)
        across = line.direction == "horizontal"
        own = box._replace(left=first, right=last) if across else box._replace(top=first, bottom=last)
        chars.append(Char(text=char, box=own, checked=True))
    return chars


def add_line(page: Page, edit: AddLine) -> bool:
    box = edit.box.within(page.width, page.height)
    if box.width < 1 or box.height < 1:
        return False
    there = "".join(char.text for line in page.every_line() for char in line.chars if box.holds(char.box))
    if edit.text and there.strip() and there.replace(" ", "") != edit.text.replace(" ", ""):
        return False
    page.unread = [lost for lost in page.unread if not (box.holds(lost) or lost.holds(box))]
    if not edit.text or there.strip():
        return True
    line = Line(box=box, direction=edit.direction, size=box.along(edit.direction).height, chars=[])
    line.chars = typed(edit.text, box, line)
    # A box drawn by hand is looser than the type, which would then pass for a heading's.
    if sizes := [other.size for other in page.lines() if 0.65 < other.size / line.size < 1.1]:
        line.size = median(sizes)
    if not any(page.lines()):
        page.direction = edit.direction
    page.blank = False
    if not (page.leaf and add_to_leaf(page, line)):
        _insert(page, line)
    return True


def _insert(page: Page, line: Line) -> None:
    """Into the block that it lies in or beside, or as a block of its own after those that are read before it."""
    own = line.box.along(page.direction)

    def follows(other: Box) -> bool:
        other = other.along(page.direction)
        level = own.top < other.centre[1] < own.bottom
        return other.left < own.left if level else other.centre[1] < own.centre[1]

    homes = [block for block in page.blocks if block.box.holds(line.box)] or [
        block
        for block in page.blocks
        if block.kind == "text"
        and shared_width(block.box.along(page.direction), own) > 0
        and distance(block.box, line.box) < line.size
        and 0.85 < block.lines[0].size / line.size < 1.18
    ]
    if homes:
        home = min(homes, key=lambda block: (distance(block.box, line.box), block.box.area))
        home.lines.insert(max((i + 1 for i, other in enumerate(home.lines) if follows(other.box)), default=0), line)
        home.box, home.cells = Box.around([home.box, line.box]), []
        return
    in_column = [i for i, block in enumerate(page.blocks) if shared_width(block.box.along(page.direction), own) > 0]
    earlier = [i + 1 for i in in_column or range(len(page.blocks)) if follows(page.blocks[i].box)]
    page.blocks.insert(max(earlier, default=in_column[0] if in_column else 0), Block(box=line.box, lines=[line]))


def tidy(page: Page) -> None:
    """Removes the lines and blocks that an edit has emptied."""

    def printed(lines: list[Line]) -> list[Line]:
        return [line for line in lines if line.text.strip()]

    for block in page.blocks:
        if len(kept := printed(block.lines)) < len(block.lines):
            block.lines = kept
            if kept and block.kind == "text":
                block.box = Box.around(line.box for line in kept)
    page.blocks = [block for block in page.blocks if block.lines or block.kind != "text"]
    if page.leaf:
        page.leaf.centre_text, page.leaf.beside = printed(page.leaf.centre_text), printed(page.leaf.beside)


def _amend_cells(page: Page, line: Line, start: int, end: int, now: str) -> None:
    """A table's cells repeat its text. If the cell meant is in doubt they go, and the table is shown as an image."""
    table = next((block for block in page.blocks if block.cells and any(own is line for own in block.lines)), None)
    if table is None or table.grid:  # a grid's cells have boxes, by which they are worded anew
        return
    before, was, after = (part.replace(" ", "") for part in (line.text[:start], line.text[start:end], line.text[end:]))
    places = [
        (row, column, at)
        for row in table.cells
        for column, cell in enumerate(row)
        for at in range(len(cell) + 1)
        if cell and cell.startswith(was, at)
        if before.endswith(cell[:at]) or cell[:at].endswith(before)
        if after.startswith(cell[at + len(was) :]) or cell[at + len(was) :].startswith(after)
    ]
    if len(places) != 1:
        table.cells = []
        return
    row, column, at = places[0]
    row[column] = row[column][:at] + now.replace(" ", "") + row[column][at + len(was) :]
