"""A new revision is held against the delivered one before it is written."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

from chengpin.checking.rules import Violation
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.delivery.change import Change
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import DeliveredItem, Delivery, Item, PageSample, Receipt, short_hash
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.changes import file_changes, item_changes, label_changes, unnamed_losses
from chengpin.delivery.revisions.numbering import current_receipt, home_of
from chengpin.delivery.workspace import Workspace
from chengpin.records import Page, PageRecord
from chengpin.storage import Store

message = Catalogue(__name__)

_SAMPLED_PAGES = 8
_PHRASE = 4
"""Characters, or words of an alphabet."""
_SAME_TEXT = 0.25
"""The share of phrases that two readings have in common when each misreads one character in six."""
_FEWEST_PHRASES = 8


def delivered_item(item: Item) -> DeliveredItem:
    if item.as_delivered:
        return item.as_delivered
    worded = [page for page in item.pages if page.characters]
    step = -(-len(worded) // _SAMPLED_PAGES) or 1
    scans = [*(page.scan_sha256 for page in item.pages), *item.other_sources]
    return DeliveredItem(
        key=item.key,
        title=item.title,
        pages=len(item.pages),
        scans=list(dict.fromkeys(map(short_hash, filter(None, scans)))),
        samples=[
            PageSample(scan=short_hash(page.scan_sha256), record=page.as_read or page.record, side=page.side)
            for page in worded[::step]
        ],
    )


def delivered_items(job: Job, receipt: Receipt) -> list[DeliveredItem]:
    """Where a receipt names no items, the desk's list has them until the job's next run."""
    if receipt.items:
        return receipt.items
    proofs = home_of(job).load_cached(PROOFS, Proofs)
    return list(map(delivered_item, proofs.items)) if proofs and proofs.revision == receipt.revision else []


def with_changes(delivery: Delivery) -> Delivery:
    """Raises BadInput where something delivered would be lost or relabelled without the operator's word."""
    job = delivery.job
    if (older := current_receipt(job)) is None:
        return delivery
    if old := delivered_items(job, older):
        new = list(map(delivered_item, delivery.items))
        changes = item_changes(old, new, _Rereading(Workspace(job.destination), delivery.items).is_rescan)
    else:
        changes = unnamed_losses(older, (scan.sha256 for scan in delivery.scans), delivery.files)
    changes += label_changes(older, delivery.files, delivery.media)
    changes += file_changes(older, {path: part.sha256 for path, part in delivery.files.items()})
    if job.review.replace_revision != older.revision and (grave := [c for c in changes if c.needs_word]):
        raise BadInput(_refusal(job, older.revision, grave))
    return delivery.model_copy(update={"compared_with": older.revision, "changes": changes})


def change_violations(delivery: Delivery) -> list[Violation]:
    return [
        Violation("revision.loses", "", revision=delivery.compared_with, zh=change.zh, en=change.en)
        for change in delivery.changes
        if change.needs_word or change.kind in ("fewer-pages", "new-id", "new-label")
    ]


def _refusal(job: Job, number: int, changes: Iterable[Change]) -> list[Problem]:
    remedy = Problem.of(job.source, message("revision.refused", number=number))
    named = [
        Problem.of(job.source, message("revision.difference", number=number, change=change.message))
        for change in changes
    ]
    return [*named, remedy]


class _Rereading:
    """Tells new scans of a book from another book in its place, by what they say."""

    def __init__(self, workspace: Workspace, items: Sequence[Item]) -> None:
        self.library, self.items = workspace.library, items
        self._phrases_of = cache(lambda index: _phrases(self.library.pages(items[index].pages)))

    def is_rescan(self, old: DeliveredItem, index: int) -> bool:
        item = self.items[index]
        kept = {short_hash(page.scan_sha256) for page in item.pages}
        # Where few scans are kept, they speak for the book too. Where most are, the question is about the others.
        mostly_kept = 2 * len(kept & set(old.scans)) > len(old.scans)
        samples = [sample for sample in old.samples if not (mostly_kept and sample.scan in kept)]
        said = _phrases(page for sample in samples if (page := _sampled(self.library.store, sample)))
        if len(said) < _FEWEST_PHRASES or not item.pages:
            return mostly_kept or (old.title == item.title and old.key in ("", item.key))
        return len(said & self._phrases_of(index)) >= _SAME_TEXT * len(said)


def _sampled(records: Store, sample: PageSample) -> Page | None:
    record = records.load_cached(sample.record, PageRecord)
    return record.pages[sample.side] if record and sample.side < len(record.pages) else None


def _phrases(pages: Iterable[Page]) -> set[int]:
    phrases = set()
    for page in pages:
        words = re.findall(r"[A-Za-z]+|[0-9]+|\w", "".join(f"{line.text} " for line in page.every_line()))
        phrases |= {hash(tuple(words[start : start + _PHRASE])) for start in range(len(words) - _PHRASE + 1)}
    return phrases
