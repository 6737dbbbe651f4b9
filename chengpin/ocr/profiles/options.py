"""The rescorers that a job may add to any profile: a language model, and standard forms."""

import math
from dataclasses import dataclass

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.models import known_model
from chengpin.ocr.engines.language import LANGUAGE_MODEL, MaskedModel, masked_model
from chengpin.ocr.engines.script import standard_form
from chengpin.ocr.profiles.book.choosing import led_by, running_text
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Char

__all__ = ["ChooseByLanguage", "StandardForms"]


class Language(Parameters):
    sure: float = 0.97
    """A character with more confidence is left as it is, whatever the sentence wants."""
    supported: float = 0.003
    """The least probability, by the ink, of what it may become."""
    weight: float = 0.5
    """Of the model's log-probability against the recogniser's."""
    context: int = 24
    """Characters on each side."""


@dataclass(frozen=True)
class ChooseByLanguage(BaseStage):
    """Chooses among a doubtful character's runners-up. What it changes stays doubtful."""

    name = "language"
    version = 1
    parameters: Language = Language()

    @property
    def models(self) -> tuple[str, ...]:
        return (known_model(LANGUAGE_MODEL).identity,)

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        if transcript.source != "recognition":
            return transcript
        p, lines = self.parameters, [line.model_copy(update={"chars": [*line.chars]}) for line in transcript.lines]
        places = running_text(lines, transcript)
        texts = [line.chars[index].text for line, index in places]
        for at, (line, index) in enumerate(places):
            if is_han((char := line.chars[index]).text) and char.confidence < p.sure:
                before, after = "".join(texts[max(at - p.context, 0) : at]), "".join(texts[at + 1 :][: p.context])
                texts[at] = self._chosen(masked_model(), char, before, after)
                line.chars[index] = led_by(char, texts[at])
        return transcript.model_copy(update={"lines": tuple(lines)})

    def _chosen(self, model: MaskedModel, char: Char, before: str, after: str) -> str:
        p = self.parameters
        # The model has no opinion on a character that it does not know, which is no reason to change it.
        offers = {
            text: odds for text, odds in char.runners_up if odds > p.supported and is_han(text) and model.knows(text)
        }
        if not offers or not model.knows(char.text):
            return char.text
        offers[char.text] = max(char.confidence, p.supported)
        scores = zip(offers.items(), model.scores(before, after, list(offers)), strict=True)
        return max(scores, key=lambda scored: math.log(scored[0][1]) + p.weight * scored[1])[0][0]


@dataclass(frozen=True)
class StandardForms(BaseStage):
    """Gives variants and forms of the other script the form that is standard in the page's."""

    name = "standard-forms"
    version = 1

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        script = transcript.script if context.script == "auto" else context.script

        def standard(char: Char) -> Char:
            if (form := standard_form(char.text, script)) == char.text:
                return char
            return char.model_copy(update={"text": form, "runners_up": [o for o in char.runners_up if o[0] != form]})

        lines = (line.model_copy(update={"chars": list(map(standard, line.chars))}) for line in transcript.lines)
        return transcript.model_copy(update={"lines": tuple(lines)})
