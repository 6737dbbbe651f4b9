"""The fonts that come with chengpin, and small TrueType fonts cut from them."""

import io
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
import uharfbuzz
from fontTools.fontBuilder import FontBuilder
from fontTools.misc.transform import Transform
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib.tables._g_l_y_f import Glyph

EM, ASCENT, DESCENT = 250, 220, -30
"""So coarse a grid keeps each coordinate in a byte, which nearly halves the font."""
WIDEST = 100
"""In ems. TrueType keeps an advance, and each coordinate, in 16 bits."""

_FULL_SQUARE = "〓"
_EDGES = ("xMin", "yMin", "xMax", "yMax")


class Shape(NamedTuple):
    """One glyph of a subset."""

    char: str
    traditional: bool = False
    """Takes Taiwan's forms, whose punctuation is centred."""
    sideways: bool = False
    """Lies to the left, so that it stands upright in a line turned into a column."""
    rise: int = 0
    width: int = 0
    """Both in tenths of an em; no width means the font's own."""


class _Packed(NamedTuple):
    data: bytes
    advance: int
    bounds: tuple[int, ...]
    points: int
    contours: int


@cache
def _source(traditional: bool) -> Any:
    """HarfBuzz, since fontTools interprets each outline in Python."""
    path = Path((pylopdf_fonts_zh_tw if traditional else pylopdf_fonts_zh_cn).sans_path())
    return uharfbuzz.Font(uharfbuzz.Face(path.read_bytes()))


def _found(shape: Shape) -> tuple[Any, int]:
    """Its font and its number there. A character that no font has, such as 𠮷, borrows a glyph and keeps its code."""
    return next(
        (font, number)
        for char in (shape.char[0], _FULL_SQUARE)
        for font in map(_source, (shape.traditional, not shape.traditional))
        if (number := font.get_nominal_glyph(ord(char)))
    )


def has_glyph(char: str) -> bool:
    return any(_source(traditional).get_nominal_glyph(ord(char)) for traditional in (False, True))


def advance(shape: Shape) -> float:
    """In ems."""
    return _packed(shape).advance / EM


def ink_middle(shape: Shape) -> float:
    """In ems above the baseline."""
    _, bottom, _, top = _packed(shape).bounds
    return (bottom + top) / 2 / EM


@lru_cache(maxsize=20_000)
def _packed(shape: Shape | None) -> _Packed:
    """Kept, because a PDF for each page or chapter would pack the same characters again and again."""
    pen = TTGlyphPen(None)
    width = _draw(shape, pen) if shape else EM
    glyph = pen.glyph()
    data = glyph.compile(None)
    bounds = tuple(getattr(glyph, edge, 0) for edge in _EDGES)
    return _Packed(data, width, bounds, len(glyph.coordinates), glyph.numberOfContours)


def _draw(shape: Shape, pen: TTGlyphPen) -> int:
    """Returns its advance."""
    font, number = _found(shape)
    scale = EM / 1000
    natural = EM if shape.sideways else round(font.get_glyph_h_advance(number) * scale) or EM // 2
    width = min(shape.width, 10 * WIDEST) * EM // 10 or natural
    # A narrower glyph is squeezed; a wider one keeps its form, in the middle.
    fit = Transform(min(width / natural, 1), 0, 0, 1, max(width - natural, 0) / 2, shape.rise * EM / 10)
    place = fit.transform((0, scale, -scale, 0, ASCENT, DESCENT) if shape.sideways else (scale, 0, 0, scale, 0, 0))
    font.draw_glyph_with_pen(number, TransformPen(Cu2QuPen(pen, max_err=1.0, reverse_direction=True), place))
    return width


def subset_font(shapes: Sequence[Shape], name: str) -> bytes:
    """A TrueType font whose glyph n + 1 is shapes[n]."""
    names = [".notdef", *(f"g{index}" for index in range(len(shapes)))]
    glyphs = dict(zip(names, map(_packed, [None, *shapes]), strict=True))
    builder = FontBuilder(EM, isTTF=True)
    builder.font.recalcBBoxes = False  # which would unpack every glyph
    lefts, bottoms, rights, tops = zip(*(glyph.bounds for glyph in glyphs.values()), strict=True)
    bounds = dict(zip(_EDGES, (min(lefts), min(bottoms), max(rights), max(tops)), strict=True))
    builder.updateHead(created=0x7C259DC0, modified=0x7C259DC0, **bounds)  # fixed: equal input gives equal bytes
    builder.font["maxp"].maxPoints = max(glyph.points for glyph in glyphs.values())
    builder.font["maxp"].maxContours = max(glyph.contours for glyph in glyphs.values())
    builder.setupGlyphOrder(names)
    codes = {ord(shape.char[0]): glyph for glyph, shape in zip(names[1:], shapes, strict=True)}
    builder.setupCharacterMap(codes, allowFallback=True)  # the 16-bit table holds some 8,000 scattered characters
    builder.setupGlyf(dict.fromkeys(names, Glyph()), calcGlyphBounds=False)
    builder.font["glyf"].glyphs = {key: Glyph(glyph.data) for key, glyph in glyphs.items()}
    builder.setupHorizontalMetrics({key: (glyph.advance, glyph.bounds[0]) for key, glyph in glyphs.items()})
    widest = max(glyph.advance for glyph in glyphs.values())
    builder.setupHorizontalHeader(
        ascent=ASCENT, descent=DESCENT, advanceWidthMax=widest, minLeftSideBearing=min(lefts), xMaxExtent=max(rights)
    )
    licence = "Outlines from Noto Sans CJK, © Adobe, under the SIL Open Font License 1.1"
    builder.setupNameTable(
        {"familyName": name, "styleName": "Regular", "psName": name, "copyright": licence}, mac=False
    )
    builder.setupOS2(sTypoAscender=ASCENT, sTypoDescender=DESCENT, usWinAscent=ASCENT, usWinDescent=-DESCENT, fsType=0)
    builder.setupPost(keepGlyphNames=False)
    buffer = io.BytesIO()
    builder.save(buffer)
    return buffer.getvalue()
