"""From drafts to lines, by what the words show of the whole page: its direction, and which way its rows run."""

from dataclasses import dataclass, replace

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.ocr.engines.decoding import Guess
from chengpin.ocr.engines.line_reader import Draft, finished
from chengpin.ocr.engines.script import in_script
from chengpin.ocr.engines.words import WordChoice, sense, strangeness, with_likely_words
from chengpin.ocr.profiles.newspaper.lines import NewsprintLineReader
from chengpin.records import Line, Script

_MIRRORED = str.maketrans("（）()《》〈〉【】〔〕", "）（)(》《〉〈】【〕〔")


class NewsprintFinishing(Parameters):
    """Sense is in the units of `strangeness`."""

    words: WordChoice = WordChoice(weight=0.5, choices=10)
    plainly: float = 8.0
    """How much more sense a row must make one way to go against the rest of its page."""
    plainly_columns: float = 16.0
    """How much more sense a page that was found as rows must make as columns."""
    han_share: float = 0.6
    """Only a row with more than this share of Han characters may run leftwards."""


FINISHING = NewsprintFinishing()


@dataclass(frozen=True)
class LineFinisher:
    reader: NewsprintLineReader
    script: Script
    custom: float | None
    """Among columns, how far rows are presumed to run leftwards."""
    page_size: tuple[int, int]
    p: NewsprintFinishing = FINISHING

    def line(self, draft: Draft) -> Line | None:
        lead = _leftward_lead(draft, self.p) if self.custom is not None else None
        leftwards = lead is not None and lead + (self.custom or 0) > 0
        draft = self.reader.read_leftwards(draft) if leftwards else draft
        step = -1 if leftwards else 1
        as_read = [in_script(guess, self.script) for guess in draft.guesses][::step]
        chosen = [_led_by_its_choice(guess) for guess in with_likely_words(as_read, self.p.words)[::step]]
        line = finished(replace(draft, guesses=chosen), "mixed", self.page_size)
        if line and leftwards:
            chars = [char.model_copy(update={"text": char.text.translate(_MIRRORED)}) for char in reversed(line.chars)]
            return line.model_copy(update={"chars": chars, "leftwards": True})
        return line


def reads_as_columns(drafts: list[Draft], p: NewsprintFinishing = FINISHING) -> bool:
    """On a page of old adverts most lines are found as rows. Its columns, and its rows backwards, make the words."""
    balance = 0.0
    for draft in drafts:
        text = "".join(filter(is_han, draft.text))
        is_column = draft.inked.strip.direction == "vertical"
        balance += sense(text, p.words) if is_column else _gain_backwards(text, p)
    return balance > p.plainly_columns


def custom_of_rows(drafts: list[Draft], p: NewsprintFinishing = FINISHING) -> float:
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


def _led_by_its_choice(guess: Guess) -> Guess:
    """A character that the words chose takes the lead's probability, so that it is still ranked first."""
    ranked = sorted((probability for _, probability in guess.candidates), reverse=True)
    return Guess(guess.centre, [(char, p) for (char, _), p in zip(guess.candidates, ranked, strict=True)])
