"""Reading a straight leaf: its design, then each column, then what lies outside the frame."""

from dataclasses import dataclass
from statistics import fmean

import numpy as np

from chengpin.imaging.ink import Pixels, blob_boxes, closed, flattened, ink_mask, opened, pixels, reduced
from chengpin.ocr.engines.detection import detect_lines, following
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.profiles.guji.column import Column, read_column
from chengpin.ocr.profiles.guji.design import Design, find_design
from chengpin.ocr.profiles.guji.glyphs import GlyphReader
from chengpin.ocr.profiles.guji.marks import Marks, grown
from chengpin.ocr.profiles.guji.pictures import find_pictures
from chengpin.records import Block, Box, Leaf, Line, Script, placed

_WORKING_SIZE = 2200


@dataclass(frozen=True)
class LeafText:
    leaf: Leaf
    blocks: list[Block]


def read_leaf(networks: Engines, image: Pixels, script: Script) -> LeafText | None:
    """From grey or RGB pixels. None if the page is not set in columns, as a cover is not."""
    small, factor = reduced(image, _WORKING_SIZE)
    grey, red = _black_and_red(small)
    marks = Marks.of(ink_mask(grey))
    design = find_design(marks)
    if design is None:
        return None
    leaf, grey, content = design.leaf, flattened(grey), design.content & (1 - red)
    leaf.red_marks = _red_marks(design.content & red, design.pitch)
    reader = GlyphReader(networks, script)
    columns = [Column.of(lane, grey, content) for lane in design.columns]
    step = reader.spacing([(column.clean, column.ink) for column in columns], design.pitch) or 0.75 * design.pitch
    lines = []
    for index, column in enumerate(columns):
        lines += [line.model_copy(update={"column": index}) for line in read_column(reader, column, step)]
    chars = [char for line in lines for char in line.chars]
    if not leaf.outer_weight and (not chars or fmean(char.confidence for char in chars) < 0.7):
        return None
    drawn = content | (marks.level & _inside(content, leaf.frame.grown(-round(design.pitch / 3))))
    pictures = find_pictures(drawn, leaf.frame, chars, design.pitch, step)
    lines = _outside(lines, pictures)
    leaf.strokes = [box for box in leaf.strokes if not any(box.overlap(picture) for picture in pictures)]
    if design.centre:
        # Half a character may look like some whole one.
        halved = design.leaf.right_columns in (0, len(columns)) and design.centre.box.width < 0.75 * design.pitch
        leaf.centre_text = _phrases(
            read_column(reader, Column.of(design.centre, grey, content), step, 0.95 if halved else 0.3, not halved),
            step,
        )
    notes = _margin_lines(networks, grey, content, design, script)
    leaf.beside = [line for line in notes if leaf.frame.top < (line.box.top + line.box.bottom) / 2 < leaf.frame.bottom]
    blocks = [Block(box=Box.around(line.box for line in lines), lines=lines)] if lines else []
    blocks += [Block(kind="picture", box=box) for box in pictures]
    blocks += [Block(box=line.box, lines=[line]) for line in notes if line not in leaf.beside]
    size = image.shape[1], image.shape[0]
    return LeafText(placed(leaf, size, factor=1 / factor), [placed(block, size, factor=1 / factor) for block in blocks])


def _black_and_red(image: Pixels) -> tuple[Pixels, Pixels]:
    """The grey page, and a mask of what only red ink covers. A book printed all in red has none."""
    if image.ndim == 2:
        return image, np.zeros_like(image)
    grey = pixels(image.mean(axis=2).astype(np.uint8))
    red, green = (flattened(np.ascontiguousarray(image[..., band])).astype(np.int16) for band in (0, 1))
    coloured = ((red - green > 38) & (red > 135)).view(np.uint8)
    ink = ink_mask(grey)
    if (coloured & ink).sum() > 0.6 * ink.sum():
        return grey, np.zeros_like(grey)
    return grey, pixels(grown(coloured, 3, 3) & (red > 135))


def _red_marks(red: Pixels, pitch: float) -> list[Box]:
    found = blob_boxes(closed(opened(red, 2, 2), pitch / 3, pitch / 3))
    return sorted(box for box in found if min(box.width, box.height) > 0.45 * pitch)


def _inside(like: Pixels, box: Box) -> Pixels:
    mask = np.zeros_like(like)
    mask[box.slices] = 1
    return mask


def _outside(lines: list[Line], pictures: list[Box]) -> list[Line]:
    kept = []
    for line in lines:
        chars = [c for c in line.chars if all(c.box.overlap(picture) < 0.5 * c.box.area for picture in pictures)]
        if chars:
            kept.append(line.model_copy(update={"chars": chars, "box": Box.around(char.box for char in chars)}))
    return kept


def _phrases(lines: list[Line], step: float) -> list[Line]:
    """The 版心 holds a title, a chapter and a number, each well apart from the next."""
    phrases: list[Line] = []
    for line in lines:
        for char in line.chars:
            if char is not line.chars[0] and char.box.top - phrases[-1].box.bottom < 0.7 * step:
                phrases[-1].chars.append(char)
                phrases[-1].box = Box.around([phrases[-1].box, char.box])
            else:
                phrases.append(line.model_copy(update={"chars": [char], "box": char.box}))
    return phrases


def _margin_lines(networks: Engines, grey: Pixels, content: Pixels, design: Design, script: Script) -> list[Line]:
    """Notes outside the frame follow no grid, so the detector finds them."""
    outside = content.copy()
    for box in [design.leaf.frame, *design.leaf.raised]:
        outside[box.grown(round(design.pitch / 10)).slices] = 0
    if outside.sum() < 0.05 * design.pitch**2:
        return []
    margins = pixels(np.where(grown(outside, 3, 3), grey, 255).astype(np.uint8))
    reader, size = LineReader(networks, margins), (grey.shape[1], grey.shape[0])
    strips = detect_lines(networks, margins, 0.55 * design.pitch)
    lines = [finished(reader.read(following(strip, "vertical")), script, size) for strip in strips]
    sure = [line for line in lines if line and line.confidence > (0.75 if len(line.chars) > 2 else 0.97)]
    return sorted((line for line in sure if any(map(str.isalnum, line.text))), key=lambda line: -line.box.right)
