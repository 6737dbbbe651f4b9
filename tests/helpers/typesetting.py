"""Page records set directly, for tests of what comes after recognition."""

from chengpin.core.text import is_wide
from chengpin.documents.book.finder import find_structure
from chengpin.ocr.layout.blocks import arrange
from chengpin.records import Block, Box, Char, Geometry, Line, Page

SIZE, LEFT, MEASURE = 40, 200, 24
PROSE = "河水从北边的山里流出来，绕过镇子，再向东南流去，两岸的人家都靠它过日子，年年如此，从来没有断过"
FULL = PROSE[:MEASURE]


class Setter:
    """Sets one page downwards. `^` before a digit raises it."""

    def __init__(self, head="", folio=None, top=220):
        self.lines, self.figures, self.rules, self.y = [], [], [], top
        if head:
            self.put(head, 500, 100, 32)
        if folio is not None:
            self.put(str(folio), 660, 1880, 32)

    def put(self, text, x, y, size=SIZE, weight=0.07, mono=False):
        chars, raised = [], False
        for char in text:
            if char == "^":
                raised = True
                continue
            width = size if is_wide(char) else size * (0.6 if mono else 0.25 if char in "iljtfr.,;() " else 0.55)
            box = Box(round(x + 1), y, round(x + width - 1), y + (size // 2 if raised else size))
            chars.append(Char(text=char, box=box))
            x, raised = x + width, False
        self.lines.append(
            Line(box=Box.around(c.box for c in chars), direction="horizontal", size=size, chars=chars, weight=weight)
        )
        return self

    def line(self, text, indent=0, size=SIZE, **options):
        self.put(text, LEFT + indent * SIZE, self.y, size, **options)
        self.y += round(size * 1.6)
        return self

    def paragraph(self, text=f"{PROSE}{FULL[:10]}。"):
        self.line(text[: MEASURE - 2], 2)
        for start in range(MEASURE - 2, len(text), MEASURE):
            self.line(text[start : start + MEASURE])
        return self

    def heading(self, text, size=60, **options):
        self.y += 50
        self.line(text, 0, size, **options)
        self.y += 20
        return self

    def entry(self, title, number, indent=0):
        self.put(str(number), LEFT + MEASURE * SIZE - 22 * len(str(number)), self.y)
        return self.line(f"{title}……", indent)

    def picture(self, height=300):
        self.figures.append(Block(kind="picture", box=Box(LEFT + 100, self.y, LEFT + 860, self.y + height)))
        self.y += height + 30
        return self

    def rule(self, length):
        self.rules.append(Box(LEFT, self.y, LEFT + length * SIZE, self.y + 2))
        self.y += 20
        return self

    def page(self):
        blocks = arrange(self.lines, self.figures, "horizontal")
        return Page(
            geometry=Geometry.unchanged(1400, 2000),
            dpi=300,
            tone="bw",
            script="simplified",
            blocks=blocks,
            rules=self.rules,
        )


def pages(*setters):
    return [setter.page() for setter in setters]


def structure(*setters, **options):
    book = find_structure(pages(*setters), **options)
    assert sum(book.fates.values()) == book.lines
    return book
