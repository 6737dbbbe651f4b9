"""Setting sample newspaper pages: headlines over columns, or beside tiers."""

from PIL import Image, ImageDraw

from chengpin_app.demo.drawing import INK, PAPER, font, landscape

BODY = 30
_LEADING, _GUTTER = 44, 50
_NEVER_FIRST = "，。、；：！？）"
_IN_COLUMNS = str.maketrans("（）", "︵︶")


class Newsprint:
    """Places are given as a reader meets them: `along` the lines, and `down` from one line to the next."""

    def __init__(self, width: int, height: int, *, vertical: bool = False) -> None:
        self.image = Image.new("RGB", (width, height), PAPER)
        self.pen = ImageDraw.Draw(self.image)
        self.vertical = vertical

    def head(self, text: str) -> None:
        self.row(text, 70, 50, BODY)
        self.pen.line([(60, 100), (self.image.width - 60, 100)], INK, 3)

    def row(self, text: str, left: int, top: int, size: int) -> None:
        """Across the page; from the right, if the page is vertical."""
        self.pen.text((left, top), text[::-1] if self.vertical else text, INK, font(size, self.vertical, True), "lt")

    def line(self, text: str, along: int, down: int, size: int = BODY) -> None:
        face = font(size, self.vertical, size > BODY)
        for index, char in enumerate(text.translate(_IN_COLUMNS) if self.vertical else text):
            x, y = along + (index + 0.5) * size, down + size / 2
            self.pen.text((self.image.width - y, x) if self.vertical else (x, y), char, INK, face, "mm")

    def text(self, text: str, along: int, down: int, measure: int, columns: int = 1) -> int:
        """In columns of that many characters. Returns how far down it reaches."""
        lines, text = [], f"　　{text}"
        while text:
            count = measure - (text[measure : measure + 1] in [*_NEVER_FIRST])
            lines.append(text[:count])
            text = text[count:]
        depth = -(-len(lines) // columns)
        for index, line in enumerate(lines):
            self.line(line, along + index // depth * (measure * BODY + _GUTTER), down + index % depth * _LEADING)
        return down + depth * _LEADING

    def picture(self, left: int, top: int, width: int, height: int) -> None:
        self.image.paste(landscape(width, height, left + top), (left, top))
