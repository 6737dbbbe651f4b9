"""The record that reading a composed page would give, with the kinds of fault that reading has."""

from random import Random

from benchmarks.newsprint.sheet import Item, Sheet, box_of
from chengpin.documents.articles.roles import Role
from chengpin.records import Block, Box, Char, Geometry, Line, Page

NOBODY = Item("furniture")
"""Whose the scraps are. They are no headline, and may go with any neighbour."""


def record_of(sheet: Sheet, seed: int) -> tuple[Page, list[Item | None]]:
    """The page, and whose each of its pictures is. Characters stay the objects that the sheet's truth knows."""
    rng = Random(seed)
    harm = rng.choice((0.0, 0.2, 0.5, 1, 1.5)) + 1.2 * sheet.style.old
    grain = rng.choice((0.01, 0.02, 0.04, 0.07))
    lines = [part for line in sheet.lines for part in _misread(line, sheet, rng, harm, grain)]
    lines = _run_together(lines, sheet, rng, harm)
    lines += [_scrap(sheet, rng) for _ in range(int(rng.uniform(0, 7) * harm * (1 + sheet.style.old)))]
    pictures = _pictures(sheet, rng, harm)
    missed = rng.choice((0.02, 0.1, 0.35, 0.7))
    rules = [piece for rule in sheet.rules if rng.random() > missed for piece in _in_pieces(rule, sheet, rng, harm)]
    for box, _ in pictures:
        for _ in range(rng.choice((0, 0, 1, 3))):
            y = rng.uniform(box.top, box.bottom)
            rules.append(box_of(box.left, y, box.left + box.width * rng.uniform(0.2, 1), y + 4))
    missed = rng.choice((0.05, 0.3, 1))
    tints = [tint for tint in sheet.tints if rng.random() > missed]
    for line in rng.sample(lines, min(rng.choice((0, 0, 0, 2, 8)), len(lines))):  # shadows and blots
        tints.append(line.box.grown(round(sheet.ems(0, 2))))
    blocks = [Block(box=line.box, lines=[line]) for line in lines] + [Block(kind="picture", box=b) for b, _ in pictures]
    page = Page(geometry=Geometry.unchanged(sheet.width, sheet.height), dpi=300, tone="grey", direction=sheet.direction)
    return page.model_copy(update={"blocks": blocks, "rules": rules, "tints": tints}), [item for _, item in pictures]


def _misread(line: Line, sheet: Sheet, rng: Random, harm: float, grain: float) -> list[Line]:
    role: Role = sheet.truth[id(line.chars[0])][1]
    fancy = role in ("advert", "furniture", "column")
    if rng.random() < harm * (0.06 if fancy else 0.008):
        return []
    chars = line.chars
    if rng.random() < 0.12 * harm:
        chars = [char for char in chars if char.text not in "，。、"] or chars
    if rng.random() < 0.04 * harm and len(chars) > 3:
        chars = chars[1:] if rng.random() < 0.5 else chars[:-1]
    if rng.random() < harm * (0.2 if fancy else 0.04):
        confidence = rng.uniform(0.4, 0.95)
        for char in chars:
            char.confidence = confidence
            char.text = chr(rng.randint(0x4E00, 0x9FA5)) if rng.random() > confidence else char.text
    elif harm > 1:
        chars[0].confidence = rng.random()
    if role == "body" and sheet.style.old and rng.random() < 0.04 * harm:  # a rule at its end is read as a character
        at, way = chars[-1].box, (line.direction == "horizontal", line.direction == "vertical")
        chars = [*chars, Char(text="一", box=Box(*(edge + sheet.em * way[n % 2] for n, edge in enumerate(at))))]
    cut = rng.randint(1, len(chars)) if rng.random() < 0.03 * harm * (2 if role != "body" else 1) else 0
    size = line.size * rng.lognormvariate(0, grain) * (rng.uniform(1.1, 1.6) if rng.random() < 0.015 * harm else 1)
    parts = []
    for own in (chars[:cut], chars[cut:]):
        if own:
            edges = Box.around([own[0].box, own[-1].box])
            box = box_of(*(edge + rng.gauss(0, grain * sheet.em) for edge in edges))
            parts.append(
                line.model_copy(
                    update={"chars": own, "box": box if box.width > 0 < box.height else edges, "size": size}
                )
            )
    if role != "body" and line.size > 1.5 * sheet.em and rng.random() < 0.03 * harm:  # found twice, once in part
        parts.append(line.model_copy(update={"chars": chars[-2:], "box": Box.around(c.box for c in chars[-2:])}))
    return parts


def _run_together(lines: list[Line], sheet: Sheet, rng: Random, harm: float) -> list[Line]:
    """A few lines run on into the next column."""
    for line in rng.sample(lines, min(int(len(lines) * 0.004 * harm), len(lines))):
        box = line.box.along(line.direction)
        beyond = Box(
            box.right + 1, box.top + box.height // 3, box.right + round(1.5 * sheet.em), box.bottom - box.height // 3
        )
        after = next(
            (x for x in lines if x.direction == line.direction and x.box.along(x.direction).overlap(beyond)), None
        )
        if after and after is not line and abs(after.size - line.size) < 0.2 * line.size and line.size < 1.2 * sheet.em:
            line.chars, line.box = [*line.chars, *after.chars], Box.around([line.box, after.box])
            lines = [other for other in lines if other is not after]
    return lines


def _scrap(sheet: Sheet, rng: Random) -> Line:
    """A character or two that a speck, an ornament or a crossing of lines was read as."""
    size, x, y = sheet.ems(0.7, 2.2), rng.uniform(0, 0.95 * sheet.width), rng.uniform(0, 0.95 * sheet.height)
    chars = [
        Char(
            text=rng.choice((chr(rng.randint(0x4E00, 0x9FA5)), "一", "1", "A")),
            box=box_of(x + number * size, y, x + (number + 1) * size, y + size),
            confidence=rng.uniform(0.4, 1),
        )
        for number in range(rng.randint(1, 3))
    ]
    sheet.truth |= dict.fromkeys(map(id, chars), (NOBODY, "body"))
    return Line(box=Box.around(char.box for char in chars), direction="horizontal", size=size, chars=chars)


def _pictures(sheet: Sheet, rng: Random, harm: float) -> list[tuple[Box, Item | None]]:
    found: list[tuple[Box, Item | None]] = []
    for box, item in sheet.pictures:
        draw = rng.random()
        if draw < 0.06 + 0.12 * harm:
            continue
        if draw < 0.08 + 0.2 * harm:  # only its darker part
            cuts = [rng.uniform(0, 0.3) for _ in range(4)]
            box = box_of(
                box.left + cuts[0] * box.width,
                box.top + cuts[1] * box.height,
                box.right - cuts[2] * box.width,
                box.bottom - cuts[3] * box.height,
            )
        elif draw < 0.1 + 0.3 * harm:  # with some of the text beside it
            side = rng.choice(("left", "top", "right", "bottom", "bottom"))
            box = box._replace(
                **{side: getattr(box, side) + round(sheet.ems(1, 5)) * (-1 if side in ("left", "top") else 1)}
            )
        found.append((box, item))
    for _ in range(int(rng.uniform(0, 1.2) * harm)):  # a stain
        x, y = rng.choice((0, sheet.width - 5 * sheet.em)), rng.uniform(0, 0.9 * sheet.height)
        found.append((box_of(x, y, x + sheet.ems(3, 8), y + sheet.ems(3, 14)), None))
    return found


def _in_pieces(rule: Box, sheet: Sheet, rng: Random, harm: float) -> list[Box]:
    step, sway = 12 * sheet.em, round(sheet.ems(0, 0.2))
    if rule.width > rule.height:
        pieces = [
            Box(x, rule.top - sway, min(x + step, rule.right), rule.bottom + sway)
            for x in range(rule.left, rule.right, step)
        ]
    else:
        pieces = [
            Box(rule.left - sway, y, rule.right + sway, min(y + step, rule.bottom))
            for y in range(rule.top, rule.bottom, step)
        ]
    return [piece for piece in pieces if max(piece.width, piece.height) > 3 * sheet.em and rng.random() > 0.06 * harm]
