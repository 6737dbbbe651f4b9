"""The hidden text of a dual-layer PDF, and its font.

Readers guess spaces from gaps, so each character is stretched to meet the next. A column is written as a
line turned clockwise, with its glyphs turned back: readers that ignore vertical writing mode select that too.
"""

from itertools import pairwise

import pikepdf
from pikepdf import Dictionary, Name

from chengpin.formats.fonts import ASCENT, DESCENT, EM, Shape, advance, subset_font
from chengpin.records import Char, Line, Page
from chengpin.stored import fingerprint
from chengpin.text import is_wide

_LONGEST_STRETCH = 2.2
"""In ems. A wider gap between Chinese characters separates two things, and stays a space."""
_OPENING = "“‘（《〈「『【〔［"


class TextLayer:
    """Collects the characters of one document, so that its font holds just those."""

    def __init__(self) -> None:
        self._codes: dict[Shape, int] = {}

    def operators(self, page: Page, font: str) -> str:
        """Content for a space whose unit is the page's pixel and whose origin is its bottom left."""
        lines = [self._line(line, page) for line in page.lines() if line.text.strip()]
        return f"BT 3 Tr {font} 1 Tf\n{''.join(lines)}ET\n" if lines else ""

    def _line(self, line: Line, page: Page) -> str:
        chars = _printed_chars(line)
        edges = _cell_edges(chars, line, centred_marks=page.script == "traditional")
        band = line.box.along(line.direction)
        size = max(line.size, 1.0)
        baseline = (band.top + band.bottom) / 2 + (ASCENT + DESCENT) / EM / 2 * size
        if line.direction == "horizontal":
            parts = [f"{size:.1f} 0 0 {size:.1f} {edges[0]:.1f} {page.height - baseline:.1f} Tm"]
        else:
            parts = [f"0 {-size:.1f} {size:.1f} 0 {-baseline:.1f} {page.height - edges[0]:.1f} Tm"]
        position, last_stretch = float(edges[0]), 0
        for char, end in zip(chars, edges[1:], strict=True):
            wide = is_wide(char.text)
            shape = Shape(char.text, wide and page.script == "traditional", wide and line.direction == "vertical")
            code = self._codes.setdefault(shape, len(self._codes) + 1)
            natural = advance(shape) * size
            stretch = max(round(100 * (end - position) / natural), 5)
            if abs(stretch - last_stretch) <= 4:  # the next character makes up for it
                parts[-1] = f"{parts[-1][:-3]}{code:04X}>Tj"
            else:
                parts.append(f"{stretch} Tz<{code:04X}>Tj")
                last_stretch = stretch
            position += natural * last_stretch / 100
        return " ".join(parts) + "\n"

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
