"""Laying edits of structure and framing over a page. Each changes it in place, and says whether it fitted."""

from chengpin.proofreading.edits import Reframe, SetArticle, SetRole
from chengpin.proofreading.places import carried, likeness, with_boxes
from chengpin.proofreading.text import tidy
from chengpin.records import Block, Box, Page, Role

PLATE_ROLES = ("picture", "table", "formula")


def set_role(page: Page, edit: SetRole) -> bool:
    if edit.role.name in PLATE_ROLES:
        return make_plate(page, edit.box, edit.role)
    lines = [line for line in page.lines() if edit.box.holds(line.box)]
    for line in lines:
        line.role = edit.role
    blocks: list[Block] = []
    for block in page.blocks:
        freed = [line for line in block.lines if edit.box.holds(line.box)] if block.kind != "text" else []
        mistaken = block.kind != "text" and edit.box.overlap(block.box) > 0.9 * block.box.area
        if mistaken and block.lines:
            block = Block(box=block.box, lines=block.lines)
        elif freed:
            block.lines, block.cells = [line for line in block.lines if not edit.box.holds(line.box)], []
            block.unsure = bool(block.grid)
        if not mistaken or block.lines:
            blocks.append(block)
        if freed and not mistaken:
            blocks.append(Block(box=Box.around(line.box for line in freed), lines=freed))
    fitted = bool(lines) or len(blocks) < len(page.blocks)
    page.blocks = blocks
    return fitted


def make_plate(page: Page, box: Box, role: Role) -> bool:
    box = box.within(page.width, page.height)
    if box.width < 1 or box.height < 1:
        return False
    plate = Block(kind="table" if role.name == "table" else "picture", box=box, role=role)
    blocks: list[Block] = []
    at = None
    for block in page.blocks:
        replaced = block.kind != "text" and (box.holds(block.box) or likeness(box, block.box) > 0.3)
        inside = [line for line in block.lines if box.holds(line.box)]
        if not (inside or replaced):
            blocks.append(block)
            continue
        plate.lines += inside
        if replaced and plate.kind == "table" and len(inside) == len(block.lines):
            plate.cells, plate.grid, plate.unsure = block.cells, block.grid, block.unsure
        first = block.lines.index(inside[0]) if inside else len(block.lines)
        for index, part in enumerate((block.lines[:first], block.lines[first:])):
            if index and at is None:
                at = len(blocks)
            if rest := [line for line in part if not box.holds(line.box)]:
                blocks.append(Block(box=Box.around(line.box for line in rest), lines=rest))
    if at is None:
        top = box.along(page.direction).top
        at = max((i + 1 for i, block in enumerate(blocks) if block.box.along(page.direction).top < top), default=0)
    for line in plate.lines:
        line.role = None
    if page.leaf:  # what was read in a leaf's illustration is its strokes
        plate.lines = []
    page.blocks, page.blank = [*blocks[:at], plate, *blocks[at:]], False
    page.unread = [lost for lost in page.unread if not box.holds(lost)]
    page.queries = [query for query in page.queries if not box.holds(query.box)]
    return True


def set_article(page: Page, edit: SetArticle) -> bool:
    stated = edit.article
    printed = [line.box for line in page.lines()] + [block.box for block in page.blocks if block.kind == "picture"]
    if not (stated.drawn or any(box.holds(other) for box in stated.boxes for other in printed)):
        return False
    others = [other for other in page.articles if other.id not in edit.replaces]
    # One that is only labelled must not take back what was split from it.
    ids = [other.id for other in others]
    if stated.id in ids:
        others[ids.index(stated.id)] = stated
    else:
        others.insert(len(others) if stated.drawn or edit.replaces else 0, stated)
    page.articles = others
    return True


def reframe(page: Page, edit: Reframe) -> bool:
    """What falls outside the new crop goes."""
    old, new = page.geometry, edit.geometry
    if old.scan_size != new.scan_size or likeness(old.part, new.part) < 0.8:
        return False
    moved = with_boxes(page, lambda box: carried(box, old, new))
    whole = Box(0, 0, new.crop.width, new.crop.height)
    for line in moved.every_line():
        line.chars = [char for char in line.chars if whole.holds(char.box)]
        line.box = Box.around([char.box for char in line.chars] or [line.box])
    tidy(moved)
    moved.blocks = [block for block in moved.blocks if block.lines or whole.overlap(block.box)]
    for block in moved.blocks:
        if block.kind == "text":
            block.box = Box.around(line.box for line in block.lines)
    moved.rules, moved.unread = ([box for box in boxes if whole.holds(box)] for boxes in (moved.rules, moved.unread))
    moved.queries = [query for query in moved.queries if whole.holds(query.box)]
    moved.marks = [mark for mark in moved.marks if whole.overlap(mark.box)]
    if moved.leaf and not all(map(whole.holds, moved.leaf.columns)):
        return False  # a leaf's format has all its columns
    for name, value in with_boxes(moved, lambda box: _inside(box, whole)):
        setattr(page, name, value)
    page.geometry = new
    return True


def _inside(box: Box, whole: Box) -> Box:
    left, top = min(max(box.left, 0), whole.right - 1), min(max(box.top, 0), whole.bottom - 1)
    return Box(left, top, max(box.right, left + 1), max(box.bottom, top + 1)).within(whole.right, whole.bottom)
