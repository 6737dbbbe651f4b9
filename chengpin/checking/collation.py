"""The deep check's collation: a glance at every delivered page, for its printed number and its likeness to others."""

from collections.abc import Collection, Iterator, Sequence

from chengpin.checking.items import DeliveredItem, DeliveredPage
from chengpin.checking.rereading import afresh, read_afresh
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged
from chengpin.core import progress
from chengpin.core.workers import waiting_together
from chengpin.inspection.items import Glimpse, glimpse, inspect_glimpsed, without_named_gaps
from chengpin.records import Page


def collate_items(items: Sequence[DeliveredItem], lacking: Collection[str]) -> Iterator[Violation]:
    """`lacking` has the printed numbers that the receipt says the originals lack."""
    for done, item in enumerate(items, 1):
        yield from _collate(item.pages, lacking)
        progress.report("核对页序", done, len(items))


def _glimpse(page: DeliveredPage) -> Glimpse | None:
    try:
        return glimpse(page.frame, afresh(page))[0]
    except Damaged:
        return None  # the rules have named that file


def _collate(pages: Sequence[DeliveredPage], lacking: Collection[str]) -> Iterator[Violation]:
    seen = [(page, one) for page, one in zip(pages, waiting_together(_glimpse, pages), strict=True) if one]
    if not seen:
        return
    profile, names = pages[0].profile, [page.name for page in pages]
    if profile == "newspaper":
        # A 通版 is delivered under both its names, and bears neither number alone.
        seen = [(page, one) for page, one in seen if sum(one.look == other.look for _, other in seen) == 1]

    def read(index: int) -> Page:
        return read_afresh(seen[index][0], seen[index][0].frame())[0]

    faults, _ = inspect_glimpsed([(f"#{page.name}", one) for page, one in seen], read, lacking, profile)
    for fault in without_named_gaps(faults, names if profile == "newspaper" else []):
        if fault.rule.startswith("collation."):
            page = seen[fault.page][0]
            yield Violation(fault.rule, page.path, **fault.values, scan=f"#{page.name}", unsure=not fault.sure)
