"""Choosing among a line's doubtful characters by the words that they would make."""

import importlib.util
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, simplified
from chengpin.ocr.engines.decoding import Guess

_LONGEST_WORD = 4


class WordChoice(Parameters):
    weight: float = 0.4
    """Of the words against the network. The list is of modern prose, and must not overrule what is plain to see."""
    sure: float = 0.98
    """A character with more confidence is left as it is."""
    choices: int = 6
    """How many of a doubtful character's candidates are tried."""


WORDS = WordChoice()


@dataclass(frozen=True)
class _Lexicon:
    costs: dict[str, float]
    """The negative logarithm of each word's frequency."""
    beginnings: frozenset[str]
    unknown: float


@cache
def _lexicon() -> _Lexicon:
    spec = importlib.util.find_spec("jieba")  # not imported: only its word list is used
    assert spec and spec.origin
    with Path(spec.origin).with_name("dict.txt").open(encoding="utf-8") as file:
        counts = {word: int(count) for word, count, _ in map(str.split, file) if len(word) <= _LONGEST_WORD}
    total = math.log(sum(counts.values()))
    costs = {word: total - math.log(count) for word, count in counts.items()}
    return _Lexicon(costs, frozenset(word[:end] for word in costs for end in range(2, len(word))), total - 1)


@cache
def _plain(char: str) -> str:
    return simplified(char)


def with_likely_words(guesses: list[Guess], p: WordChoice = WORDS) -> list[Guess]:
    """The guesses, each led by the candidate that reads best with its neighbours. Probabilities stay the network's."""
    if all(guess.confidence > p.sure for guess in guesses):
        return guesses
    choices = [
        [(char, -math.log(max(odds, 1e-9))) for char, odds in guess.candidates[: p.choices] if is_han(char)]
        if is_han(guess.text) and guess.confidence <= p.sure
        else [(guess.text, 0.0)]
        for guess in guesses
    ]
    return [
        Guess(guess.centre, sorted(guess.candidates, key=lambda candidate: candidate[0] != char))
        for guess, char in zip(guesses, _cheapest(choices, p)[1], strict=True)
    ]


def strangeness(text: str, p: WordChoice = WORDS) -> float:
    """Lower for a text that makes commoner and longer words."""
    return _cheapest([[(char, 0.0)] for char in text], p)[0] / p.weight


def sense(text: str, p: WordChoice = WORDS) -> float:
    """How much less strange the characters are in their words than each alone."""
    return sum(strangeness(char, p) for char in text) - strangeness(text, p)


def _cheapest(choices: Sequence[Sequence[tuple[str, float]]], p: WordChoice) -> tuple[float, tuple[str, ...]]:
    lexicon = _lexicon()
    best: list[tuple[float, tuple[str, ...]]] = [(0.0, ()), *[(math.inf, ())] * len(choices)]
    for start in range(len(choices)):
        open_words = [("", *best[start])]
        for end in range(start, min(start + _LONGEST_WORD, len(choices))):
            open_words = [
                (word + _plain(char), cost + doubt, (*chars, char))
                for word, cost, chars in open_words
                if len(word) < 2 or word in lexicon.beginnings
                for char, doubt in choices[end]
            ]
            for word, cost, chars in open_words:
                if end == start or word in lexicon.costs:
                    offer = cost + p.weight * lexicon.costs.get(word, lexicon.unknown), chars
                    best[end + 1] = min(best[end + 1], offer)
    return best[-1]
