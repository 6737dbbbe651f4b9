"""From drafts to lines, by what the words show of the whole page: its direction, and which way its rows run."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.line_reader import Draft, finished
from chengpin.ocr.engines.script import in_script
from chengpin.ocr.engines.words import WORDS, WordChoice, sense, strangeness
from chengpin.ocr.profiles.newspaper.lines import Glance, NewsprintLineReader
from chengpin.ocr.profiles.newspaper.transcript import Gathered
from chengpin.records import Line, Script

_MIRRORED = str.maketrans("（）()《》〈〉【】〔〕", "）（)(》《〉〈】【〕〔")


class NewsprintFinishing(Parameters):
    """Sense is in the units of `strangeness`."""

    words: WordChoice = WORDS
    sure: float = 0.98
    """A character with more confidence has no offers, and so stays as it was read."""
    plainly: float = 8.0
    """How much more sense a row must make one way to go against the rest of its page."""
    plainly_columns: float = 16.0
    """How much more sense a page that was found as rows must make as columns."""
    han_share: float = 0.6
    """Only a row with more than this share of Han characters may run leftwards."""
    promising: float = 0.7
    """Among columns, a strip without Han characters needs this confidence at a glance to be read closely."""


FINISHING = NewsprintFinishing()


@dataclass(frozen=True)
class LineFinisher:
    reader: NewsprintLineReader
    script: Script
    custom: float | None
    """Among columns, how far rows are presumed to run leftwards."""
    page_size: tuple[int, int]
    p: NewsprintFinishing = FINISHING
    offers: Gathered = field(default_factory=dict)
    """Gathers what the ink alone says of each doubtful character."""

    def line(self, glance: Glance) -> Line | None:
        lead = _leftward_lead(glance, self.p) if self.custom is not None else None
        leftwards = lead is not None and lead + (self.custom or 0) > 0
        # Among old columns, most of what makes no Chinese at a glance is ornament, and dear to read closely.
        is_noise = (
            self.custom is not None and glance.confidence < self.p.promising and not any(map(is_han, glance.text))
        )
        draft = glance if is_noise else self.reader.closely(glance, leftwards)
        guesses = [in_script(guess, self.script) for guess in draft.guesses]
        line = finished(replace(draft, guesses=guesses), "mixed", self.page_size)
        if line:
            self._keep_offers(line, guesses)
        if line and leftwards:
            chars = [char.model_copy(update={"text": char.text.translate(_MIRRORED)}) for char in reversed(line.chars)]
            return line.model_copy(update={"chars": chars, "leftwards": True})
        return line

    def _keep_offers(self, line: Line, guesses: list[Guess]) -> None:
        chars, han = [char for char in line.chars if is_han(char.text)], [g for g in guesses if is_han(g.text)]
        for char, guess in zip(chars, han, strict=True) if len(chars) == len(han) else ():
            if guess.confidence < self.p.sure:
                offers = ((text, float(f"{odds:.2g}")) for text, odds in guess.candidates if is_han(text))
                self.offers[char.box, char.confidence] = tuple(offers)


def reads_as_columns(drafts: Sequence[Draft], p: NewsprintFinishing = FINISHING) -> bool:
    """On a page of old adverts most lines are found as rows. Its columns, and its rows backwards, make the words."""
    balance = 0.0
    for draft in drafts:
        text = "".join(filter(is_han, draft.text))
        is_column = draft.inked.strip.direction == "vertical"
        balance += sense(text, p.words) if is_column else _gain_backwards(text, p)
    return balance > p.plainly_columns


def custom_of_rows(drafts: Sequence[Draft], p: NewsprintFinishing = FINISHING) -> float:
    """Among columns, rows run leftwards in old papers and rightwards in new ones. The words tell which."""
    votes = sum(max(min(_leftward_lead(draft, p) or 0, p.plainly), -p.plainly) for draft in drafts)
    return p.plainly if votes >= 0 else -p.plainly


def _leftward_lead(draft: Draft, p: NewsprintFinishing) -> float | None:
    """How much more sense a row of Chinese makes from the right."""
    text, printed = "".join(filter(is_han, draft.text)), draft.text.replace(" ", "")
    if draft.inked.strip.direction == "vertical" or len(text) <= max(p.han_share * len(printed), 1):
        return None
    return _gain_backwards(text, p)


def _gain_backwards(text: str, p: NewsprintFinishing) -> float:
    return strangeness(text, p.words) - strangeness(text[::-1], p.words)
