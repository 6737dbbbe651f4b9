"""What the newspaper's stages pass on besides the lines."""

from collections.abc import Iterable
from typing import Self

from chengpin.ocr.stages.contracts import Transcript
from chengpin.records import Box, Line

Offers = tuple[tuple[str, float], ...]
"""Characters and their probabilities, the likeliest first."""
Gathered = dict[tuple[Box, float], Offers]
"""By a character's box and confidence, since the same ink may be read more than once."""


class NewsprintTranscript(Transcript):
    custom: float | None = None
    """Among columns, how far rows are presumed to run leftwards."""
    offers: tuple[tuple[Box, Offers], ...] = ()
    """What the ink alone says of each doubtful character. In blurred type the truth is often not among the few
    runners-up that a record keeps."""

    def gathered(self) -> Gathered:
        offers = dict(self.offers)
        return {(c.box, c.confidence): offers[c.box] for line in self.lines for c in line.chars if c.box in offers}

    @classmethod
    def of(cls, transcript: Transcript) -> Self:
        """A plugin's recogniser gives a plain one."""
        if isinstance(transcript, cls):
            return transcript
        return cls(**{name: getattr(transcript, name) for name in Transcript.model_fields})


def offers_for(lines: Iterable[Line], gathered: Gathered) -> tuple[tuple[Box, Offers], ...]:
    keys = ((char.box, char.confidence) for line in lines for char in line.chars)
    return tuple((key[0], gathered[key]) for key in keys if key in gathered)
