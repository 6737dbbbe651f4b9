"""Whose a correction is, where several pages of one job or of many have the same scan."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cache

from pydantic import BaseModel

from chengpin.proofreading.edits import Correction, Place

_NEIGHBOURS = 8
_REACH = 24
"""How many images to either side a neighbour may be."""


class PlacedImage(BaseModel, frozen=True):
    """One image of a scan file at its place in a job. The fields are those of its pages' refs."""

    file: str
    frame: int
    sha256: str
    pixels: str = ""
    wording: str = ""
    bare: bool = False
    as_read: str = ""
    last_correction: int = 0
    others: tuple[int, ...] | None = None

    @property
    def image(self) -> tuple[str, int]:
        return self.sha256, self.frame

    @property
    def folder(self) -> str:
        return self.file.rpartition("/")[0]

    @property
    def short(self) -> str:
        return f"{self.sha256[:12]}-{self.frame}"


class Binding:
    """A job's sheets in order. A sheet is named by its index."""

    def __init__(self, job: str, source: str, sheets: Sequence[PlacedImage]) -> None:
        self.job, self.source, self.sheets = job, source, sheets
        self.index = {(sheet.file, sheet.frame): index for index, sheet in enumerate(sheets)}
        self.having: dict[tuple[str, int], list[int]] = defaultdict(list)
        for index, sheet in enumerate(sheets):
            self.having[sheet.image].append(index)
        self._owners = cache(self._find_owners)

    def place(self, index: int, item: Container[int] | None = None) -> Place:
        near = [(at, short) for at, short in self._around(index) if item is None or index + at in item]
        file = self.sheets[index].file
        return Place(job=self.job, source=self.source, file=file, neighbours=tuple(near[:_NEIGHBOURS]))

    def own(self, index: int, log: Sequence[Correction]) -> list[Correction]:
        """Of the log of the sheet's image. What a run has settled stands."""
        sheet = self.sheets[index]

        def is_own(correction: Correction) -> bool:
            if sheet.others is not None and correction.number <= sheet.last_correction:
                return correction.number not in sheet.others
            return index in self.owners(sheet.image, correction)

        return with_undoings(log, {entry.number for entry in log if entry.undoes is None and is_own(entry)})

    def owners(self, image: tuple[str, int], correction: Correction) -> list[int]:
        """By what the correction itself says."""
        return self._owners(image, correction.place or correction.scan)

    def has_neighbours_of(self, index: int, correction: Correction) -> bool:
        return correction.place is not None and self._is_in_that_book(index, correction.place)

    def _find_owners(self, image: tuple[str, int], place: Place | str) -> list[int]:
        rivals = self.having[image]
        file = place if isinstance(place, str) else place.file
        named = [index for index in rivals if self.sheets[index].file == file]
        if isinstance(place, str):  # an earlier release kept only the file's name, and applied it everywhere
            return named or rivals
        if named and (place.job == self.job or place.source == self.source):
            return named
        alike = [index for index in rivals if self._is_in_that_book(index, place)]
        return [max(alike, key=lambda index: (self._nearness(index, place), index in named))] if alike else []

    def _around(self, index: int) -> Iterator[tuple[int, str]]:
        """Nearest first. A blank image says nothing of which book it is in."""
        own = self.sheets[index]
        for distance in range(1, _REACH + 1):
            for at in (-distance, distance):
                if 0 <= index + at < len(self.sheets):
                    other = self.sheets[index + at]
                    if other.folder == own.folder and not other.bare and other.image != own.image:
                        yield at, other.short

    def _is_in_that_book(self, index: int, place: Place) -> bool:
        then, now = {short for _, short in place.neighbours}, {short for _, short in self._around(index)}
        shared, possible = len(then & now), min(len(then), len(now))
        if self.sheets[index].bare:
            return 2 * shared > possible or not (then or now)
        return 2 * shared >= possible

    def _nearness(self, index: int, place: Place) -> float:
        now = list(self._around(index))
        return sum(
            max((1 / (abs(was) + abs(was - at)) for at, other in now if other == short), default=0)
            for was, short in place.neighbours
        )


def with_undoings(log: Sequence[Correction], numbers: Container[int]) -> list[Correction]:
    """Those corrections, and all that undoes or restores them."""
    kept: dict[int, Correction] = {}
    for entry in log:
        if entry.number in numbers if entry.undoes is None else entry.undoes in kept:
            kept[entry.number] = entry
    return list(kept.values())
