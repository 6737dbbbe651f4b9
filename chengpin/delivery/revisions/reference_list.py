"""The 校勘 list beside the tree, for a job that names a reference text."""

from chengpin.delivery.model import Delivery
from chengpin.delivery.workspace import Workspace
from chengpin.ocr.reference.differences import NAME, collation_list
from chengpin.ocr.reference.text import reference_at


def with_reference_list(delivery: Delivery) -> Delivery:
    workspace, reference = Workspace(delivery.job.destination), reference_at(delivery.job.pages.reference)
    refs = [ref for item in delivery.items for ref in item.pages]
    names = [ref.file.key for ref in refs]
    part = workspace.parts.make_bytes(
        ("reference list", reference.identity, reference.line_ends, names, [ref.identity for ref in refs]),
        lambda: collation_list(zip(names, workspace.library.pages(refs), strict=True), reference),
    )
    return delivery.model_copy(update={"extras": delivery.extras | {NAME: part}})
