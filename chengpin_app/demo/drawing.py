"""Setting sample pages in type, and spoiling them as a scanner does."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
from PIL import Image, ImageDraw, ImageFilter, ImageFont

from chengpin.records import Box

DPI = 300
PAPER, INK = (242, 237, 225), (36, 33, 32)
Colour = tuple[int, int, int]
_NEVER_FIRST = "，。、；：！？」』）》”"
_COLUMN_BRACKETS = str.maketrans("「」（）《》", "﹁﹂︵︶︽︾")
_COLUMN_STOPS = str.maketrans("，、。：；", "︐︑︒︓︔")  # the mainland's; Taiwan's are centred either way


@cache
def font(size: int, traditional: bool, heading: bool = False) -> ImageFont.FreeTypeFont:
    fonts = pylopdf_fonts_zh_tw if traditional else pylopdf_fonts_zh_cn
    return ImageFont.truetype(str(fonts.sans_path() if heading else fonts.serif_path()), size)


@dataclass
class Sheet:
    """A page being set, a line at a time: downwards, or leftwards if it is vertical."""

    width: int = 1500
    height: int = 2100
    margin: int = 170
    vertical: bool = False
    traditional: bool = True
    paper: Colour = PAPER
    ink: Colour = INK
    chars: list[tuple[str, Box]] = field(default_factory=list)
    """What has been set, with its ink, in reading order."""

    def __post_init__(self) -> None:
        self.image = Image.new("RGB", (self.width, self.height), self.paper)
        self.pen = ImageDraw.Draw(self.image)
        self.position = float(self.margin)
        self.measure = (self.height if self.vertical else self.width) - 2 * self.margin

    @property
    def text(self) -> str:
        return "".join(char for char, _ in self.chars)

    def skip(self, distance: float) -> None:
        self.position += distance

    def line(
        self, text: str, size: int = 44, *, indent: float = 0, centred: bool = False, heading: bool = False
    ) -> None:
        face = font(size, self.traditional, heading)
        along = self.margin + ((self.measure - self._length(text, face)) / 2 if centred else indent)
        across = self.position + size / 2
        for char in text:
            step = self._length(char, face)
            place = (self.width - across, along + step / 2) if self.vertical else (along + step / 2, across)
            shown = char.translate(_COLUMN_BRACKETS) if self.vertical else char
            if self.vertical and not self.traditional:
                shown = shown.translate(_COLUMN_STOPS)
            self.pen.text(place, shown, self.ink, face, anchor="mm")
            if not char.isspace():
                mask, (x, y) = face.getmask2(shown, anchor="mm")
                left, top, right, bottom = mask.getbbox()
                x, y = x + round(place[0]), y + round(place[1])
                self.chars.append((char, Box(x + left, y + top, x + right, y + bottom)))
            along += step
        self.position += 1.75 * size

    def wrapped(self, text: str, size: int = 44) -> list[tuple[str, float]]:
        """A paragraph's lines, each with its indent."""
        face = font(size, self.traditional)
        lines, indent = [], 2.0 * size
        while text:
            count = max(
                n for n in range(1, len(text) + 1) if n == 1 or self._length(text[:n], face) <= self.measure - indent
            )
            count += text[count : count + 1] in [*_NEVER_FIRST]
            lines.append((text[:count], indent))
            text, indent = text[count:], 0
        return lines

    def paragraphs(self, texts: Iterable[str], size: int = 44) -> None:
        for text in texts:
            for line, indent in self.wrapped(text, size):
                self.line(line, size, indent=indent)

    def picture(self, height: int, seed: int) -> None:
        self.image.paste(landscape(self.measure, height, seed), (self.margin, round(self.position)))
        self.position += height + 40

    def folio(self, number: int) -> None:
        self.pen.text(
            (self.width / 2, self.height - self.margin / 2),
            str(number),
            self.ink,
            font(34, self.traditional),
            anchor="mm",
        )

    def _length(self, text: str, face: ImageFont.FreeTypeFont) -> float:
        return len(text) * face.size * 1.05 if self.vertical else face.getlength(text)


def landscape(width: int, height: int, seed: int) -> Image.Image:
    """Ranges of hills under an evening sky."""
    random = np.random.default_rng(seed)
    depth = np.linspace(0, 1, height)[:, None, None]
    view = np.broadcast_to((1 - depth) * [110, 150, 205] + depth * [250, 190, 130], (height, width, 3)).copy()
    x = np.linspace(0, 1, width)
    for index, colour in enumerate([(120, 135, 165), (75, 110, 115), (40, 80, 65)]):
        ridge = (
            0.45 + 0.16 * index + sum(0.09 / wave * np.sin(5 * wave * x + random.uniform(0, 7)) for wave in (1, 2, 5))
        )
        view[depth[:, :, 0] > ridge] = colour
    return Image.fromarray(view.astype(np.uint8))


def side_by_side(left: Image.Image, right: Image.Image) -> Image.Image:
    """An open book, with the shadow of its fold."""
    spread = np.hstack([np.asarray(left), np.asarray(right)])
    shade = 1 - 0.45 * np.exp(-(((np.arange(spread.shape[1]) - left.width) / 22) ** 2))
    return Image.fromarray((spread * shade[None, :, None]).astype(np.uint8))


def scanned(page: Image.Image, seed: int, *, skew: float | None = None, border: int = 0) -> Image.Image:
    """Skewed anticlockwise, blurred and noisy, and with a border of the scanner's black lid if asked."""
    random = np.random.default_rng(seed)
    surround = (14, 14, 14) if border else page.getpixel((0, 0))
    bed = Image.new("RGB", (page.width + 2 * border, page.height + 2 * border), surround)
    bed.paste(page, (border, border))
    bed = bed.rotate(random.uniform(-1.5, 1.5) if skew is None else skew, Image.Resampling.BICUBIC, fillcolor=surround)
    noise = 4 * random.standard_normal((bed.height, bed.width, 1), np.float32)
    return Image.fromarray(
        (np.asarray(bed.filter(ImageFilter.GaussianBlur(0.8))) + noise).clip(0, 255).astype(np.uint8)
    )
