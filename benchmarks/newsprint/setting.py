"""Setting the parts of an article: its headline, its pictures and its text."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.newsprint.sheet import Pen, box_of, length_of
from benchmarks.newsprint.wording import Wording
from chengpin.documents.articles.roles import Role
from chengpin.records import Box


class Slot(NamedTuple):
    """The place of one line."""

    left: float
    right: float
    top: float


class Row(NamedTuple):
    text: str
    size: float
    role: Role
    length: float


def headline_rows(pen: Pen, words: Wording, room: float, size: float, depth: float, names: Sequence[str]) -> list[Row]:
    """引题, 标题, 副题 and byline, within so much room along the line and, but for the 标题, so much depth."""
    sheet, rng, em = pen.sheet, pen.sheet.rng, pen.sheet.em
    size = max(min(size, room / 4.5, depth), 1.15 * em)
    squeeze = rng.choice((1, 1, 1, 1, rng.uniform(0.62, 1), rng.uniform(1, 1.5)))
    if size * squeeze < 1.15 * em:
        squeeze = 1

    def row(role: Role, own: float, fill: float, step: float = 1) -> Row:
        count = min(max(int(room * fill / (own * step)), 2), rng.randint(16, 30))
        text = words.headline(count)
        return Row(text, own, role, min(length_of(text) * own * step, room))

    fill = rng.choice((1, 1, rng.uniform(0.75, 1), rng.uniform(0.4, 1)))
    rows = [row("title", size, fill, squeeze)]
    for _ in range(2):
        if size * (len(rows) + 1) * 1.2 < depth and sheet.chance(
            0.45 / len(rows) ** 2 if len(rows[0].text) < 9 else 0.1
        ):
            rows.append(row("title", size, fill * rng.uniform(0.7, 1), squeeze))
    pen.item.title = " ".join(own.text for own in rows)
    for before in (True, False, False, True):
        own = max(size * min(squeeze, 1) * rng.uniform(0.33, 0.75), rng.uniform(1, 1.25) * em)
        odds = (0.3 if len(rows) < 3 else 0.12) * (1.5 if sheet.style.old or size > 3 * em else 0.7)
        if (
            own < 0.85 * size * min(squeeze, 1)
            and 1.3 * (own + sum(r.size for r in rows)) < depth
            and sheet.chance(odds)
        ):
            deck = row("deck", own, rng.uniform(0.35, 1))
            if not before and not sheet.style.old and sheet.chance(0.3) and len(deck.text) > 6:
                deck = deck._replace(text="——" + deck.text[2:])
            rows.insert(0 if before else len(rows), deck)
    if names:
        text, own = words.byline(names), sheet.ems(0.95, 1.25)
        rows.append(Row(text, own, "byline", min(length_of(text) * own, room)))
    return rows


def set_rows(pen: Pen, rows: Sequence[Row], left: float, right: float, top: float, leading: float) -> float:
    """Returns where they end."""
    rng = pen.sheet.rng
    align = "stepped" if pen.sheet.style.old else rng.choice(("centre", "centre", "centre", "left", "left", "stepped"))
    for number, row in enumerate(rows):
        share = {"centre": 0.5, "left": 0, "stepped": (number + 0.3) / len(rows)}[align]
        if row.role == "byline" and rng.random() < 0.3:
            share = rng.choice((0.5, 1))
        elif row.role == "deck" and rng.random() < 0.25:
            share = 0 if number == 0 else 1
        pen.write(row.text, left + share * (right - left - row.length), top, row.size, row.role, row.length)
        top += row.size + leading * (number + 1 < len(rows))
    return top


def depth_of(rows: Sequence[Row], leading: float) -> float:
    return sum(row.size + leading for row in rows) - leading


def set_block(pen: Pen, text: str, area: Box, size: float, pitch: float, role: Role) -> float:
    """Plain rows, as of a caption. Returns where they end."""
    count, top = max(int(area.width / size), 1), float(area.top)
    for start in range(0, len(text), count):
        pen.write(text[start : start + count], area.left, top, size, role)
        top += pitch * size
    return top


def set_picture(pen: Pen, words: Wording, area: Box) -> None:
    """With a caption under it, beside it or on it, or with none."""
    sheet, rng = pen.sheet, pen.sheet.rng
    pen, area = pen.across(area) if pen.direction == "vertical" else (pen, area)
    size, place = sheet.ems(0.85, 1.05), rng.choice(("under",) * 5 + ("beside", "beside", "on", "on", "none", "none"))
    rows = rng.choice((1, 1, 2, 2, 3, 4))
    depth = rows * 1.35 * size + 0.5 * size
    if min(area.width, area.height) < depth + 5 * size:
        place = "none"
    if place == "under":
        caption, area = (
            area._replace(top=round(area.bottom - depth + size / 2)),
            area._replace(bottom=round(area.bottom - depth)),
        )
    elif place == "beside":
        caption = area._replace(left=round(area.right - depth + size / 2))
        area = area._replace(right=round(area.right - depth))
    else:
        left = area.left + size + rng.choice((0, 0.5)) * (area.width - 2 * size)
        caption = box_of(left, area.bottom - depth, left + area.width / 2 - size, area.bottom)
    if area.width > 2 * area.height and sheet.chance(0.5):
        cut = round(area.left + area.width * rng.uniform(0.35, 0.65))
        pen.picture(area._replace(right=cut - sheet.em // 2))
        pen.picture(area._replace(left=cut))
    else:
        pen.picture(area)
    for _ in range(rng.choice((0, 0, 0, 0, 1, 2, 6))):  # signs, banners and the names on a map
        text, own = words.words(rng.randint(2, 7)), sheet.ems(0.7, 2.5)
        if len(text) * own < area.width and 2 * own < area.height:
            x, y = rng.uniform(area.left, area.right - len(text) * own), rng.uniform(area.top, area.bottom - 2 * own)
            pen.write(text, x, y, own, "caption")
    if place != "none":
        pen, caption = pen.across(caption) if place == "beside" else (pen, caption)
        length = int(caption.width / size) * (rows - rng.uniform(0, 0.7))
        set_block(pen, words.caption(int(length)), caption, size, 1.35, "caption")


def set_chart(pen: Pen, words: Wording, area: Box) -> None:
    """A table or a diagram that belongs to an article: a heading, and figures in several sizes."""
    sheet, rng = pen.sheet, pen.sheet.rng
    pen, area = pen.across(area) if pen.direction == "vertical" else (pen, area)
    rng.choice((pen.picture, pen.tint, pen.frame, lambda _: None))(area)
    top, area = area.top + sheet.em / 2, area.grown(-sheet.em)
    count, size = 0, 0.0
    for _ in range(10):
        if not count or sheet.chance(0.4):
            count = rng.choice((1, 1, 2, 3, 4, 6)) if size else 1
            size = rng.choice((sheet.ems(0.7, 1.2), sheet.ems(0.9, 1.6), sheet.ems(1.2, 2.8)))
        cell = area.width / count
        if top + size > area.bottom or cell < 3 * size:
            break
        for number in range(count):
            text = (words.figure() if count > 1 else words.headline(rng.randint(5, 16)))[: int(cell / size) - 1]
            pen.write(text, area.left + (number + 0.5) * cell - length_of(text) * size / 2, top, size, "caption")
        top += size * rng.uniform(1.3, 2.6)


def slots_in(column: Box, size: float, pitch: float, obstacles: Sequence[Box], slanted: bool = False) -> list[Slot]:
    """A column's lines, which give way to the obstacles."""
    near = [box for box in obstacles if box.overlap(column)]
    slots, top = [], float(column.top)
    while top + size <= column.bottom + 1:
        left, right = float(column.left), float(column.right)
        for box in near:
            if box.top < top + size and top < box.bottom:
                give = slanted * (top - box.top) / box.height * min(4 * size, box.width / 3)
                if box.left - left > right - box.right:
                    right = min(right, box.left + give)
                else:
                    left = max(left, box.right - give)
        if right - left >= min(5 * size, column.width - size):
            slots.append(Slot(left, right, top))
        top += size * pitch
    return slots


def pour(
    pen: Pen,
    words: Wording,
    slots: Sequence[Slot],
    size: float,
    opening: str = "",
    closing: str = "",
    crossheads: float = 0,
    role: Role = "body",
) -> None:
    """Fills the slots with paragraphs. The closing words stand at the end of the last line."""
    sheet, rng, at = pen.sheet, pen.sheet.rng, 0
    indent, first_letter = sheet.style.indent, sheet.chance(0.2 * sheet.style.tinted) and len(slots) > 12
    while at < len(slots):
        own = slots[at : at + max(round(rng.uniform(30, 200) * size / (slots[at].right - slots[at].left)), 2)]
        own = slots[at:] if len(slots) - at - len(own) < 2 else own
        at += len(own)
        counts = [max(int((slot.right - slot.left) / size + 0.05), 2) for slot in own]
        counts[0] = max(counts[0] - indent, 1)
        full, is_last = counts[-1], at == len(slots)
        counts[-1] = rng.randint(min(2, full), max(full - (len(closing) + 1) * is_last, min(2, full)))
        text, start = (opening + words.prose(max(sum(counts) - len(opening), 2)))[: sum(counts)], 0
        for number, (slot, count) in enumerate(zip(own, counts, strict=True)):
            left = slot.left + indent * size * (number == 0)
            if number < 2 and first_letter and slot.right - slot.left > 7 * size:
                if not number:
                    pen.write(words.words(1), slot.left, slot.top, 2.2 * size, role)
                left, count = slot.left + 2.5 * size, count - 2 * number
            justified = slot.right - left if number + 1 < len(own) else None
            pen.write(text[start : start + count], left, slot.top, size, role, justified)
            start += count
        if is_last and closing:
            ends = own[-1].right - (length_of(closing) + rng.choice((0, 1))) * size
            pen.write(
                closing,
                max(ends, own[-1].left + counts[-1] * size),
                own[-1].top,
                size,
                "byline" if role == "body" else role,
            )
        opening, first_letter = words.dateline([]) * (sheet.style.old and sheet.chance(0.15)), False
        if len(slots) - at > 8 and sheet.chance(crossheads):
            at += _set_crosshead(pen, words, slots[at : at + 7], size)


def _set_crosshead(pen: Pen, words: Wording, slots: Sequence[Slot], body: float) -> int:
    """Returns how many slots it took."""
    sheet, rng = pen.sheet, pen.sheet.rng
    first, pitch = slots[0], slots[1].top - slots[0].top
    size, room = body * words.crosshead_size, first.right - first.left
    rows = rng.choice((1, 1, 1, 2, 2, 3)) if words.has_long_crossheads else 1
    taken = 1 if rows == 1 and size < 1.1 * body and sheet.chance(0.5) else int(1.25 * size * rows / max(pitch, 1)) + 1
    taken += taken > 1 and sheet.chance(0.4)
    own = slots[1 : max(taken, 2) + 1]
    if len(own) < taken or not all(0 < x.top - first.top < 12 * body and abs(x.left - first.left) < body for x in own):
        return 0
    top = first.top + ((taken - 1) * pitch + body - size * (1.25 * rows - 0.25)) / 2
    share = 0 if sheet.style.old or words.has_long_crossheads else rng.choice((0.5, 0.5, 0.5, 0))
    for row in range(rows):
        indent = 2 * size * (words.has_long_crossheads and not row and room > 8 * size)
        fill = 1 if row + 1 < rows else rng.uniform(0.3, 1)
        text = words.headline(
            min(max(int((room - indent) / size * fill), 2), rng.randint(2, 4) if sheet.style.old else 24)
        )
        left = first.left + indent + share * (room - length_of(text) * size)
        pen.write(text, left, top + 1.25 * size * row, size, "crosshead")
    if words.has_ruled_crossheads and taken > 1:
        for y in (first.top, first.top + (taken - 1) * pitch + body)[rng.randint(0, 1) :]:
            pen.rule(first.left, y, first.right, y)
    return taken
