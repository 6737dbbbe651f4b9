"""One table, drawn in each of the ways that books rule theirs."""

from PIL import Image, ImageDraw

from chengpin_app.demo.drawing import INK, PAPER, font

ROWS = [
    ["河名", "长度", "渡口", "桥梁"],
    ["清水河", "120", "12", "35"],
    ["白沙河", "86", "27", "14"],
    ["东溪", "45", "63", "20"],
]
_WIDE, _HIGH = 240, 76


def draw_table(style):
    image = Image.new("RGB", (4 * _WIDE + 4, 4 * _HIGH + 4), PAPER)
    pen = ImageDraw.Draw(image)
    for row in {"frame": range(5), "open sides": range(5), "three rules": (0, 1, 4)}.get(style, ()):
        pen.line((0, 1 + row * _HIGH, image.width, 1 + row * _HIGH), INK, 3)
    for column in {"frame": range(5), "open sides": range(1, 4)}.get(style, ()):
        pen.line((1 + column * _WIDE, 0, 1 + column * _WIDE, image.height), INK, 3)
    for row, texts in enumerate(ROWS):
        if style == "tints" and not row % 2:
            pen.rectangle((0, row * _HIGH, image.width, (row + 1) * _HIGH), (205, 210, 220))
        for column, text in enumerate(texts):
            pen.text(((column + 0.5) * _WIDE, (row + 0.5) * _HIGH), text, INK, font(36, False), anchor="mm")
    return image
