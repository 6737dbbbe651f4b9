"""The proof of a description: a leaf drawn from its XML and cutouts, and from nothing else."""

import io
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
from fontTools.ttLib import TTFont
from PIL import Image, ImageChops, ImageDraw, ImageFont, ImageOps

from chengpin.lines.guji import model as x

_EM = 128
_BOLD, _ITALIC, _UNDERLINED, _REVERSED = 1, 2, 4, 16


def redraw(page: x.Page, design: x.Format, cutout: Callable[[str], bytes]) -> Image.Image:
    """At the page's own size. `cutout` gives a file of the Cutout folder by its name."""
    return _Drawing(page, design, cutout).image


class _Drawing:
    def __init__(self, page: x.Page, design: x.Format, cutout: Callable[[str], bytes]) -> None:
        self.image = Image.new("RGB", (round(page.page_width), round(page.page_height)), "white")
        self._pen = ImageDraw.Draw(self.image)
        self._page, self._design, self._cutout = page, design, cutout
        self._fonts = {font.id: font for font in design.all(x.Font)}
        self._scale = page.dpi / design.dpi
        if (frame := design.first(x.BoxAndLine)) and frame.out_box_weight:
            self._frame(frame)
        for picture in design.all(x.Image):
            self._paste(picture.name, self._carried(picture.region))
        for source, place, scale in ((design, self._carried, self._scale), (page, lambda region: region, 1.0)):
            for line in source.all(x.Line):
                self._pen.line(place((*line.start_point, *line.end_point)), "black", _width(line.weight * scale))
            for rectangle in source.all(x.Rectangle):
                self._pen.rectangle(place(rectangle.region), None, "black", _width(rectangle.weight * scale))
        for slot, text in zip(design.all(x.TextFormat), page.all(x.FormatText), strict=False):
            self._format_text(slot, text)
        for block in page.all(x.ImageBlock):
            self._pen.rectangle(block.region, "white")  # rules stop at a picture
            self._paste(block.image_name, block.region)
        cut_out: list[x.Blur | x.Gaiji] = [*page.all(x.Blur), *page.all(x.Gaiji)]
        for missing in cut_out:
            self._paste(missing.image_name, missing.region)
        for char in page.all(x.Char):
            self._glyph(char.text, char.region, self._fonts[char.font_id], char.rotation)
        for holder in [*page.all(x.TextLine), *page.all(x.FormatText)]:
            for bracket in holder.all(x.Bracket):
                self._bracket(bracket, vertical=not isinstance(holder, x.TextLine) or holder.direction == 1)

    def _carried(self, region: x.Region) -> x.Region:
        """From the format's leaf to this one, frame onto frame."""
        source, target = self._design.page_frame, self._page.page_frame
        left, top, right, bottom = (
            target[i % 2]
            + (edge - source[i % 2]) * (target[i % 2 + 2] - target[i % 2]) / (source[i % 2 + 2] - source[i % 2])
            for i, edge in enumerate(region)
        )
        return left, top, right, bottom

    def _frame(self, frame: x.BoxAndLine) -> None:
        left, top, right, bottom = self._page.page_frame
        outer, inner = frame.out_box_weight * self._scale, frame.inner_box_weight * self._scale
        middle = frame.middle_area_width * self._scale
        # A half leaf is open at its fold.
        drawn = [not (middle and not frame.left_column_num), True, not (middle and not frame.right_column_num), True]
        insets = [outer + gap * self._scale if gap else 0 for gap in frame.box_space]
        self._sides((left, top, right, bottom), outer, drawn)
        within = left + insets[0], top + insets[1], right - insets[2], bottom - insets[3]
        self._sides(within, inner, [bool(inset) for inset in insets])
        count = frame.left_column_num + frame.right_column_num
        start, end = right - drawn[2] * max(insets[2], outer), left + drawn[0] * max(insets[0], outer)
        pitch = (start - end - middle) / max(count, 1)
        for index, shown in enumerate(frame.show_column_line or [1] * count):
            place = start - (index + 1) * pitch if index < frame.right_column_num else start - index * pitch - middle
            if shown and end + 1 < place < start - 1:
                self._pen.line(
                    (place, within[1], place, within[3]), "black", _width(frame.column_line_weight * self._scale)
                )
        for line in self._page.all(x.TextLine):
            if (column := line.column_index) is not None and line.region[1] < top - outer:  # 抬头 opens the top line
                side = start - column * pitch - middle * (column >= frame.right_column_num)
                gap = side - pitch + outer / 2, top - 1, side - min(outer / 2, pitch / 4), within[1] + max(outer, inner)
                self._pen.rectangle((min(gap[0], gap[2]), *gap[1:]), "white")

    def _sides(self, region: x.Region, weight: float, drawn: list[bool]) -> None:
        left, top, right, bottom = region
        more = _width(weight) - 1
        bars = [
            (left, top, left + more, bottom),
            (left, top, right, top + more),
            (right - more, top, right, bottom),
            (left, bottom - more, right, bottom),
        ]
        for bar, shown in zip(bars, drawn, strict=True):
            if shown and right > left and bottom > top:
                self._pen.rectangle(bar, "black")

    def _format_text(self, slot: x.TextFormat, text: x.FormatText) -> None:
        """Plain characters have no places of their own: they share the slot, and follow any that has one."""
        pieces = list(_pieces(text))
        if not pieces:
            return
        font, region = self._fonts[slot.font_id], self._carried(slot.region)
        along = slot.direction  # the index of y in a region for a column, and of x for a row
        room = region[along + 2] - region[along]
        step = min((font.size + font.char_space) * self._scale, room / len(pieces))
        position = region[along] + slot.alignment * (room - step * len(pieces)) / 2
        for piece in pieces:
            if isinstance(piece, str):
                cell = list(region)
                cell[along], cell[along + 2] = position, position + step
                self._glyph(piece, (cell[0], cell[1], cell[2], cell[3]), font, 0, fit=False)
            position = position + step if isinstance(piece, str) else piece[along + 2]

    def _glyph(self, text: str, region: x.Region, font: x.Font, rotation: float, *, fit: bool = True) -> None:
        mask = _mask(text, bool(font.style & _BOLD))
        if mask is None:
            return
        if font.style & _ITALIC:
            lean = mask.height // 5
            mask = mask.transform((mask.width + lean, mask.height), Image.Transform.AFFINE, (1, 0.2, -lean, 0, 1, 0))
        mask = mask.rotate(-rotation, expand=True)
        width, height = region[2] - region[0], region[3] - region[1]
        size = font.size * self._scale / _EM
        # A box may hold a reading mark too, so a glyph grows only a little beyond its font.
        slack = 0.8 if font.style & _REVERSED else 1.15 if fit else 1.0
        most = 0.8 if font.style & _REVERSED else 1.0
        shape = (
            _width(min(most * width, slack * mask.width * size * font.width_stretch_ratio)),
            _width(min(most * height, slack * mask.height * size)),
        )
        corner = round(region[0] + (width - shape[0]) / 2), round(region[1] + (height - shape[1]) / 2)
        if font.style & _REVERSED:
            self._pen.rectangle(region, "black")
        self.image.paste(
            "white" if font.style & _REVERSED else "black", corner, mask.resize(shape, Image.Resampling.LANCZOS)
        )
        if font.style & _UNDERLINED:
            self._pen.line((region[0], region[3], region[2], region[3]), "black", _width(height / 30))

    def _bracket(self, bracket: x.Bracket, vertical: bool) -> None:
        regions = [node.region for node in bracket.children if isinstance(node, x.Char | x.Blur | x.Gaiji)]
        if not regions:
            return
        lefts, tops, rights, bottoms = zip(*regions, strict=True)
        if not vertical:
            lefts, tops, rights, bottoms = tops, lefts, bottoms, rights
        unit = (max(rights) - min(lefts)) / 10
        left, top, right, bottom = min(lefts) - unit, min(tops) - unit, max(rights) + unit, max(bottoms) + unit
        cut = 2 * unit if bracket.style == 2 else 0
        paths = [] if bracket.style == 1 else [[(side, top + cut), (side, bottom - cut)] for side in (left, right)]
        for end, inward, shown in ((top, 1, bracket.type != 2), (bottom, -1, bracket.type != 1)):
            if shown:
                hook = end + inward * 2 * unit
                paths.append([(left, hook), (left + cut, end), (right - cut, end), (right, hook)])
        for path in paths:
            self._pen.line(path if vertical else [(b, a) for a, b in path], "black", _width(unit / 4))

    def _paste(self, name: str, region: x.Region) -> None:
        """Its paper is made white, and it hides no line that runs under it."""
        left, top = round(region[0]), round(region[1])
        box = left, top, left + _width(region[2] - region[0]), top + _width(region[3] - region[1])
        with Image.open(io.BytesIO(self._cutout(name))) as file:
            picture = ImageOps.autocontrast(file.convert("RGB"), (0, 10)).resize((box[2] - left, box[3] - top))
        self.image.paste(ImageChops.darker(self.image.crop(box), picture), box)


def _pieces(node: x.Node) -> Iterator[str | x.Region]:
    yield from node.text.strip(" \t\r\n")
    for child in node.children:
        if isinstance(child, x.Char | x.Blur | x.Gaiji):
            yield child.region
        elif isinstance(child, x.Bracket):
            yield from _pieces(child)
        yield from child.tail.strip(" \t\r\n")


def _width(length: float) -> int:
    return max(round(length), 1)


@cache
def _faces() -> list[tuple[set[int], ImageFont.FreeTypeFont]]:
    paths = [str(fonts.serif_path()) for fonts in (pylopdf_fonts_zh_tw, pylopdf_fonts_zh_cn)]
    return [(set(TTFont(path, lazy=True).getBestCmap()), ImageFont.truetype(path, _EM)) for path in paths]


@lru_cache(maxsize=4000)
def _mask(text: str, bold: bool) -> Image.Image | None:
    """The ink of a character; 〓 for one that our fonts lack, and None for a space."""
    if not text.strip():
        return None
    shown, face = next((char, face) for char in (text[0], "〓") for codes, face in _faces() if ord(char) in codes)
    mask = Image.new("L", (2 * _EM, 2 * _EM))
    ImageDraw.Draw(mask).text((_EM, _EM), shown, 255, face, anchor="mm", stroke_width=3 if bold else 1)
    return mask.crop(box) if (box := mask.getbbox()) else None
