"""A job's numbered revisions, and the files that say whose they are and which one is current."""

from dataclasses import dataclass

from chengpin.core.stored import Document, fingerprint
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Pointer, Receipt
from chengpin.delivery.workspace import Workspace
from chengpin.storage import Store

POINTER, TREE, RECEIPT, REPORT, VERDICT, STARTED = (
    "current.json",
    "tree",
    "receipt.json",
    "report.html",
    "check.json",
    "started.json",
)
AWAITING = "awaiting.json"
"""What the pointer will be, once its revision is signed off."""


class Started(Document):
    """Takes a revision's number, and says whose it is."""

    source: str
    scans: list[str]
    line: str = ""


@dataclass(frozen=True)
class Revision:
    job: Job
    number: int

    @property
    def folder(self) -> str:
        return f"revisions/{self.number:04}"

    @property
    def store(self) -> Store:
        return home_of(self.job).sub(self.folder)


def home_of(job: Job) -> Store:
    return Workspace(job.destination).job(job.name)


def last_revision(home: Store) -> int:
    return max((int(name) for name in home.sub("revisions").children() if name.isdecimal()), default=0)


def current_receipt(job: Job) -> Receipt | None:
    pointer = home_of(job).load_cached(POINTER, Pointer)
    return Revision(job, pointer.revision).store.load_cached(RECEIPT, Receipt) if pointer else None


def listing_of(revision: Store) -> str:
    return fingerprint(sorted((entry.key, entry.version) for entry in revision.entries()))
