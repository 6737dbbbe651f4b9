"""How far a page is turned, from how sharply its lines project onto either axis."""

import numpy as np

from chengpin.imaging.ink import Pixels, blobs, halved, ink_mask, only_blobs, reduced

MAX_SKEW = 12.0
_NEGLIGIBLE = 0.06
"""Degrees. Turning by less would only soften the image."""


def straightening_angle(grey: Pixels) -> float:
    """Degrees clockwise that make the page straight; 0 where it gives no clear sign, as a photograph does."""
    small, _ = reduced(halved(grey, 1400), 1800)
    labels, stats = blobs(ink_mask(small))
    # Borders and pictures need not lie as the text does.
    large = stats[:, 2:4].max(axis=1) > max(small.shape) / 8
    heavy = stats[:, 4] > 6 * stats[:, 2:4].sum(axis=1)
    left, top, width, height = stats[:, :4].T
    at_edge = (left == 0) | (top == 0) | (left + width == small.shape[1]) | (top + height == small.shape[0])
    marks = only_blobs(labels, stats, ~(large & heavy) & ~at_edge)
    rows, columns = np.divmod(np.flatnonzero(marks.view(bool)), small.shape[1])
    if len(rows) < 300 or max(np.ptp(rows), np.ptp(columns)) < 300:
        return 0.0
    random = np.random.default_rng(0)
    chosen = random.permutation(len(rows))[:120_000]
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

    coarse = np.arange(-MAX_SKEW, MAX_SKEW + 0.01, 0.25)
    scores = [sharpness(angle, 30_000, 2) for angle in coarse]
    if max(scores) < 1.4 * np.median(scores) or np.argmax(scores) in (0, len(scores) - 1):
        return 0.0
    fine = coarse[np.argmax(scores)] + np.arange(-0.4, 0.41, 0.04)
    smooth = np.convolve([sharpness(angle, len(x), 1) for angle in fine], [1, 2, 3, 2, 1], "same")
    angle = round(float(fine[np.argmax(smooth)]), 2)
    clearly_better = sharpness(angle, len(x), 1) > 1.08 * sharpness(0, len(x), 1)
    return angle if abs(angle) > _NEGLIGIBLE and clearly_better else 0.0
