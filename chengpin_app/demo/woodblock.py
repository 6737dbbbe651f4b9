"""Drawing a leaf as a woodblock prints it."""

import re
from dataclasses import dataclass, field

import numpy as np
from PIL import Image, ImageDraw

from chengpin.records import Box
from chengpin_app.demo.drawing import INK, PAPER, font

_TOKEN = re.compile(r"\((.*?)/(.*?)\)|\[(.*?)\]|\{(.)\}|(.)")


@dataclass
class Block:
    """A whole leaf. Columns count from the right, and pass over the 版心."""

    columns: int = 4
    """On each side."""
    rows: int = 10
    style: str = "左右双边"
    pitch: int = 76
    step: int = 58
    margin: int = 150
    chars: list[tuple[str, Box]] = field(default_factory=list)

    def __post_init__(self) -> None:
        width, height = (2 * self.columns + 1) * self.pitch, self.rows * self.step + 24
        self.area = Box(self.margin // 2, self.margin, self.margin // 2 + width, self.margin + height)
        self.image = Image.new("RGB", (width + self.margin, height + self.margin * 3 // 2), PAPER)
        self.pen = ImageDraw.Draw(self.image)
        if self.style == "none":
            return
        across, down = 12 * (self.style != "四周单边"), 12 * (self.style == "四周双边")
        left, top, right, bottom = self.area
        self.pen.rectangle(self.area, None, INK, 2)
        self.pen.rectangle((left - across, top - down, right + across, bottom + down), None, INK, 6)
        for x in range(left + self.pitch, right, self.pitch):
            self.pen.line((x, top, x, bottom), INK, 2)

    def lane(self, column: int) -> Box:
        right = self.area.right - (column + (column >= self.columns)) * self.pitch
        return self.area._replace(left=right - self.pitch, right=right)

    def centre(self, title: str, number: str) -> None:
        left = self.area.left + self.columns * self.pitch
        right, middle, y = left + self.pitch, left + self.pitch / 2, self.area.top + 4 * self.step
        self.pen.polygon([(left, y), (right, y), (right, y + 52), (middle, y + 26), (left, y + 52)], INK)
        self.pen.line((left, self.area.bottom - 2 * self.step, right, self.area.bottom - 2 * self.step), INK, 2)
        for row, char in [*enumerate(title), (self.rows - 3, number)]:
            self.pen.text((middle, self._y(row)), char, INK, font(46, True), anchor="mm", stroke_width=1)

    def column(self, column: int, text: str, row: int = 0) -> None:
        """`(right/left)` is a note, `[…]` is boxed, `{…}` reversed, and `●` a blot. Row -1 is 抬头."""
        lane = self.lane(column)
        x = (lane.left + lane.right) / 2
        if row < 0:
            top = lane.top + row * self.step
            self.pen.rectangle((lane.left, top, lane.right, lane.top + 8), PAPER)
            corners = [(lane.left, lane.top + 8), (lane.left, top), (lane.right, top), (lane.right, lane.top + 8)]
            self.pen.line(corners, INK, 5)
        for right, left, boxed, reverse, plain in _TOKEN.findall(text):
            y = self._y(row)
            for side, note in ((1, right), (-1, left)):
                for index, char in enumerate(note):
                    self._char(char, x + side * 0.235 * self.pitch, self._y(row + index), 30)
            for index, char in enumerate(boxed):
                self._char(char, x, self._y(row + index), 40)
            if boxed:
                self.pen.rectangle((x - 28, y - 27, x + 28, self._y(row + len(boxed) - 1) + 27), None, INK, 2)
            elif reverse:
                self.pen.rectangle((x - 26, y - 26, x + 26, y + 26), INK)
                self.pen.text((x, y), reverse, PAPER, font(40, True, True), anchor="mm")
            elif plain == "●":
                for dx, dy in np.random.default_rng(column).uniform(-12, 12, (14, 2)).tolist():
                    self.pen.ellipse((x + dx - 12, y + dy - 12, x + dx + 12, y + dy + 12), INK)
            elif plain.strip():
                self._char(plain, x, y, 50)
            row += max(len(right), len(boxed), 1)

    def picture(self, first: int, last: int) -> Box:
        """Hills in outline, over these columns."""
        box = Box.around([self.lane(first), self.lane(last)]).grown(-8)
        self.pen.rectangle(box, PAPER)
        xs = np.linspace(box.left + 14, box.right - 14, 80)
        share = np.linspace(0, 1, 80)
        for ridge in range(7):
            ys = box.top + box.height * (0.28 + 0.1 * ridge - 0.17 * np.abs(np.sin((3 + ridge % 3) * share + ridge)))
            self.pen.line(list(zip(xs.tolist(), ys.tolist(), strict=True)), INK, 3)
        return box

    def seal(self, column: int, row: int) -> None:
        lane, red = self.lane(column), (205, 50, 45)
        x, y = (lane.left + lane.right) / 2, self._y(row)
        self.pen.rectangle((x - 30, y - 30, x + 30, y + 30), None, red, 4)
        self.pen.text((x, y), "藏", red, font(44, True, True), anchor="mm")

    def _y(self, row: int) -> float:
        return self.area.top + 12 + (row + 0.5) * self.step

    def _char(self, char: str, x: float, y: float, size: int) -> None:
        face, stroke = font(size, True, heading=size < 40), int(size >= 40)
        self.pen.text((x, y), char, INK, face, anchor="mm", stroke_width=stroke)
        self.chars.append((char, Box(*map(round, self.pen.textbbox((x, y), char, face, anchor="mm")))))
