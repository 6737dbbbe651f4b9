"""All that is wrong with one item's scans, from a full reading or from a glance at each."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache

from pydantic import BaseModel

from chengpin.core.workers import cpu_slot, waiting_together
from chengpin.documents.collation.folios import Signs, signs_of
from chengpin.formats.images import jpeg
from chengpin.imaging.transform import thumbnail
from chengpin.inspection.collating import Collation, Scanned, collate, end_pages
from chengpin.inspection.extent import may_speak_of_extent
from chengpin.inspection.faults import Fault
from chengpin.inspection.glance import glance
from chengpin.inspection.looks import Bits, Look, look_at
from chengpin.inspection.quality import image_faults
from chengpin.intake.frame import Frame
from chengpin.ocr.settings import PageSettings, Profile
from chengpin.records import Geometry, Page

INSPECTION_VERSION = 1
"""Raise it with any change that gives some item other findings."""
_ROUNDS = 3
_WIDEST_DOUBT = 6
"""So many unnumbered pages beside a fault are read in full."""


class Glimpse(BaseModel):
    """What a glance keeps of a page."""

    geometry: Geometry
    signs: Signs
    look: Look
    thumbnail: Bits
    speaks: bool
    """It may be the contents or the printing record."""


def glimpse(decoded: Callable[[], Frame], settings: PageSettings) -> list[Glimpse]:
    """The image is decoded only once a worker is free, so that no more are in memory than are worked on."""
    with cpu_slot():
        pages = glance(frame := decoded(), settings)
        return [
            Glimpse(
                geometry=page.geometry,
                signs=signs_of(page, newspaper=settings.profile == "newspaper"),
                look=look_at(frame, page.geometry),
                thumbnail=jpeg(thumbnail(frame.image, page.geometry), None, 60),
                speaks=may_speak_of_extent(page),
            )
            for page in pages
        ]


def inspect_read(
    pages: Sequence[Scanned], read: Callable[[int], Page], lacking: Collection[str], profile: Profile
) -> list[Fault]:
    collation = collate(pages, cache(read), lacking, None if profile == "book" else ())
    return _with_image_faults(collation, pages, profile)


def inspect_glimpsed(
    glimpses: Sequence[tuple[str, Glimpse]], read: Callable[[int], Page], lacking: Collection[str], profile: Profile
) -> tuple[list[Fault], list[str]]:
    """The faults, and each page's label. A glimpse comes with its scan's name.

    No fault is reported until the pages around it were read in full.
    """
    pages, read = [Scanned(name, seen.signs, seen.look) for name, seen in glimpses], cache(read)
    ends = [page for page in end_pages(len(pages)) if glimpses[page][1].speaks and profile == "book"]
    waiting_together(read, ends)
    collation, studied = collate(pages, read, lacking, ends), set[int]()
    for _ in range(_ROUNDS):
        if not (doubted := sorted(_doubted(collation) - studied)):
            break
        for page, whole in zip(doubted, waiting_together(read, doubted), strict=True):
            signs = signs_of(whole, newspaper=profile == "newspaper")
            pages[page] = replace(pages[page], signs=signs) if signs.folios else pages[page]
        studied.update(doubted)
        collation = collate(pages, read, lacking, ends)
    return _with_image_faults(collation, pages, profile), collation.pagination.labels


def without_named_gaps(faults: list[Fault], names: Sequence[str]) -> list[Fault]:
    """A newspaper's files are named for their pages, and its own rules speak of the pages that the names leave out."""
    named = {name.lstrip("0") for name in names}
    return [fault for fault in faults if not (named and fault.absent and named.isdisjoint(fault.absent))]


def _doubted(collation: Collation) -> set[int]:
    found = collation.pagination
    pages = {page for some in found.misplaced for page in some.pages[:2]} | {*found.repeats, *found.namesakes}
    for gap in found.gaps:
        if gap.values and gap.after is not None:
            pages.update(range(max(gap.before or 0, gap.after - _WIDEST_DOUBT), gap.after + 1))
    return pages


def _with_image_faults(collation: Collation, pages: Sequence[Scanned], profile: Profile) -> list[Fault]:
    poor = image_faults(
        [page.look for page in pages],
        [page.signs.blank for page in pages],
        leaves=profile == "guji",
        spreads=profile == "newspaper",
    )
    labels = collation.pagination.labels
    return sorted(
        (replace(fault, label=labels[fault.page]) for fault in [*collation.faults, *poor]), key=lambda f: f.page
    )
