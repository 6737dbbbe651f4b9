"""Inspecting the items of a delivery, whose pages have all been read."""

from collections.abc import Sequence

from chengpin.checking.rules import Violation
from chengpin.core.stored import Document
from chengpin.core.workers import waiting_together
from chengpin.delivery.inspecting.findings import (
    Spotted,
    idle_statements,
    names_of_item,
    scan_names,
    statements_by_item,
)
from chengpin.delivery.inspecting.glimpses import look_of
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Delivery, Item
from chengpin.delivery.workspace import Workspace
from chengpin.documents.collation.folios import Signs
from chengpin.inspection.collating import COLLATING, Scanned, end_pages
from chengpin.inspection.items import INSPECTION_VERSION, inspect_read, without_named_gaps
from chengpin.inspection.looks import LOOK_VERSION, LOOKING
from chengpin.inspection.quality import JUDGING


class _Inspected(Document):
    spotted: list[Spotted]


def _statements(delivery: Delivery) -> list[dict[str, list[str]]]:
    """For each item."""
    scanned = [item for item in delivery.items if item.pages]
    names = [names_of_item(item.title, item.key, {page.file.key for page in item.pages}) for item in scanned]
    stated = iter(statements_by_item(delivery.job.collation, names))
    return [next(stated) if item.pages else {} for item in delivery.items]


def lacking_by_item(delivery: Delivery) -> list[list[str]]:
    """The printed numbers that the job or the desk says each original lacks."""
    return [
        sorted(
            {
                *(n for some in stated.values() for n in some),
                *(n for ref in item.as_scanned for n in ref.arrangement.lacking),
            }
        )
        for item, stated in zip(delivery.items, _statements(delivery), strict=True)
    ]


def inspect_item(job: Job, item: Item, lacking: Sequence[str]) -> list[Spotted]:
    if not (refs := item.pages):
        return []
    workspace, names = Workspace(job.destination), scan_names([(ref.file.key, ref.frame, ref.side) for ref in refs])
    named = [[window.name for window in item.windows if window.sheet == sheet] for sheet in range(len(refs))]
    signs = [ref.signs if len(own) < 2 else Signs() for ref, own in zip(refs, named, strict=True)]

    def content() -> bytes:
        looks = waiting_together(lambda ref: look_of(workspace, ref), refs)
        pages = list(map(Scanned, names, signs, looks))
        faults = inspect_read(pages, lambda page: workspace.library.page(refs[page]), lacking, job.pages.profile)
        faults = without_named_gaps(faults, [name for own in named for name in own])
        return _Inspected(spotted=[Spotted.of(f, refs[f.page].file.key, names[f.page]) for f in faults]).to_json()

    # Of a correction to the text, only one to a page's number or to the contents changes what is found.
    pages = [(ref.file.key, ref.as_read, ref.side, ref.geometry) for ref in refs]
    ends = [refs[page].identity for page in end_pages(len(refs))]
    method = INSPECTION_VERSION, LOOK_VERSION, LOOKING, COLLATING, JUDGING
    part = workspace.parts.make_bytes(("inspection", method, pages, signs, named, ends, list(lacking)), content)
    return _Inspected.from_json(workspace.parts.read(part)).spotted


def with_findings(delivery: Delivery, spotted: Sequence[list[Spotted]]) -> Delivery:
    noted = [*delivery.noted, *idle_statements(delivery.job.collation, _statements(delivery))]
    for item in delivery.items:
        names = scan_names([(ref.file.key, ref.frame, ref.side) for ref in item.scanned])
        delivered = {ref.place for ref in item.pages}
        noted += [
            Violation("collation.dropped", ref.file.key, scan=name, reason=ref.arrangement.dropped)
            for ref, name in zip(item.scanned, names, strict=True)
            if ref.place not in delivered
        ]
    return delivery.model_copy(update={"noted": noted, "spotted": list(spotted)})
