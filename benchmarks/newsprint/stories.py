"""One article in a rectangle, in the many ways that editors lay it out."""

from dataclasses import dataclass, field

from benchmarks.newsprint.setting import (
    Row,
    depth_of,
    headline_rows,
    pour,
    set_block,
    set_chart,
    set_picture,
    set_rows,
    slots_in,
)
from benchmarks.newsprint.sheet import Item, Pen, Sheet, box_of, length_of
from benchmarks.newsprint.wording import Wording
from chengpin.records import Box, Direction


def set_story(sheet: Sheet, place: Box, direction: Direction, column: str = "", nested: bool = False) -> None:
    """`place` is on the page. An article may have another set into it."""
    pen = Pen(sheet, direction, sheet.add(Item("article", column=column, boxes=[place])))
    area, words = place.along(direction), Wording(sheet.rng, sheet.subjects, sheet.style.old)
    if min(area.width, area.height) > 11 * sheet.em and not column and sheet.chance(0.6 if nested else 0.2):
        area = enclosed(pen, area)
    _Story(pen, words, area).set(nested or bool(column))


def enclosed(pen: Pen, area: Box) -> Box:
    """Draws a frame or a tint, and returns its inside."""
    if pen.sheet.chance(pen.sheet.style.tinted):
        pen.tint(area)
    else:
        pen.frame(area, pen.sheet.rng.choice((0, 0, 0, 0.3)))
    return area.grown(-round(pen.sheet.ems(0.5, 1.4)))


def set_label(pen: Pen, text: str, area: Box, share: float) -> Box:
    """A column's name at the top of the area, so far along it. Returns the room that it takes."""
    sheet = pen.sheet
    size = sheet.rng.choice((sheet.ems(1.1, 1.8), sheet.ems(1.4, 2.6), sheet.ems(1.4, 3)))
    size = min(
        size * (1.8 if len(text) < 3 and sheet.chance(0.3) else 1), area.width / (len(text) / (1 + (len(text) > 7)) + 1)
    )
    rows = (
        [text[: len(text) // 2], text[len(text) // 2 :]]
        if len(text) > 3 and sheet.chance(1 if len(text) * size > area.width else 0.15)
        else [text]
    )
    logo = sheet.ems(2.5, 5) * (area.width > (len(text) + 6) * size and sheet.chance(0.12))
    length, pad = length_of(rows[-1]) * size + logo, 0.25 * size
    left = area.left + share * (area.width - length - 2 * pad)
    box = box_of(left, area.top, left + length + 2 * pad, area.top + max(len(rows) * 1.15 * size + pad, logo))
    for number, row in enumerate(rows):
        own = size * (sheet.rng.choice((1, 0.7)) if number + 1 < len(rows) else 1)
        pen.write(row, left + pad + logo, area.top + pad + 1.15 * size * number + size - own, own, "column")
    if logo:
        pen.picture(box_of(left, area.top, left + logo, area.top + logo))
    if sheet.chance(0.15 + 0.6 * sheet.style.tinted):
        pen.tint(box._replace(right=box.right - round(length * sheet.rng.choice((0, 0, 0.4)))))
    elif sheet.chance(0.3):
        pen.frame(box, 0.3)
    return box


@dataclass
class _Story:
    pen: Pen
    words: Wording
    area: Box
    obstacles: list[Box] = field(default_factory=list)

    def set(self, plain: bool) -> None:
        sheet, rng, em, item = self.pen.sheet, self.pen.sheet.rng, self.pen.sheet.em, self.pen.item
        style, area = sheet.style, self.area
        count = max(round(area.width / (em * style.measure * rng.uniform(0.8, 1.3))), 1)
        self.gutter = style.gutter * em
        self.step = (area.width + self.gutter) / count
        self.count, self.top = count, float(area.top)
        signed = rng.choice(
            ("head", "head", "corner", "column", "column", "opening", "opening", "closing", "closing", "", "", "")
        )
        item.authors = [self.words.name() for _ in range(rng.choice((1, 1, 1, 2, 2, 3)))] * bool(signed)
        label = (
            ""
            if item.column or area.height < 14 * em
            else rng.choice(("above", "above", "beside", "beside", "text", "text", *[""] * 14))
        )
        signed = "column" if signed and label == "text" and sheet.chance(0.5) else signed
        item.column = self.words.column() if label else item.column
        roomy = count > 1 and area.height > sheet.ems(17, 36)
        inset = self._inset_at_top() if roomy and count > 2 and not plain and sheet.chance(0.06) else None
        span = self._span(inset)
        if signed == "corner" and span.width < 40 * em:
            signed = "closing"
        if signed == "corner":
            text = self.words.byline(item.authors)
            self.pen.write(text, span.right - (length_of(text) + 1) * em, self.top + 0.4 * em, em, "byline")
        if label == "above":
            share = 0 if signed == "corner" else rng.choice((0, 0, 0.5, 1))
            self.top = set_label(self.pen, item.column, span, share).bottom + sheet.ems(0.3, 1.8)
        elif signed == "corner":
            self.top += sheet.ems(1.8, 3)
        if area.height > 40 * em and not inset and sheet.chance(0.08 * style.pictorial):
            picture = span._replace(top=round(self.top), bottom=round(self.top + area.height * rng.uniform(0.25, 0.45)))
            set_picture(self.pen, self.words, picture)
            self.top = picture.bottom + sheet.ems(0.5, 1.5)
        if label == "beside" and span.width > 36 * em:
            share = rng.choice((0, 1))
            room = span._replace(top=round(self.top), right=round(span.left + span.width * rng.uniform(0.2, 0.35)))
            room = room._replace(left=span.right - room.width, right=span.right) if share else room
            taken = set_label(self.pen, item.column, room, share)
            self.obstacles.append(taken.grown(em // 2))
            span = span._replace(right=taken.left - em) if share else span._replace(left=taken.right + 2 * em)
        elif label == "beside":
            label = "text"
        self._headline(span, item.authors * (signed == "head"), whole=bool(inset) or label == "beside")
        if roomy and count > 2 and not inset and sheet.chance(0.12 * style.pictorial):
            self._band()
        if roomy and not plain and not inset and sheet.chance(0.2):
            inset = self._obstacle(9 * em, 0.6, rng.choice(("top", "bottom", "bottom", "bottom", "middle")))
        if roomy and sheet.chance(0.2):
            self._lead()
        if label == "text":
            self._label_in_text()
        if signed == "column" and not self._byline_in_text():
            signed = "closing"
        for _ in range(3):
            if area.height > 12 * em and sheet.chance(style.pictorial * (0.4 if count > 2 else 0.15)):
                self._picture()
        if roomy and sheet.chance(0.08):
            self._list()
        self._text(signed)
        if inset:
            item.insets.append(self.pen.on_page(inset))
            own = sheet.direction if sheet.chance(0.9) else self.pen.direction
            set_story(sheet, self.pen.on_page(inset.grown(-round(sheet.ems(0.3, 0.8)))), own, nested=True)

    def _columns(self, first: int, count: int, top: float, bottom: float) -> Box:
        left = self.area.left + first * self.step
        return box_of(left, top, left + count * self.step - self.gutter, bottom)

    def _span(self, inset: Box | None) -> Box:
        """What the headline has of the top."""
        area, em = self.area, self.pen.sheet.em
        if inset is None:
            return area
        return (
            area._replace(left=inset.right + em)
            if inset.left < area.left + em
            else area._replace(right=inset.left - em)
        )

    def _inset_at_top(self) -> Box:
        rng, area = self.pen.sheet.rng, self.area
        count = rng.randint(1, self.count // 2)
        bottom = area.top + area.height * rng.uniform(0.45, 0.75)
        inset = self._columns(rng.choice((0, self.count - count, self.count - count)), count, area.top, bottom)
        self.obstacles.append(inset.grown(self.pen.sheet.em // 2))
        return inset

    def _headline(self, span: Box, names: list[str], whole: bool) -> None:
        sheet, rng, em = self.pen.sheet, self.pen.sheet.rng, self.pen.sheet.em
        height = self.area.bottom - self.top
        size = em * sheet.style.loudness * (span.width * height / em**2) ** 0.3 * rng.uniform(0.22, 0.42)
        size, leading, after = min(max(size, sheet.ems(1.3, 1.8)), 8 * em), sheet.ems(0.25, 1.1), sheet.ems(0.4, 2.2)
        ways = ["top"] * 11 + ["part"] * 4 * (self.count > 1) + ["side"] * 3 * (height > 16 * em < span.width)
        way = "top" if whole else rng.choice(ways + ["island"] * (self.count > 2 and height > 25 * em))
        if way == "side":
            length = height * rng.choice((1, rng.uniform(0.5, 1)))
            rows = headline_rows(self.pen, self.words, length, size, 0.3 * span.width, names)
            depth = depth_of(rows, leading)
            starts = [span.left, span.right - depth, span.right - depth]
            left = rng.choice(starts + [span.left + (self.count // 2) * self.step] * (self.count > 2))
            box = box_of(left, self.top, left + depth, self.top + length)
            pen, turned = self.pen.across(box)
            set_rows(pen, rows, turned.left, turned.right, turned.top, leading)
            if length == height and left in starts:
                narrower = (
                    span._replace(left=box.right + em) if left == span.left else span._replace(right=box.left - em)
                )
                self.count = max(round(narrower.width / self.step), 1)
                self.area, self.step = narrower, (narrower.width + self.gutter) / self.count
            self.obstacles.append(box.grown(round(0.8 * em)))
            return
        top = self.top
        if way != "top":
            count = rng.randint(max(self.count // 3, 1), self.count - 1 - (way == "island"))
            first = 1 if way == "island" else rng.choice((0, 0, self.count - count, (self.count - count) // 2))
            span = self._columns(first, count, top, top)
            top += (way == "island") * height * rng.uniform(0.15, 0.4)
        rows = headline_rows(self.pen, self.words, span.width, size, height * (0.36 if way == "top" else 0.5), names)
        bottom = set_rows(self.pen, rows, span.left, span.right, top, leading) + after
        if sheet.chance(0.06):
            self.pen.rule(span.left, bottom - after / 2, span.right, bottom - after / 2)
        elif sheet.chance(0.1 * sheet.style.tinted):
            self.pen.tint(box_of(span.left, top - 0.2 * em, span.right, bottom - after / 2))
        if way == "top" and (span.width == self.area.width or sheet.chance(0.5)):
            self.top = bottom
        elif way == "part" and height < 14 * em:
            self.obstacles.append(box_of(span.left - em / 2, top - em, span.right + em / 2, self.area.bottom))
        else:
            self.obstacles.append(box_of(span.left - em / 2, top - em, span.right + em / 2, bottom))

    def _obstacle(self, least: float, most: float, where: str, count: int = 0, first: int | None = None) -> Box | None:
        """Room in some columns that nothing has taken, at least so deep and at most this share of the text's depth."""
        rng, em, height = self.pen.sheet.rng, self.pen.sheet.em, self.area.bottom - self.top
        if most * height < least:
            return None
        count = count or rng.randint(1, max(self.count - 1 - (most == 1 and self.count > 3), 1))
        if first is None:
            first = rng.choice((0, self.count - count, self.count - count, rng.randint(0, self.count - count)))
        depth = rng.choice((most * height, rng.uniform(least, most * height), rng.uniform(least, most * height)))
        top = self.top + (height - depth) * {"top": 0, "bottom": 1, "middle": rng.uniform(0.2, 0.8)}[where]
        box = self._columns(first, count, top, top + depth)
        if any(box.overlap(other) > em * box.width for other in self.obstacles):
            return None
        self.obstacles.append(box.grown(round(0.6 * em)))
        return box

    def _picture(self) -> None:
        sheet, rng = self.pen.sheet, self.pen.sheet.rng
        wide = sheet.chance(0.12) or self.count == 1
        where = rng.choice(("top", "top", "bottom", "bottom", "middle"))
        most = 0.55 if wide or sheet.chance(0.5) or len(self.obstacles) > 1 else 1
        if box := self._obstacle(7 * sheet.em, most, where, self.count * wide):
            if not wide and sheet.chance(0.2):  # a portrait, or a picture that is off the columns
                shift = round(self.step * rng.uniform(0.25, 0.5))
                box = (
                    box._replace(left=box.left + shift)
                    if box.right > self.area.right - 2
                    else box._replace(right=box.right - shift)
                )
                self.obstacles[-1] = box.grown(round(0.6 * sheet.em))
            (set_chart if sheet.chance(0.22) else set_picture)(self.pen, self.words, box)

    def _band(self) -> None:
        """Pictures and charts side by side, across all the columns."""
        sheet, rng = self.pen.sheet, self.pen.sheet.rng
        if box := self._obstacle(9 * sheet.em, 0.58, rng.choice(("top", "bottom")), self.count):
            count = rng.randint(1, max(min(3, box.width // (14 * sheet.em)), 1))
            for number in range(count):
                left, right = (box.left + box.width * edge // count for edge in (number, number + 1))
                own = box._replace(left=left, right=right - sheet.em // 2)
                (set_chart if sheet.chance(0.3) else set_picture)(self.pen, self.words, own)
            self.top = box.bottom + sheet.em if box.top < self.top + 2 else self.top

    def _lead(self) -> None:
        """In larger type, across several columns."""
        sheet, rng = self.pen.sheet, self.pen.sheet.rng
        count, size = rng.randint(min(2, self.count - 1), self.count), sheet.ems(1, 1.35)
        depth = min(rng.randint(2, 10) * size * sheet.style.pitch, 0.4 * (self.area.bottom - self.top))
        box = self._columns(0, count, self.top, self.top + depth)
        if any(box.overlap(other) > sheet.em * box.width for other in self.obstacles):
            return
        self.obstacles.append(box._replace(bottom=round(box.bottom + sheet.ems(0.2, 2))))
        if sheet.chance(0.6 * sheet.style.tinted):
            self.pen.tint(box)
            box = box.grown(-sheet.em // 2)
        elif sheet.chance(0.25):
            self.pen.frame(box, 0.4)
            box = box.grown(-sheet.em // 2)
        if box.width > 35 * sheet.em and not self.pen.item.column and sheet.chance(0.3):
            self.pen.item.column = self.words.column()
            room = box._replace(right=box.left + 11 * sheet.em)
            if self.pen.sheet.chance(0.4) and box.height > 5 * sheet.em:  # a badge
                self.pen.item.column = self.pen.item.column[:2]
                self.pen.write(self.pen.item.column, box.left + sheet.em, box.top + sheet.em, 4 * sheet.em, "column")
            else:
                set_label(self.pen, self.pen.item.column, room, 0.5)
            box = box._replace(left=room.right + sheet.em)
        pour(self.pen, self.words, slots_in(box, size, sheet.style.pitch, []), size)

    def _label_in_text(self) -> None:
        rng, where = self.pen.sheet.rng, self.pen.sheet.rng.choice(("top", "top", "bottom"))
        most = 5.5 * self.pen.sheet.em / (self.area.bottom - self.top)
        room = self._obstacle(5 * self.pen.sheet.em, most, where, 1, first=0 if rng.random() < 0.6 else None)
        if room is None:
            self.pen.item.column = ""
            return
        taken = set_label(self.pen, self.pen.item.column, room, rng.choice((0, 0.5, 0.5)))
        if where == "top":
            self.obstacles[-1] = room._replace(bottom=taken.bottom + self.pen.sheet.em // 2)

    def _byline_in_text(self) -> bool:
        """At the head of the first column, in one row or two."""
        sheet, names = self.pen.sheet, self.pen.item.authors
        two = len(names) > 1 and sheet.chance(0.5)
        rows = [f"本报记者 {names[0]}", f"通讯员 {' '.join(names[1:])}"] if two else [self.words.byline(names)]
        column = self._columns(0, 1, self.top, self.top + 8 * sheet.em)
        top = max([self.top, *(box.bottom for box in self.obstacles if box.overlap(column) > sheet.em * column.width)])
        room = self._columns(0, 1, top, top + (1.5 * len(rows) + sheet.rng.uniform(0.3, 1.5)) * sheet.em)
        spare, share = room.width - max(map(length_of, rows)) * sheet.em, sheet.rng.choice((0, 0, 0.5))
        if spare < 0 or room.bottom > self.area.bottom - 5 * sheet.em:
            return False
        for number, text in enumerate(rows):
            self.pen.write(text, room.left + spare * share, room.top + 1.5 * number * sheet.em, sheet.em, "byline")
        if sheet.chance(0.3):
            self.pen.rule(room.left, room.bottom - sheet.em / 2, room.right, room.bottom - sheet.em / 2)
        self.obstacles.append(room)
        return True

    def _list(self) -> None:
        """Names or figures, under a heading of their own."""
        sheet, rng, em = self.pen.sheet, self.pen.sheet.rng, self.pen.sheet.em
        box = self._obstacle(6 * em, 0.3, rng.choice(("bottom", "bottom", "middle")), rng.choice((0, self.count)))
        if box is None:
            return
        box = enclosed(self.pen, box) if sheet.chance(0.7) else box
        size = sheet.ems(1.1, 1.8)
        text = self.words.headline(max(min(rng.randint(4, 12), int(box.width / size)), 2))
        self.pen.write(
            text, box.left + rng.choice((0, 0.5)) * (box.width - length_of(text) * size), box.top, size, "crosshead"
        )
        count, size, pitch = max(int(box.width / sheet.ems(7, 15)), 1), sheet.ems(0.85, 1.05), sheet.ems(1.3, 2)
        for row in range(min(int((box.height - 2.4 * em) / pitch), 8)):
            for cell in range(count):
                text = self.words.words(max(int(box.width / count / size * rng.uniform(0.35, 0.9)), 2))
                self.pen.write(
                    text, box.left + cell * box.width / count, box.top + 2.4 * em + row * pitch, size, "body"
                )

    def _text(self, signed: str) -> None:
        sheet, rng, item = self.pen.sheet, self.pen.sheet.rng, self.pen.item
        size, slanted = sheet.em * rng.choice((1, 1, 1, 1, 1, 1, 1, rng.uniform(0.88, 1.2))), sheet.chance(0.1)
        columns = [self._columns(first, 1, self.top, self.area.bottom) for first in range(self.count)]
        slots = [
            slot for column in columns for slot in slots_in(column, size, sheet.style.pitch, self.obstacles, slanted)
        ]
        slots = slots[: len(slots) - rng.randint(0, min(self.count - 1, len(slots) // 6))]
        slots = slots[: max(round(len(slots) * rng.uniform(0.6, 1)), 3)] if sheet.chance(0.05) else slots
        for column in columns[1:] * sheet.chance(0.05):
            if not any(column.grown(sheet.em).overlap(other) for other in self.obstacles):
                self.pen.rule(column.left - self.gutter / 2, column.top, column.left - self.gutter / 2, column.bottom)
        names = " ".join(item.authors)
        closing = rng.choice((names, f"（{names}）")) if signed == "closing" else "（下转第四版）" * sheet.chance(0.08)
        opening = self.words.dateline(item.authors * (signed == "opening"))
        opening *= signed == "opening" or sheet.chance(0.35)
        crossheads = rng.choice((0, 0, 0.15, 0.4)) if len(slots) > 20 else 0
        pour(self.pen, self.words, slots, size, opening, closing, crossheads)


def set_picture_story(sheet: Sheet, place: Box) -> None:
    """A picture that stands alone, with a long caption and perhaps a title."""
    pen = Pen(sheet, "horizontal", sheet.add(Item("picture", boxes=[place])))
    words, rng, em = Wording(sheet.rng, (), sheet.style.old), sheet.rng, sheet.em
    area = enclosed(pen, place) if sheet.chance(0.2) else place
    if min(area.width, area.height) > 22 * em and sheet.chance(0.7):
        _set_picture_group(pen, words, area)
        return
    if area.width > 1.8 * area.height:
        cut = round(area.right - sheet.ems(8, 14))
        picture, caption = area._replace(right=cut - em), area._replace(left=cut)
    else:
        cut = round(area.bottom - min(sheet.ems(3, 11), 0.4 * area.height))
        picture, caption = area._replace(bottom=cut - em // 2), area._replace(top=cut)
    if sheet.chance(0.5):
        size = sheet.ems(1.2, 2.6)
        pen.item.title = text = words.headline(max(min(rng.randint(4, 12), int(caption.width / size)), 2))
        row = Row(text, size, "title", length_of(text) * size)
        if caption.height > size + 4 * em:
            caption = caption._replace(
                top=round(set_rows(pen, [row], caption.left, caption.right, caption.top, 0) + 0.7 * em)
            )
        else:
            picture = picture._replace(top=round(set_rows(pen, [row], area.left, area.right, area.top, 0) + 0.7 * em))
    pen.picture(picture)
    size = sheet.ems(0.9, 1.05)
    length = int(caption.width / size) * (int(caption.height / size / 1.4) - rng.uniform(0, 0.6))
    if length > 30 and sheet.chance(0.6):
        slots = slots_in(caption, size, 1.4, [])[: int(220 * size / caption.width) + 1]
        pour(
            pen,
            words,
            slots,
            size,
            closing=rng.choice((f"{words.name()} 摄", f"（{words.name()}）", "")),
            role="caption",
        )
    else:
        set_block(pen, words.caption(min(max(int(length), 8), 200)), caption, size, 1.4, "caption")


def _set_picture_group(pen: Pen, words: Wording, area: Box) -> None:
    """A large picture, and beside it a title, a few words of introduction and a second picture."""
    sheet, rng, em = pen.sheet, pen.sheet.rng, pen.sheet.em
    width = round(min(sheet.ems(11, 22), 0.45 * area.width))
    if sheet.chance(0.6):
        main, side = area._replace(right=area.right - width - em), area._replace(left=area.right - width)
    else:
        main, side = area._replace(left=area.left + width + em), area._replace(right=area.left + width)
    set_picture(pen, words, main)
    rows = headline_rows(pen, words, side.width, sheet.ems(1.5, 3), 0.3 * side.height, [])
    top = set_rows(pen, rows, side.left, side.right, side.top + sheet.ems(0, 4), em / 2) + sheet.ems(0.7, 3)
    slots = slots_in(side._replace(top=round(top)), em, sheet.style.pitch, [])[: rng.randint(3, 9)]
    pour(pen, words, slots, em, role="caption")
    if slots and side.bottom - slots[-1].top > 10 * em:
        set_picture(pen, words, side._replace(top=round(slots[-1].top + sheet.ems(2, 4))))


def set_untitled(sheet: Sheet, place: Box) -> None:
    """The rest of an article from another page, or briefs under a column's name."""
    pen = Pen(sheet, sheet.direction, sheet.add(Item("article", boxes=[place])))
    words, area, em = Wording(sheet.rng, (), sheet.style.old), place.along(sheet.direction), sheet.em
    resumed = sheet.chance(0.5)
    if resumed:
        if sheet.chance(0.6):
            pen.rule(area.left, area.top, area.right, area.top)
        area = area._replace(top=area.top + em // 2)
    else:
        pen.item.title, size = sheet.rng.choice(("简讯", "短讯", words.column()[:6])), sheet.ems(1.4, 2.2)
        row = Row(pen.item.title, size, "title", len(pen.item.title) * size)
        area = area._replace(top=round(set_rows(pen, [row], area.left, area.right, area.top, 0) + sheet.ems(0.6, 1.6)))
    count = max(round(area.width / em / sheet.style.measure), 1)
    step = (area.width + sheet.style.gutter * em) / count
    lefts = [area.left + number * step for number in range(count)]
    columns = [box_of(left, area.top, left + step - sheet.style.gutter * em, area.bottom) for left in lefts]
    slots = [slot for column in columns for slot in slots_in(column, em, sheet.style.pitch, [])]
    while slots:
        taken = len(slots) if resumed else sheet.rng.randint(3, 8)
        signature = f"（{words.name()}）" * (not resumed and sheet.chance(0.7))
        pen.item.authors += [signature.strip("（）")] * bool(signature)
        pour(pen, words, slots[:taken], em, "（上接第一版）" * resumed, signature)
        slots = slots[taken + sheet.chance(0.6) :]
