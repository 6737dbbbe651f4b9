"""Drawing a seeded random sample of what a run delivered."""

import random
from bisect import bisect
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import cache
from itertools import accumulate

from chengpin.delivery.model import contents_of
from chengpin.delivery.review.acceptance import Sample, Subject, Unit
from chengpin.delivery.review.inspection import limit_for
from chengpin.delivery.review.proofs import Proofs
from chengpin.ocr.library import PageLibrary
from chengpin.records import Box, Geometry


def limit_of(proofs: Proofs) -> float:
    return limit_for(proofs.job)


def population_of(proofs: Proofs, subject: Subject) -> int:
    """In characters."""
    if subject == "text":
        return sum(page.printed for page in proofs.pages)
    return sum(unit.size for unit in _articles(proofs))


def draw_sample(library: PageLibrary, proofs: Proofs, subject: Subject, characters: int, seed: int, who: str) -> Sample:
    """Every line, or every article, is as likely as any other. Only the pages that are drawn are loaded."""
    refs = proofs.pages

    @cache
    def load(index: int) -> tuple[Geometry, list[tuple[Box, str]]]:
        page = library.page(refs[index])
        return page.geometry, [(line.box, line.text) for line in page.every_line()]

    starts = [0, *accumulate(ref.lines for ref in refs)]

    def line(number: int) -> Unit:
        index = bisect(starts, number) - 1
        box, text = load(index)[1][number - starts[index]]
        return Unit(page=index, box=box, text=text)

    articles = _articles(proofs)
    unit_of: Callable[[int], Unit] = line if subject == "text" else articles.__getitem__
    drawn: dict[int, Unit] = {}
    for number in _shuffled(starts[-1] if subject == "text" else len(articles), seed):
        if (unit := unit_of(number)).size:
            drawn[number] = unit
            if (characters := characters - unit.size) <= 0:
                break
    return Sample(
        number=0,
        subject=subject,
        revision=proofs.revision,
        content=contents_of(proofs.items)[subject],
        seed=seed,
        population=population_of(proofs, subject),
        limit=limit_of(proofs),
        who=who,
        when=datetime.now(UTC),
        units=[drawn[number] for number in sorted(drawn)],
        places=sorted(drawn),
        scans={unit.page: refs[unit.page].place for unit in drawn.values()},
        geometries={unit.page: load(unit.page)[0] for unit in drawn.values()},
    )


def _articles(proofs: Proofs) -> list[Unit]:
    firsts = accumulate((len(item.pages) for item in proofs.items), initial=0)
    return [
        Unit(page=first + window.sheet, box=box, text=text)
        for item, first in zip(proofs.items, firsts, strict=False)
        for window in item.windows
        for box, text in window.articles
    ]


def _shuffled(count: int, seed: int) -> Iterator[int]:
    """Fisher and Yates, lazily. Unlike shuffle(), random() gives the same numbers in every version of Python."""
    chance = random.Random(seed)
    moved: dict[int, int] = {}
    for done in range(count):
        pick = done + int(chance.random() * (count - done))
        yield moved.get(pick, pick)
        moved[pick] = moved.get(done, done)
