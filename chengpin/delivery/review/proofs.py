"""The pages of a job's last run, which is what the proofreading desk works on."""

from datetime import datetime

from chengpin.core.stored import Document
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Item
from chengpin.intake.scans import Scan
from chengpin.ocr.library import PageRef

PROOFS = "proofs.json"


class Proofs(Document):
    """Every run writes it anew, even one that changes no file, so it holds nobody's work."""

    job: Job
    revision: int
    written: datetime
    passed: bool
    items: list[Item]
    bookmarked: list[Scan]
    """The scans that have bookmarks."""

    @property
    def pages(self) -> list[PageRef]:
        return [page for item in self.items for page in item.pages]

    @property
    def as_scanned(self) -> list[PageRef]:
        """In the order of their files, and with those that were dropped."""
        return [page for item in self.items for page in item.as_scanned]
