"""What the newspaper's stages pass on besides the lines."""

from collections.abc import Iterable, Mapping
from typing import Self

from chengpin.ocr.stages.contracts import Transcript
from chengpin.records import Box, Line

Offers = tuple[tuple[str, float], ...]
"""Characters and their probabilities, the likeliest first."""


class NewsprintTranscript(Transcript):
    custom: float | None = None
    """Among columns, how far rows are presumed to run leftwards."""
    offers: tuple[tuple[Box, Offers], ...] = ()
    """What the ink alone says of each doubtful character. In blurred type the truth is often not among the few
    runners-up that a record keeps."""

    @classmethod
    def of(cls, transcript: Transcript) -> Self:
        """A plugin's recogniser gives a plain one."""
        if isinstance(transcript, cls):
            return transcript
        return cls(**{name: getattr(transcript, name) for name in Transcript.model_fields})


def offers_for(lines: Iterable[Line], offers: Mapping[Box, Offers]) -> tuple[tuple[Box, Offers], ...]:
    return tuple((char.box, offers[char.box]) for line in lines for char in line.chars if char.box in offers)
