"""Old and new shapes of one character, as in 黃 and 黄. A traditional page is set in one kind or the other."""

from dataclasses import dataclass

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.script import old_shapes
from chengpin.ocr.profiles.book.choosing import led_by
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Char

__all__ = ["MatchShapes"]


class Shaping(Parameters):
    supported: float = 0.02
    """The least probability of a shape that takes the other's place."""
    plainly_new: float = 0.5
    """By so many characters the page's others must favour new shapes. Without that, old ones are presumed."""


@dataclass(frozen=True)
class MatchShapes(BaseStage):
    """Where the recogniser is torn between the two, the page's other characters decide."""

    name = "shapes"
    version = 1
    parameters: Shaping = Shaping()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        if transcript.script != "traditional" or transcript.source != "recognition":
            return transcript
        p, old = self.parameters, old_shapes()
        new = {shape: twin for twin, shape in old.items()}

        def leaning(char: Char) -> float:
            """Towards the new shape."""
            if not (twin := old.get(char.text) or new.get(char.text)):
                return 0
            return (char.confidence - dict(char.runners_up).get(twin, 0)) * (1 if char.text in old else -1)

        whole = sum(leaning(char) for line in transcript.lines for char in line.chars)

        def matched(char: Char) -> Char:
            twin = (new if whole - leaning(char) > p.plainly_new else old).get(char.text, "")
            return led_by(char, twin) if dict(char.runners_up).get(twin, 0) > p.supported else char

        lines = (line.model_copy(update={"chars": list(map(matched, line.chars))}) for line in transcript.lines)
        return transcript.model_copy(update={"lines": tuple(lines)})
