"""From the printed numbers to each page's label, and to what is missing, doubled or out of order."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Literal

from rapidfuzz import fuzz
from rapidfuzz.distance import Levenshtein

from chengpin.core.parameters import Parameters
from chengpin.documents.collation.choosing import CHOOSING, Choosing, Printed, printed_numbers
from chengpin.documents.collation.folios import Signs, Style, labels_of
from chengpin.documents.collation.sections import Anchor, blocks_of, chain_of, sections_of


class Paginating(Parameters):
    sure: float = 0.9
    """The confidence from which a number that fits nowhere is not taken for a misreading."""
    likely: float = 0.6
    """The same for one that is just what a swap would put there."""
    same_text: float = 88
    """Of 100: how alike two readings of one page are."""
    widest_gap: int = 64
    """Pages. A wider gap is more likely an excerpt, or a second volume, than a loss."""
    lost_start: int = 4
    """Pages. Numbering that starts later than this is taken to go on from another volume."""
    unnumbered: int = 3
    """So many pages before the first number of a section, and one fewer after its last, are counted in."""
    choosing: Choosing = CHOOSING


PAGINATING = Paginating()


@dataclass(frozen=True)
class Gap:
    """Numbers that no page has. Pages count from 0, and None is an end of the item."""

    before: int | None
    after: int | None
    style: Style
    values: tuple[int, ...]
    count: int
    """How many of the values are missing. The others are unnumbered pages between the two."""
    sure: bool


@dataclass(frozen=True)
class Misplaced:
    pages: tuple[int, ...]
    belongs_after: int | None
    sure: bool
    kind: Literal["known", "foreign", "unnumbered"] = "known"
    """Its place is known; its number is nowhere wanted; it has changed places with a page that has no number."""


@dataclass
class Pagination:
    labels: list[str]
    gaps: list[Gap] = field(default_factory=list)
    misplaced: list[Misplaced] = field(default_factory=list)
    copies: dict[int, int] = field(default_factory=dict)
    """For a page that is there twice, the scan of it that is in its place."""
    namesakes: dict[int, int] = field(default_factory=dict)
    """For a page that has another's number and does not look like it, that other."""
    spare_blanks: dict[int, int] = field(default_factory=dict)
    """For a blank page that the numbers leave no room for, the blank one before it."""
    repeats: dict[int, int] = field(default_factory=dict)
    """For any page that seems to have another's number, misread or not, that other."""
    settled: set[int] = field(default_factory=set)
    """The pages whose printed numbers are in order."""
    breaks: set[int] = field(default_factory=set)
    """Pages that may not follow on from the one before. No sentence is joined there."""
    last: tuple[int, int] | None = None
    """The last page of the longest section in Arabic numbers, and its number."""


def paginate(pages: Sequence[Signs], alike: Iterable[Collection[int]] = (), p: Paginating = PAGINATING) -> Pagination:
    """`alike` are the groups of scans that show one page."""
    printed = printed_numbers(pages, p.choosing)
    result = Pagination([labels_of(own.folio.style, own.folio.value)[0] if own else "" for own in printed])
    for group in alike:
        kept = max(sorted(group), key=lambda page: _is_in_place(printed, page, group))
        result.copies |= {page: kept for page in group if page != kept}
    live = [page for page in range(len(pages)) if page not in result.copies]
    numbered = {place: own.folio for place, page in enumerate(live) if (own := printed[page]) and own.confirmed}
    sections = []
    for style in dict.fromkeys(folio.style for folio in numbered.values()):
        anchors = [Anchor(place, f.value, f.confidence) for place, f in numbered.items() if f.style == style]
        sections += [_Section(style, section, numbered.keys(), live, result, p) for section in sections_of(anchors)]
    # The pages before a section's first number are its own sooner than they are the last one's.
    for section in sorted(sections, key=lambda section: -section.chain[0].place):
        section.judge(pages)
    if arabic := [section for section in sections if section.style == "arabic"]:
        longest = max(arabic, key=lambda section: len(section.chain))
        result.last = live[longest.chain[-1].place], max(anchor.value for anchor in longest.chain + longest.moved)
    for copy, kept in result.copies.items():
        result.labels[copy] = result.labels[kept]
        result.breaks |= {max(copy, kept)} if abs(copy - kept) == 1 else {copy, copy + 1}
    result.gaps += _unpaired_halves(pages, live, result)
    result.breaks &= set(range(1, len(pages)))
    return result


def paginate_read(pages: Sequence[Signs], text: Callable[[int], str], p: Paginating = PAGINATING) -> Pagination:
    """For a caller with no images: pages that have one number and one text are one page."""
    first = paginate(pages, (), p)
    groups: dict[int, set[int]] = {}
    for page, other in first.repeats.items():
        if fuzz.ratio(text(page), text(other)) >= p.same_text:
            groups.setdefault(other, {other}).add(page)
    return paginate(pages, groups.values(), p) if groups else first


def _is_in_place(printed: Sequence[Printed | None], page: int, group: Collection[int]) -> bool:
    own = printed[page]
    near = [(step, printed[page + step]) for step in (-2, -1, 1, 2) if 0 <= page + step < len(printed)]
    return any(own and other and other.folio.value - own.folio.value == step for step, other in near)


def _unpaired_halves(pages: Sequence[Signs], live: Sequence[int], found: Pagination) -> list[Gap]:
    """Half a 版心 is seldom legible, but the side that it is on shows. The halves of leaves alternate."""
    halves = [(a, b) for a, b in pairwise(live) if pages[a].half and pages[b].half]
    alike = [(a, b) for a, b in halves if pages[a].half == pages[b].half]
    known = {gap.after for gap in found.gaps} | {page for some in found.misplaced for page in some.pages}
    if 2 * len(alike) > len(halves):  # all of one side, as single pages of a reprint may seem
        return []
    return [Gap(a, b, "half-leaf", (), 1, False) for a, b in alike if not {a, b} & known]


class _Section:
    """Places are indexes into `live`, the pages without their copies."""

    def __init__(
        self,
        style: Style,
        anchors: list[Anchor],
        numbered: Collection[int],
        live: list[int],
        result: Pagination,
        p: Paginating,
    ) -> None:
        self.style, self.chain = style, chain_of(anchors)
        self.moved: list[Anchor] = []
        self._live, self._result, self._p = live, result, p
        self._places, self._values = [a.place for a in self.chain], [a.value for a in self.chain]
        self._strays = sorted(set(anchors) - set(self.chain))
        self._foreign = set(numbered) - {anchor.place for anchor in anchors}
        """Numbered in another section."""

    def judge(self, pages: Sequence[Signs]) -> None:
        self._result.settled.update(self._live[place] for place in self._places)
        self._find_moved()
        for index in range(1, len(self.chain)):
            self._judge_step(index, pages)
        self._judge_ends(pages)
        self._report_moved()
        self._judge_strays()

    def _label(self, value: int) -> str:
        return labels_of(self.style, value)[0]

    def _between(self, index: int, moved: Sequence[Anchor]) -> tuple[list[int], list[int]]:
        """Between a link of the chain and the one before: the values that are wanted, and the places to have them."""
        a, b = self.chain[index - 1], self.chain[index]
        values, places = {anchor.value for anchor in moved}, {anchor.place for anchor in moved} | self._foreign
        wanted = [value for value in range(a.value + 1, b.value) if value not in values]
        return wanted, [place for place in range(a.place + 1, b.place) if place not in places]

    def _shortfall(self, index: int, moved: Sequence[Anchor]) -> int:
        if not 0 < index < len(self.chain):
            return 0
        wanted, places = self._between(index, moved)
        return len(wanted) - len(places)

    def _find_moved(self) -> None:
        """Strays whose numbers are wanted elsewhere. If leaving one where it is explains as much, it was misread."""
        taken, moved = set(self._values), []
        low, high = self._values[0] - len(self._strays), self._values[-1] + len(self._strays)
        for stray in sorted(self._strays, key=lambda anchor: -anchor.confidence):
            if stray.value not in taken and low <= stray.value <= high:
                taken.add(stray.value)
                moved.append(stray)
        for stray in sorted(moved, key=lambda anchor: anchor.confidence):
            others = [other for other in moved if other != stray]
            steps = {bisect_left(self._places, stray.place), bisect_left(self._values, stray.value)}
            odd = [sum(abs(self._shortfall(step, some)) for step in steps) for some in (moved, others)]
            at_an_end = not self._places[0] < stray.place < self._places[-1]
            if odd[0] > odd[1] or (odd[0] == odd[1] and (stray.confidence < self._p.sure or not at_an_end)):
                moved = others
        self.moved = sorted(moved)

    def _judge_step(self, index: int, pages: Sequence[Signs]) -> None:
        a, b, result = self.chain[index - 1], self.chain[index], self._result
        if b.place - a.place == b.value - a.value == 1:
            return
        wanted, places = self._between(index, self.moved)
        before, after, lacking = self._live[a.place], self._live[b.place], len(wanted) - len(places)
        if lacking > 0 or any(a.value < anchor.value < b.value for anchor in self.moved):
            result.breaks.update(range(before + 1, after + 1))
        if lacking == 0:
            for place, value in zip(places, wanted, strict=True):
                result.labels[self._live[place]] = self._label(value)
        blanks = [self._live[place] for place in places if pages[self._live[place]].blank]
        # Plates come in leaves, so one blank page too many is none of them.
        if lacking == -1 and (twins := [(one, other) for one, other in pairwise(blanks) if other == one + 1]):
            result.spare_blanks[twins[0][1]] = twins[0][0]
        if lacking <= 0:
            return
        for step, anchor in ((index - 1, a), (index + 1, b)):
            if self._shortfall(step, self.moved) == -lacking:  # its number is misread, or it is the plates' neighbour
                beside_a_stray = any(abs(stray.place - anchor.place) == 1 for stray in self._strays)
                if anchor.confidence >= self._p.likely or beside_a_stray:
                    result.misplaced.append(Misplaced((self._live[anchor.place],), None, False, "unnumbered"))
                return
        runs = [block for block in blocks_of(self.chain) if len(block) > 1]
        left = any(run[0].place <= a.place for run in runs) or any(m.value < a.value for m in self.moved)
        right = any(run[-1].place >= b.place for run in runs) or any(m.value > b.value for m in self.moved)
        may_be_blank = lacking == 1 and self.style in ("arabic", "roman") and a.value % 2 and pages[before].ends_early
        sure = left and right and lacking <= self._p.widest_gap and not may_be_blank
        if sure or min(a.confidence, b.confidence) >= self._p.sure:
            result.gaps.append(Gap(before, after, self.style, tuple(wanted), lacking, bool(sure)))

    def _judge_ends(self, pages: Sequence[Signs]) -> None:
        first, last, result, p = self.chain[0], self.chain[-1], self._result, self._p
        lowest = min(anchor.value for anchor in self.chain + self.moved)
        free = 0
        while first.place - free > 0 and first.place - free - 1 not in self._foreign:
            free += 1
        # Front matter in Roman numbers may be counted in with the body's.
        counted = first.place if self.style == "arabic" and lowest > p.lost_start else free
        if len(self.chain) > 2 and 0 < (lacking := lowest - 1 - counted) <= p.lost_start:
            before = self._live[first.place - free - 1] if first.place > free else None
            if before is None or lowest != self._carried_on(before):
                result.gaps.append(
                    Gap(before, self._live[first.place], self.style, tuple(range(1, lowest)), lacking, False)
                )
                result.breaks.update(range((before or 0) + 1, self._live[first.place] + 1))
                return
        moved = {anchor.value for anchor in self.moved}
        for anchor, steps in ((first, range(-1, -p.unnumbered - 1, -1)), (last, range(1, p.unnumbered))):
            for step in steps if len(self.chain) > 1 else ():
                place, value = anchor.place + step, anchor.value + step
                if not 0 <= place < len(self._live) or value < 1 or value in moved or result.labels[self._live[place]]:
                    break
                if not pages[self._live[place]].prose and (step > 0 or place == 0):  # it may be a cover
                    break
                result.labels[self._live[place]] = self._label(value)

    def _carried_on(self, page: int) -> int:
        """The number after a page's Roman one."""
        label = self._result.labels[page]
        return next((value + 1 for value in range(1, 50) if labels_of("roman", value) == [label]), 0)

    def _report_moved(self) -> None:
        by_value = sorted(self.chain + self.moved, key=lambda anchor: anchor.value)
        for _, run in groupby(enumerate(self.moved), lambda pair: (pair[1].offset, pair[1].place - pair[0])):
            anchors = [anchor for _, anchor in run]
            pages = tuple(self._live[anchor.place] for anchor in anchors)
            rank = by_value.index(anchors[0])
            sure = len(by_value) > 3 and max(anchor.confidence for anchor in anchors) >= self._p.sure
            self._result.misplaced.append(
                Misplaced(pages, self._live[by_value[rank - 1].place] if rank else None, sure)
            )
            self._result.breaks |= {pages[0], pages[-1] + 1}

    def _judge_strays(self) -> None:
        """What is left has a number that was misread, or that belongs to no gap."""
        result, owners = self._result, dict(zip(self._values, self._places, strict=True))
        for stray in (stray for stray in self._strays if stray not in self.moved):
            page, printed = self._live[stray.place], self._label(stray.value)
            if stray.value in owners:
                result.repeats[page] = self._live[owners[stray.value]]
            step = bisect_left(self._places, stray.place)
            nearest, inside = self.chain[min(step, len(self.chain) - 1)], 0 < step < len(self.chain)
            due, shortfall = stray.place + nearest.offset, self._shortfall(step, self.moved)
            is_clear = stray.confidence >= self._p.sure
            fills_a_gap = stray.value not in owners and self._values[0] < stray.value < self._values[-1]
            is_slip = due > 0 and Levenshtein.distance(printed, self._label(due)) <= 1
            is_near = inside or (abs(stray.place - nearest.place) == 1 and stray.value > 1)
            if is_clear and (fills_a_gap or (inside and shortfall >= 0 and not is_slip)):
                result.labels[page] = printed
                result.misplaced.append(Misplaced((page,), None, False, "unnumbered" if fills_a_gap else "foreign"))
                result.breaks |= {page, page + 1}
            elif shortfall < 0:
                if is_clear and abs(owners.get(stray.value, -9) - stray.place) <= self._p.unnumbered:
                    result.namesakes[page] = self._live[owners[stray.value]]
                    result.breaks |= {page, page + 1}
            elif due > 0 and is_near and (is_slip or not is_clear):
                result.labels[page] = "" if shortfall else self._label(due)
