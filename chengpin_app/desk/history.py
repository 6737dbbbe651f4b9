"""Who changed what, and what became of it."""

from typing import TypedDict

from chengpin.proofreading.log import undone
from chengpin_app.desk.job import OpenJob


class Entry(TypedDict):
    page: int
    number: int
    who: str
    when: str
    summary: str
    unfit: bool
    undone_by: str
    undoing: int | None
    """The correction to undo in order to bring this one back."""


def history_of(job: OpenJob, index: int) -> list[Entry]:
    """Newest first."""
    standing, gone = job.standing(index), undone(job.log(index))
    return [
        Entry(
            page=index,
            number=correction.number,
            who=correction.who,
            when=correction.when.isoformat(),
            summary=str(correction),
            unfit=correction.number in standing.unfit,
            undone_by=gone[correction.number].who if correction.number in gone else "",
            undoing=gone[correction.number].number if correction.number in gone else None,
        )
        for correction in reversed(standing.corrections)
        if correction.edits
    ]
