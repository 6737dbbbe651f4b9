"""Dividing the issues among hard disks, in the order of 7.2, and counting what each disk holds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.delivery.media.splitting import hard_disk
from chengpin.delivery.parts import Part
from chengpin.lines.newspaper.job import NewspaperJob, NewspaperTitle
from chengpin.lines.newspaper.plan import IssuePlan

message = Catalogue(__name__)

KINDS = ("TIFF", "PDF", "XML")
MB, GB = 1 << 20, 1 << 30
_ROOM_FOR_A_DISK, _ROOM_FOR_A_TITLE = 1 << 19, 1 << 19
"""For the workbook, the records and readme.txt; and for a database's own pages."""


@dataclass
class Share:
    """The issues of one title that lie on one disk."""

    title: NewspaperTitle
    issues: list[IssuePlan] = field(default_factory=list)
    sizes: dict[str, int] = field(default_factory=lambda: dict.fromkeys(KINDS, 0))

    @property
    def book_id(self) -> str:
        return self.title.description.book_id

    @property
    def span(self) -> str:
        return f"（{self.book_id}）{self.issues[0].issue.day}～{self.issues[-1].issue.day}"

    @property
    def pages(self) -> int:
        return sum(len(plan.pages) for plan in self.issues)

    @property
    def articles(self) -> int:
        return sum(len(page.indexed) for plan in self.issues for page in plan.pages)

    @property
    def specials(self) -> int:
        """Each kind of special page counts once a day."""
        return sum(len({page.leaf.name.series for page in plan.pages} - {""}) for plan in self.issues)


@dataclass
class Disk:
    label: str
    shares: list[Share] = field(default_factory=list)

    @property
    def issues(self) -> int:
        return sum(len(share.issues) for share in self.shares)

    @property
    def pages(self) -> int:
        return sum(share.pages for share in self.shares)

    def size(self, *kinds: str) -> int:
        return sum(share.sizes[kind] for share in self.shares for kind in kinds)


def divide(job: NewspaperJob, plans: Sequence[IssuePlan], made: Mapping[str, Part]) -> list[Disk]:
    """Disks are filled one after another, so that each holds an unbroken run of titles and days."""
    medium = hard_disk(job.options.disk_bytes)
    room = medium.capacity - medium.reserved - _ROOM_FOR_A_DISK
    titles = {title.description.book_id: title for title in job.titles}
    disks: list[Disk] = []
    left = 0
    for plan in plans:
        sizes = {kind: [made[page.path(kind)].size for page in plan.pages] for kind in KINDS}
        # An article's row takes at most twice its XML, being UTF-16.
        cost = sum(medium.cost(size) for kind in KINDS for size in sizes[kind]) + 2 * sum(sizes["XML"])
        if cost + _ROOM_FOR_A_TITLE > room:
            raise BadInput.of(f"{plan.issue.book_id}/{plan.issue.day}", message("newspaper.issue-too-large", cost=cost))
        opens = not disks or disks[-1].shares[-1].book_id != plan.issue.book_id
        if cost + opens * _ROOM_FOR_A_TITLE > left:
            disks.append(Disk(f"{job.prefix}-{job.options.first_disk + len(disks):02}"))
            left, opens = room, True
        if opens:
            disks[-1].shares.append(Share(titles[plan.issue.book_id]))
        left -= cost + opens * _ROOM_FOR_A_TITLE
        share = disks[-1].shares[-1]
        share.issues.append(plan)
        for kind in KINDS:
            share.sizes[kind] += sum(sizes[kind])
    if len(disks) == 1 and job.options.first_disk == 1:
        disks[0].label = job.prefix
    return disks
