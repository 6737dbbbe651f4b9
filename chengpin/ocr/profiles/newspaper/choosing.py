"""Choosing among all that the ink offers for a doubtful character, by the page's own glyphs and by its passage.

A character that the recogniser is sure of has no offers, so a clear misprint stays. What is changed stays doubtful.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, simplified
from chengpin.models import known_model
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.language import LANGUAGE_MODEL, masked_model
from chengpin.ocr.engines.words import WordChoice, with_likely_words
from chengpin.ocr.profiles.newspaper.glyphs import GLYPHS, Glyphs, weighed_by_glyphs
from chengpin.ocr.profiles.newspaper.passages import PASSAGES, Passages, passages
from chengpin.ocr.profiles.newspaper.transcript import NewsprintTranscript, Offers
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Box, Char, Line

__all__ = ["ChooseByGlyphs", "ChooseByPassage"]


class Changing(Parameters):
    passages: Passages = PASSAGES
    most_confidence: float = 0.8
    """Of a character that is changed."""


class ChoosingByGlyphs(Changing):
    glyphs: Glyphs = GLYPHS
    words: WordChoice = WordChoice(weight=0.5, choices=10)


@dataclass(frozen=True)
class ChooseByGlyphs(BaseStage):
    """Then the words choose again, which now run on from line to line."""

    name = "newspaper.glyphs"
    version = 1
    parameters: ChoosingByGlyphs = ChoosingByGlyphs()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        if not isinstance(transcript, NewsprintTranscript) or not transcript.offers:
            return transcript
        p = self.parameters
        offers = weighed_by_glyphs(page.grey, transcript.lines, dict(transcript.offers), transcript.script, p.glyphs)

        def chosen(chars: list[Char]) -> list[str]:
            guesses = [Guess(0, list(offers.get(char.box) or [(char.text, 1)])) for char in chars]
            return [guess.text for guess in with_likely_words(guesses, p.words)]

        lines = _rewritten(transcript.lines, chosen, p)
        return transcript.model_copy(update={"lines": lines, "offers": tuple(offers.items())})


class ChoosingByPassage(Changing):
    sure: float = 0.99
    """A character with more confidence is left as it is, whatever the sentence wants."""
    supported: float = 0.0002
    """The least probability, by the ink, of what it may become."""
    weight: float = 0.8
    """Of the model's log-probability against the ink's."""
    context: int = 16
    """Characters on each side."""


@dataclass(frozen=True)
class ChooseByPassage(BaseStage):
    """The language model for newspapers, whose lines are too short to be a context and have no order yet."""

    name = "newspaper.language"
    version = 1
    parameters: ChoosingByPassage = ChoosingByPassage()

    @property
    def models(self) -> tuple[str, ...]:
        return (known_model(LANGUAGE_MODEL).identity,)

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        if transcript.source != "recognition":
            return transcript
        offers = dict(NewsprintTranscript.of(transcript).offers)
        lines = _rewritten(transcript.lines, lambda chars: self._chosen(chars, offers), self.parameters)
        return transcript.model_copy(update={"lines": lines})

    def _chosen(self, chars: list[Char], offers: Mapping[Box, Offers]) -> list[str]:
        # The model is shown simplified forms, so that it judges the word and leaves its form to the ink.
        p, texts = self.parameters, [char.text for char in chars]
        plain = list(map(simplified, texts))
        for at, char in enumerate(chars):
            own = offers.get(char.box) or ((char.text, char.confidence), *char.runners_up)
            if not is_han(char.text) or own[0][1] > p.sure:
                continue
            model = masked_model()
            # It has no opinion on a character that it does not know, which is no reason to change it.
            known = [
                (text, odds)
                for text, odds in own
                if odds > p.supported and is_han(text) and model.knows(simplified(text))
            ]
            if len(known) < 2 or not model.knows(plain[at]):
                continue
            before, after = "".join(plain[max(at - p.context, 0) : at]), "".join(plain[at + 1 :][: p.context])
            scores = zip(known, model.scores(before, after, [simplified(text) for text, _ in known]), strict=True)
            best = max(scores, key=lambda scored: math.log(scored[0][1]) + p.weight * scored[1])[0][0]
            if simplified(best) != plain[at]:
                texts[at], plain[at] = best, simplified(best)
        return texts


def _rewritten(lines: tuple[Line, ...], choose: Callable[[list[Char]], list[str]], p: Changing) -> tuple[Line, ...]:
    """`choose` gives the texts of one passage's characters."""
    chars = [[*line.chars] for line in lines]
    for passage in passages(lines, p.passages):
        places = [(own, at) for own in (chars[n] for n in passage) for at, char in enumerate(own) if char.text != " "]
        for (own, at), text in zip(places, choose([own[at] for own, at in places]), strict=True):
            own[at] = _changed(own[at], text, p)
    return tuple(line.model_copy(update={"chars": own}) for line, own in zip(lines, chars, strict=True))


def _changed(char: Char, text: str, p: Changing) -> Char:
    """What it was becomes the first runner-up."""
    if text == char.text:
        return char
    confidence = min(char.confidence, p.most_confidence)
    odds = min(char.runners_up[0][1] if char.runners_up else 1, confidence, round(1 - confidence, 4))
    others = [(char.text, odds), *(other for other in char.runners_up if other[0] != text)]
    return char.model_copy(
        update={"text": text, "confidence": confidence, "runners_up": others[: max(len(char.runners_up), 1)]}
    )
