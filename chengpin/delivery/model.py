"""A delivery between its builder and its publishing, and what is stored about it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from chengpin.checking.rules import Finding, Violation
from chengpin.core.errors import Problem
from chengpin.core.stored import Document, fingerprint
from chengpin.delivery.archive.dossier import Dossier, Packed
from chengpin.delivery.change import Change
from chengpin.delivery.inspecting.findings import Spotted
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.parts import Part
from chengpin.delivery.review.acceptance import Acceptance, Subject
from chengpin.documents.book.model import OutlineEntry
from chengpin.intake.scans import Scan
from chengpin.ocr.library import PageRef
from chengpin.records import Box


class Medium(BaseModel):
    label: str
    files: int
    used: int
    capacity: int
    folder: str = ""
    """Its folder in the tree, where that is not its label."""


class Window(BaseModel, frozen=True):
    """The part of a newspaper sheet in which one delivered page's articles are found."""

    sheet: int
    """Its index in `Item.pages`."""
    name: str
    box: Box
    articles: list[tuple[Box, str]] = []
    """Each 篇目 as delivered: where it is on the sheet, and its titles and authors."""


class Indexing(BaseModel, frozen=True):
    """How a window was cut. It is kept apart, so that a sample of the articles stays valid whatever this says."""

    furniture: list[Box] = []
    """The places on the sheet that the title's design keeps out of articles."""
    confidences: list[float] = []
    """Of each 篇目."""
    has_findings: bool = False

    @property
    def doubt(self) -> float:
        """How many of its 篇目 are likely to need a person. A line without a place counts as half of one."""
        return sum(1 - confidence for confidence in self.confidences) + self.has_findings / 2


def short_hash(sha256: str) -> str:
    return sha256[:16]


class PageSample(BaseModel):
    scan: str
    record: str
    side: int


class DeliveredItem(BaseModel):
    """What a receipt keeps of an item, so that a later revision can be held against it."""

    key: str = ""
    title: str
    pages: int = 0
    scans: list[str]
    """The start of each source's SHA-256."""
    samples: list[PageSample] = []
    """A few pages, by whose text new scans of it are known."""


class Item(BaseModel):
    """A book, an issue or a volume, or a film."""

    title: str
    pages: list[PageRef]
    facts: dict[str, str] = {}
    outline: list[str] = []
    """Both for the report."""
    stated_outline: Sequence[OutlineEntry] = ()
    windows: list[Window] = []
    indexing: list[Indexing] = []
    """For each window."""
    columns: list[str] = []
    """These four let the desk find the structure as the run did."""
    foreign_text: bool = False
    """Whether it delivers a text that is not made from its pages, such as a publisher's own EPUB."""
    key: str = ""
    """What the receiver knows it by, such as the ISBN."""
    other_sources: list[str] = []
    """The SHA-256 of each source that gives no page: a film, a book package."""
    as_delivered: DeliveredItem | None = None
    """Set where its files are kept from the last revision."""
    scanned: list[PageRef] = []
    """Where the desk has moved or dropped any: all its pages, in the order of their files."""

    @property
    def as_scanned(self) -> list[PageRef]:
        return self.scanned or self.pages


def contents_of(items: Sequence[Item]) -> dict[Subject, str]:
    """A sample speaks for any revision that has the same fingerprint for its subject, and for no other."""
    return {
        "text": fingerprint([page.wording for item in items for page in item.pages]),
        "articles": fingerprint([item.windows for item in items]),
    }


class Exhibit(BaseModel):
    """A picture for the report."""

    caption: str
    image: Part
    """A JPEG."""


class Delivery(BaseModel):
    job: Job
    scans: list[Scan]
    items: list[Item]
    files: dict[str, Part]
    """By path in the tree."""
    extras: dict[str, Part] = {}
    """By path beside the tree."""
    exhibits: list[Exhibit] = []
    media: list[Medium] = []
    noted: list[Violation] = []
    """What the builder saw that the tree does not show."""
    spotted: list[list[Spotted]] = []
    """What inspection found in each item."""
    tools: dict[str, str] = {}
    """Versions for the receipt, of what only this delivery needed."""
    dossiers: list[Dossier] = []
    """For each item, if the job asks for an archive."""
    archived: list[Packed] = []
    """What the bag holds, once its files are among the `extras`."""

    left_out: list[Problem] = []
    """Why some items of the job are not in it, on a line where each stands or falls alone."""
    acceptances: list[Acceptance] = []
    """The finished samples of this very text."""
    began: datetime | None = None
    """When its run started to read the job."""
    compared_with: int = 0
    changes: list[Change] = []
    """Since the revision of that number, which was current."""

    @property
    def pages(self) -> list[PageRef]:
        return [page for item in self.items for page in item.pages]

    def violations(self) -> list[Violation]:
        found = [*self.noted, *(own.violation for some in self.spotted for own in some)]
        for item in self.items:
            for number, page in enumerate(item.pages, 1):
                if page.unread:
                    found.append(Violation("page.unread", page.file.key, page=number, count=page.unread))
                if page.queries:
                    found.append(Violation("page.queries", page.file.key, page=number, count=page.queries))
                if page.rescan:
                    found.append(Violation("page.rescan", page.file.key, page=number, reason=page.rescan))
                if unfit := page.unfit - page.stranded:
                    found.append(Violation("correction.unfit", page.file.key, page=number, count=unfit))
                if page.stranded:
                    found.append(Violation("correction.stranded", page.file.key, page=number, count=page.stranded))
                if page.poorly_read:
                    found.append(
                        Violation("page.doubtful", page.file.key, page=number, share=page.doubtful / page.characters)
                    )
        return found


class FileEntry(BaseModel):
    sha256: str
    size: int


class Receipt(Document):
    kind: Literal["chengpin receipt"] = "chengpin receipt"
    line: str
    job: str
    source: str
    revision: int
    created: datetime
    tools: dict[str, str]
    settings: dict[str, object]
    waivers: dict[str, str]
    scans: dict[str, str]
    """SHA-256 by path in the job."""
    files: dict[str, FileEntry]
    extras: dict[str, FileEntry]
    media: list[Medium]
    acceptances: list[Acceptance] = Field(default_factory=list)
    items: list[DeliveredItem] = Field(default_factory=list)
    compared_with: int = 0
    changes: list[Change] = Field(default_factory=list)
    """Since the revision of that number, which was current."""
    lacking: list[str] = Field(default_factory=list)
    """The printed numbers of the pages that the job or the desk says an original lacks."""


class Pointer(Document):
    """current.json: which revision is the delivery."""

    revision: int
    tree: str
    """Relative to the pointer's folder."""
    content: str
    listing: str
    """Fingerprints of the delivery and of the store's listing of it. A rerun compares both."""


class Outcome(BaseModel):
    """What a run says at its end."""

    line: str
    job: str
    revision: int
    passed: bool
    """False too where an item was left out, though the rest may be `current`."""
    current: bool
    unchanged: bool
    """The current revision was already this delivery, so no new one was written."""
    tree: str
    report: str
    receipt: str
    pages: int
    recognised: int
    """The pages that this run had to read."""
    media: list[Medium]
    findings: list[Finding]
    not_checked: list[Finding]
    accepted: list[Finding] = []
    """Rules that an inspector's sample has passed."""
    awaiting_sign_off: bool = False
    """It passed, and becomes current when a person signs it off at the desk."""
    superseded: bool = False
    """A run with newer input finished first. The revision named here is that run's."""
    changes: list[Change] = []
    doubtful_pages: int = 0
    """Those with a character or a mark that no person has settled."""
