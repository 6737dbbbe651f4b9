"""What the reading code asks of a detector and a recogniser."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

__all__ = ["Detector", "Engines", "Recogniser"]


class Detector(Protocol):
    def text_map(self, grey: NDArray[np.uint8]) -> NDArray[np.float32]:
        """For each pixel, how likely it is in the core of a line. Both sides must be multiples of 32."""


class Recogniser(Protocol):
    @property
    def alphabet(self) -> Sequence[str]:
        """By class. The first is CTC's blank, and the last the space."""

    @property
    def reads_low_strips(self) -> bool:
        """Whether a strip may be 32 pixels high as well as 48."""

    def logits(self, strip: NDArray[np.uint8], exact: bool = False) -> NDArray[np.float32]:
        """For every 8 pixels of a strip, each class's score. Valid until the next call. `exact` may take longer."""


class Engines(Detector, Recogniser, Protocol):
    """Both."""
