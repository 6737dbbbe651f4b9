"""Who changed what, and what became of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypedDict

from chengpin.proofreading.edits import Correction
from chengpin.proofreading.log import in_force, undone
from chengpin.proofreading.places import carried
from chengpin.records import Page
from chengpin_app.desk.job import OpenJob

Kind = Literal["all", "changes", "confirmations", "undone", "unfit"]
_CONTEXT = 12


class Entry(TypedDict):
    page: int
    number: int
    who: str
    when: str
    summary: str
    unfit: bool
    lapsed: bool
    """It confirmed a character whose fix has since been undone or restored."""
    undone_by: str
    undoing: int | None
    """The correction to undo in order to bring this one back."""


@dataclass(frozen=True)
class Happened:
    page: int
    correction: Correction
    unfit: bool
    holds: bool
    undoing: Correction | None

    def is_of(self, kind: Kind) -> bool:
        if kind in ("changes", "confirmations"):
            return self.unfit or self.correction.only_confirms == (kind == "confirmations")
        return {"all": True, "undone": self.undoing is not None, "unfit": self.unfit}[kind]

    def entry(self) -> Entry:
        return Entry(
            page=self.page,
            number=self.correction.number,
            who=self.correction.who,
            when=self.correction.when.isoformat(),
            summary=str(self.correction),
            unfit=self.unfit,
            lapsed=not (self.holds or self.undoing),
            undone_by=self.undoing.who if self.undoing else "",
            undoing=self.undoing.number if self.undoing else None,
        )


def happened_on(job: OpenJob, index: int) -> Iterator[Happened]:
    """Newest first."""
    standing, log = job.standing(index), job.log(index)
    gone, holding = undone(log), {entry.number for entry in in_force(log)}
    for own in reversed(standing.corrections):
        if own.edits:
            yield Happened(index, own, own.number in standing.unfit, own.number in holding, gone.get(own.number))


def history_of(job: OpenJob, index: int) -> list[Entry]:
    """Newest first."""
    return [happened.entry() for happened in happened_on(job, index)]


def context_of(correction: Correction, page: Page) -> dict[str, object]:
    """The line that its first edit is in, as that now reads: before the place, at it, and after."""
    edit = next((edit for edit in correction.edits if edit.subject in ("text", "emphasis")), None)
    if edit and not correction.stranded:
        box = carried(edit.box, correction.geometry, page.geometry)
        shares = [line.box.grown(round(line.size / 4)).overlap(box) for line in page.every_line()]
        if any(shares):
            number = shares.index(max(shares))
            line = page.every_line()[number]
            own, way = box.along(line.direction), -1 if line.leftwards else 1
            low, high = sorted((way * own.left, way * own.right))
            centres = [way * char.box.along(line.direction).centre[0] for char in line.chars]
            start, end = sum(centre < low for centre in centres), sum(centre <= high for centre in centres)
            parts = line.text[:start][-_CONTEXT:], line.text[start:end], line.text[end:][:_CONTEXT]
            return {"line": number, "context": parts}
    return {"line": None, "context": None}
