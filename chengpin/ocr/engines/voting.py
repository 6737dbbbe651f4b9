"""Settling what two readings of a line dispute, by a third that fails differently.

Every reading keeps its say in a character's probability, so a dispute that is settled still leads the desk's queue.
"""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.cutting import InkedStrip, ink_boxes
from chengpin.ocr.engines.decoding import Guess, Reading, printed
from chengpin.ocr.engines.protocols import Recogniser


class Voting(Parameters):
    quick: float = 0.5
    """The weight of a low, narrowed reading. One at full size has 1."""
    exact: float = 1.3
    """The weight of one in floating point."""
    sure: float = 0.85
    """A letter or character that all readings agree on less surely is read once more."""
    context: int = 3
    """Characters shown on each side of a dispute."""
    most_in_parts: float = 0.6
    """The share of a line above which the whole is read."""
    reach: float = 0.75
    """In heights of the type: how far apart two readings may name one character."""
    gap: float = 0.8
    """The cost of a character that only one reading has. Two that differ cost 1."""
    silence: float = 0.6
    """The weight of saying nothing. The network drops characters far more often than it makes them up."""
    candidates: int = 8
    """How many are kept."""


VOTING = Voting()
_BY_SHAPE = set("…—")
"""These are counted in the ink, whatever the readings say."""


class Opinion(NamedTuple):
    weight: float
    guesses: list[Guess]


@cache
def plain(char: str) -> str:
    """The network picks a mark's width at random, which is no opinion on what is printed."""
    return unicodedata.normalize("NFKC", char) if "！" <= char <= "～" else "·" if char in "・•" else char


def arbitrated(
    networks: Recogniser, line: InkedStrip, best: list[Guess], others: Sequence[Opinion], p: Voting = VOTING
) -> list[Guess]:
    """`best` with the places that it doubts, or that the others dispute, read in floating point and voted on."""
    own = printed(best)
    if not own:
        return best
    size, length = line.type_height, line.grey.shape[1]
    slots = _slots([Opinion(1, own), *others], size, p)
    disputed = [slot.centre for slot in slots if slot.is_disputed(1 + len(others), p)]
    if not disputed:
        return best
    boxes = ink_boxes(line, own)
    cuts = [0, *((before.right + after.left) // 2 for before, after in pairwise(boxes)), length]
    places = sorted({min(range(len(own)), key=lambda index: abs(own[index].centre - at)) for at in disputed})
    windows: list[list[int]] = []
    for index in places:
        first, end = max(index - p.context, 0), min(index + p.context + 1, len(own))
        if windows and first <= windows[-1][1]:
            windows[-1][1] = end
        else:
            windows.append([first, end])
    if sum(cuts[end] - cuts[first] for first, end in windows) > p.most_in_parts * length:
        windows = [[0, len(own)]]
    exact: list[Guess] = []
    for start, end in ((cuts[first], cuts[end]) for first, end in windows if cuts[end] > cuts[first]):
        exact += [guess.moved(start) for guess in Reading(networks, line.grey[:, start:end], exact=True).guesses]
    # The outermost characters were shown only as context, and may be cut.
    heard = [(cuts[first + (first > 0)], cuts[end - (end < len(own))]) for first, end in windows]

    def is_heard(centre: float) -> bool:
        return any(low <= centre < high for low, high in heard)

    opinions = [Opinion(p.exact, exact), Opinion(1, best), *others]
    slots = _slots(opinions, size, p)
    settled = _counted([slot for slot in slots if is_heard(slot.centre)], opinions, p)
    rest = [slot.guesses[1] for slot in slots if not is_heard(slot.centre) and 1 in slot.guesses]
    spaces = [
        g for some, inside in ((exact, True), (best, False)) for g in _spaces(some) if is_heard(g.centre) == inside
    ]
    return sorted([*settled, *rest, *spaces], key=lambda guess: guess.centre)


def voted(opinions: Sequence[Opinion], size: float, p: Voting = VOTING) -> list[Guess]:
    """The weighted mean of the opinions, character by character. Spaces are the first's."""
    settled = _counted(_slots(opinions, size, p), opinions, p)
    return sorted([*settled, *_spaces(opinions[0].guesses)], key=lambda guess: guess.centre)


def _spaces(guesses: list[Guess]) -> list[Guess]:
    return [guess for guess in guesses if guess.text == " "]


def _counted(slots: list["_Slot"], opinions: Sequence[Opinion], p: Voting) -> list[Guess]:
    kept: list[Guess] = []
    overruled: list[tuple[float, float]] = []
    for slot in slots:
        said = sum(opinions[number].weight * _said(guess) for number, guess in slot.guesses.items())
        silent = p.silence * sum(o.weight for number, o in enumerate(opinions) if number not in slot.guesses)
        whole = silent + sum(opinions[number].weight for number in slot.guesses)
        if said > silent:
            kept.append(slot.mean(opinions, whole, p))
        else:
            overruled.append((slot.centre, said / whole))
    # The ink of a character that was overruled is now its neighbour's, which must be looked at.
    for centre, share in overruled if kept else []:
        index = min(range(len(kept)), key=lambda at: abs(kept[at].centre - centre))
        kept[index] = kept[index].doubted(1 - share)
    return kept


def _said(guess: Guess) -> float:
    """The probability of any character at all, against the blank."""
    return min(sum(odds for char, odds in guess.candidates if char != " "), 1.0)


@dataclass
class _Slot:
    """What the opinions, by their numbers, say of one place."""

    guesses: dict[int, Guess] = field(default_factory=dict)

    @property
    def centre(self) -> float:
        return fmean(guess.centre for guess in self.guesses.values())

    @property
    def texts(self) -> set[str]:
        return {plain(guess.text) for guess in self.guesses.values()}

    def is_disputed(self, opinions: int, p: Voting) -> bool:
        if self.texts <= _BY_SHAPE:
            return False
        if len(self.guesses) < opinions or len(self.texts) > 1:
            return True
        return self.guesses[0].text.isalnum() and self.guesses[0].confidence < p.sure

    def mean(self, opinions: Sequence[Opinion], whole: float, p: Voting) -> Guess:
        shares: dict[str, float] = {}
        forms: dict[str, str] = {}
        for number, guess in self.guesses.items():
            for char, odds in guess.candidates:
                if char != " ":
                    form = forms.setdefault(plain(char), char)
                    shares[form] = shares.get(form, 0) + opinions[number].weight * odds / whole
        return Guess(self.centre, sorted(shares.items(), key=lambda item: -item[1])[: p.candidates])


def _slots(opinions: Sequence[Opinion], size: float, p: Voting) -> list[_Slot]:
    slots: list[_Slot] = []
    for number, opinion in enumerate(opinions):
        guesses = [letter for guess in printed(opinion.guesses) for letter in _spelt(guess, size)]
        slots = _aligned(slots, guesses, number, size, p)
    return slots


def _spelt(guess: Guess, size: float) -> list[Guess]:
    """Ⅲ and III are one print, so a Roman numeral votes letter by letter."""
    if not "Ⅰ" <= guess.text <= "ⅿ":
        return [guess]
    letters = unicodedata.normalize("NFKC", guess.text)
    odds = sum(share for char, share in guess.candidates if unicodedata.normalize("NFKC", char) in (letters, *letters))
    steps = (index - (len(letters) - 1) / 2 for index in range(len(letters)))
    return [Guess(guess.centre + step * size / 4, [(char, odds)]) for char, step in zip(letters, steps, strict=True)]


def _aligned(slots: list[_Slot], guesses: list[Guess], number: int, size: float, p: Voting) -> list[_Slot]:
    """The slots with these guesses in them or between them, at the least cost in edits and distance."""
    centres, texts = [slot.centre for slot in slots], [slot.texts for slot in slots]
    # The best chain of pairs that ends at each pair, by what it saves against leaving all unpaired.
    chains: list[tuple[float, int, int, int]] = []
    for i, centre in enumerate(centres):
        earlier = len(chains)
        for j, guess in enumerate(guesses):
            if (distance := abs(guess.centre - centre) / size) < p.reach:
                saving = 2 * p.gap - (plain(guess.text) not in texts[i]) - distance / 2
                links = [(chain[0], at) for at, chain in enumerate(chains[:earlier]) if chain[2] < j]
                before, link = max(links, default=(0.0, -1))
                chains.append((before + saving, i, j, link))
    pairs, link = [], max(range(len(chains)), key=lambda at: chains[at][0], default=-1)
    while link >= 0:
        _, i, j, link = chains[link]
        pairs.append((i, j))
    result: list[_Slot] = []
    last_i = last_j = 0
    for i, j in [*reversed(pairs), (len(slots), len(guesses))]:
        between = [*slots[last_i:i], *(_Slot({number: guess}) for guess in guesses[last_j:j])]
        result += sorted(between, key=lambda slot: slot.centre)
        if i < len(slots):
            result.append(_Slot({**slots[i].guesses, number: guesses[j]}))
        last_i, last_j = i + 1, j + 1
    return result
