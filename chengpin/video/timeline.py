"""Time in a recording, counted in NTSC frames from its start."""

from fractions import Fraction
from typing import NamedTuple

FRAME_RATE = Fraction(30000, 1001)


class Span(NamedTuple):
    start: int
    end: int
    """The first frame after it."""

    @property
    def frames(self) -> int:
        return self.end - self.start


def frame_at(seconds: float) -> int:
    return round(seconds * FRAME_RATE)


def seconds_at(frame: int) -> float:
    return float(frame / FRAME_RATE)


def clock(frame: int) -> str:
    minutes, seconds = divmod(round(seconds_at(frame)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
