"""Cutting a run of characters apart, by its ink and by where the recogniser saw characters."""

import numpy as np

from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.profiles.guji.marks import runs, smoothed
from chengpin.records import Box


def cut(ink: Pixels, step: float, seen: list[Guess]) -> list[Box]:
    """A box around each character's ink, from the top. `step` is the usual distance between characters."""
    profile = ink.sum(axis=1).astype(np.float64)
    boxes = []
    for start, end in runs(profile > 0, 0.75 * step):
        centres = [(guess.centre - start, guess.confidence) for guess in seen]
        for top, bottom in _best_cells(profile[start:end], step, ink.shape[1], centres):
            box = _inked(ink[start + top : start + bottom], start + top)
            if (
                box
                and max(box.width / ink.shape[1], box.height / step) > 0.3
                and ink[box.slices].sum() > 0.012 * step**2
            ):
                boxes.append(box)
    return boxes


def _inked(cell: Pixels, top: int) -> Box | None:
    """Without specks that lie well apart from the character."""
    spans = []
    for axis in (0, 1):
        weights = cell.sum(axis=axis)
        parts = [
            run for run in runs(weights, 0.06 * cell.shape[1]) if weights[slice(*run)].sum() > 0.025 * weights.sum()
        ]
        if not parts:
            return None
        spans.append((parts[0][0], parts[-1][1]))
    return Box(spans[0][0], top + spans[1][0], spans[0][1], top + spans[1][1])


def _best_cells(
    profile: np.ndarray, step: float, width: int, centres: list[tuple[float, float]]
) -> list[tuple[int, int]]:
    """The cheapest cuts: through little ink, about a step apart, and with one seen character between each two."""
    pad = round(0.45 * step)  # 一 lies in the middle of a cell that is mostly paper
    padded = np.pad(profile, pad)
    length = len(padded)
    through = 5 * np.append(0.6 * padded + 0.4 * smoothed(padded, step / 8), 0) / width
    seen = np.zeros(length + 1)
    for centre, confidence in centres:
        if 0 <= centre + pad < length:
            seen[int(centre + pad) + 1 :] += min(confidence + 0.2, 1)
    inked = np.concatenate([[0], np.cumsum(padded)])
    heights = np.arange(max(round(0.45 * step), 1), round(1.6 * step) + 1)
    strain = np.where(heights > step, 10, 5) * (heights / step - 1) ** 2
    cost, before = np.full(length + 1, np.inf), np.full(length + 1, -1)
    cost[0] = 0
    for y in range(1, length + 1):
        if padded[y - 1] == 0:
            cost[y], before[y] = cost[y - 1] + 0.3 / step, y - 1
        tops = y - heights[heights <= y]
        if len(tops):
            held = seen[y] - seen[tops]
            doubt = np.where(held > 1, 1.5 * (held - 1), 0.45 * (1 - held))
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
