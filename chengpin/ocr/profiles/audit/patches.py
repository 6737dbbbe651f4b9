"""What one unclaimed patch is: a character of a line, a short line, an ornament, dirt, or a question for the desk."""

from dataclasses import dataclass, field

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.imaging.ink import Pixels, blob_boxes, pixels
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.ornaments import is_ornament, is_pattern
from chengpin.ocr.engines.protocols import Recogniser
from chengpin.ocr.engines.shapes.dots import dot_rows, leader_chars
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.profiles.audit.unclaimed import Patch
from chengpin.records import Box, Char, Direction, Line, Mark, Query, Script


class Judging(Parameters):
    """Lengths are in sizes of the nearest line that was read."""

    presumed_size: float = 0.015
    """Against the page's length: the most that such a size counts for. The nearest line may be a headline."""
    rim: float = 0.02
    """The share of the page along each side that holds the scanner's dirt."""
    least_in_line: float = 0.15
    """Across a mark that lies in a line."""
    fragment: float = 0.35
    """The same, if it touches a character."""
    least_alone: float = 0.5
    """Across one that does not."""
    thinnest: float = 0.16
    """Of one that does not."""
    line_reach: float = 0.9
    """How far beyond a line's end a mark may be its."""
    character: float = 0.65
    """The least of a whole character, both ways."""
    thickest_line: float = 2.2
    sparse: float = 0.2
    """A large patch with a smaller share of edges is a frame or a scratch."""
    dense: float = 0.45
    """The share of its box that a character's edges fill."""
    sure: float = 0.93
    """The confidence from which a patch that is read by itself stands."""
    sure_in_line: float = 0.3
    """The same, for a whole character in a gap of a line."""
    sure_mark: float = 0.75
    """The same, for anything else there."""
    context: float = 2.2
    """Read on each side of a mark in a line."""
    doubt_in_line: float = 0.6
    """Of a mark as large as a character that reads as nothing, and of a whole block."""
    doubt_alone: float = 0.25
    """The same, outside the lines."""
    most_confidence: float = 0.8
    """Of what is put into a line."""
    most_looks: int = 80
    """So many patches of a page are read. The rest are only pointed at."""


JUDGING = Judging()
_SCRATCHES = "一丨1Il|—_-ー上下EFL"
"""A scratch or a piece of a rule reads as one of these, with full confidence."""


@dataclass
class Judge:
    networks: Recogniser
    grey: Pixels
    lines: list[Line]
    direction: Direction
    script: Script
    adding: bool
    """False where lines must stay as they are, and whatever is found is a query."""
    p: Judging = JUDGING
    queries: list[Query] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    _looks: int = 0

    def judge(self, patches: list[Patch]) -> None:
        p, (height, width) = self.p, self.grey.shape
        inner = Box(0, 0, width, height).grown(-round(p.rim * max(width, height)))
        boxes = np.array([line.box for line in self.lines]).reshape(-1, 4)
        for patch in self._without_dots(patches):
            box, home, size = patch.box, None, p.presumed_size * max(width, height)
            if len(boxes):
                gaps = np.maximum(np.maximum(boxes[:, :2] - box[2:], np.array(box[:2]) - boxes[:, 2:]), 0)
                nearest = np.argsort(gaps.sum(axis=1))[:3].tolist()
                home = next((index for index in nearest if _lies_in(box, self.lines[index], p)), None)
                size = min(self.lines[nearest[0]].size, 2 * size)
            if home is not None:
                self._in_line(patch, home)
            elif inner.holds(box) and max(box.width, box.height) > p.least_alone * size:
                self._alone(patch, size)

    def _without_dots(self, patches: list[Patch]) -> list[Patch]:
        """An ellipsis or a leader that stands alone is too thin for the detector."""
        size = float(np.median([line.size for line in self.lines] or [0]))
        if not (self.adding and size):
            return patches
        way = self.direction
        thin = [patch for patch in patches if patch.box.along(way).height < size / 3]
        dots = [dot for patch in thin for dot in self._blobs(patch.box.grown(2))]
        taken: list[Box] = []
        for level in sorted({round(dot.along(way).centre[1] / size * 4) for dot in dots}):
            near = {dot.along(way): dot for dot in dots if abs(dot.along(way).centre[1] / size * 4 - level) < 0.9}
            for row in dot_rows(sorted(near), size):
                box = Box.around(near[dot] for dot in row)
                if len(row) > 4 and not any(map(box.overlap, taken)) and self._is_clear(box, size):
                    taken.append(box)
                    self.lines.append(_leader(box, way, size))
        return [patch for patch in patches if not any(box.grown(3).holds(patch.box) for box in taken)]

    def _is_clear(self, dots: Box, size: float) -> bool:
        """Dots that run beside a line stress it (着重号), and are no line of their own."""
        own = dots.along(self.direction)
        beside = own._replace(top=own.top - round(size * 0.6), bottom=own.bottom + round(size * 0.6))
        chars = (char for line in self.lines if line.box.along(line.direction).overlap(beside) for char in line.chars)
        return sum(char.text != " " and beside.overlap(char.box.along(self.direction)) > 0 for char in chars) < 3

    def _blobs(self, box: Box) -> list[Box]:
        box = box.within(*self.grey.shape[::-1])
        ink = cv2.threshold(self.grey[box.slices], 0, 1, cv2.THRESH_BINARY_INV | cv2.THRESH_OTSU)[1]
        return [Box(box.left + a, box.top + b, box.left + c, box.top + d) for a, b, c, d in blob_boxes(pixels(ink))]

    def _in_line(self, patch: Patch, home: int) -> None:
        p, box, line = self.p, patch.box, self.lines[home]
        own = box.along(line.direction)
        extent = max(own.width, own.height) / line.size
        if any(char.text != " " and char.box.overlap(box.grown(3)) for char in line.chars) and extent < p.fragment:
            return  # the rest of a character whose box is a little short
        if extent < p.least_in_line or min(own.width, own.height) < max(line.size / 14, 2):
            return
        # It is read with its neighbours, without which a mark has no size and no place in its square.
        band, context = line.box.along(line.direction), round(p.context * line.size)
        start, end = max(own.left - context, band.left), min(own.right + context, band.right)
        scrap = band._replace(left=min(start, own.left), right=max(end, own.right))
        read = (
            self._read(scrap.turned(line.direction == "vertical"), line.direction, line.size)
            if not line.turns
            else None
        )
        found = [
            char
            for char in (read.chars if read else [])
            if char.text != " " and char.box.overlap(box.grown(2)) > char.box.area / 2
            if not any(other.text != " " and other.box.holds(char.box) for other in line.chars)
        ]
        is_whole = min(own.width, own.height) > p.character * line.size
        least = p.sure_in_line if is_whole and all(is_han(char.text) for char in found) else p.sure_mark
        if self.adding and found and not line.leftwards and all(char.confidence > least for char in found):
            self.lines[home] = _with_chars(line, found, p.most_confidence)
        else:
            read = self._read(box, line.direction, line.size) if not found else None
            self._ask(patch, found or (read.chars if read else []), extent, p.doubt_in_line)

    def _ask(self, patch: Patch, read: list[Char], extent: float, most: float) -> None:
        """Larger marks are likelier to be print, and so are those that read as something."""
        legible = min((char.confidence * (char.text not in _SCRATCHES) for char in read), default=0) ** 2
        doubt = (most * min(extent, 1) + (1 - most) * legible * min(2 * extent, 1)) * min(patch.fill / self.p.dense, 1)
        others = [text for text, _ in read[0].runners_up] if len(read) == 1 else []
        offers = ["".join(char.text for char in read), *others][:4] if read else []
        self.queries.append(Query(box=patch.box, doubt=round(min(doubt, 0.99), 3), offers=tuple(offers)))

    def _alone(self, patch: Patch, size: float) -> None:
        p, box = self.p, patch.box
        short, long = sorted((box.width, box.height))
        if short < p.thinnest * size and long > size:
            return  # a short rule
        is_block = short > p.thickest_line * size
        if long > p.thickest_line * size and (patch.fill < p.sparse or (not is_block and is_pattern(self.grey, box))):
            self.marks.append(Mark(kind="ornament", box=box))
            return
        if is_block:
            self._ask(patch, [], 1, p.doubt_in_line)
            return
        way: Direction = self.direction if long < 1.5 * short or long < size else _lengthwise(box)
        read = self._read(box, way, short)
        if read and is_ornament(self.grey, read):
            self.marks.append(Mark(kind="ornament", box=box))
        elif read and self.adding and read.confidence > p.sure and _is_wording(read, size):
            self.lines.append(read)
        else:
            self._ask(patch, read.chars if read else [], short / size, p.doubt_alone)

    def _read(self, box: Box, direction: Direction, size: float) -> Line | None:
        self._looks += 1
        if self._looks > self.p.most_looks:
            return None
        strip = Strip.of(box.grown(max(round(size / 8), 2)), direction)
        return finished(LineReader(self.networks, self.grey).read(strip), self.script, self.grey.shape[::-1])


def _lengthwise(box: Box) -> Direction:
    return "horizontal" if box.width > box.height else "vertical"


def _lies_in(box: Box, line: Line, p: Judging) -> bool:
    own, band = box.along(line.direction), line.box.along(line.direction)
    reach, slack = p.line_reach * line.size, line.size / 4
    across = band.top < own.centre[1] < band.bottom and band.top - slack < own.top and own.bottom < band.bottom + slack
    return across and band.left - reach < own.right and own.left < band.right + reach


def _is_wording(line: Line, size: float) -> bool:
    return any(char.isalnum() and char not in _SCRATCHES for char in line.text) and line.size > size / 2


def _with_chars(line: Line, found: list[Char], most: float) -> Line:
    found = [char.model_copy(update={"confidence": min(char.confidence, most)}) for char in found]
    box = Box.around(char.box for char in found)
    kept = [char for char in line.chars if not (char.text == " " and char.box.overlap(box))]
    chars = sorted([*kept, *found], key=lambda char: char.box.along(line.direction).centre[0])
    return line.model_copy(update={"chars": chars, "box": Box.around([line.box, box])})


def _leader(box: Box, direction: Direction, size: float) -> Line:
    own = box.along(direction)
    spare = round((0.9 * size - own.height) / 2)
    band = own._replace(top=own.top - spare, bottom=own.bottom + spare).turned(direction == "vertical")
    return Line(box=band, direction=direction, size=size, chars=leader_chars(box, direction, 0.95))
