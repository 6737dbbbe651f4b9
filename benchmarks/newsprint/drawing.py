"""A composed page as an image, for the real reader, and its truth in the form that a scorer takes."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from benchmarks.newsprint.sheet import Item, Sheet
from chengpin.records import Box
from chengpin_app.demo.drawing import INK, PAPER, font

_TINTS = ((215, 225, 235), (225, 232, 210), (240, 220, 205), (210, 210, 210))
_UPRIGHT = str.maketrans("（）“”—，。、【】", "︵︶﹁﹂︱︐︒︑︻︼")


def image_of(sheet: Sheet) -> Image.Image:
    image = Image.new("RGB", (sheet.width, sheet.height), PAPER)
    pen, noise = ImageDraw.Draw(image), np.random.default_rng(sheet.width)
    for number, tint in enumerate(sorted(sheet.tints, key=lambda box: -box.area)):
        pen.rectangle(tint, _TINTS[number % len(_TINTS)])
    for box, _ in sheet.pictures:
        blots = noise.integers(70, 210, (box.height // 60 + 2, box.width // 60 + 2, 3), np.uint8)
        image.paste(Image.fromarray(blots).resize((box.width, box.height), Image.Resampling.BICUBIC), box[:2])
    for rule in sheet.rules:
        pen.rectangle(rule, INK)
    for line in sheet.lines:
        is_heavy = sheet.truth[id(line.chars[0])][1] not in ("body", "caption", "deck")
        face, side = font(round(line.size), False, is_heavy), round(line.size)
        step = max(char.box.along(line.direction).width for char in line.chars) / 0.92
        squeeze = min(step / side, 1) if not line.text.isascii() else 1
        shape = (round(side * squeeze), side) if line.direction == "horizontal" else (side, round(side * squeeze))
        for char in line.chars:
            glyph = Image.new("L", (side, side))
            text = char.text.translate(_UPRIGHT) if line.direction == "vertical" else char.text
            ImageDraw.Draw(glyph).text((side / 2, side / 2), text, 255, face, "mm")
            x, y = char.box.centre
            image.paste(INK, (round(x - shape[0] / 2), round(y - shape[1] / 2)), glyph.resize(shape))
    return image.filter(ImageFilter.GaussianBlur(0.6))


def truth_of(sheet: Sheet) -> list[dict[str, object]]:
    """Of each article that has text. Its boxes keep to what was printed, as a person's would."""
    printed: dict[Item, list[Box]] = {}
    texts = set()
    for line in sheet.lines:
        item, role = sheet.truth[id(line.chars[0])]
        printed.setdefault(item, []).append(line.box)
        texts |= {item} if role == "body" else set()
    for box, item in sheet.pictures:
        printed.setdefault(item, []).append(box)
    articles: list[dict[str, object]] = []
    for item in (item for item in sheet.items if item.kind == "article" and item in texts):
        whole, boxes = Box.around(printed[item]), item.boxes
        for inset in item.insets:
            boxes = [part for box in boxes for part in _without(box, inset)]
        boxes = [
            Box(*map(max, box[:2], whole[:2]), *map(min, box[2:], whole[2:])) for box in boxes if box.overlap(whole)
        ]
        articles.append({"title": item.title, "column": item.column.strip(), "authors": item.authors, "boxes": boxes})
    return articles


def _without(box: Box, hole: Box) -> list[Box]:
    parts = (
        box._replace(right=hole.left),
        box._replace(left=hole.right),
        box._replace(bottom=hole.top),
        box._replace(top=hole.bottom),
    )
    return [part for part in parts if part.width > 0 and part.height > 0]
