"""The glyphs of a job that look like one of them. A page's shapes are measured once, and kept in a temporary file."""

import shutil
import tempfile
import time
import weakref
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from chengpin.core.errors import BadInput
from chengpin.imaging.ink import Pixels, grey_pixels
from chengpin.imaging.transform import page_grey
from chengpin.intake.scans import decode
from chengpin.proofreading.doubts import WORTH_A_LOOK
from chengpin.proofreading.likeness import SHOWN, Named, Shapes, likeness, shapes_of
from chengpin.records import Box
from chengpin.storage.owners import scratch_prefix
from chengpin_app.desk.glyphs import PageGlyphs
from chengpin_app.desk.job import OpenJob

_MOST_GLYPHS = 4_000_000
"""2 GB of files."""


@dataclass(frozen=True)
class Likes:
    found: list[tuple[float, PageGlyphs, int]]
    """The best first, each with its score."""
    searched: int
    """Pages. The others are yet to be measured."""


class ShapeShelf:
    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix=scratch_prefix()))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._kept: dict[tuple[str, str], tuple[NDArray[np.int64], Path]] = {}
        self._measuring = Lock()

    def shape(self, job: OpenJob, page: PageGlyphs, box: Box) -> Shapes:
        kept = self._rows(job, page, np.array([box]))
        shape: Shapes = (shapes_of(_grey(job, page), [box]) if kept is None else kept)[0]
        return shape

    def likes(
        self, job: OpenJob, pages: Sequence[PageGlyphs], home: PageGlyphs, box: Box, named: Named, seconds: float
    ) -> Likes:
        """Pages are measured for so many seconds at most, the nearest first, and by one request at a time."""
        deadline, shape = time.monotonic() + seconds, self.shape(job, home, box)
        found: list[tuple[float, PageGlyphs, int]] = []
        searched = 0
        for page in sorted(pages, key=lambda page: abs(page.index - home.index)):
            favours = _favours(page, named)
            places = [at for at in favours if page is not home or not box.holds(Box(*page.boxes[at]))]
            rows = self._rows(job, page, page.boxes[places]) if places else np.empty((0, len(shape)), np.uint8)
            if rows is None and self._measure(job, page, deadline):
                rows = self._rows(job, page, page.boxes[places])
            if rows is not None:
                searched += 1
                scores = zip(likeness(shape, rows).tolist(), places, strict=True)
                found += [(score + favours[at], page, at) for score, at in scores if score + favours[at] >= SHOWN]
        return Likes(sorted(found, key=lambda like: -like[0]), searched)

    def _measure(self, job: OpenJob, page: PageGlyphs, deadline: float) -> bool:
        if (left := deadline - time.monotonic()) <= 0 or not self._measuring.acquire(timeout=left):
            return False
        try:
            if self._rows(job, page, page.boxes) is None:
                self._keep(job, page)
            return True
        finally:
            self._measuring.release()

    def _keep(self, job: OpenJob, page: PageGlyphs) -> None:
        order = np.argsort(keys := _keys(page.boxes))
        grey = np.zeros((0, 0), np.uint8)
        with suppress(BadInput):  # a scan that has changed has no likes, and the other pages still do
            grey = _grey(job, page)
        name = _name(job, page)
        self._folder.mkdir(exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
            file.write(shapes_of(grey, [Box(*box) for box in page.boxes[order].tolist()]).tobytes())
        self._kept[name] = keys[order], Path(file.name)
        while sum(len(keys) for keys, _ in self._kept.values()) > _MOST_GLYPHS:
            self._kept.pop(next(iter(self._kept)))[1].unlink(missing_ok=True)

    def _rows(self, job: OpenJob, page: PageGlyphs, boxes: NDArray[np.int32]) -> Shapes | None:
        """None unless all are measured."""
        if (kept := self._kept.get(_name(job, page))) is None:
            return None
        keys, wanted = kept[0], _keys(boxes)
        rows = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        with suppress(FileNotFoundError):  # a system may clear its temporary folder while we run
            if (keys[rows] == wanted).all():
                return np.array(np.memmap(kept[1], np.uint8, "r").reshape(len(keys), -1)[rows])
        return None


def _favours(page: PageGlyphs, named: Named) -> dict[int, float]:
    """By place, of the unchecked glyphs that are worth comparing."""
    doubts, readings = page.doubts[: len(page.text)], {*named.was, *named.offers, *named.now}
    places = {*np.flatnonzero(doubts >= WORTH_A_LOOK).tolist()}
    places.update(at for at, offers in page.offers.items() if not readings.isdisjoint(offers))
    places.update(at for reading in readings for at in page.starts_of(reading))
    favours = {at: named.favour(page.text[at], page.offers.get(at, ""), doubts[at] >= WORTH_A_LOOK) for at in places}
    return {at: float(favour) for at, favour in favours.items() if favour and doubts[at] > 0}


def _name(job: OpenJob, page: PageGlyphs) -> tuple[str, str]:
    """The picture's address says where the page lies on its scan."""
    return job.refs[page.index].as_read, page.picture.partition("?")[2]


def _keys(boxes: NDArray[np.int32]) -> NDArray[np.int64]:
    keys: NDArray[np.int64] = boxes.astype(np.int64) @ np.array([1 << 48, 1 << 32, 1 << 16, 1])
    return keys


def _grey(job: OpenJob, page: PageGlyphs) -> Pixels:
    ref, geometry = job.refs[page.index], job.view(page.index, job.log(page.index)).page.geometry
    return page_grey(grey_pixels(decode(ref.file, ref.frame).image), geometry)
