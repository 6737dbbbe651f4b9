"""Moving and dropping pages, and saying that the original lacks some."""

from datetime import UTC, datetime
from typing import Literal

from pydantic import BaseModel

from chengpin.core.messages import Catalogue
from chengpin.delivery.inspecting.findings import scan_names
from chengpin.documents.collation.statements import stated_numbers
from chengpin.proofreading.edits import Drop, Edit, Lacking, Move
from chengpin_app.desk.actions import Context, Needed
from chengpin_app.desk.guard import Refusal

message = Catalogue(__name__)


class MovePage(BaseModel):
    kind: Literal["move"]
    after: int | None
    """A page of the same item. None puts this one first."""

    def edits(self, on: Context) -> list[Edit]:
        if self.after is None:
            return [Move(box=on.whole, after=None, at=datetime.now(UTC), summary="移到最前")]
        pages = on.job.scanned_pages_of(on.job.item_of[on.index])
        if self.after == on.index or self.after not in pages:
            raise Refusal.of(400, message("desk.no-place"))
        refs = [on.job.refs[index] for index in pages]
        name = scan_names([(ref.file.key, ref.frame, ref.side) for ref in refs])[pages.index(self.after)]
        return [
            Move(box=on.whole, after=on.job.refs[self.after].place, at=datetime.now(UTC), summary=f"移到 {name} 之后")
        ]


class DropPage(BaseModel):
    kind: Literal["drop"]
    reason: Needed

    def edits(self, on: Context) -> list[Edit]:
        others = (index for index in on.job.scanned_pages_of(on.job.item_of[on.index]) if index != on.index)
        if all(on.job.standing(index).arrangement.dropped for index in others):
            raise Refusal.of(400, message("desk.last-page"))
        return [Drop(box=on.whole, reason=self.reason)]


class StateLacking(BaseModel):
    kind: Literal["lacking"]
    numbers: Needed

    def edits(self, on: Context) -> list[Edit]:
        try:
            return [Lacking(box=on.whole, numbers=tuple(stated_numbers(self.numbers)))]
        except ValueError as error:
            raise Refusal.of(400, message("desk.no-page-number", piece=error)) from error
