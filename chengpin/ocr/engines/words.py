"""Choosing among a line's doubtful characters by the words that they would make."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache

from chengpin.core.lexicon import ALL_WORDS, looked_up
from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han, simplified
from chengpin.ocr.engines.decoding import Guess

_LONGEST_WORD = 4
_ALL_WORDS = math.log(ALL_WORDS)


class WordChoice(Parameters):
    weight: float = 0.4
    """Of the words against the network. The list is of modern prose, and must not overrule what is plain to see."""
    sure: float = 0.98
    """A character with more confidence is left as it is."""
    choices: int = 6
    """How many of a doubtful character's candidates are tried."""
    by_frequency: bool = True
    """Otherwise every word counts alike, as it must for a classical text."""


WORDS = WordChoice()


@lru_cache(1 << 16)
def _looked_up(word: str) -> tuple[float | None, bool]:
    """The negative logarithm of its frequency, if it is a word; and whether a longer one begins with it."""
    listed = looked_up(word)
    return _ALL_WORDS - math.log(listed.times) if listed.times else None, listed.begins_longer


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
    best: list[tuple[float, tuple[str, ...]]] = [(0.0, ()), *[(math.inf, ())] * len(choices)]
    for start in range(len(choices)):
        open_words = [("", *best[start])]
        for end in range(start, min(start + _LONGEST_WORD, len(choices))):
            open_words = [
                (word + _plain(char), cost + doubt, (*chars, char))
                for word, cost, chars in open_words
                if len(word) < 2 or _looked_up(word)[1]
                for char, doubt in choices[end]
            ]
            for word, cost, chars in open_words:
                if (rarity := _looked_up(word)[0]) or end == start:
                    offer = cost + p.weight * ((rarity or _ALL_WORDS - 1) if p.by_frequency else 1), chars
                    best[end + 1] = min(best[end + 1], offer)
    return best[-1]
