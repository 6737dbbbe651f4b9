"""Each issue as it will be delivered: its pages, the size of their images, and the articles in their XML."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from chengpin.checking.rules import Violation
from chengpin.documents.articles.outline import Polygon, corners
from chengpin.lines.newspaper.names import PageName
from chengpin.lines.newspaper.sorting import Issue
from chengpin.lines.newspaper.survey import Entry, SurveyedPage
from chengpin.records import Box

Size = tuple[int, int]


@dataclass
class Indexed:
    """A 篇目, with its coordinates as they are written."""

    number: int
    entry: Entry
    title_at: str
    region: str
    embedded: str
    pictures: list[tuple[PageName, str]]
    continued: list[tuple[PageName, str]] = field(default_factory=list)
    authors: list[str] = field(default_factory=list)
    rests: list[tuple[PageName, Entry]] = field(default_factory=list)
    """What `continued` was written from."""


@dataclass
class PagePlan:
    folder: str
    """加工编号/date."""
    leaf: SurveyedPage
    size: Size
    indexed: list[Indexed] = field(default_factory=list)

    def path(self, kind: str) -> str:
        """Below the eight-digit folder; `kind` is TIFF, PDF or XML."""
        return f"{kind}/{self.folder}/{self.leaf.name}.{kind.lower()[:3]}"

    def written(self, polygons: Iterable[Polygon]) -> str:
        dx, dy = (self.size[0] - self.leaf.window.width) // 2, (self.size[1] - self.leaf.window.height) // 2
        return "|".join(";".join(f"{x + dx},{y + dy}" for x, y in polygon) for polygon in polygons)

    def boxes(self, boxes: Iterable[Box]) -> list[tuple[PageName, str]]:
        return [(self.leaf.name, self.written([corners(box)])) for box in boxes]


@dataclass
class IssuePlan:
    issue: Issue
    title: str
    pages: list[PagePlan]
    noted: list[Violation]


def plan_issues(surveyed: Sequence[tuple[Issue, list[SurveyedPage]]], titles: dict[str, str]) -> list[IssuePlan]:
    """All pages of a title are padded to its largest, and all its 通版 to theirs."""
    sizes: dict[tuple[str, bool], Size] = {}
    for issue, leaves in surveyed:
        for leaf in leaves:
            width, height = sizes.get(key := (issue.book_id, bool(leaf.partner)), (0, 0))
            sizes[key] = max(width, _rounded(leaf.window.width)), max(height, _rounded(leaf.window.height))
    plans = []
    for issue, leaves in surveyed:
        pages = [
            PagePlan(f"{issue.book_id}/{issue.day}", leaf, sizes[issue.book_id, bool(leaf.partner)])
            for leaf in sorted(leaves, key=lambda leaf: leaf.name)
        ]
        noted = [violation for leaf in leaves for violation in leaf.noted]
        noted += _index(pages)
        plans.append(IssuePlan(issue, titles[issue.book_id], pages, noted))
    return plans


def _rounded(pixels: int) -> int:
    """Up a little, so that one slightly larger scan seldom changes every image of its title."""
    return -(-pixels // 32) * 32


def _index(pages: list[PagePlan]) -> list[Violation]:
    """Numbers each page's 篇目. The rest of a continued article is none: it is listed under the article's start."""
    started: dict[int, Indexed] = {}
    open_ends: list[tuple[PagePlan, Entry]] = []
    noted = []
    for page in pages:
        for entry in page.leaf.entries:
            before = _continues(page, entry, pages, started, open_ends) if entry.labels.comes_from else None
            if before:
                indexed = started[id(before)]
                indexed.continued.append((page.leaf.name, page.written(entry.region)))
                indexed.rests.append((page.leaf.name, entry))
                open_ends = [end for end in open_ends if end[1] is not before]
            else:
                title_at = page.written([corners(entry.labels.title_box)])
                regions = page.written(entry.region), page.written(entry.embedded)
                indexed = Indexed(len(page.indexed) + 1, entry, title_at, *regions, [])
                page.indexed.append(indexed)
                noted += [_unlinked(page, entry, entry.labels.comes_from)] if entry.labels.comes_from else []
            indexed.pictures += page.boxes(entry.pictures)
            indexed.authors += [name for name in entry.labels.authors if name not in indexed.authors]
            started[id(entry)] = indexed
            open_ends += [(page, entry)] if entry.labels.goes_on else []
    return noted + [_unlinked(page, entry, entry.labels.goes_on) for page, entry in open_ends]


def _continues(
    page: PagePlan,
    rest: Entry,
    pages: list[PagePlan],
    started: dict[int, Indexed],
    open_ends: list[tuple[PagePlan, Entry]],
) -> Entry | None:
    """The article whose 下转 answers this 上接; or, if that mark was not read, the one with the same title."""
    waiting = {id(entry) for _, entry in open_ends if _is_page(entry.labels.goes_on, page.leaf)}
    offers = []
    for source in pages:
        for entry in (
            source.leaf.entries if source is not page and _is_page(rest.labels.comes_from, source.leaf) else []
        ):
            likeness = SequenceMatcher(None, entry.labels.title, rest.labels.title).ratio()
            if id(entry) in started and not entry.is_picture and (id(entry) in waiting or likeness > 0.6):
                same_series = source.leaf.name.series == page.leaf.name.series
                offers.append(((id(entry) in waiting) + same_series + likeness * (likeness > 0.4), entry))
    return max(offers, key=lambda offer: offer[0])[1] if offers else None


def _is_page(printed: str, leaf: SurveyedPage) -> bool:
    number = int(printed.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
    return number in [name.number for name in (leaf.name, leaf.partner) if name]


def _unlinked(page: PagePlan, entry: Entry, other: str) -> Violation:
    return Violation("newspaper.article.unlinked", page.path("XML"), title=entry.labels.title, page=other)
