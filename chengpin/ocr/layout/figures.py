"""Pictures and ruled tables, found in the ink that is not text."""

from collections.abc import Sequence

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import (
    Pixels,
    blob_boxes,
    blobs,
    closed,
    flattened,
    only_blobs,
    opened,
    percentile,
    pixels,
    scaled,
)
from chengpin.records import Block, Box, Line


class FigureFinding(Parameters):
    unit: int = 16
    """Pixels to a character at which the work is done. Lengths below are in type sizes."""
    least_ink: int = 40
    """Of 255: the ink in a reduced pixel that makes it a mark."""
    solid: float = 0.5
    """Ink as thick as this is no rule."""
    rule_across: float = 3
    """The shortest level rule."""
    rule_down: float = 2
    """The shortest upright one."""
    smallest_placed: float = 2
    """The least side of a picture that a PDF places."""
    least_table_text: float = 0.04
    """The share of a grid that lines must cover for it to be a table."""
    shade: int = 225
    """Of 255, against white paper. Darker is shaded."""
    shaded_side: float = 1.5
    """The least side of a shaded area."""
    picture_gap: float = 0.9
    """Closer marks are one picture."""
    most_picture_text: float = 0.2
    """The share of a picture that lines may cover."""
    least_drawn: float = 1.2
    """A picture's ink, in squares of the type."""
    least_drawn_share: float = 0.008
    """The same, as a share of its area."""
    smallest_picture: float = 2.5
    """Its least side."""
    paper: int = 85
    """Per cent of the page that is no lighter than its paper."""
    tint: int = 16
    """Of 255: how much darker than paper a tint is."""
    shaded_in_tint: float = 0.1
    """The share of a tint that must be shaded for it to belong to a picture."""
    inner_gap: float = 0.6
    """Closer marks inside a frame are one picture."""
    dust: float = 0.4
    """Smaller marks are dust."""
    table_width: float = 6
    """The least."""
    table_height: float = 2
    """The least."""
    row_rule: float = 0.6
    """The share of a table's width that a rule between rows crosses."""
    column_rule: float = 0.5
    """The share of its height that a rule between columns crosses."""
    fewest_row_rules: int = 3
    """So many make a grid, with one rule between columns."""
    merge: float = 0.2
    """Figures that have this share of the smaller in common are one."""
    most_merged_text: float = 0.3
    """The share of a merged picture that lines may cover."""


FIGURE_FINDING = FigureFinding()


def find_figures(
    grey: Pixels,
    rest: Pixels,
    lines: list[Line],
    size: float,
    placed: list[Box],
    tables: bool,
    known: Sequence[Block] = (),
    p: FigureFinding = FIGURE_FINDING,
) -> list[Block]:
    """`rest` is the ink outside the lines, `placed` the images on a typeset page, and `known` figures found before."""
    factor = min(p.unit / size, 1.0)
    unit = size * factor
    marks = pixels((scaled(rest * np.uint8(255), factor) > p.least_ink).view(np.uint8))
    solid = opened(marks, p.solid * unit, p.solid * unit)
    across, down = (
        opened(marks, *shape) & (1 - solid) for shape in ((p.rule_across * unit, 1), (1, p.rule_down * unit))
    )
    rules = closed(across | down, 3, 3)

    def full_size(box: Box) -> Box:
        return Box(*(round(edge / factor) for edge in box)).within(*grey.shape[::-1])

    given = [*known, *(Block(kind="picture", box=box) for box in placed)]
    figures = [
        f
        for f in given
        if f.kind == "table" or (f.kind == "picture" and min(f.box.width, f.box.height) > p.smallest_placed * size)
    ]
    for box in blob_boxes(rules) if tables else []:
        if (
            _is_grid(across[box.slices], down[box.slices], unit, p)
            and _text_share(full_size(box), lines) > p.least_table_text
        ):
            figures.append(Block(kind="table", box=full_size(box)))
    # A pale photograph has little ink, but is darker than paper over an area.
    small = scaled(grey, factor)
    shaded = opened((flattened(small) < p.shade).view(np.uint8), p.shaded_side * unit, p.shaded_side * unit)
    shaded |= _tints(small, shaded, unit, p)
    drawn = _without_dust(marks & (1 - closed(rules, 3, 3)), unit, p) | shaded
    for box in blob_boxes(closed(drawn | rules, p.picture_gap * unit, p.picture_gap * unit)):
        inside = (
            [box] if _text_share(full_size(box), lines) < p.most_picture_text else _inner_pictures(drawn, box, unit, p)
        )
        for part in inside:
            substantial = drawn[part.slices].sum() > max(p.least_drawn * unit**2, p.least_drawn_share * part.area)
            if (
                min(part.width, part.height) > p.smallest_picture * unit
                and substantial
                and _text_share(full_size(part), lines) < p.most_picture_text
            ):
                figures.append(Block(kind="picture", box=full_size(part)))
    return [*_merged(figures, lines, p), *(area for area in known if area.kind == "text")]


def _tints(grey: Pixels, shaded: Pixels, unit: float, p: FigureFinding) -> Pixels:
    """Even areas of a picture, such as its sky, that flattening takes for paper. Stains and shadows are neither."""
    labels, stats = blobs(
        opened((grey < percentile(grey, p.paper) - p.tint).view(np.uint8), p.shaded_side * unit, p.shaded_side * unit)
    )
    left, top, width, height, _ = stats.T
    inside = (np.minimum(left, top) > unit) & (left + width < grey.shape[1] - unit) & (top + height < len(grey) - unit)
    inside &= np.bincount(labels[shaded > 0], minlength=len(stats)) > p.shaded_in_tint * stats[:, 4]
    return only_blobs(labels, stats, inside)


def _inner_pictures(drawn: Pixels, box: Box, unit: float, p: FigureFinding) -> list[Box]:
    """Inside a frame that also holds text."""
    found = blob_boxes(closed(drawn[box.slices], p.inner_gap * unit, p.inner_gap * unit))
    return [Box(box.left + b.left, box.top + b.top, box.left + b.right, box.top + b.bottom) for b in found]


def _without_dust(mask: Pixels, unit: float, p: FigureFinding) -> Pixels:
    labels, stats = blobs(mask)
    return only_blobs(labels, stats, stats[:, 2:4].max(axis=1) > p.dust * unit)


def _is_grid(across: Pixels, down: Pixels, unit: float, p: FigureFinding) -> bool:
    height, width = across.shape
    if width < p.table_width * unit or height < p.table_height * unit:
        return False
    rows = [box for box in blob_boxes(closed(across, unit, 3)) if box.width > p.row_rule * width]
    inner = [
        box
        for box in blob_boxes(closed(down, 3, unit))
        if box.height > p.column_rule * height and unit < box.left < width - unit
    ]
    return len(rows) >= p.fewest_row_rules and len(inner) >= 1


def _text_share(box: Box, lines: list[Line]) -> float:
    return sum(box.overlap(line.box) for line in lines) / max(box.area, 1)


def _merged(figures: list[Block], lines: list[Line], p: FigureFinding) -> list[Block]:
    """Overlapping figures become one, with the kind, label and grid of the first."""
    merged: list[Block] = []
    for figure in figures:
        while other := next(
            (m for m in merged if m.box.overlap(figure.box) > p.merge * min(m.box.area, figure.box.area)), None
        ):
            merged.remove(other)
            box = Box.around([other.box, figure.box])
            figure = other.model_copy(update={"box": box, "polygon": other.polygon if box == other.box else []})
        merged.append(figure)
    return [
        figure for figure in merged if figure.kind == "table" or _text_share(figure.box, lines) < p.most_merged_text
    ]
