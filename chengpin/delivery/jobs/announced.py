"""The files that a browser has said it will send. Until all have come, the job is not whole, however long it rests."""

from collections.abc import Mapping

from pydantic import BaseModel

from chengpin.core.stored import Document
from chengpin.storage import Entry, Store

UPLOADS = ".incoming"  # SeaweedFS keeps .uploads for itself, and lists nothing in it
KEY = f"{UPLOADS}/announced.json"


def stamp_of(entry: Entry | None) -> str:
    """Changes whenever the file is written, even with the same bytes."""
    return f"{entry.version}@{entry.modified}" if entry else ""


class AnnouncedFile(BaseModel, frozen=True):
    size: int
    modified: int
    """On the sender's disk. Two scans may well have one name and one size."""
    replaces: str = ""
    """The stamp of what lay in its place."""
    arrived: str = ""
    """Its own stamp, once that has been seen."""

    def is_stored_as(self, entry: Entry | None) -> bool:
        if self.arrived:
            return stamp_of(entry) == self.arrived
        return entry is not None and entry.size == self.size and stamp_of(entry) != self.replaces


class Announced(Document):
    files: dict[str, AnnouncedFile] = {}  # noqa: RUF012

    def outstanding(self, entries: Mapping[str, Entry]) -> list[str]:
        return [key for key, file in self.files.items() if not (file.arrived or file.is_stored_as(entries.get(key)))]


def outstanding(job: Store, entries: Mapping[str, Entry]) -> list[str]:
    """`entries` are all of the job's, hidden ones too."""
    announced = job.load(KEY, Announced) if KEY in entries else None
    return announced.outstanding(entries) if announced else []
