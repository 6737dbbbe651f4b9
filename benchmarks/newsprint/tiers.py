"""Pages on which articles interlock (穿插式): each runs on through the tiers, wherever the others have left room."""

from dataclasses import dataclass
from itertools import groupby

from benchmarks.newsprint.furniture import set_advert
from benchmarks.newsprint.setting import Slot, depth_of, headline_rows, pour, set_picture, set_rows
from benchmarks.newsprint.sheet import Item, Pen, Sheet, box_of, other
from benchmarks.newsprint.stories import set_picture_story, set_story
from benchmarks.newsprint.wording import Wording
from chengpin.records import Box


@dataclass
class Tiers:
    sheet: Sheet
    area: Box
    """Turned along the page's direction, so that a tier is a column."""

    def set(self) -> None:
        sheet, style = self.sheet, self.sheet.style
        self.gutter, self.pitch = min(style.gutter, 1.3) * sheet.em, style.pitch * sheet.em
        self.count = max(round(self.area.width / (sheet.ems(8, 15) if style.stopped else sheet.ems(13, 45))), 1)
        self.step, self.rows = (self.area.width + self.gutter) / self.count, int(self.area.height / self.pitch)
        self.taken: dict[tuple[int, int], tuple[Item, int]] = {}
        """By tier and row: whose it is, and a number that is the same where no rule parts two tiers."""
        for _ in range(sheet.rng.randint(0, 4) if self.count > 2 and self.rows > 30 else 0):
            self._boxed()
        is_vertical = sheet.direction == "vertical"
        cells = [(tier, row) for tier in range(self.count) for row in range(self.rows)]
        for tier, row in cells if is_vertical or sheet.chance(0.3) else sorted(cells, key=lambda cell: cell[::-1]):
            if self._free(tier, row) >= 5:
                self._story(tier, row)
        self._rules(every=is_vertical and sheet.chance(0.9))

    def _box(self, tier: int, tiers: int, row: int, rows: int) -> Box:
        left, top = self.area.left + tier * self.step, self.area.top + row * self.pitch
        return box_of(left, top, left + tiers * self.step - self.gutter, top + rows * self.pitch)

    def _free(self, tier: int, row: int, tiers: int = 1) -> int:
        """How many rows are free from this one on."""
        end = row
        while (
            end < self.rows
            and tier + tiers <= self.count
            and not any((tier + t, end) in self.taken for t in range(tiers))
        ):
            end += 1
        return end - row

    def _take(self, pen: Pen, tier: int, tiers: int, row: int, rows: int) -> Box:
        mark = pen.item, len(self.taken)
        self.taken |= {(tier + t, row + r): mark for t in range(tiers) for r in range(rows)}
        box = self._box(tier, tiers, row, rows)
        pen.item.boxes.append(pen.on_page(box))
        return box

    def _boxed(self) -> None:
        """A feature, a picture or an advert, which the other articles go round."""
        sheet, rng = self.sheet, self.sheet.rng
        tiers = rng.randint(2, min(4, self.count - 1))
        rows = rng.randint(12, max(self.rows // 2, 13))
        tier = rng.choice((self.count - tiers, rng.randint(1, self.count - tiers)))
        row = rng.choice((0, self.rows - rows, self.rows - rows, rng.randint(0, self.rows - rows)))
        if self._free(tier, row, tiers) < rows:
            return
        pen = Pen(sheet, sheet.direction, Item("furniture"))
        box = self._take(pen, tier, tiers, row, rows).grown(-sheet.em // 3)
        kind = rng.choice(("story", "story", "story", "picture", "advert"))
        if kind == "story":
            turned = not sheet.style.old and sheet.chance(0.3)
            set_story(sheet, pen.on_page(box), other(sheet.direction) if turned else sheet.direction, nested=True)
        else:
            (set_picture_story if kind == "picture" else set_advert)(sheet, pen.on_page(box))

    def _story(self, tier: int, row: int) -> None:
        sheet, rng, em = self.sheet, self.sheet.rng, self.sheet.em
        pen, words = (
            Pen(sheet, sheet.direction, sheet.add(Item("article"))),
            Wording(rng, sheet.subjects, sheet.style.old),
        )
        tiers = rng.choice((3, 4, 5) if not self.taken or (tier, row) == (0, 0) else (1, 1, 1, 1, 2, 2, 2, 3))
        tiers = tiers if sheet.style.stopped else 1
        while tiers > 1 and self._free(tier, row, tiers) < 8 + tiers:
            tiers -= 1
        if not sheet.style.old and sheet.chance(0.5):
            pen.item.authors = [words.name()]
        if row and sheet.chance(sheet.style.ruled * 0.6):
            box = self._box(tier, tiers, row, 1)
            pen.rule(box.left + rng.choice((0, 2 * em)), box.top, box.right, box.top)
        slots: list[Slot] = []
        if not sheet.style.stopped:
            row = self._early_headline(pen, words, tier, row)
        elif self._free(tier, row, tiers) > 10 and self.step * tiers > 8 * em and sheet.chance(0.15):
            row = self._under_banner(pen, words, tier, tiers, row, slots)
        else:
            row = self._headline(pen, words, tier, tiers, row)
        wanted = round(rng.choice((rng.uniform(3, 14), rng.uniform(3, 40))) * tiers**1.1)
        if tiers > 1 and sheet.chance(0.5):  # the first lines are as long as the headline
            rows = min(rng.randint(2, 12), self._free(tier, row, tiers))
            slots += self._slots(pen, tier, tiers, row, rows)
            row, wanted = row + rows, wanted - rows * tiers
        if tiers > 1 and self._free(tier + 1, row, 1) > 14 and sheet.chance(0.2 * sheet.style.pictorial):
            set_picture(pen, words, self._take(pen, tier + 1, 1, row, 10).grown(-em // 3))
        self._run_on(
            pen, tier, row, wanted, round(wanted / tiers) if tiers > 1 or sheet.chance(0.15) else wanted, slots
        )
        opening = words.dateline([]) * sheet.chance(0.6 * sheet.style.stopped)
        closing = "".join(f"（{name}）" for name in pen.item.authors)
        pour(
            pen, words, slots, em, opening, closing, rng.choice((0, 0, 0.4)) * (len(slots) > 25 and sheet.style.stopped)
        )

    def _early_headline(self, pen: Pen, words: Wording, tier: int, row: int) -> int:
        """A few characters set in from the top, in type like the text's or with a brush, and a pen name at the foot."""
        sheet, rng, em = self.sheet, self.sheet.rng, self.sheet.em
        size = rng.choice((em, em, sheet.ems(1.1, 1.6), sheet.ems(1.8, 3)))
        count = 1 if size == em else int(size / self.pitch) + 2
        box, start = self._take(pen, tier, 1, row, count), rng.choice((3, 4)) if size == em else rng.uniform(0, 2)
        top = box.top + (box.height - self.pitch + em - size) / 2
        pen.item.title = words.words(max(min(rng.randint(3, 8), int((box.width - 8 * em) / size)), 2))
        pen.write(pen.item.title, box.left + start * em, top, size, "title")
        if size > em and sheet.chance(0.5):
            pen.item.authors = [words.name()]
            pen.write(f"（{pen.item.authors[0]}）", box.right - 5 * em, top + (size - em) / 2, 0.9 * em, "byline")
        return row + count

    def _headline(self, pen: Pen, words: Wording, tier: int, tiers: int, row: int) -> int:
        sheet, room = self.sheet, self._box(tier, tiers, row, 1)
        size = sheet.em * sheet.style.loudness**0.5 * (0.7 + 0.8 * tiers) * sheet.rng.uniform(0.85, 1.3)
        depth, leading = (self._free(tier, row, tiers) - 3) * self.pitch, sheet.ems(0.15, 0.6)
        rows = headline_rows(pen, words, room.width, max(size, 1.25 * sheet.em), depth, [])
        count = int((depth_of(rows, leading) + sheet.ems(0.3, 1.5)) / self.pitch) + 1
        box = self._take(pen, tier, tiers, row, count)
        top = box.top + (box.height - self.pitch + sheet.em - depth_of(rows, leading)) / 2
        set_rows(pen, rows, box.left, box.right, top, leading)
        return row + count

    def _under_banner(self, pen: Pen, words: Wording, tier: int, tiers: int, row: int, slots: list[Slot]) -> int:
        """A headline across the ends of the first lines."""
        sheet = self.sheet
        count = min(sheet.rng.randint(7, 14), self._free(tier, row, tiers))
        box = self._take(pen, tier, tiers, row, count)
        rows = headline_rows(pen, words, box.height, sheet.ems(1.4, 2.4), 0.45 * box.width, [])
        head = box._replace(right=round(box.left + depth_of(rows, 0.3 * sheet.em)))
        across, turned = pen.across(head)
        set_rows(across, rows, turned.left, turned.right, turned.top, 0.3 * sheet.em)
        left, top = head.right + 0.7 * sheet.em, float(box.top)
        if tiers > 1 and sheet.chance(0.5):  # it only names the subject of a headline beneath
            sheet.truth |= {char: (pen.item, "deck") for char, (item, _) in sheet.truth.items() if item is pen.item}
            rows = headline_rows(pen, words, box.right - left, sheet.ems(2, 4.5), 0.8 * box.height, [])
            top = set_rows(pen, rows, left, box.right, top, 0.3 * sheet.em) + sheet.em / 2
        slots += [Slot(left, box.right, y) for r in range(count) if (y := box.top + r * self.pitch) >= top]
        return row + count

    def _slots(self, pen: Pen, tier: int, tiers: int, row: int, rows: int) -> list[Slot]:
        box = self._take(pen, tier, tiers, row, rows) if rows else self.area
        return [Slot(box.left, box.right, box.top + number * self.pitch) for number in range(rows)]

    def _run_on(self, pen: Pen, tier: int, row: int, wanted: int, breadth: int, slots: list[Slot]) -> None:
        """When a tier ends, the text goes on in the next, as far back as is free."""
        while wanted > 0:
            free = self._free(tier, row)
            rows = min(max(min(wanted, breadth), 2), free)
            rows = free if free - rows < 5 else rows
            slots += self._slots(pen, tier, 1, row, rows)
            tier, wanted = tier + 1, wanted - rows
            row = next((r for r in range(max(row + rows - 1, 0), row - 2, -1) if r >= 0 and self._free(tier, r)), -1)
            if row < 0:
                return
            while row and (tier, row - 1) not in self.taken:
                row -= 1
            breadth = max(breadth, wanted if self.sheet.chance(0.5) else 0)

    def _rules(self, every: bool) -> None:
        sheet, nothing = self.sheet, (None, -1)
        pen = Pen(sheet, sheet.direction, Item("furniture"))

        def is_ruled(tier: int, row: int) -> bool:
            one, next_one = self.taken.get((tier - 1, row), nothing), self.taken.get((tier, row), nothing)
            return one[1] != next_one[1] if every else one[0] is not next_one[0]

        for tier in range(1, self.count):
            for ruled, group in groupby(range(self.rows), key=lambda row, tier=tier: is_ruled(tier, row)):
                rows = list(group)
                if ruled and (every or sheet.chance(sheet.style.ruled)):
                    box = self._box(tier, 1, rows[0], len(rows))
                    pen.rule(box.left - self.gutter / 2, box.top, box.left - self.gutter / 2, box.bottom)
