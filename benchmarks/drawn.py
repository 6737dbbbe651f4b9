"""Pages that the benchmarks draw for themselves. The text is common words in no order."""

import random
from functools import cache
from itertools import accumulate
from pathlib import Path

from PIL import Image, ImageDraw

from chengpin.core.lexicon import as_published
from chengpin.core.text import is_han
from chengpin_app.demo.drawing import DPI, INK, PAPER, font, landscape, scanned

_BODY, _LEADING, _MEASURE, _COLUMN, _MARGIN = 38, 52, 13, 532, 190
"""Nine-point type in eight columns, as on a national daily."""
_BANDS = [(26, [5, 3]), (30, [2, 4, 2]), (28, [3, 5]), (26, [4, 2, 2])]
"""Each band's depth in lines, and its articles' widths in columns."""


@cache
def _vocabulary() -> tuple[list[str], list[int]]:
    counts = {word: int(count) for word, count, _ in map(str.split, as_published()) if all(map(is_han, word))}
    return list(counts), list(accumulate(counts.values()))


def words(chance: random.Random, length: int) -> str:
    vocabulary, weights = _vocabulary()
    return "".join(chance.choices(vocabulary, cum_weights=weights, k=length))[:length]


def prose(chance: random.Random, length: int) -> str:
    text = ""
    while len(text) < length:
        figure = f"{chance.randint(2, 2030)}{words(chance, 2)}" if chance.random() < 0.12 else ""
        text += words(chance, chance.randint(5, 16)) + figure + chance.choice("，，，、。。")
    return text[:length]


def broadsheet(path: Path) -> str:
    """Writes a colour scan of 4600 × 6500 pixels, and returns its text."""
    chance, page = random.Random(1), Image.new("RGB", (4600, 6500), PAPER)
    pen, texts, top = ImageDraw.Draw(page), [], 420

    def put(text: str, x: int, y: int, size: int) -> None:
        pen.text((x, y), text, INK, font(size, False, size > _BODY))
        texts.append(text)

    put("渡口日报　2016年3月7日　第1版", _MARGIN, 200, 110)
    for band, (depth, widths) in enumerate(_BANDS):
        left = _MARGIN
        pen.line([(left, top - 24), (page.width - left, top - 24)], INK, 3)
        for width in widths:
            size = 60 + 14 * width
            put(words(chance, (width * _COLUMN - 100) // size), left + 30, top, size)
            pictured = 2 if width == 5 else 0
            if pictured:
                picture = landscape(pictured * _COLUMN - _BODY, (depth - 4) * _LEADING - 20, band)
                page.paste(picture, (left + (width - pictured) * _COLUMN, top + 4 * _LEADING + 10))
            for column in range(width - pictured):
                for row in range(4, depth):
                    indent = 2 * (row % 9 == 4)
                    length = chance.randint(4, _MEASURE) if row % 9 == 3 else _MEASURE - indent
                    text = prose(chance, 40)[chance.randint(0, 20) :].lstrip("，、。")[:length]
                    put(text, left + column * _COLUMN + indent * _BODY, top + row * _LEADING, _BODY)
            left += width * _COLUMN
        top += depth * _LEADING + 50
    scanned(page, 1, skew=0.6).save(path, dpi=(DPI, DPI), quality=85)
    return "\n".join(texts)


def small_page(path: Path, number: int) -> None:
    """Four short lines, so that thousands of pages try the flow more than the recogniser."""
    chance, page = random.Random(number), Image.new("L", (640, 480), 240)
    pen = ImageDraw.Draw(page)
    for row in range(4):
        pen.text((60, 110 + 70 * row), prose(chance, 13), 30, font(40, False))
    page.save(path, dpi=(DPI, DPI))
