"""Imported lines on an ancient book's leaf. No format states its design, which therefore comes from our own reading."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from chengpin.ocr.stages.contracts import PageText, Transcript
from chengpin.records import Block, Box, Leaf, Line


def on_leaf(given: Transcript, own: PageText, leaf: Leaf) -> Transcript:
    """Each imported line in its column. Our own characters stay where the file has none."""
    ours = [line for block in own.blocks for line in block.lines]
    boxes = [line.box for line in given.lines]
    lines, centre, beside = (list(_uncovered(some, boxes)) for some in (ours, leaf.centre_text, leaf.beside))
    for line in given.lines:
        x, y = line.box.centre
        level = leaf.frame.top < y < leaf.frame.bottom
        inside = line.box.top < leaf.frame.bottom and leaf.frame.top < line.box.bottom
        column = next((index for index, box in enumerate(leaf.columns) if box.left <= x < box.right), None)
        if leaf.centre and leaf.centre.holds(line.box):
            centre.append(line)
        elif column is not None and inside and line.direction == "vertical":
            lines.append(
                line.model_copy(update={"column": column, "small": _is_small(line, ours, leaf.columns[column])})
            )
        elif level and not leaf.frame.left < x < leaf.frame.right:
            beside.append(line)
        else:
            lines.append(line)
    margins = {"centre_text": sorted(centre, key=lambda line: line.box.top), "beside": beside}
    pictures = tuple(block.model_copy(update={"lines": []}) for block in own.blocks if block.kind == "picture")
    parts = {
        "lines": tuple(lines),
        "figures": pictures,
        "leaf": leaf.model_copy(update=margins),
        "direction": "vertical",
    }
    return given.model_copy(update={**parts, "unread": tuple(box for box in own.unread if not _on(box, boxes))})


def leaf_text(transcript: Transcript) -> PageText:
    columns = sorted((line for line in transcript.lines if line.column is not None), key=lambda line: line.column or 0)
    lines = [line for _, column in groupby(columns, lambda line: line.column) for line in _downwards(column)]
    blocks = [Block(box=Box.around(line.box for line in lines), lines=lines)] if lines else []
    blocks += transcript.figures
    blocks += [Block(box=line.box, lines=[line]) for line in transcript.lines if line.column is None]
    return PageText(blocks, list(transcript.unread), "vertical", transcript.script, leaf=transcript.leaf)


def _on(box: Box, boxes: list[Box]) -> bool:
    return any(other.holds(box) or box.holds(other) for other in boxes)


def _uncovered(lines: list[Line], boxes: list[Box]) -> Iterator[Line]:
    for line in lines:
        for covered, run in groupby(line.chars, lambda char: _on(char.box, boxes)):
            if not covered and (chars := list(run)):
                yield line.model_copy(update={"chars": chars, "box": Box.around(char.box for char in chars)})


def _is_small(line: Line, ours: list[Line], column: Box) -> bool:
    votes = [other.small for other in ours for char in other.chars if line.box.holds(char.box)]
    return 2 * sum(votes) > len(votes) if votes else not line.box.left < column.centre[0] < line.box.right


def _downwards(column: Iterable[Line]) -> Iterator[Line]:
    """Of a note in two rows, the right row comes first."""
    level: list[Line] = []
    for line in sorted(column, key=lambda line: line.box.top):
        if not (line.small and level and level[0].small and line.box.top < level[0].box.bottom - line.size / 2):
            yield from sorted(level, key=lambda line: -line.box.right)
            level = []
        level.append(line)
    yield from sorted(level, key=lambda line: -line.box.right)
