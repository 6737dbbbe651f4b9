"""Which leaves share a design, and the one `format` that describes it (4.2)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from statistics import median

from pydantic import BaseModel

from chengpin.lines.guji import model as x
from chengpin.records import ASSUMED_DPI, Box, Leaf, Line, Page

LARGE, SMALL, CENTRE, MARGIN, REVERSED = 1, 2, 3, 4, 5
"""Font ids. The first three are paragraph style ids too."""
_FACE = "@Noto Serif CJK TC"
_TOLERANCE = 0.05
"""Blocks of one edition shrink unevenly, and paper stretches."""


class Sample(BaseModel):
    """What a format needs to know of a leaf."""

    page_id: int
    dpi: float
    size: tuple[int, int]
    leaf: Leaf
    type: dict[int, tuple[float, float, float]]
    """By font: the height and width of a character, and the step from one to the next."""

    @classmethod
    def of(cls, page_id: int, page: Page) -> "Sample":
        leaf = page.leaf or Leaf(frame=Box(0, 0, page.width, page.height))
        lines: dict[int, list[Line]] = {CENTRE: [line for line in leaf.centre_text if not line.small]}
        for line in [*page.lines(), *leaf.beside]:
            lines.setdefault(font_of(line, page), []).append(line)
        measured = {font: _measured(found) for font, found in lines.items() if found}
        return cls(
            page_id=page_id, dpi=page.dpi or ASSUMED_DPI, size=(page.width, page.height), leaf=leaf, type=measured
        )


def font_of(line: Line, page: Page) -> int:
    return SMALL if line.small else MARGIN if page.leaf and line.column is None else LARGE


def _measured(lines: list[Line]) -> tuple[float, float, float]:
    boxes = [char.box for line in lines for char in line.chars]
    height, width = (max(1.08 * median(sides), 1) for sides in ([b.height for b in boxes], [b.width for b in boxes]))
    steps = [
        b.box.along(line.direction).left - a.box.along(line.direction).left
        for line in lines
        for a, b in zip(line.chars, line.chars[1:], strict=False)
    ]
    return height, width, median(steps) if steps else height


class Design(BaseModel):
    name: str
    pages: list[int]
    model: Sample
    """The usual leaf: medians of them all."""
    slots: list[Box]
    """Where the 版心 has text, on that leaf."""
    exemplar: int
    """The page whose 鱼尾 stand for all."""
    fishtails: list[Box]
    """On that page."""

    def fishtail_name(self, index: int) -> str:
        return f"{self.exemplar:03}-YW-{index + 1:03}.jpg"

    def slot_of(self, box: Box, frame: Box) -> int:
        here = carried(box, frame, self.model.leaf.frame)
        return max(range(len(self.slots)), key=lambda index: self.slots[index].overlap(here))


def carried(box: Box, source: Box, target: Box) -> Box:
    """The box on another leaf, by the two frames."""
    across, down = target.width / max(source.width, 1), target.height / max(source.height, 1)
    left, right = (round(target.left + (edge - source.left) * across) for edge in (box.left, box.right))
    top, bottom = (round(target.top + (edge - source.top) * down) for edge in (box.top, box.bottom))
    return Box(left, top, max(right, left + 1), max(bottom, top + 1))


def find_designs(title: str, samples: Sequence[Sample]) -> list[Design]:
    groups: list[list[Sample]] = []
    for sample in samples:
        group = next((group for group in groups if _alike(group[0], sample)), None)
        if group is None:
            groups.append(group := [])
        group.append(sample)
    parted = [part for group in groups for part in _by_style(group)]
    return [_design(f"{title} 版式{number}", group) for number, group in enumerate(parted, 1)]


def _alike(one: Sample, other: Sample) -> bool:
    def kind(leaf: Leaf) -> tuple[bool, int, int]:
        return (True, leaf.right_columns, len(leaf.columns)) if leaf.outer_weight else (False, 0, 0)

    def extent(sample: Sample) -> tuple[float, float]:
        """Of the columns, since a half leaf shows more or less of its 版心."""
        leaf = sample.leaf
        box = Box.around(leaf.columns) if leaf.outer_weight else Box(0, 0, *sample.size)
        return box.width / sample.dpi, box.height / sample.dpi

    sizes = zip(extent(one), extent(other), strict=True)
    return kind(one.leaf) == kind(other.leaf) and all(abs(a / b - 1) < _TOLERANCE for a, b in sizes)


def _by_style(group: list[Sample]) -> list[list[Sample]]:
    """A worn or clogged double line looks single, so only a style that many leaves show is another design."""
    counts = Counter(sample.leaf.style for sample in group).most_common()
    others = [style for style, count in counts[1:] if count >= max(3, len(group) / 3)]
    return [
        [sample for sample in group if sample.leaf.style not in others],
        *([sample for sample in group if sample.leaf.style == style] for style in others),
    ]


def _design(name: str, group: list[Sample]) -> Design:
    style = Counter(sample.leaf.style for sample in group).most_common(1)[0][0]
    styled = [sample for sample in group if sample.leaf.style == style]
    with_centre = [sample for sample in styled if sample.leaf.centre]
    typical = with_centre if 2 * len(with_centre) >= len(styled) else [s for s in styled if not s.leaf.centre]
    tails = Counter(len(sample.leaf.fishtails) for sample in typical).most_common(1)[0][0]
    candidates = sorted(
        (s for s in typical if len(s.leaf.fishtails) == tails), key=lambda s: s.leaf.frame.area / s.dpi**2
    )
    exemplar = candidates[len(candidates) // 2]

    def usual(values: Iterable[tuple[Sample, float]]) -> float:
        return median(value * exemplar.dpi / sample.dpi for sample, value in values)

    leaf = exemplar.leaf.model_copy(
        update={
            **{
                weight: usual((s, getattr(s.leaf, weight)) for s in styled)
                for weight in ("outer_weight", "inner_weight", "rule_weight")
            },
            "gaps": tuple(usual((s, s.leaf.gaps[side]) for s in styled) for side in range(4)),
            # A rule is on the block if it printed on a fair share of the leaves.
            "rules": [3 * sum(drawn) >= len(drawn) for drawn in zip(*(s.leaf.rules for s in group), strict=False)],
        }
    )
    sizes = {
        font: tuple(usual((s, s.type[font][part]) for s in group if font in s.type) for part in range(3))
        for font in {font for sample in group for font in sample.type}
    }
    return Design(
        name=name,
        pages=[sample.page_id for sample in group],
        model=exemplar.model_copy(update={"leaf": leaf, "type": sizes}),
        slots=_slots(group, exemplar),
        exemplar=exemplar.page_id,
        fishtails=exemplar.leaf.fishtails,
    )


def _slots(group: list[Sample], exemplar: Sample) -> list[Box]:
    boxes = [carried(line.box, s.leaf.frame, exemplar.leaf.frame) for s in group for line in s.leaf.centre_text]
    slots: list[Box] = []
    for box in sorted(boxes, key=lambda box: box.top):
        same = [slot for slot in slots if slot.overlap(box) > 0.3 * min(slot.area, box.area)]
        slots = [*(slot for slot in slots if slot not in same), Box.around([box, *same])]
    on_leaf = [slot.within(*exemplar.size) for slot in slots]
    return [slot for slot in on_leaf if min(slot.width, slot.height) > 0] or [exemplar.leaf.frame][: len(slots)]


def region(box: Box) -> x.Region:
    return box.left, box.top, box.right, box.bottom


def level_line(box: Box, leaf: Leaf) -> x.Node:
    y = (box.top + box.bottom) / 2
    return x.Line(start_point=(box.left, y), end_point=(box.right, y), weight=max(leaf.rule_weight, 1))


def format_of(design: Design, page_ids: Sequence[int]) -> x.Format:
    """As a volume's Format.xml gives it, for those of the volume's pages that have this design."""
    model, leaf = design.model, design.model.leaf
    narrow = 0.75 * _type(model, CENTRE)[1]
    slots: list[x.Node] = [
        x.TextFormat(
            region=region(slot),
            font_id=CENTRE if slot.width > narrow else SMALL,
            para_style_id=CENTRE,
            alignment=0,
            direction=1,
        )
        for slot in design.slots
    ]
    tails: list[x.Node] = [
        x.Image(name=design.fishtail_name(index), region=region(box)) for index, box in enumerate(design.fishtails)
    ]
    return x.Format(
        name=design.name,
        dpi=model.dpi,
        page_width=model.size[0],
        page_height=model.size[1],
        page_frame=region(leaf.frame),
        children=[
            using_page(sorted(set(page_ids) & set(design.pages))),
            x.TextFormats(children=slots),
            x.Images(children=tails),
            x.Lines(children=[level_line(box, leaf) for box in leaf.crossbars]),
            _box_and_line(leaf),
            x.Fonts(children=_fonts(model)),
            x.ParaStyles(children=_para_styles(model)),
        ],
    )


def using_page(pages: list[int]) -> x.UsingPage:
    """`1-9` with odd_even 1 rather than `1,3,5,7,9`."""
    alternate = len(pages) > 1 and len({page % 2 for page in pages}) == 1
    spans: list[list[int]] = []
    for page in pages:
        if spans and page - spans[-1][1] == 1 + alternate:
            spans[-1][1] = page
        else:
            spans.append([page, page])
    listed = ",".join(str(first) if first == last else f"{first}-{last}" for first, last in spans)
    return x.UsingPage(page_id_range=listed, odd_even=2 - pages[0] % 2 if alternate else 0)


def _box_and_line(leaf: Leaf) -> x.BoxAndLine:
    if not leaf.outer_weight:
        return x.BoxAndLine()
    return x.BoxAndLine(
        middle_area_width=leaf.centre.width if leaf.centre else 0,
        box_space=leaf.gaps,
        left_column_num=len(leaf.columns) - leaf.right_columns,
        right_column_num=leaf.right_columns,
        show_column_line=tuple(map(int, leaf.rules)),
        column_line_weight=leaf.rule_weight,
        out_box_weight=leaf.outer_weight,
        inner_box_weight=leaf.inner_weight if any(leaf.gaps) else 0,
    )


def _type(model: Sample, font: int) -> tuple[float, float, float]:
    return model.type.get(font) or model.type.get(LARGE) or (model.size[1] / 30,) * 3


def _fonts(model: Sample) -> list[x.Node]:
    fonts: list[x.Node] = []
    for font, name in {LARGE: "大字", SMALL: "小字", CENTRE: "版心", MARGIN: "框外", REVERSED: "阴文"}.items():
        height, width, step = _type(model, font)
        fonts.append(
            x.Font(
                id=font,
                name=name,
                face=_FACE,
                size=height,
                width_stretch_ratio=width / height,
                char_space=max(step - height, 0),
                location_type=int(font == MARGIN),
                style=16 if font == REVERSED else 0,
            )
        )
    return fonts


def _para_styles(model: Sample) -> list[x.Node]:
    leaf = model.leaf
    pitch = median(column.width for column in leaf.columns) if leaf.columns else 0
    inset = leaf.outer_weight + (leaf.gaps[1] + leaf.inner_weight if leaf.gaps[1] else 0)
    styles: list[x.Node] = []
    for style, name, room in ((LARGE, "正文", pitch), (SMALL, "双行小字", pitch / 2), (CENTRE, "版心", 0)):
        height, width, step = _type(model, style)
        space = inset + max(step - height, 0) / 2
        styles.append(
            x.ParaStyle(id=style, name=name, line_space=max(room - width, 0), head_space=space, tail_space=space)
        )
    return styles
