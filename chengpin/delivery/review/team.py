"""Who is to proofread which pages of a job, and who has done so. Like corrections, the entries are only added to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeVar

from chengpin.core.stored import Document
from chengpin.proofreading.edits import PagePlace
from chengpin.storage import Store

K = TypeVar("K")
Stage = Literal["first", "second"]
STAGE_NAMES: dict[Stage, str] = {"first": "初校", "second": "二校"}


class TeamEntry(Document):
    number: int = 0
    kind: Literal["assigned", "done", "reopened"]
    stage: Stage
    pages: list[PagePlace]
    who: str
    when: datetime
    person: str = ""
    """To whom the pages are assigned. Empty takes them back."""
    characters: int = 0
    """Of a page that is done, as it then read."""
    token: str = ""


@dataclass(frozen=True)
class Work:
    """Where a job stands, by stage and page."""

    assigned: dict[tuple[Stage, int], str] = field(default_factory=dict)
    done: dict[tuple[Stage, int], TeamEntry] = field(default_factory=dict)
    away: dict[tuple[Stage, PagePlace], TeamEntry] = field(default_factory=dict)
    """Pages that were done and have left the job. They were work all the same."""

    def with_entries(self, entries: Sequence[TeamEntry], index_of: Callable[[PagePlace], int | None]) -> "Work":
        work = Work(dict(self.assigned), dict(self.done), dict(self.away))
        for entry, place in ((own, page) for own in entries for page in own.pages):
            if (index := index_of(place)) is None:
                _note(work.away, (entry.stage, place), entry)
            elif entry.kind == "assigned":
                work.assigned[entry.stage, index] = entry.person
            else:
                _note(work.done, (entry.stage, index), entry)
        return work

    def pages_of(self, person: str) -> set[int]:
        return {index for (_, index), own in self.assigned.items() if person and own == person}


def _note(done: dict[K, TeamEntry], key: K, entry: TeamEntry) -> None:
    if entry.kind == "done":
        done[key] = entry
    elif entry.kind == "reopened":
        done.pop(key, None)


@dataclass(frozen=True)
class TeamLog:
    home: Store

    def after(self, count: int) -> Sequence[TeamEntry]:
        """The entries that follow the first so many. A long log is listed only the first time."""
        folder = self.home.sub("team")
        if count and not folder.stat(_key(count + 1)):
            return []
        names = sorted(name for name in folder.children() if name.endswith(".json") and name[:-5].isdecimal())
        return list(folder.load_each([name for name in names if int(name[:-5]) > count], TeamEntry))

    def add(self, entry: TeamEntry) -> bool:
        """False if someone else has just taken its number."""
        return self.home.sub("team").create(_key(entry.number), entry.to_json())


def _key(number: int) -> str:
    return f"{number:06}.json"
