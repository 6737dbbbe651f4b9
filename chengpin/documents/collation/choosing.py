"""Which of a page's numbers is its own: one that its neighbours count on from, or that stands where theirs do."""

from collections.abc import Sequence
from typing import NamedTuple

from chengpin.core.parameters import Parameters
from chengpin.documents.collation.folios import Folio, Signs


class Choosing(Parameters):
    near: int = 6
    """Pages: how far away one may confirm another's number."""
    drift: float = 0.035
    """The share of a page by which a number's place differs from scan to scan."""
    side_drift: float = 0.015
    """The same in a side margin, where a translation's numbers of the original wander."""
    sideways: float = 0.08
    """The same across the page."""
    margin: float = 0.13
    """A number by itself within this share of the head or the foot needs no other to be believed."""
    trend: int = 4
    """So many numbers in one place may show a book scanned backwards, or on one side of each leaf."""


CHOOSING = Choosing()


class Printed(NamedTuple):
    folio: Folio
    confirmed: bool
    """Other pages show that the book has its numbers there."""


def printed_numbers(pages: Sequence[Signs], p: Choosing = CHOOSING) -> list[Printed | None]:
    chosen: dict[int, Folio] = {}
    for index, page in enumerate(pages):
        votes = [(_votes(pages, index, folio, p), folio.edge == "centre", folio.bare, folio) for folio in page.folios]
        enough = [vote for vote in votes if vote[0] >= (1 if vote[2] and vote[3].edge != "side" else 2)]
        if enough:
            chosen[index] = max(enough, key=lambda vote: (vote[1], vote[0], vote[2]))[3]
    # A chapter's first page has its number at the foot, where the others have it at the head.
    for index, page in enumerate(pages):
        near = [(other - index, chosen[other]) for other in _around(index, len(pages), p.near) if other in chosen]
        for folio in page.folios if index not in chosen else ():
            if folio.edge != "side" and any(_follows(folio, other, step) for step, other in near):
                chosen[index] = folio
    models = list({(f.style, f.edge, f.bare, round(f.x, 2), round(f.y, 2)): f for f in chosen.values()}.values())
    numbers: list[Printed | None] = []
    for index, page in enumerate(pages):
        offers = sorted(page.folios, key=lambda folio: not folio.bare)
        placed = (folio for folio in offers if any(_stands_like(folio, model, p) for model in models))
        lone = (folio for folio in offers if _needs_no_other(folio, bool(models), p))
        if own := chosen.get(index) or next(placed, None):
            numbers.append(Printed(own, True))
        else:
            numbers.append(Printed(own, own.style == "edition") if (own := next(lone, None)) else None)
    return numbers


def _around(index: int, count: int, reach: int) -> list[int]:
    return [other for other in range(max(index - reach, 0), min(index + reach + 1, count)) if other != index]


def _follows(folio: Folio, other: Folio, step: int) -> bool:
    return other.style == folio.style and other.value - folio.value == step


def _votes(pages: Sequence[Signs], index: int, folio: Folio, p: Choosing) -> int:
    level = [
        (other - index, theirs)
        for other in _around(index, len(pages), p.near)
        for theirs in pages[other].folios
        if _is_level(folio, theirs, p)
    ]
    votes = sum(_follows(folio, theirs, step) for step, theirs in level)
    for pace in (-1, 2) if folio.bare and not votes else ():
        if sum(_follows(folio, theirs, pace * step) for step, theirs in level) + 1 >= p.trend:
            return 2
    return votes


def _is_level(folio: Folio, other: Folio, p: Choosing) -> bool:
    if (folio.style, folio.edge) != (other.style, other.edge):
        return False
    if folio.edge == "centre" or folio.style == "edition":
        return True
    return abs(folio.y - other.y) < (p.side_drift if folio.edge == "side" else p.drift)


def _stands_like(folio: Folio, model: Folio, p: Choosing) -> bool:
    """Facing pages mirror each other, and front matter has its Roman numbers where the body has its own."""
    if (folio.style, model.style) == ("roman", "arabic"):
        model = model.model_copy(update={"style": "roman"})
    mirrored = abs(abs(folio.x - 0.5) - abs(model.x - 0.5)) < p.sideways or folio.edge == "centre"
    return _is_level(folio, model, p) and mirrored and (folio.bare or not model.bare)


def _needs_no_other(folio: Folio, others_known: bool, p: Choosing) -> bool:
    outermost = min(folio.y, 1 - folio.y) < p.margin
    return folio.bare and folio.edge != "side" and (outermost or (not others_known and folio.edge != "top"))
