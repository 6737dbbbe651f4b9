"""Numbering a book's leaves, and giving each its design."""

from collections.abc import Mapping
from itertools import count

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.delivery.review.order import arranged, if_rearranged
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile
from chengpin.lines.guji.designs import Design, Sample, find_designs
from chengpin.lines.guji.job import Book, GujiJob
from chengpin.lines.guji.leaves import is_half, leaf_page, paired
from chengpin.ocr.library import PageRef
from chengpin.records import Page


class LeafPlan(BaseModel):
    page_id: int
    refs: list[PageRef]
    """One, or the right half and the left."""

    @property
    def recipe(self) -> object:
        return self.page_id, [ref.identity for ref in self.refs]


class VolumePlan(BaseModel):
    book: str
    name: str
    leaves: list[LeafPlan]
    scanned: list[PageRef] = []
    """As in `Item`."""

    @property
    def path(self) -> str:
        return f"{self.book}/{self.name}"


class BookPlan(BaseModel):
    title: str
    name: str
    volumes: list[VolumePlan]
    designs: list[Design]
    noted: list[Violation]

    def design_of(self, leaf: LeafPlan) -> Design:
        return next(design for design in self.designs if leaf.page_id in design.pages)


def plan_book(job: GujiJob, book: Book, pages: Mapping[ScanFile, list[PageRef]]) -> BookPlan:
    library, numbers = Workspace(job.job.destination).library, count(1)
    volumes, samples, noted = [], [], []
    for volume in book.volumes:
        scanned = [ref for file in volume.scans for ref in pages[file]]
        refs = arranged(scanned)
        groups = paired(library, refs) if job.options.join_halves else ([ref] for ref in refs)
        leaves = [LeafPlan(page_id=next(numbers), refs=group) for group in groups]
        for leaf in leaves:
            page = leaf_page(library, leaf.refs)
            samples.append(Sample.of(leaf.page_id, page))
            rules = noted_on(page, joining=job.options.join_halves)
            noted += [Violation(rule, leaf.refs[0].file.key, page=leaf.page_id) for rule in rules]
        volumes.append(VolumePlan(book=book.name, name=volume.name, leaves=leaves, scanned=if_rearranged(scanned)))
    designs = find_designs(book.title, samples)
    return BookPlan(title=book.title, name=book.name, volumes=volumes, designs=designs, noted=noted)


def noted_on(page: Page, *, joining: bool) -> list[str]:
    """The rules that warn of what the XML cannot show."""
    seen = {
        "guji.leaf.resolution": page.dpi is None,
        "guji.leaf.grid": page.leaf is None and not page.blank,
        "guji.leaf.unpaired": joining and is_half(page),
        "guji.leaf.red": page.leaf and page.leaf.red_marks,
        "guji.leaf.table": page.leaf and len(page.leaf.strokes) >= 2,
    }
    return [rule for rule, holds in seen.items() if holds]
