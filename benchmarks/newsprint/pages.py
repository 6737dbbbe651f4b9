"""Whole pages: a paper's style, its furniture, and the division of the rest among articles."""

from dataclasses import replace
from itertools import pairwise
from random import Random

from benchmarks.newsprint import furniture
from benchmarks.newsprint.sheet import Item, Pen, Sheet, Style, box_of, other
from benchmarks.newsprint.stories import enclosed, set_label, set_picture_story, set_story, set_untitled
from benchmarks.newsprint.tiers import Tiers
from benchmarks.newsprint.wording import Wording
from chengpin.records import Box, Direction

KINDS = (*["modular"] * 10, "tabloid", "tabloid", "interlocked", "interlocked", *["tiers"] * 4, "early", "vertical")
KINDS += ("clipping", "clipping", "clipping", *["cuttings"] * 12)
"""Modular pages are today's. Interlocked ones are of the 1950s to 1990s, those in tiers older, and early ones have no
stops. A clipping is a part of a page, and cuttings are a few short items with much white between them."""


def kind_of(seed: int) -> str:
    return KINDS[seed % len(KINDS)]


def compose(seed: int) -> Sheet:
    rng, kind = Random(seed), kind_of(seed)
    old, modern = (
        kind == "early" or (kind == "tiers" and rng.random() < 0.75),
        kind in ("modular", "tabloid", "clipping", "cuttings"),
    )
    is_small = kind in ("clipping", "cuttings")
    style = Style(
        pitch=rng.uniform(1.1, 1.45) if old else rng.uniform(1.2, 1.75),
        gutter=rng.uniform(0.8, 2.2),
        measure=rng.uniform(10, 24),
        space=rng.uniform(1, 7 if kind == "clipping" else 3),
        indent=rng.choice((0, 0, 1, 2)) if old or is_small else rng.choice((2, 2, 2, 2, 2, 2, 0)),
        ruled=rng.choice((0.05, 0.3, 0.6, 0.9)),
        old=old,
        tinted=rng.choice((0, 0.3, 0.7)) * modern,
        pictorial=rng.uniform(0.3, 1.6) if modern else rng.uniform(0, 0.6),
        loudness=rng.uniform(0.8, 1.5),
        stopped=kind != "early",
    )
    if kind == "tabloid":
        style = replace(style, measure=rng.uniform(10, 16), tinted=0.7, pictorial=2.2, loudness=rng.uniform(1.2, 1.8))
    em, across = rng.randint(24, 32), rng.uniform(22, 70) if is_small else rng.uniform(68, 125)
    down = across * (rng.uniform(0.6, 1.6) if is_small or rng.random() < 0.15 else rng.uniform(1.25, 1.6))
    direction: Direction = "vertical" if kind in ("tiers", "early", "vertical") else "horizontal"
    direction = "vertical" if is_small and rng.random() < 0.25 else direction
    sheet = Sheet(rng, round((across + 10) * em), round((down + 10) * em), em, direction, style)
    sheet.subjects = Wording(rng).subjects * (rng.random() < 0.35)
    area = Box(0, 0, sheet.width, sheet.height).grown(-5 * em)
    if not is_small or sheet.chance(0.35):
        area = _furnished(sheet, area, front=sheet.chance(0.6 if kind == "tabloid" else 0.3))
    _fill(sheet, area, kind)
    # The name over several articles belongs to the first.
    first = {item: after for item, after in pairwise(sheet.items) if item.kind == "furniture" and item.column}
    sheet.truth = {char: (first.get(item, item), role) for char, (item, role) in sheet.truth.items()}
    sheet.pictures = [(box, first.get(item, item)) for box, item in sheet.pictures]
    return sheet


def _fill(sheet: Sheet, area: Box, kind: str) -> None:
    if kind == "early" and sheet.chance(0.2):
        for top in range(area.top, area.bottom - area.height // 8, area.height // 4):
            furniture.set_adverts(sheet, area._replace(top=top, bottom=top + area.height // 4 - sheet.em))
    elif kind == "cuttings":
        _scatter(sheet, area)
    elif kind == "tabloid":
        _divide(sheet, area, area.area / sheet.rng.uniform(1, 3))
    elif kind in ("interlocked", "tiers", "early"):
        if sheet.style.old:
            Pen(sheet, "horizontal", Item("furniture")).frame(area.grown(sheet.em // 2), 0.1)
        Tiers(sheet, area.along(sheet.direction)).set()
    else:
        _divide(sheet, area, sheet.em**2 * sheet.rng.choice((700, 1200, 1800, 2800, 4500)))


def _scatter(sheet: Sheet, area: Box) -> None:
    rng, em, turned = sheet.rng, sheet.em, area.along(sheet.direction)
    pen, left = Pen(sheet, sheet.direction, Item("furniture")), turned.left
    while left == turned.left or (turned.right - left > 12 * em and sheet.chance(0.7)):
        right, top = min(left + round(sheet.ems(10, rng.choice((16, 30, 45)))), turned.right), turned.top
        while top == turned.top or (turned.bottom - top > 7 * em and sheet.chance(0.7)):
            bottom = top + round(sheet.ems(7, rng.choice((10, 16, 26))))
            place = pen.on_page(Box(left, top, right, bottom))
            if sheet.chance(0.15) and min(place.width, place.height) > 11 * em:
                set_picture_story(sheet, place)
            elif sheet.chance(0.12):
                set_untitled(sheet, place)
            else:
                set_story(sheet, place, sheet.direction)
            top = bottom + round(sheet.ems(1, rng.choice((3, 12))))
        left = right + round(sheet.ems(1.5, rng.choice((3, 15))))


def _furnished(sheet: Sheet, area: Box, front: bool) -> Box:
    """Returns what is left for articles."""
    rng, em, old = sheet.rng, sheet.em, sheet.style.old
    if old and sheet.chance(0.6):
        side = rng.choice((area.left - 3.5 * em, area.right + 1.5 * em))
        furniture.set_margin(sheet, box_of(side, area.top, side + 2 * em, area.bottom))
    if area.width > 70 * em and sheet.chance(0.5 if old else 0.05):
        width = round(sheet.ems(8, 17))
        if sheet.chance(0.5):
            gutter, area = area._replace(right=area.left + width), area._replace(left=area.left + width + em)
        else:
            gutter, area = area._replace(left=area.right - width), area._replace(right=area.right - width - em)
        furniture.set_adverts(sheet, gutter)
    if sheet.chance(0.3) and not old:
        area = furniture.set_imprint(sheet, area)
    if area.height > 60 * em and sheet.chance(0.7 if old else 0.3):
        strip = area._replace(top=round(area.bottom - area.height * rng.uniform(0.15 if old else 0.04, 0.35)))
        furniture.set_adverts(sheet, strip)
        area = area._replace(bottom=round(strip.top - sheet.ems(0.8, 2)))
    if not front:
        return furniture.set_running_head(sheet, area) if sheet.chance(0.93) else area
    head = area._replace(bottom=round(area.top + min(sheet.ems(10, 26), 0.3 * area.height)))
    if area.width > 80 * em and head.height > 16 * em and sheet.chance(0.4):  # with an article in the 报眼
        cut = round(area.left + area.width * rng.uniform(0.45, 0.65))
        set_story(sheet, head._replace(left=cut + 2 * em), sheet.direction)
        head = head._replace(right=cut)
    furniture.set_masthead(sheet, head)
    return area._replace(top=round(head.bottom + sheet.ems(1, 3)))


def _divide(sheet: Sheet, area: Box, usual: float, column: str = "") -> None:
    """Cuts the area in two, again and again, until each part has about the usual size of an article."""
    rng, em = sheet.rng, sheet.em
    pen = Pen(sheet, sheet.direction, Item("furniture"))
    turned = area.along(sheet.direction)
    ways = ["side"] * (turned.width > 34 * em) * round(3 * turned.width / turned.height)
    ways += ["stack"] * (turned.height > 26 * em) * round(4 * turned.height / turned.width + 0.6)
    if not ways or (
        area.area < usual * rng.lognormvariate(0.3, 0.6) and turned.height < rng.uniform(1.5, 6) * turned.width
    ):
        _module(sheet, area, column)
        return
    if not column and turned.height > 36 * em and area.area < 3.5 * usual and sheet.chance(0.2):
        column, turned = _department(sheet, turned)
        ways, usual = ["stack"], usual / 2
    gap = sheet.style.space * em * rng.uniform(0.8, 1.3) / 2
    if rng.choice(ways) == "side":
        cut = turned.left + rng.uniform(
            max(14 * em, 0.17 * turned.width), turned.width - max(14 * em, 0.17 * turned.width)
        )
        parts = turned._replace(right=round(cut - gap)), turned._replace(left=round(cut + gap))
        rule = cut, turned.top, cut, turned.bottom
    else:
        least = max(12 * em, 0.2 * turned.height)
        cut = turned.top + rng.uniform(least, turned.height - least)
        parts = turned._replace(bottom=round(cut - gap)), turned._replace(top=round(cut + gap))
        rule = turned.left, cut, turned.right, cut
    if sheet.chance(sheet.style.ruled * (0.4 if column else 1)):
        pen.rule(*rule)
    for part in parts:
        _divide(sheet, pen.on_page(part), usual, column)


def _department(sheet: Sheet, area: Box) -> tuple[str, Box]:
    """A frame or a tint for several articles, with a column's name at its top."""
    name = Wording(sheet.rng).column()
    pen = Pen(sheet, sheet.direction, sheet.add(Item("furniture", column=name)))
    inside = enclosed(pen, area)
    if sheet.chance(0.25):
        return " ", inside
    room = inside._replace(top=area.top - sheet.em) if sheet.chance(0.35) else inside
    label = set_label(pen, name, room, sheet.rng.choice((0, 0.5, 0.5, 1)))
    return name, inside._replace(top=round(label.bottom + sheet.ems(0.6, 2)))


def _module(sheet: Sheet, area: Box, column: str) -> None:
    em, rng = sheet.em, sheet.rng
    small = area.area < 1500 * em**2
    if not column and area.area < 900 * em**2 and area.width > 1.5 * area.height and sheet.chance(0.12):
        furniture.set_teaser(sheet, area._replace(top=max(area.top, area.bottom - 10 * em)))
    elif not column and 0.6 < area.width / area.height < 2.6 and 18 * em < area.width < 75 * em and sheet.chance(0.15):
        set_picture_story(sheet, area)
    elif small and not column and sheet.chance(0.1):
        set_untitled(sheet, area)
    elif not column and area.top > 0.4 * sheet.height and sheet.chance(0.05):
        furniture.set_advert(sheet, area)
    else:
        turned = rng.random() < (0.25 if sheet.direction == "vertical" else 0.02)
        set_story(sheet, area, other(sheet.direction) if turned else sheet.direction, column)
