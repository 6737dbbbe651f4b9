"""The order that people gave an item's pages at the desk. No file is touched for it."""

from collections.abc import Sequence
from datetime import datetime

from pydantic import BaseModel

from chengpin.proofreading.edits import Drop, Lacking, Move, PagePlace


class Arrangement(BaseModel, frozen=True):
    """What was said of one page."""

    dropped: str = ""
    """Why it is not delivered."""
    moves: tuple[tuple[datetime, PagePlace | None], ...] = ()
    """When it was put behind which page. None is the start of the item."""
    lacking: tuple[str, ...] = ()
    """The printed numbers, near it, that the original does not have."""

    def __bool__(self) -> bool:
        return bool(self.dropped or self.moves or self.lacking)

    def with_edit(self, edit: Drop | Move | Lacking) -> "Arrangement":
        if isinstance(edit, Drop):
            return self.model_copy(update={"dropped": edit.reason})
        if isinstance(edit, Move):
            return self.model_copy(update={"moves": (*self.moves, (edit.at, edit.after))})
        return self.model_copy(update={"lacking": (*self.lacking, *edit.numbers)})


def order_of(places: Sequence[PagePlace], said: Sequence[Arrangement]) -> tuple[list[int], set[int]]:
    """Every page, dropped or not, in its new order; and those that were put behind a page that is no longer there."""
    order, lost = list(range(len(places))), set()
    moves = [(at, page, after) for page, own in enumerate(said) for at, after in own.moves]
    for _, page, after in sorted(moves, key=lambda move: move[:2]):
        target = -1 if after is None else _found(after, places)
        if target is None:
            lost.add(page)
        elif target != page:
            order.remove(page)
            order.insert(order.index(target) + 1 if target >= 0 else 0, page)
    return order, lost


def _found(wanted: PagePlace, places: Sequence[PagePlace]) -> int | None:
    """The same scan, even under a new name; or else a new scan under the same name."""
    offers = [
        (place.sha256 == wanted.sha256, place.file == wanted.file, -index)
        for index, place in enumerate(places)
        if (place.frame, place.side) == (wanted.frame, wanted.side)
    ]
    same_scan, same_name, index = max(offers, default=(False, False, 0))
    return -index if same_scan or same_name else None
