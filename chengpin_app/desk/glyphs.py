"""Every character of many pages in little memory, for the queue of doubts and for 纵校."""

import re
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from threading import Lock
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from chengpin.ocr.layout.blocks import body_size
from chengpin.proofreading.doubts import WORTH_A_LOOK, doubts_in_book, doubts_of, usage
from chengpin.proofreading.log import in_force, last_number
from chengpin.proofreading.queries import open_places, place_in_line
from chengpin.records import Box, Page, Query
from chengpin_app.desk.job import OpenJob, Seen
from chengpin_app.desk.pictures import picture_url

MOST_AT_ONCE = 3_000_000
"""Characters. A larger job is worked through item by item."""
_LEASE_SECONDS = 600


@dataclass(frozen=True)
class Place:
    """Where nothing was read, as the queue shows it."""

    line: int
    size: float
    vertical: bool
    offers: list[str]
    before: str
    after: str
    in_line: tuple[int, int]

    @classmethod
    def of(cls, page: Page, query: Query) -> "Place":
        if found := place_in_line(page, query.box):
            line, at = found
            before, after = line.text[max(at - 24, 0) : at], line.text[at : at + 24]
            number = next(number for number, other in enumerate(page.every_line()) if other is line)
            vertical = line.direction == "vertical"
            return cls(number, line.size, vertical, list(query.offers), before, after, (len(before), len(after)))
        size = max(body_size(page.lines()) or 0, max(query.box.width, query.box.height) / 16)
        return cls(0, size, page.direction == "vertical", list(query.offers), "", "", (0, 0))


@dataclass(frozen=True)
class PageGlyphs:
    index: int
    seen: Seen
    picture: str
    text: str
    """All its lines, one after the other."""
    starts: NDArray[np.int32]
    """Of each line in the text, and the end of the last."""
    lines: list[tuple[float, bool]]
    """Each line's type size, and whether it is a column."""
    boxes: NDArray[np.int32]
    doubts: NDArray[np.float32]
    """Like `boxes`: those of the text, and then those of the `places`."""
    offers: dict[int, str]
    """The runners-up of those that have any."""
    places: list[Place] = field(default_factory=list)
    answers: list[tuple[float, bool]] = field(default_factory=list)
    """Each doubt that was answered in the queue, and whether it was an error."""

    @classmethod
    def of(cls, job: OpenJob, index: int) -> "PageGlyphs":
        log = job.log(index)
        page = job.view(index, log).page
        lines = [] if job.is_turning(index, log) else page.every_line()
        chars = [char for line in lines for char in line.chars]
        places = open_places(page) if not job.is_turning(index, log) else []
        doubts = [doubt for line in doubts_of(page)[: len(lines)] for doubt in line]
        own = {entry.number for entry in job.standing(index).corrections}
        return cls(
            index=index,
            seen=job.seen(index, log),
            picture=picture_url(index, job.refs[index], page.geometry),
            text="".join(char.text[0] for char in chars),
            starts=np.cumsum([0, *(len(line.chars) for line in lines)], dtype=np.int32),
            lines=[(line.size, line.direction == "vertical") for line in lines],
            boxes=np.array([*(char.box for char in chars), *(place.box for place in places)], np.int32),
            doubts=np.array([*doubts, *(place.doubt for place in places)], np.float32),
            offers={
                at: offer
                for at, char in enumerate(chars)
                if char.runners_up and (offer := "".join(text for text, _ in char.runners_up if len(text.strip()) == 1))
            },
            places=[Place.of(page, query) for query in places],
            answers=[
                (entry.doubt, not entry.only_confirms)
                for entry in in_force(log)
                if entry.doubt is not None and entry.number in own
            ],
        )

    def starts_of(self, text: str) -> list[int]:
        return [found.start() for found in re.finditer(re.escape(text), self.text)]

    def hit(self, at: int, length: int) -> dict[str, object]:
        """A run of the text. Its box is that of the part in its first line."""
        line = int(np.searchsorted(self.starts, at, "right")) - 1
        start, stop = self.starts[line : line + 2].tolist()
        end = min(at + length, stop)
        box = Box.around(Box(*box) for box in self.boxes[at:end].tolist())
        text, after = self.text[at : at + length], self.text[at + length : at + length + 24]
        return self.shown(at) | {"box": box, "text": text, "after": after, "in_line": [at - start, stop - end]}

    def shown(self, at: int) -> dict[str, object]:
        where = {"page": self.index, "seen": asdict(self.seen), "picture": self.picture, "box": self.boxes[at].tolist()}
        where |= {"doubt": float(f"{self.doubts[at]:.4g}"), "checked": not self.doubts[at]}
        if at >= len(self.text):
            return where | asdict(self.places[at - len(self.text)]) | {"char": -1, "text": ""}
        line = int(np.searchsorted(self.starts, at, "right")) - 1
        start, end = self.starts[line : line + 2].tolist()
        return where | {
            "line": line,
            "char": at - start,
            "text": self.text[at],
            "size": self.lines[line][0],
            "vertical": self.lines[line][1],
            "offers": list(self.offers.get(at, "")),
            "before": self.text[max(at - 24, 0) : at],
            "after": self.text[at + 1 : at + 25],
            "in_line": [at - start, end - at - 1],
        }


class Glyphs:
    def __init__(self) -> None:
        self._pages: dict[int, PageGlyphs] = {}
        self._leases: dict[tuple[int, bytes], tuple[str, float]] = {}
        self._usage: dict[range, Counter[str]] = {}
        self._lock = Lock()

    def pages(self, job: OpenJob, indices: range) -> list[PageGlyphs]:
        with self._lock:
            if sum(len(page.text) for page in self._pages.values()) > 2 * MOST_AT_ONCE:
                self._pages = {index: page for index, page in self._pages.items() if index in indices}
            made = []
            for index in indices:
                known = self._pages.get(index)
                if known is None or known.seen.correction != last_number(job.log(index)):
                    self._pages[index] = PageGlyphs.of(job, index)
                    made.append(self._pages[index])
            pages = [self._pages[index] for index in indices]
            if made and indices not in self._usage:
                self._usage = {indices: usage(page.text for page in pages)}
            for page in made:
                for at, doubt in doubts_in_book(page.text, page.offers, self._usage[indices]).items():
                    page.doubts[at] = max(page.doubts[at], doubt)
            return pages

    def next_doubts(self, pages: list[PageGlyphs], tab: str, count: int, *, afresh: bool) -> list[dict[str, object]]:
        """The worst that no browser tab holds. The tab then holds them for a while, so two people share the queue."""
        now = time.monotonic()
        with self._lock:
            self._leases = {
                key: lease for key, lease in self._leases.items() if lease[1] > now and not (afresh and lease[0] == tab)
            }
            handed: list[dict[str, object]] = []
            for page, at in _worst(pages, count + len(self._leases)):
                key = page.index, page.boxes[at].tobytes()
                if len(handed) < count and key not in self._leases:
                    self._leases[key] = tab, now + _LEASE_SECONDS
                    handed.append(page.shown(at))
            return handed


def _worst(pages: list[PageGlyphs], count: int) -> Iterator[tuple[PageGlyphs, int]]:
    doubts = np.concatenate([page.doubts for page in pages] or [np.empty(0, np.float32)])
    starts = np.cumsum([0, *(len(page.doubts) for page in pages)])
    worst = np.sort(np.argpartition(-doubts, count)[:count]) if count < len(doubts) else np.arange(len(doubts))
    for at in worst[np.argsort(-doubts[worst], kind="stable")].tolist():
        if doubts[at] > 0:
            page = int(np.searchsorted(starts, at, "right")) - 1
            yield pages[page], at - int(starts[page])


def doubts_left(pages: list[PageGlyphs]) -> int:
    return sum(int((page.doubts >= WORTH_A_LOOK).sum()) for page in pages)


def census(pages: list[PageGlyphs]) -> list[tuple[str, int, int]]:
    """Each character, how often it was read, and how often doubtfully: the most doubted first."""
    read: Counter[str] = Counter()
    doubted: Counter[str] = Counter()
    for page in pages:
        read.update(page.text)
        doubted.update(page.text[at] for at in np.flatnonzero(page.doubts[: len(page.text)] >= WORTH_A_LOOK))
    order = sorted(read.keys() - {" "}, key=lambda char: (-doubted[char], -read[char], char))
    return [(char, read[char], doubted[char]) for char in order]


def occurrences(pages: list[PageGlyphs], char: str) -> list[tuple[PageGlyphs, int]]:
    """The least sure first, so that the odd ones gather at the top of the sheet. Those that are checked come last."""
    found = [(page, at) for page in pages for at in page.starts_of(char)]
    return sorted(found, key=lambda place: -float(place[0].doubts[place[1]]))


_of_job: WeakKeyDictionary[OpenJob, Glyphs] = WeakKeyDictionary()


def glyphs_of(job: OpenJob) -> Glyphs:
    return _of_job.setdefault(job, Glyphs())
