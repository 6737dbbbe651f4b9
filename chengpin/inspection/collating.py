"""Collating an item from its printed numbers, the likeness of its scans, and what it says of its own length."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from rapidfuzz import fuzz

from chengpin.core.messages import Catalogue, Message, listed
from chengpin.core.parameters import Parameters
from chengpin.documents.collation.folios import Signs, labels_of
from chengpin.documents.collation.pagination import PAGINATING, Gap, Misplaced, Paginating, Pagination, paginate
from chengpin.inspection.extent import last_listed, printed_extents
from chengpin.inspection.faults import Fault
from chengpin.inspection.likeness import alike_pairs
from chengpin.inspection.looks import Look
from chengpin.records import Page

message = Catalogue(__name__)


class Collating(Parameters):
    alike: float = 0.42
    """Scans that correlate so well have their texts compared."""
    identical: float = 0.93
    """Scans that correlate so well are of one page, whatever is read."""
    telling: int = 80
    """Characters. A page with fewer may well be printed twice, as a title or a notice is."""
    front: int = 24
    back: int = 4
    """Pages at either end that may hold the contents or the printing record."""
    spare: int = 8
    """Pages by which a book may fall short of its sheets, since blank ones are often not scanned."""
    paginating: Paginating = PAGINATING


COLLATING = Collating()


@dataclass(frozen=True)
class Scanned:
    """One page of an item."""

    name: str
    """Of its scan, for people."""
    signs: Signs
    look: Look


@dataclass(frozen=True)
class Collation:
    pagination: Pagination
    faults: list[Fault]


def collate(
    pages: Sequence[Scanned],
    read: Callable[[int], Page],
    lacking: Collection[str] = (),
    ends: Sequence[int] | None = None,
    p: Collating = COLLATING,
) -> Collation:
    """`read` gives a page in full. `lacking` are the printed numbers that the original is said not to have.

    `ends` are the pages that may tell the book's length; by default, all of the first and the last.
    """
    groups, doubtful = _scans_of_one_page(pages, read, p)
    found = paginate([page.signs for page in pages], groups, p.paginating)
    says = _Wording(pages, found.labels)
    faults = [
        *(_doubled("copy", copy, kept, says, sure=True) for copy, kept in found.copies.items()),
        *(_doubled("alike", later, earlier, says, sure=False) for earlier, later in doubtful),
        *(_doubled("namesake", page, other, says, sure=False) for page, other in found.namesakes.items()),
        *(_doubled("blank", page, other, says, sure=False) for page, other in found.spare_blanks.items()),
        *(fault for gap in found.gaps for fault in _missing(gap, lacking, says)),
        *(_out_of_order(misplaced, says) for misplaced in found.misplaced),
    ]
    shown = [read(page) for page in (end_pages(len(pages), p) if ends is None else ends)]
    lost = sum(gap.count for gap in found.gaps)
    faults += _cut_short(found, shown, len(pages) - len(found.copies) + lost, lacking, says, p)
    return Collation(found, sorted(faults, key=lambda fault: fault.page))


def end_pages(count: int, p: Collating = COLLATING) -> list[int]:
    return sorted({*range(min(p.front, count)), *range(max(count - p.back, 0), count)})


def _scans_of_one_page(
    pages: Sequence[Scanned], read: Callable[[int], Page], p: Collating
) -> tuple[list[set[int]], list[tuple[int, int]]]:
    """The groups that surely are, and the pairs that may be. Likeness proposes, and the text decides."""
    pairs = {(a, b): score for a, b, score in alike_pairs([page.look.fingerprint for page in pages], p.alike)}
    # A second scan that is cut or covered has another fingerprint, but the same number.
    first = paginate([page.signs for page in pages], (), p.paginating)
    for page, other in first.repeats.items():
        pairs.setdefault((min(page, other), max(page, other)), 0)
    group_of: dict[int, set[int]] = {}
    doubtful = []
    for (a, b), score in sorted(pairs.items()):
        if {a, b} <= first.settled and first.labels[a] != first.labels[b]:
            continue  # as the pages of a form or a register are
        text, twin = ("".join(filter(str.isalnum, read(page).text)) for page in (a, b))
        numbers = [{folio.value for folio in pages[page].signs.folios} for page in (a, b)]
        same_words = fuzz.ratio(text, twin) >= p.paginating.same_text and bool(text)
        telling = min(len(text), len(twin)) >= p.telling
        if (same_words and (telling or bool(numbers[0] & numbers[1]))) or (score >= p.identical and telling):
            group = group_of.get(a, {a}) | group_of.get(b, {b})
            group_of |= dict.fromkeys(group, group)
        elif score >= p.identical or (same_words and b - a <= 2):
            doubtful.append((a, b))
    return list({id(group): group for group in group_of.values()}.values()), doubtful


@dataclass(frozen=True)
class _Wording:
    pages: Sequence[Scanned]
    labels: Sequence[str]

    def scan(self, page: int) -> Message:
        label, name = self.labels[page], self.pages[page].name
        return message("scan.numbered", name=name, label=label) if label else message("scan.unnumbered", name=name)

    def scans(self, pages: Sequence[int]) -> Message:
        if len(pages) <= 3:
            return listed(map(self.scan, pages))
        return message("scan.run", first=self.scan(pages[0]), last=self.scan(pages[-1]))


def _fault(rule: str, page: int, said: Message, sure: bool, others: Sequence[int | None] = ()) -> Fault:
    shown = tuple(dict.fromkeys(other for other in others if other is not None and other != page))
    return Fault(rule, page, {"zh": said.zh, "en": said.en}, sure, shown)


def _doubled(kind: str, page: int, other: int, says: _Wording, *, sure: bool) -> Fault:
    said = message(f"doubled.{kind}", scan=says.scan(page), other=says.scan(other))
    return _fault("collation.doubled", page, said, sure, [other])


def _spans(values: Sequence[int], name: Callable[[int], list[str]]) -> str:
    runs = [[value for _, value in run] for _, run in groupby(enumerate(values), lambda pair: pair[1] - pair[0])]
    ends = [(name(run[0])[0], name(run[-1])[-1]) for run in runs]
    return ", ".join(first if first == last else f"{first}–{last}" for first, last in ends)


def _missing(gap: Gap, lacking: Collection[str], says: _Wording) -> Iterator[Fault]:
    def name(value: int) -> list[str]:
        return labels_of(gap.style, value)

    page = gap.after if gap.after is not None else len(says.pages) - 1
    place = message("place.before", after=says.scan(page))
    if gap.before is not None:
        place = message("place.between", before=says.scan(gap.before), after=says.scan(page))
    if not gap.values:
        yield _fault("collation.missing", page, message("collation.half", place=place), False, [gap.before])
        return
    # A leaf's number stands for both its halves.
    stated = [v for v in gap.values if any({label, label.rstrip("ab")} & set(lacking) for label in name(v))]
    unit = message(f"unit.{gap.style if gap.style in ('leaf', 'half-leaf', 'edition') else 'page'}")
    if stated:
        said = message("collation.lacking", numbers=_spans(stated, name), unit=unit, place=place)
        yield _fault("collation.lacking", page, said, True, [gap.before])
    if (count := gap.count - len(stated)) > 0:
        rest = [value for value in gap.values if value not in stated]
        numbers = _spans(rest, name)
        what = message("collation.missing", numbers=numbers, unit=unit, place=place)
        if count != len(rest):
            what = message("collation.some-missing", numbers=numbers, count=count, unit=unit, place=place)
        said = message("collation.sure", what=what) if gap.sure else message("collation.unsure", what=what)
        absent = tuple(label for value in rest for label in name(value))
        yield replace(_fault("collation.missing", page, said, gap.sure, [gap.before]), absent=absent)


def _out_of_order(found: Misplaced, says: _Wording) -> Fault:
    first, after = found.pages[0], found.belongs_after
    neighbour = first - 1 if first else found.pages[-1] + 1
    beside = says.scan(neighbour)
    now = message("place.after", before=beside) if first else message("place.before", after=beside)
    due = message("place.first") if after is None else message("place.after", before=says.scan(after))
    said = message(f"collation.misplaced.{found.kind}", scans=says.scans(found.pages), now=now, due=due)
    return _fault("collation.order", first, said, found.sure, [neighbour, after])


def _cut_short(
    found: Pagination, ends: Sequence[Page], count: int, lacking: Collection[str], says: _Wording, p: Collating
) -> Iterator[Fault]:
    """No number shows that the last pages are gone. Contents may be those of a whole set, so nothing here is sure."""
    final = len(says.pages) - 1
    if found.last:
        page, number = found.last
        reach = number + final - page
        if (last := last_listed(ends)) > reach and str(last) not in lacking:
            said = message("collation.contents", listed=last, scan=says.scan(page))
            yield _fault("collation.missing", final, said, False, [page])
            return
    if (extent := next(printed_extents(ends), 0)) > count + len(lacking) + p.spare:
        yield _fault(
            "collation.missing", final, message("collation.sheets", extent=extent, count=len(says.pages)), False
        )
