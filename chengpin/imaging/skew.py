"""How far a page is turned, from how sharply its lines project onto either axis."""

import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blobs, halved, ink_mask, only_blobs, reduced


class Deskewing(Parameters):
    most: float = 12.0
    """Degrees."""
    negligible: float = 0.06
    """Degrees. Turning by less would only soften the image."""
    least_side: int = 1400
    """Pixels: of the copy that is measured."""
    most_side: int = 1800
    """Pixels."""
    marks_a_page: float = 8
    """A mark is large if fewer fit along the page."""
    heavy: float = 6
    """A mark's ink against its width plus height, above which it is no rule."""
    least_ink: int = 300
    """Pixels."""
    least_extent: int = 300
    """Pixels."""
    samples: int = 120_000
    """So many pixels of ink are used."""
    coarse_samples: int = 30_000
    """So many in the first search."""
    coarse_step: float = 0.25
    """Degrees."""
    peak: float = 1.4
    """The least sharpness of the best angle, against the median."""
    fine_step: float = 0.04
    """Degrees."""
    gain: float = 1.08
    """The least sharpness of the best angle, against that of not turning."""
    fine_reach: float = 0.4
    """Degrees on each side of the first search's best."""


DESKEWING = Deskewing()
MAX_SKEW = DESKEWING.most


def straightening_angle(grey: Pixels, p: Deskewing = DESKEWING) -> float:
    """Degrees clockwise that make the page straight; 0 where it gives no clear sign, as a photograph does."""
    small, _ = reduced(halved(grey, p.least_side), p.most_side)
    labels, stats = blobs(ink_mask(small))
    # Borders and pictures need not lie as the text does.
    large = stats[:, 2:4].max(axis=1) > max(small.shape) / p.marks_a_page
    heavy = stats[:, 4] > p.heavy * stats[:, 2:4].sum(axis=1)
    left, top, width, height = stats[:, :4].T
    at_edge = (left == 0) | (top == 0) | (left + width == small.shape[1]) | (top + height == small.shape[0])
    marks = only_blobs(labels, stats, ~(large & heavy) & ~at_edge)
    rows, columns = np.divmod(np.flatnonzero(marks.view(bool)), small.shape[1])
    if len(rows) < p.least_ink or max(np.ptp(rows), np.ptp(columns)) < p.least_extent:
        return 0.0
    random = np.random.default_rng(0)
    chosen = random.permutation(len(rows))[: p.samples]
    # The jitter hides the pixel grid, which would always project best at 0°.
    y, x = (axis[chosen].astype(np.float32) + random.random(len(chosen), np.float32) for axis in (rows, columns))

    def sharpness(angle: float, count: int, bin_size: float) -> float:
        sin, cos = float(np.sin(np.radians(angle))) / bin_size, float(np.cos(np.radians(angle))) / bin_size
        total = 0.0
        for projected in (x[:count] * sin + y[:count] * cos, x[:count] * cos - y[:count] * sin):
            projected += 2 - projected.min()
            profile = np.bincount(projected.astype(np.intp), minlength=int(projected.max()) + 3)
            steps = profile[2:] - profile[:-2]
            total += float(steps @ steps)
        return total

    coarse = np.arange(-p.most, p.most + 0.01, p.coarse_step)
    scores = [sharpness(angle, p.coarse_samples, 2) for angle in coarse]
    if max(scores) < p.peak * np.median(scores) or np.argmax(scores) in (0, len(scores) - 1):
        return 0.0
    fine = coarse[np.argmax(scores)] + np.arange(-p.fine_reach, p.fine_reach + 0.01, p.fine_step)
    smooth = np.convolve([sharpness(angle, len(x), 1) for angle in fine], [1, 2, 3, 2, 1], "same")
    angle = round(float(fine[np.argmax(smooth)]), 2)
    clearly_better = sharpness(angle, len(x), 1) > p.gain * sharpness(0, len(x), 1)
    return angle if abs(angle) > p.negligible and clearly_better else 0.0
