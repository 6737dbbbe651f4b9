"""Which part of a film is its highlight (2.3)."""

from collections.abc import Sequence

import numpy as np

from chengpin.video.scenes import Scene
from chengpin.video.timeline import FRAME_RATE, Span, frame_at

_SHORTEST = frame_at(60)
_DULLNESS = {Scene.BLANK: 1, Scene.BARS: 10}


def highlight_frames(spans: Sequence[Span]) -> int:
    total = sum(span.frames for span in spans)
    return min(max(round(total / 20), _SHORTEST), total)


def latest_start(spans: Sequence[Span]) -> int:
    return int(_frames(spans)[-highlight_frames(spans)])


def liveliest_start(spans: Sequence[Span], scenes: str) -> int:
    """The earliest start with the least of leader and bars after it."""
    seconds = np.array([_DULLNESS.get(Scene(scene), 0) for scene in scenes or Scene.BLANK])
    # A sample stands for a whole second, so the change may lie anywhere up to its neighbour.
    padded = np.pad(seconds, 1, "edge")
    seconds = np.max([padded[:-2], seconds, padded[2:]], axis=0)
    frames, length = _frames(spans), highlight_frames(spans)
    dullness = seconds[np.minimum(frames * FRAME_RATE.denominator // FRAME_RATE.numerator, len(seconds) - 1)]
    sums = np.concatenate([[0], np.cumsum(dullness)])
    return int(frames[np.argmin(sums[length:] - sums[:-length])])


def highlight_from(start: int, spans: Sequence[Span]) -> list[Span]:
    """It runs on across sequences, and past whatever the job leaves out between them."""
    taken: list[Span] = []
    left = highlight_frames(spans)
    for span in spans:
        first = max(span.start, start)
        if (count := min(span.end - first, left)) > 0:
            joined = taken.pop().start if taken and taken[-1].end == first else first
            taken.append(Span(joined, first + count))
            left -= count
    return taken


def _frames(spans: Sequence[Span]) -> np.ndarray:
    return np.concatenate([np.arange(span.start, span.end, dtype=np.int64) for span in spans])
