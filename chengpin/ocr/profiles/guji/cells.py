"""Cutting a run of characters apart, by its ink and by where the recogniser saw characters."""

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.profiles.guji.marks import runs, smoothed
from chengpin.records import Box


class Cells(Parameters):
    """The costs of cutting. A step is the usual distance between characters."""

    run_gap: float = 0.75
    """A gap of more steps than this ends a run."""
    least_extent: float = 0.3
    """A character spans more than this share of the column's width, or of a step."""
    least_ink: float = 0.012
    """And has more ink than this, in square steps."""
    speck_gap: float = 0.06
    """Ink further off than this share of the column's width is apart from its character."""
    speck_ink: float = 0.025
    """And is a speck, with no more than this share of the cell's ink."""
    padding: float = 0.45
    """Steps of paper added at each end of a run."""
    cut_cost: float = 5
    """Of a cut through ink as wide as the column."""
    sharp_weight: float = 0.6
    """The weight in that of the ink on the cut itself."""
    blurred_weight: float = 0.4
    """And of the ink around it."""
    blur_part: float = 8
    """Around: over one such part of a step."""
    seen_bonus: float = 0.2
    """Added to the confidence of a character that the recogniser saw."""
    lowest: float = 0.45
    """Of a cell, in steps."""
    highest: float = 1.6
    """Likewise."""
    tall_strain: float = 10
    """A tall cell costs this, times the square of its relative departure from a step."""
    short_strain: float = 5
    """The same for a short one."""
    paper_cost: float = 0.3
    """Of a step of paper that is in no cell."""
    crowded_cost: float = 1.5
    """Of each seen character too many in a cell."""
    unseen_cost: float = 0.45
    """Of a cell in which none was seen."""


CELLS = Cells()


def cut(ink: Pixels, step: float, seen: list[Guess], p: Cells = CELLS) -> list[Box]:
    """A box around each character's ink, from the top. `step` is the usual distance between characters."""
    profile = ink.sum(axis=1).astype(np.float64)
    boxes = []
    for start, end in runs(profile > 0, p.run_gap * step):
        centres = [(guess.centre - start, guess.confidence) for guess in seen]
        for top, bottom in _best_cells(profile[start:end], step, ink.shape[1], centres, p):
            box = _inked(ink[start + top : start + bottom], start + top, p)
            if (
                box
                and max(box.width / ink.shape[1], box.height / step) > p.least_extent
                and ink[box.slices].sum() > p.least_ink * step**2
            ):
                boxes.append(box)
    return boxes


def _inked(cell: Pixels, top: int, p: Cells) -> Box | None:
    """Without specks that lie well apart from the character."""
    spans = []
    for axis in (0, 1):
        weights = cell.sum(axis=axis)
        parts = [
            run
            for run in runs(weights, p.speck_gap * cell.shape[1])
            if weights[slice(*run)].sum() > p.speck_ink * weights.sum()
        ]
        if not parts:
            return None
        spans.append((parts[0][0], parts[-1][1]))
    return Box(spans[0][0], top + spans[1][0], spans[0][1], top + spans[1][1])


def _best_cells(
    profile: np.ndarray, step: float, width: int, centres: list[tuple[float, float]], p: Cells
) -> list[tuple[int, int]]:
    """The cheapest cuts: through little ink, about a step apart, and with one seen character between each two."""
    pad = round(p.padding * step)  # 一 lies in the middle of a cell that is mostly paper
    padded = np.pad(profile, pad)
    length = len(padded)
    through = (
        p.cut_cost
        * np.append(p.sharp_weight * padded + p.blurred_weight * smoothed(padded, step / p.blur_part), 0)
        / width
    )
    seen = np.zeros(length + 1)
    for centre, confidence in centres:
        if 0 <= centre + pad < length:
            seen[int(centre + pad) + 1 :] += min(confidence + p.seen_bonus, 1)
    inked = np.concatenate([[0], np.cumsum(padded)])
    heights = np.arange(max(round(p.lowest * step), 1), round(p.highest * step) + 1)
    strain = np.where(heights > step, p.tall_strain, p.short_strain) * (heights / step - 1) ** 2
    cost, before = np.full(length + 1, np.inf), np.full(length + 1, -1)
    cost[0] = 0
    for y in range(1, length + 1):
        if padded[y - 1] == 0:
            cost[y], before[y] = cost[y - 1] + p.paper_cost / step, y - 1
        tops = y - heights[heights <= y]
        if len(tops):
            held = seen[y] - seen[tops]
            doubt = np.where(held > 1, p.crowded_cost * (held - 1), p.unseen_cost * (1 - held))
            offers = cost[tops] + strain[: len(tops)] + doubt + through[y]
            if offers.min() < cost[y]:
                cost[y], before[y] = offers.min(), tops[offers.argmin()]
    cells, y = [], length
    while y > 0 and before[y] >= 0:
        top = int(before[y])
        if inked[y] > inked[top]:
            cells.append((max(top - pad, 0), min(y - pad, len(profile))))
        y = top
    return cells[::-1] or [(0, len(profile))]
