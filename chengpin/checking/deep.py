"""The deep check: a seeded sample of the delivered pages is read afresh."""

import math
import random
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from chengpin.checking.figures import DeepFigures, LayerFit, TextEstimate
from chengpin.checking.items import DeliveredItem, DeliveredPage
from chengpin.checking.rereading import Tally, offsets, read_afresh, sure_wording, tally
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged
from chengpin.checking.wording import ENOUGH, Wording, unrelated
from chengpin.core import progress
from chengpin.core.text import printable
from chengpin.core.workers import worker_count
from chengpin.proofreading.error_rate import interval

SAMPLE_PAGES = 20
_TOLERANCE_MM = 1.0
_STRAY_SHARE = 0.1
"""Of a page's characters. Our own boxes miss a few, so fewer than this beyond the tolerance prove nothing."""
_PLENTY = 4 * ENOUGH
_RESAMPLINGS = 2000


@dataclass(frozen=True)
class Sampling:
    seed: int = 0
    pages: int = SAMPLE_PAGES


@dataclass
class _Reread:
    violations: list[Violation] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    offsets: list[float] = field(default_factory=list)


def look_deep(items: Sequence[DeliveredItem], sampling: Sampling) -> tuple[list[Violation], DeepFigures]:
    pages = [page for item in items for page in item.pages]
    drawn = random.Random(sampling.seed).sample(range(len(pages)), min(sampling.pages, len(pages)))
    sample = [pages[index] for index in sorted(drawn)]
    results = []
    with ThreadPoolExecutor(worker_count()) as pool:
        for result in pool.map(_reread, sample):
            results.append(result)
            progress.report("抽样重读", len(results), len(sample))
    figures = DeepFigures(
        seed=sampling.seed,
        pages=len(pages),
        sample=[f"{page.path}#{page.name}" for page in sample],
        layer=_fit([offset for result in results for offset in result.offsets]),
        text=_estimate([result.tally for result in results], len(pages), sampling.seed),
    )
    return [violation for result in results for violation in result.violations], figures


def _reread(page: DeliveredPage) -> _Reread:
    try:
        frame = page.frame()
    except Damaged as error:
        return _Reread([Violation("file.damaged", page.path, reason=printable(str(error))[:120])])
    result, read = _Reread(), read_afresh(page, frame)

    def found(rule: str, **values: object) -> None:
        result.violations.append(Violation(rule, page.path, page=page.name, **values))

    fresh = sure_wording(read)
    # A table or a plate may well be printed on its side.
    if len(fresh) >= ENOUGH and any(one.geometry.quarter_turns == 2 for one in read):
        found("deep.upside-down")
    delivered = None
    with suppress(Damaged, OSError):  # the rules have named that file
        delivered = page.text()
    if delivered is None:
        return result
    given = Wording.of(delivered.text)
    if len(fresh) >= _PLENTY and len(given) < len(fresh) / 2:
        found("content.page-untranscribed")
    elif len(fresh) >= _PLENTY and unrelated(fresh, given):
        found("deep.other-text")
    result.tally, result.offsets = tally(read, delivered.text), offsets(read, delivered.placed, frame.dpi)
    stray = [offset for offset in result.offsets if offset > _TOLERANCE_MM]
    if len(stray) >= ENOUGH and len(stray) > _STRAY_SHARE * len(result.offsets):
        found("deep.offset", share=len(stray) / len(result.offsets), millimetres=float(np.median(stray)))
    return result


def _fit(millimetres: Sequence[float]) -> LayerFit | None:
    if not millimetres:
        return None
    middle, high = np.percentile(millimetres, [50, 95])
    within = sum(offset <= _TOLERANCE_MM for offset in millimetres) / len(millimetres)
    return LayerFit(characters=len(millimetres), within_1mm=within, median_mm=middle, p95_mm=high)


def _estimate(tallies: Sequence[Tally], pages: int, seed: int) -> TextEstimate | None:
    """The interval runs from what is surely wrong to all that may be, each widened for the luck of the draw."""
    compared = sum(one.compared for one in tallies)
    if not compared:
        return None
    counts = np.array([(one.compared, one.surely_wrong, one.at_most_wrong) for one in tallies])
    population = round(compared * pages / len(tallies))
    low = interval(int(counts[:, 1].sum()), compared, population)[0]
    high = interval(math.ceil(counts[:, 2].sum()), compared, population)[1]
    if len(tallies) < pages:
        # Errors gather on bad pages, so the pages are resampled too.
        draws = np.random.default_rng(abs(seed)).multinomial(len(counts), [1 / len(counts)] * len(counts), _RESAMPLINGS)
        sums = draws @ counts
        rates = sums[:, 1:] / np.maximum(sums[:, :1], 1)
        low, high = min(low, np.percentile(rates[:, 0], 2.5)), max(high, np.percentile(rates[:, 1], 97.5))
    rate = sum(one.likely_wrong for one in tallies) / compared
    differing = sum(one.differing for one in tallies)
    return TextEstimate(characters=compared, differing=differing, rate=rate, low=min(low, rate), high=high)
