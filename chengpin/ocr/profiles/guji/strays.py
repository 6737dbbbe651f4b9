"""A column of text that was taken for a margin's note or for the 版心, where the frame is worn or cropped away."""

from statistics import median

from chengpin.core.parameters import Parameters
from chengpin.records import Box, Leaf, Line


class Strays(Parameters):
    fewest: int = 8
    """Legible characters."""
    length: float = 0.6
    """The share of the frame's height that it runs on for, at least. A 版心 has short phrases, well apart."""
    size: float = 0.8
    """The least of its characters, against the text's."""
    reach: float = 0.75
    """In widths of a column: how far from the last one its middle may lie."""
    legible: float = 0.5
    """A character's confidence."""


STRAYS = Strays()


def with_stray_columns(leaf: Leaf, lines: list[Line], p: Strays = STRAYS) -> tuple[Leaf, list[Line]]:
    """`lines` are in reading order, and stay so."""
    widths = [
        char.box.width
        for line in lines
        if line.column is not None and not line.small
        for char in line.chars
        if char.text.isalnum()
    ]
    if not widths or not leaf.columns:
        return leaf, lines
    if leaf.centre and not leaf.fishtails:
        own = [char for line in leaf.centre_text for char in line.chars]
        longest = max(leaf.centre_text, key=lambda line: len(line.chars), default=None)
        if longest and _is_text(longest, leaf, median(widths), p):
            whole = longest.model_copy(update={"chars": own, "box": Box.around(char.box for char in own)})
            bare = leaf.model_copy(update={"centre": None, "centre_text": [], "crossbars": []})
            leaf, lines = _with_column(bare, lines, whole, leaf.centre)
    for line in leaf.beside if not leaf.centre else []:
        last = leaf.columns[0 if line.box.left > leaf.columns[0].left else -1]
        middle, step = line.box.centre[0], last.width if line.box.left > last.left else -last.width
        lane = last._replace(left=max(last.left + step, 0), right=last.right + step)
        if abs(middle - last.centre[0] - step / 2) < p.reach * last.width and _is_text(line, leaf, median(widths), p):
            bare = leaf.model_copy(update={"beside": [other for other in leaf.beside if other is not line]})
            leaf, lines = _with_column(
                bare, lines, line, lane._replace(right=min(lane.right, line.box.right + 2)) if step > 0 else lane
            )
    return leaf, lines


def _is_text(line: Line, leaf: Leaf, width: float, p: Strays) -> bool:
    legible = [char.box.width for char in line.chars if char.confidence > p.legible]
    runs_on = line.direction == "vertical" and line.box.height > p.length * leaf.frame.height
    return runs_on and len(legible) >= p.fewest and median(legible) > p.size * width


def _with_column(leaf: Leaf, lines: list[Line], line: Line, lane: Box) -> tuple[Leaf, list[Line]]:
    index = sum(column.left > lane.left for column in leaf.columns)
    update = {
        "columns": [*leaf.columns[:index], lane, *leaf.columns[index:]],
        "rules": [*leaf.rules[:index], False, *leaf.rules[index:]],
        "right_columns": len(leaf.columns) + 1 if leaf.right_columns else 0,
        "frame": Box.around([leaf.frame, lane]),
    }
    before = [x for x in lines if x.column is not None and x.column < index]
    after = [x.model_copy(update={"column": x.column + 1}) for x in lines if x.column is not None and x.column >= index]
    notes = [x for x in lines if x.column is None]
    return leaf.model_copy(update=update), [*before, line.model_copy(update={"column": index}), *after, *notes]
