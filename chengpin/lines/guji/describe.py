"""A page record as the XML of table 2, with the places to cut out of its image."""

from collections import Counter
from itertools import groupby, pairwise

from chengpin.lines.guji import model as x
from chengpin.lines.guji.designs import LARGE, REVERSED, SMALL, Design, font_of, level_line, region
from chengpin.records import ASSUMED_DPI, Box, Bracket, Char, Leaf, Line, Page

_STYLES = {"box": 0, "square": 1, "octagon": 2}
_PARTS = {"whole": 0, "opening": 1, "closing": 2}


class PageDescription:
    def __init__(self, page_id: int, page: Page, design: Design) -> None:
        self.cutouts: dict[str, Box] = {}
        """By file name."""
        self._page_id, self._page, self._design = page_id, page, design
        self._counts: Counter[str] = Counter()
        leaf = page.leaf or Leaf(frame=Box(0, 0, page.width, page.height))
        parts: list[x.Node] = [x.FormatTexts(children=self._format_texts(leaf)), x.Blocks(children=self._blocks(leaf))]
        if strokes := _strokes(leaf):
            parts.append(x.Lines(children=strokes))
        described = x.Page(
            page_id=page_id,
            dpi=page.dpi or ASSUMED_DPI,
            page_width=page.width,
            page_height=page.height,
            page_frame=region(leaf.frame),
            image_name=f"{page_id:03}.jpg",
            children=parts,
        )
        self.root = x.Root(version="1.0", children=[described])

    def _cut_out(self, kind: str, box: Box) -> str:
        self._counts[kind] += 1
        name = f"{self._page_id:03}-{kind}-{self._counts[kind]:03}.jpg"
        self.cutouts[name] = box
        return name

    def _box(self, box: Box) -> Box:
        """On the page, and never empty."""
        left, top = min(max(box.left, 0), self._page.width - 1), min(max(box.top, 0), self._page.height - 1)
        return Box(left, top, max(box.right, left + 1), max(box.bottom, top + 1)).within(
            self._page.width, self._page.height
        )

    def _format_texts(self, leaf: Leaf) -> list[x.Node]:
        texts: list[x.Node] = [x.FormatText() for _ in self._design.slots]
        for line in leaf.centre_text:
            slot = texts[self._design.slot_of(line.box, leaf.frame)]
            for char in line.chars:
                if char.text == "〓":  # table 2 allows no gaiji here, and half a character is hardly one
                    box = self._box(char.box)
                    slot.children.append(x.Blur(region=region(box), image_name=self._cut_out("BL", box)))
                elif slot.children:
                    slot.children[-1].tail += char.text
                else:
                    slot.text += char.text
        return texts

    def _blocks(self, leaf: Leaf) -> list[x.Node]:
        blocks: list[x.Node] = []
        for block in self._page.blocks:
            if block.kind == "picture":
                box = self._box(block.box)
                blocks.append(x.ImageBlock(region=region(box), image_name=self._cut_out("KT", box)))
            blocks += self._text_block(block.lines)
        for line in leaf.beside:
            blocks += self._text_block([line])
        return blocks

    def _text_block(self, lines: list[Line]) -> list[x.Node]:
        lines = [line for line in lines if line.text.strip()]
        if not lines:
            return []
        boxes = [Box.around(self._box(char.box) for char in line.chars if not char.text.isspace()) for line in lines]
        described = [self._line(line, box) for line, box in zip(lines, boxes, strict=True)]
        return [x.TextBlock(region=region(Box.around(boxes)), children=described)]

    def _line(self, line: Line, box: Box) -> x.Node:
        children: list[x.Node] = []
        printed = [char for char in line.chars if not char.text.isspace()]
        for bracket, chars in groupby(printed, _bracket_of):
            nodes = [self._char(char, font_of(line, self._page)) for char in chars]
            if bracket:
                nodes = [x.Bracket(style=_STYLES[bracket.style], type=_PARTS[bracket.part], children=nodes)]
            children += nodes
        return x.TextLine(
            region=region(box),
            column_index=line.column,
            direction=int(line.direction == "vertical"),
            para_style_id=SMALL if line.small else LARGE,
            bussiness_type=int(line.small),
            children=children,
        )

    def _char(self, char: Char, font: int) -> x.Node:
        box = self._box(char.box)
        if char.illegible == "gaiji":
            gaiji = x.Gaiji(region=region(box), font_id=font, image_name=self._cut_out("JW", box))
            return gaiji.model_copy(update={"ids": char.ids}) if char.ids else gaiji
        if char.text == "〓":
            return x.Blur(region=region(box), image_name=self._cut_out("BL", box))
        font = REVERSED if char.ornament == "reversed" else font
        return x.Char(region=region(box), font_id=font, rotation=0, text=char.text)


def _bracket_of(char: Char) -> Bracket | None:
    return char.bracket or (Bracket(style="box") if char.ornament == "boxed" else None)


def _strokes(leaf: Leaf) -> list[x.Node]:
    """A table's lines, and the three sides of each step that the frame takes around 抬头."""
    lines = [level_line(box, leaf) for box in leaf.strokes]
    steps: list[Box] = []
    for box in sorted(leaf.raised):
        level = steps and box.left <= steps[-1].right + 2 and abs(box.top - steps[-1].top) < box.width / 4
        steps.append(Box.around([steps.pop(), box]) if level else box)
    for left, top, right, bottom in steps:
        corners = [(left, bottom), (left, top), (right, top), (right, bottom)]
        lines += [
            x.Line(start_point=start, end_point=end, weight=leaf.outer_weight) for start, end in pairwise(corners)
        ]
    return lines
