"""What is no article: mastheads, running heads, imprints, adverts and the 中缝."""

from benchmarks.newsprint.setting import pour, set_block, slots_in
from benchmarks.newsprint.sheet import Item, Pen, Sheet, box_of, length_of
from benchmarks.newsprint.stories import enclosed
from benchmarks.newsprint.wording import Wording
from chengpin.records import Box


def _furnishing(sheet: Sheet) -> tuple[Pen, Wording]:
    return Pen(sheet, "horizontal", sheet.add(Item("furniture"))), Wording(sheet.rng, (), sheet.style.old)


def _paper_name(words: Wording) -> str:
    return words.words(words.rng.randint(1, 3)) + words.rng.choice(("日报", "晚报", "报", "时报", words.words(2)))


def _spread(pen: Pen, parts: list[tuple[str, float]], area: Box) -> None:
    """Along one row, with uneven room between them."""
    rng = pen.sheet.rng
    while sum((length_of(text) + 1) * size for text, size in parts) > area.width:
        parts.pop()
    spare, left = area.width - sum(length_of(text) * size for text, size in parts), float(area.left)
    gaps = [rng.uniform(0.1, 1) ** 2 for _ in parts[1:]] + [rng.choice((0.001, 0.3))]
    for (text, size), gap in zip(parts, gaps, strict=False):
        top = area.top + (area.height - size) * rng.choice((0.5, 1, 1))
        if size < 0.4 * area.height and rng.random() < 0.4:
            top = area.bottom - size
            pen.write(Wording(rng).imprint()[: len(text)], left, top - 1.4 * size, size, "furniture")
        pen.write(text, left, top, size, "furniture")
        if size > 1.5 * pen.sheet.em and pen.sheet.chance(0.3 * pen.sheet.style.tinted):
            pen.tint(box_of(left, top, left + length_of(text) * size, top + size).grown(pen.sheet.em // 3))
        left += length_of(text) * size + spare * gap / sum(gaps)


def set_running_head(sheet: Sheet, area: Box) -> Box:
    """Returns what is left of the area."""
    (pen, words), rng = _furnishing(sheet), sheet.rng
    tall, number = sheet.ems(1.5, 5.5), rng.randint(2, 16)
    parts = [
        (rng.choice((str(number), f"第{number}版", f"A{number}", "第四版")), min(tall, sheet.ems(1.2, 4))),
        (_paper_name(words), tall * rng.uniform(0.6, 1)),
        (words.date(), sheet.ems(0.9, 1.5)),
        *[(words.words(rng.choice((2, 2, 4, 4, 7))), tall * rng.uniform(0.6, 1))] * sheet.chance(0.8),
        *[(words.imprint(), sheet.ems(0.75, 1.3)) for _ in range(rng.randint(0, 2))],
    ]
    parts = [part for part in parts if sheet.chance(0.88)]
    rng.shuffle(parts)
    band = area._replace(bottom=round(area.top + tall))
    _spread(pen, parts, band)
    if sheet.chance(0.2):
        text, size = words.words(rng.randint(6, 16)), sheet.ems(1, 1.8)
        pen.write(text, (area.left + area.right - len(text) * size) / 2, band.bottom + 0.4 * size, size, "furniture")
        band = band._replace(bottom=round(band.bottom + 1.4 * size))
    if sheet.chance(0.8):
        pen.rule(area.left, band.bottom + 0.4 * sheet.em, area.right, band.bottom + 0.4 * sheet.em)
    return area._replace(top=round(band.bottom + sheet.ems(1, 3.5)))


def set_masthead(sheet: Sheet, area: Box) -> None:
    """The paper's name over its date and imprint, with teasers or adverts beside it where there is room."""
    (pen, words), rng, em = _furnishing(sheet), sheet.rng, sheet.em
    name = _paper_name(words)
    size = min(area.height * rng.uniform(0.45, 0.7), area.width / (len(name) + 0.5))
    length = len(name) * size
    spare = area.width - length
    left = area.left + spare * (rng.choice((0, 0.5, 0.5)) if spare > 24 * em else 0.5)
    top = float(area.top)
    if sheet.chance(0.25):
        slogan = words.words(rng.randint(6, 12))
        pen.write(slogan, left, top, min(1.5 * em, length / len(slogan)), "furniture")
        top += 2 * em
    if sheet.chance(0.2):  # calligraphy that was not read
        pen.picture(box_of(left, top, left + length, top + size))
    else:
        pen.write(name, left, top, size, "furniture")
    if sheet.chance(0.3 * sheet.style.tinted):
        pen.tint(box_of(left - em, area.top, left + length + em, top + size + em))
    top, whole = top + size + 0.6 * em, sheet.chance(0.4)
    ears_end = top if whole else area.bottom
    while top + 1.6 * em < area.bottom:
        texts = [
            words.date() if sheet.chance(0.5) else words.imprint() for _ in range(rng.randint(1, 6 if whole else 2))
        ]
        row = box_of(area.left if whole else left, top, area.right if whole else left + length, top + 1.5 * em)
        _spread(pen, [(text, sheet.ems(0.8, 1.5)) for text in texts], row)
        top += sheet.ems(1.7, 2.4)
    if sheet.chance(0.6):
        pen.rule(area.left, area.bottom, area.right, area.bottom)
    for ear in (
        box_of(area.left, area.top, left - 2 * em, ears_end - em),
        box_of(left + length + 2 * em, area.top, area.right, ears_end - em),
    ):
        if ear.width > 10 * em and ear.height > 5 * em and sheet.chance(0.75):
            (set_advert if sheet.style.old or sheet.chance(0.2) else set_teaser)(sheet, ear)


def set_teaser(sheet: Sheet, area: Box) -> None:
    (pen, words), rng, em = _furnishing(sheet), sheet.rng, sheet.em
    area = enclosed(pen, area) if sheet.chance(0.6) else area
    if area.width > 22 * em and sheet.chance(0.5):
        cut = round(area.right - 0.35 * area.width)
        pen.picture(area._replace(left=cut))
        area = area._replace(right=cut - em)
    top, size = float(area.top), sheet.ems(1, 2.6)
    while top + size <= area.bottom:
        text = words.headline(max(min(int(area.width / size * rng.uniform(0.6, 1)), 18), 2))
        pen.write(
            rng.choice((text, text, words.imprint(), words.date()))[: len(text)], area.left, top, size, "furniture"
        )
        top += size * rng.uniform(1.2, 1.8)
    if sheet.chance(0.4):  # a badge
        left, size = rng.uniform(area.left, area.right - 3 * em), sheet.ems(1, 1.4)
        for row in range(2):
            pen.write(words.words(2), left, area.top + (row - 2.2) * 1.1 * size, size, "furniture")
    pen.write(rng.choice(("详见4版", "P4", "导读", "", "")), area.right - 4 * em, area.bottom - em, em, "furniture")


def set_imprint(sheet: Sheet, area: Box) -> Box:
    """At the foot. Returns what is left of the area."""
    pen, words = _furnishing(sheet)
    size = sheet.ems(0.7, 1.1)
    texts = [" ".join(words.imprint() for _ in range(sheet.rng.randint(1, 5))) for _ in range(sheet.rng.randint(1, 4))]
    _spread(pen, [(text, size) for text in texts], area._replace(top=round(area.bottom - size)))
    if sheet.chance(0.6):
        pen.rule(area.left, area.bottom - 1.5 * size, area.right, area.bottom - 1.5 * size)
    return area._replace(bottom=round(area.bottom - size - sheet.ems(1, 2)))


def set_margin(sheet: Sheet, area: Box) -> None:
    """A slogan or a tariff down the side of an old page."""
    pen, words = _furnishing(sheet)
    pen, area = pen.across(area)
    count = sheet.rng.randint(1, 4)
    for part in range(count):
        size, length = sheet.ems(1.2, 2), area.width / count - 2 * sheet.em
        text = words.sales_talk(max(int(length / size / sheet.rng.uniform(1, 2.2)), 2))
        pen.write(text, area.left + part * area.width / count, area.top, size, "furniture", length)


def set_adverts(sheet: Sheet, area: Box) -> None:
    """A strip of them, as at the foot of a page or in the 中缝."""
    is_row = area.width > area.height
    strip = area if is_row else Box(area.top, area.left, area.bottom, area.right)
    count = max(round(strip.width / sheet.ems(16, 45 if sheet.style.old else 120)), 1)
    for number in range(count):
        left, right = (strip.left + strip.width * n // count for n in (number, number + 1))
        own = strip._replace(left=left, right=right - sheet.em // 2)
        set_advert(sheet, own if is_row else Box(own.top, own.left, own.bottom, own.right))


def set_advert(sheet: Sheet, place: Box) -> None:
    pen = Pen(sheet, "horizontal", sheet.add(Item("advert", boxes=[place])))
    area = enclosed(pen, place) if sheet.chance(0.85) else place
    if sheet.chance(0.15):
        pen.picture(place)
    _fill_advert(pen, Wording(sheet.rng, (), sheet.style.old), area, 3)


def _fill_advert(pen: Pen, words: Wording, area: Box, splits: int) -> None:
    sheet, rng, em = pen.sheet, pen.sheet.rng, pen.sheet.em
    if splits and max(area.width, area.height) > 9 * em and sheet.chance(0.4 + 0.2 * splits):
        share = rng.uniform(0.25, 0.75)
        if area.width * rng.uniform(0.3, 1.5) > area.height:
            cut = round(area.left + share * area.width)
            parts = area._replace(right=cut - em // 2), area._replace(left=cut)
        else:
            cut = round(area.top + share * area.height)
            parts = area._replace(bottom=cut - em // 2), area._replace(top=cut)
        for part in parts:
            _fill_advert(pen, words, part, splits - 1)
        return
    if min(area.width, area.height) < 1.2 * em:
        return
    kind = rng.choice(
        ("slogan", "slogan", "slogan", "rows", "rows", "rows", "rows", "picture", "picture", "copy", "none")
    )
    if kind == "picture":
        pen.picture(area)
    if area.height > area.width * rng.uniform(0.6, 1.6) and (sheet.direction == "vertical" or sheet.chance(0.15)):
        pen, area = pen.across(area)
    if kind == "slogan":
        size = min(area.height * rng.uniform(0.5, 1), area.width / 2, 10 * em)
        text = words.sales_talk(min(int(area.width / size), 20))
        pen.write(
            text, area.left, area.top + (area.height - size) / 2, size, "advert", area.width * rng.uniform(0.8, 1)
        )
    elif kind == "copy":
        size = sheet.ems(0.7, 1.3)
        area = area._replace(bottom=min(area.bottom, round(area.top + rng.randint(2, 9) * 1.4 * size)))
        if sheet.chance(0.5) and area.width > 5 * size:
            pour(pen, words, slots_in(area, size, 1.4, []), size, words.sales_talk(8), role="advert")
        else:
            count = int(area.width / size) * int(area.height / size / 1.4)
            set_block(pen, "".join(words.sales_talk(12) for _ in range(count // 12)), area, size, 1.4, "advert")
    elif kind == "rows":
        top, size, centred = float(area.top), sheet.ems(0.8, 2.4), sheet.chance(0.5)
        for _ in range(7):
            size = size if sheet.chance(0.6) else sheet.ems(0.8, 3)
            if top + size > area.bottom or area.width < 2 * size:
                break
            text = words.sales_talk(min(max(int(area.width / size * rng.uniform(0.5, 1)), 2), 30))
            pen.write(text, area.left + centred * (area.width - length_of(text) * size) / 2, top, size, "advert")
            top += size * rng.uniform(1.15, 2.2)
