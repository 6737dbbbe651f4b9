"""An item's pages as they are delivered, after what people moved and dropped at the desk."""

from collections.abc import Sequence

from chengpin.ocr.library import PageRef
from chengpin.proofreading.arranging import order_of


def arranged(refs: Sequence[PageRef]) -> list[PageRef]:
    """A move that has lost its place counts as a correction that does not fit."""
    order, lost = order_of([ref.place for ref in refs], [ref.arrangement for ref in refs])
    kept = [page for page in order if not refs[page].arrangement.dropped] or order
    return [
        refs[page].model_copy(update={"unfit": refs[page].unfit + 1}) if page in lost else refs[page] for page in kept
    ]


def if_rearranged(refs: Sequence[PageRef]) -> list[PageRef]:
    """For `Item.scanned`."""
    return list(refs) if any(ref.arrangement.dropped or ref.arrangement.moves for ref in refs) else []
