"""The hidden text of a dual-layer PDF, and its font.

Readers guess spaces from gaps, so each character is stretched to meet the next. A column is written as a
line turned clockwise, with its glyphs turned back: readers that ignore vertical writing mode select that too.
"""

from itertools import pairwise
from math import ceil
from statistics import median

import pikepdf
from pikepdf import Dictionary, Name

from chengpin.core.stored import fingerprint
from chengpin.core.text import is_han, is_wide
from chengpin.formats.fonts import ASCENT, DESCENT, EM, WIDEST, Shape, advance, ink_middle, subset_font
from chengpin.records import Char, Line, Page, upright

_LONGEST_STRETCH = 2.2
"""In ems. A wider gap between Chinese characters separates two things, and stays a space."""
_MOST_FITTED = 40_000
"""Shapes. A font holds 65,535, so further characters go without a width and a height of their own."""
_OPENING = "“‘（《〈「『【〔［"


class TextLayer:
    """Collects the characters of one document, so that its font holds just those."""

    def __init__(self) -> None:
        self._codes: dict[Shape, int] = {}

    def operators(self, page: Page, font: str) -> str:
        """Content for a space whose unit is the page's pixel and whose origin is its bottom left."""
        lines = [self._line(run, page) for line in page.lines() for run in _runs(line) if run.text.strip()]
        return f"BT 3 Tr {font} 1 Tf\n{''.join(lines)}ET\n" if lines else ""

    def _line(self, line: Line, page: Page) -> str:
        turns = line.turns or int(line.direction == "vertical")
        line = upright(line)
        chars = _printed_chars(line)
        edges = _cell_edges(chars, line, centred_marks=page.script == "traditional")
        band = line.box.along(line.direction)
        size = max(line.size, 1.0)
        baseline = (band.top + band.bottom) / 2 + (ASCENT + DESCENT) / EM / 2 * size
        if turns == 3:
            matrix = f"0 {size:.1f} {-size:.1f} 0 {baseline:.1f} {page.height + edges[0]:.1f}"
        elif not turns:
            matrix = f"{size:.1f} 0 0 {size:.1f} {edges[0]:.1f} {page.height - baseline:.1f}"
        else:
            matrix = f"0 {-size:.1f} {size:.1f} 0 {-baseline:.1f} {page.height - edges[0]:.1f}"
        cells = [end - start for char, (start, end) in zip(chars, pairwise(edges), strict=True) if is_han(char.text)]
        stretch = round(100 * median(cells) / size) if cells else 100
        stretch = max(stretch, ceil(100 * max(end - start for start, end in pairwise(edges)) / size / WIDEST))
        em, position, shown = size * max(stretch, 1) / 100, edges[0], []
        for char, end in zip(chars, edges[1:], strict=True):
            shape = _shape(char, line, page, baseline)
            room = (end - position) / em
            if not -0.12 <= room - advance(shape) <= 0.06:  # more than readers forgive as kerning
                shape = shape._replace(width=max(round(10 * room), 1))
            if len(self._codes) >= _MOST_FITTED and shape not in self._codes:
                shape = shape._replace(width=0, rise=0)
            kerning = round(min(max(advance(shape) - room, -0.06), 0.12), 2)
            kerning = kerning if abs(kerning) > 0.02 else 0
            code = self._codes.setdefault(shape, len(self._codes) + 1)
            shown.append(f"<{code:04X}>{round(1000 * kerning) or ''}")
            position += (advance(shape) - kerning) * em
        # pdfium takes runs that start level for one line and sorts them rightwards. A second run parts the columns.
        cut = len(shown) - 2 if turns and len(shown) >= 4 else 0
        runs = "".join(f"[{''.join(run).replace('><', '')}]TJ" for run in (shown[:cut], shown[cut:]) if run)
        return f"{matrix} Tm {max(stretch, 1)} Tz{runs}\n"

    def font(self, pdf: pikepdf.Pdf) -> Dictionary | None:
        """To be called after the last page. None if no page had text."""
        if not self._codes:
            return None
        shapes = list(self._codes)
        tag = "".join(chr(ord("A") + int(digit, 16)) for digit in fingerprint(shapes)[:6])
        name = Name(f"/{tag}+ChengpinText")
        program = subset_font(shapes, "ChengpinText")
        ascent, descent = ASCENT * 1000 // EM, DESCENT * 1000 // EM
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=name,
            Flags=4,
            FontBBox=[0, descent, 1000, ascent],
            ItalicAngle=0,
            Ascent=ascent,
            Descent=descent,
            CapHeight=730,
            StemV=80,
            FontFile2=pdf.make_stream(program, Length1=len(program)),
        )
        widths: list[object] = []
        for shape, code in self._codes.items():
            if advance(shape) != 1:
                widths += [code, [round(advance(shape) * 1000)]]
        glyphs = Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=name,
            CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=pdf.make_indirect(descriptor),
            CIDToGIDMap=Name.Identity,
            DW=1000,
            W=widths,
        )
        return Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=name,
            Encoding=Name("/Identity-H"),
            DescendantFonts=[pdf.make_indirect(glyphs)],
            ToUnicode=pdf.make_stream(_to_unicode(shapes)),
        )


def _runs(line: Line) -> list[Line]:
    """A line that is read leftwards is columns of one character each."""
    if line.turns or not line.leftwards:
        return [line]
    return [Line(box=char.box, direction="vertical", size=line.size, chars=[char]) for char in line.chars]


def _shape(char: Char, line: Line, page: Page, baseline: float) -> Shape:
    wide = is_wide(char.text)
    shape = Shape(char.text, wide and page.script == "traditional", wide and line.direction == "vertical")
    if is_han(char.text) or char.text == " ":
        return shape
    # Note marks and punctuation sit where the book has them, not where our font does.
    ink = char.box.along(line.direction)
    rise = (baseline - (ink.top + ink.bottom) / 2) / max(line.size, 1) - ink_middle(shape)
    return shape._replace(rise=round(10 * rise) if 0.15 < abs(rise) < 1 else 0)


def _printed_chars(line: Line) -> list[Char]:
    """Without the spaces that only spread Chinese characters apart."""
    chars = []
    for index, char in enumerate(line.chars):
        neighbours = line.chars[max(index - 1, 0) : index] + line.chars[index + 1 : index + 2]
        spreads = all(is_wide(other.text) for other in neighbours)
        if char.text != " " or not (spreads and char.box.along(line.direction).width < _LONGEST_STRETCH * line.size):
            chars.append(char)
    return chars


def _cell_edges(chars: list[Char], line: Line, centred_marks: bool) -> list[float]:
    """One more edge than there are characters, along the line."""
    spans = []
    for char in chars:
        ink = char.box.along(line.direction)
        spare = max(line.size - ink.width, 0) if is_wide(char.text) else 0
        before = 0.5
        if not char.text.isalnum():
            before = 0.85 if char.text in _OPENING else 0.5 if centred_marks and char.text in "，。、；：！？" else 0.15
        spans.append((ink, ink.left - before * spare, ink.right + (1 - before) * spare))
    edges = [spans[0][1]]
    for (ink, _, end), (next_ink, start, _) in pairwise(spans):
        # Half-way between where each would like to end, but in the gap between their ink.
        edges.append(max(min(max((end + start) / 2, ink.right), next_ink.left), edges[-1] + 1))
    return [*edges, max(spans[-1][2], edges[-1] + 1)]


def _to_unicode(shapes: list[Shape]) -> bytes:
    pairs = [f"<{code:04X}><{shape.char.encode('utf-16-be').hex().upper()}>" for code, shape in enumerate(shapes, 1)]
    batches = (pairs[start : start + 100] for start in range(0, len(pairs), 100))  # the most that a section may hold
    return "\n".join(
        [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
            "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
            "1 begincodespacerange <0000> <FFFF> endcodespacerange",
            *(f"{len(batch)} beginbfchar\n" + "\n".join(batch) + "\nendbfchar" for batch in batches),
            "endcmap CMapName currentdict /CMap defineresource pop end end",
        ]
    ).encode()
