"""The record that reading a composed page would give, with the kinds of fault that reading has."""

from random import Random

from benchmarks.newsprint.sheet import Item, Sheet, box_of
from chengpin.documents.articles.roles import Role
from chengpin.records import Block, Box, Char, Geometry, Line, Page


def record_of(sheet: Sheet, seed: int) -> tuple[Page, list[Item | None]]:
    """The page, and whose each of its pictures is. Characters stay the objects that the sheet's truth knows."""
    rng = Random(seed)
    harm = rng.choice((0.0, 0.2, 0.5, 1, 1.5)) + 1.2 * sheet.style.old
    grain = rng.choice((0.01, 0.02, 0.04, 0.07))
    lines = [part for line in sheet.lines for part in _misread(line, sheet, rng, harm, grain)]
    lines += [_scrap(sheet, rng) for _ in range(int(rng.uniform(0, 7) * harm))]
    pictures = _pictures(sheet, rng, harm)
    missed = rng.choice((0.02, 0.1, 0.35, 0.7))
    rules = [piece for rule in sheet.rules if rng.random() > missed for piece in _in_pieces(rule, sheet, rng, harm)]
    for box, _ in pictures:
        for _ in range(rng.choice((0, 0, 1, 3))):
            y = rng.uniform(box.top, box.bottom)
            rules.append(box_of(box.left, y, box.left + box.width * rng.uniform(0.2, 1), y + 4))
    missed = rng.choice((0.05, 0.3, 1))
    tints = [tint for tint in sheet.tints if rng.random() > missed]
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
    return parts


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
    return Line(box=Box.around(char.box for char in chars), direction="horizontal", size=size, chars=chars)


def _pictures(sheet: Sheet, rng: Random, harm: float) -> list[tuple[Box, Item | None]]:
    found: list[tuple[Box, Item | None]] = []
    for box, item in sheet.pictures:
        draw = rng.random()
        if draw < 0.08 * harm:
            continue
        if draw < 0.16 * harm:  # only its darker part
            cuts = [rng.uniform(0, 0.3) for _ in range(4)]
            box = box_of(
                box.left + cuts[0] * box.width,
                box.top + cuts[1] * box.height,
                box.right - cuts[2] * box.width,
                box.bottom - cuts[3] * box.height,
            )
        elif draw < 0.3 * harm:  # with some of the text beside it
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
