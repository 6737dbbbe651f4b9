"""The fonts that come with chengpin, and small TrueType fonts cut from them."""

import io
import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
from fontTools.fontBuilder import FontBuilder
from fontTools.misc.transform import Transform
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import RecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from fontTools.ttLib.tables._g_l_y_f import Glyph

EM, ASCENT, DESCENT = 250, 220, -30
"""So coarse a grid keeps each coordinate in a byte, which nearly halves the font."""

_FULL_SQUARE = "〓"
_EDGES = ("xMin", "yMin", "xMax", "yMax")
_source_lock = threading.Lock()  # fontTools reads lazily from one file handle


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


class _Outline(NamedTuple):
    strokes: list[Any]
    advance: int


class _Packed(NamedTuple):
    data: bytes
    advance: int
    bounds: tuple[int, ...]
    points: int
    contours: int


@cache
def _source(traditional: bool) -> tuple[dict[int, str], Any]:
    font = TTFont((pylopdf_fonts_zh_tw if traditional else pylopdf_fonts_zh_cn).sans_path(), lazy=True)
    return font.getBestCmap(), font.getGlyphSet()


@lru_cache(maxsize=8000)
def _outline(shape: Shape) -> _Outline:
    with _source_lock:
        # A character that no font has, such as 𠮷, borrows a glyph and keeps its own code.
        glyph = next(
            glyphs[names[ord(char)]]
            for char in (shape.char[0], _FULL_SQUARE)
            for names, glyphs in map(_source, (shape.traditional, not shape.traditional))
            if ord(char) in names
        )
        scale = EM / 1000
        natural = EM if shape.sideways else round(glyph.width * scale) or EM // 2
        width = shape.width * EM // 10 or natural
        # A narrower glyph is squeezed; a wider one keeps its form, in the middle.
        fit = Transform(min(width / natural, 1), 0, 0, 1, max(width - natural, 0) / 2, shape.rise * EM / 10)
        place = fit.transform((0, scale, -scale, 0, ASCENT, DESCENT) if shape.sideways else (scale, 0, 0, scale, 0, 0))
        recording = RecordingPen()
        glyph.draw(TransformPen(Cu2QuPen(recording, max_err=1.0, reverse_direction=True), place))
    return _Outline(recording.value, width)


def has_glyph(char: str) -> bool:
    with _source_lock:
        return any(ord(char) in _source(traditional)[0] for traditional in (False, True))


def advance(shape: Shape) -> float:
    """In ems."""
    return _outline(shape).advance / EM


def ink_middle(shape: Shape) -> float:
    """In ems above the baseline."""
    heights = [point[1] for _, points in _outline(shape).strokes for point in points if point]
    return float(min(heights, default=0) + max(heights, default=0)) / 2 / EM


@lru_cache(maxsize=8000)
def _packed(shape: Shape | None) -> _Packed:
    """Kept, because a PDF for each page or chapter would pack the same characters again and again."""
    pen = TTGlyphPen(None)
    for operator, points in _outline(shape).strokes if shape else []:
        getattr(pen, operator)(*points)
    glyph = pen.glyph()
    data = glyph.compile(None)
    bounds = tuple(getattr(glyph, edge, 0) for edge in _EDGES)
    return _Packed(
        data, _outline(shape).advance if shape else EM, bounds, len(glyph.coordinates), glyph.numberOfContours
    )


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
    builder.setupCharacterMap({ord(shape.char[0]): glyph for glyph, shape in zip(names[1:], shapes, strict=True)})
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
