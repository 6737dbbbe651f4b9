"""Moving corrections onto a new scan of their page. What is in any doubt is stranded, for a person to look at."""

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from functools import partial
from statistics import median

import cv2
import numpy as np

from chengpin.proofreading.edits import Correction, Edit, Emphasise, Reframe, Rescan, Restyle, Retype, Splice, Turn
from chengpin.proofreading.overlay import Corrected, further
from chengpin.proofreading.places import carried, char_at, side_of, with_boxes
from chengpin.records import Box, Char, Geometry, Page

Move = Callable[[Box], Box]
_FEWEST_ANCHORS = 4
_AGREEING = 0.6
"""The share of a page's characters that must be read alike, and lie where one shift, turn and scale puts them."""


class Rescanned:
    """Takes a sheet's corrections oldest first, since one may rest on another."""

    def __init__(self, old: Sequence[Page], new: Sequence[Page]) -> None:
        """Both as the machine read them. `old` is empty if its record is gone."""
        self._old, self._new = list(old), list(new)
        self._sides = [Corrected(page) for page in new]
        self._moves = [_registered(page, new) for page in old]

    def carry(self, correction: Correction) -> list[Correction]:
        """The correction as it is on each new page, and then what is left of it."""
        placed: dict[int, list[Edit]] = {}
        left = []
        for edit in correction.edits:
            if not correction.stranded and (found := self._place(edit, correction)):
                placed.setdefault(found[0], []).append(found[1])
            else:
                left.append(edit)
        copies = [
            correction.model_copy(update={"edits": edits, "geometry": self._new[side].geometry})
            for side, edits in placed.items()
        ]
        return copies + [correction.model_copy(update={"edits": left, "stranded": True})] * bool(left)

    def _place(self, edit: Edit, correction: Correction) -> tuple[int, Edit] | None:
        if isinstance(edit, Reframe | Turn | Rescan) or not (way := self._way(edit, correction.geometry)):
            return None
        side, moved = way[0], with_boxes(edit, way[1])
        if not _reads_as_expected(self._sides[side].page, moved):
            return None
        trial = correction.model_copy(update={"edits": [moved], "geometry": self._new[side].geometry})
        (after,) = further([self._sides[side]], [trial])
        if after.unfit:
            return None
        self._sides[side] = after
        return side, moved

    def _way(self, edit: Edit, source: Geometry) -> tuple[int, Move] | None:
        """The new page, and how a box gets there."""
        if not self._old:  # only an edit that names what it replaces can prove its own place
            side = side_of(edit.box, source, self._new)
            target = self._new[side].geometry
            same_frame = (source.scan_size, source.quarter_turns) == (target.scan_size, target.quarter_turns)
            proven = same_frame and isinstance(edit, Retype | Splice) and edit.was
            return (side, partial(carried, source=source, target=target)) if proven else None
        was = side_of(edit.box, source, self._old)
        read, found = self._old[was].geometry, self._moves[was]
        if found is None or read.quarter_turns != source.quarter_turns:
            return None
        side, move = found
        return side, lambda box: move(carried(box, source, read))


def _reads_as_expected(page: Page, edit: Edit) -> bool:
    """On the scan that they saw a person's word holds whatever is read. This one may be of a mended page."""
    if not isinstance(edit, Retype | Restyle | Emphasise):
        return True
    expected = (edit.was, edit.now) if isinstance(edit, Retype) else (edit.text,)
    found = char_at(page, edit.box, expected[0])
    return found is not None and found[0].chars[found[1]].text in expected


def _registered(old: Page, pages: Sequence[Page]) -> tuple[int, Move] | None:
    """Which of the pages the old one is, by the characters that both have."""
    offers = []
    before = _printed(old)
    for side, page in enumerate(pages):
        after = _printed(page)
        runs = SequenceMatcher(None, [c.text for c in before], [c.text for c in after], autojunk=False)
        pairs = [(before[a + i], after[b + i]) for a, b, size in runs.get_matching_blocks() for i in range(size)]
        if len(pairs) < _FEWEST_ANCHORS:
            continue
        start, end = (np.array([char.box.centre for char in chars], np.float32) for chars in zip(*pairs, strict=True))
        size = median(max(char.box.width, char.box.height) for _, char in pairs)
        matrix, agreeing = cv2.estimateAffinePartial2D(start, end, ransacReprojThreshold=size / 3)
        if matrix is not None and agreeing.sum() >= max(_AGREEING * len(before), _FEWEST_ANCHORS):
            offers.append((int(agreeing.sum()), side, matrix.tolist()))
    if not offers:
        return None
    _, side, rows = max(offers)
    return side, partial(_moved, rows)


def _moved(matrix: list[list[float]], box: Box) -> Box:
    x, y = (row[0] * box.centre[0] + row[1] * box.centre[1] + row[2] for row in matrix)
    scale = abs(complex(matrix[0][0], matrix[1][0]))
    width, height = round(box.width * scale), round(box.height * scale)
    left, top = round(x - width / 2), round(y - height / 2)
    return Box(left, top, left + width, top + height)


def _printed(page: Page) -> list[Char]:
    return [char for line in page.every_line() for char in line.chars if not char.text.isspace()]
