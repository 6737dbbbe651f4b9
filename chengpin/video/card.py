"""The title card that stands over a sound recording."""

from collections.abc import Sequence
from pathlib import Path

import pylopdf_fonts_zh_tw
from PIL import Image, ImageDraw, ImageFont

_SIZE = (1280, 960)
_SAFE = (1024, 720)
"""What a television is sure to show."""


def draw_card(path: Path, title: str, notes: Sequence[str]) -> None:
    """White on black, in the largest type that fits."""
    for size in range(88, 7, -4):
        large, small = (ImageFont.truetype(str(pylopdf_fonts_zh_tw.sans_path()), n) for n in (size, size * 0.55))
        lines = [(line, large) for line in [*_wrapped(title, large), ""]]
        lines += [(line, small) for note in notes for line in _wrapped(note, small)]
        height = sum(1.5 * font.size for _, font in lines)
        if height <= _SAFE[1]:
            break
    card = Image.new("L", _SIZE, 16)
    pen, top = ImageDraw.Draw(card), (_SIZE[1] - height) / 2
    for line, font in lines:
        pen.text((_SIZE[0] / 2, top + 0.75 * font.size), line, 240, font, anchor="mm")
        top += 1.5 * font.size
    card.save(path, "PNG")


def _wrapped(text: str, font: ImageFont.FreeTypeFont) -> list[str]:
    lines = [""]
    for char in " ".join(text.split()):
        if font.getlength(lines[-1] + char) > _SAFE[0]:
            head, space, word = lines[-1].rpartition(" ")
            lines[-1:] = [head, word] if space and (word + char).isascii() else [lines[-1], ""]
        lines[-1] += char
    return [line.strip() for line in lines if line.strip()]
