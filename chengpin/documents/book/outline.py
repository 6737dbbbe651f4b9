"""Finding in the body the headings that an outline or the printed contents list, and those that they leave out."""

from dataclasses import dataclass

from rapidfuzz import fuzz, process

from chengpin.core.text import simplified, traditional
from chengpin.documents.book.headings import Heading, HeadingClassifier, joined_title
from chengpin.documents.book.model import DivisionKind
from chengpin.documents.book.numbering import RANKS, letters, numbered
from chengpin.documents.book.parameters import StructureParameters
from chengpin.documents.book.rows import Row


@dataclass(frozen=True)
class Wanted:
    title: str
    level: int
    page: int | None
    stated: bool
    """By a person or by bookmarks: its words and its page are beyond doubt."""
    kind: DivisionKind | None = None
    bookmark: bool = False
    """Whoever made it may have been a page out, or have typed it in another script. What is printed overrules it."""


@dataclass(frozen=True)
class _Match:
    entry: int
    position: int
    rows: list[Row]
    likeness: float
    score: float


def place(wanted: list[Wanted], looks: HeadingClassifier) -> tuple[list[Heading], list[str]]:
    """The headings found, in order, and the titles that were not."""
    params = looks.body.params
    keys = [letters(row.text) for row in looks.rows]
    pages: dict[int, list[Row]] = {}
    for row in looks.rows:
        pages.setdefault(row.page, []).append(row)
    matches = []
    for index, entry in enumerate(wanted):
        near = (
            []
            if entry.page is None
            else [entry.page]
            if entry.stated and not entry.bookmark
            else [entry.page - 1, entry.page, entry.page + 1]
        )
        starts = {row for page in near for row in pages.get(page, [])}
        if not entry.stated:
            for words in {letters(entry.title), letters(numbered(entry.title, params)[1])} - {""}:
                starts |= {
                    looks.rows[i]
                    for _, _, i in process.extract(
                        words,
                        keys,
                        scorer=fuzz.ratio,
                        score_cutoff=params.outline.search_likeness,
                        limit=params.outline.search_rows,
                    )
                }
        found = [
            match
            for row in sorted(starts, key=looks.position.__getitem__)
            if (match := _match(index, entry, row, looks, keys))
        ]
        matches += sorted(found, key=lambda match: -match.score)[: params.outline.candidates]
    chosen = {match.entry: match for match in _best_in_order(matches, params)}
    headings: list[Heading] = []
    unplaced = []
    for index, entry in enumerate(wanted):
        if match := chosen.get(index):
            seen = joined_title(match.rows, params)
            # The body's larger type reads better than the contents', unless part of it was missed.
            whole = match.likeness > params.outline.body_wording and len(letters(seen)) >= len(letters(entry.title)) - 1
            title = seen if whole and not entry.stated else entry.title
            title = _as_printed(title, seen, match, params) if entry.bookmark else title
            headings.append(Heading(title, match.rows[0].page, match.rows, entry.level, entry.kind))
            continue
        later = next((chosen[other].rows[0].page for other in range(index, len(wanted)) if other in chosen), None)
        earliest = headings[-1].page if headings else 0
        if entry.page is not None and (
            entry.stated or (earliest <= entry.page and (later is None or entry.page <= later))
        ):
            headings.append(Heading(entry.title, entry.page, [], entry.level, entry.kind))
        else:
            unplaced.append(entry.title)
    return headings, unplaced


def _as_printed(title: str, seen: str, match: _Match, params: StructureParameters) -> str:
    """A bookmark's wording stands in for a doubtful reading, in the forms of the page."""
    is_clear = min(row.confidence for row in match.rows) > params.outline.clear_reading
    same = letters(seen) == letters(title)
    if (same and seen != simplified(seen)) or (
        is_clear and not same and len(letters(seen)) == len(letters(title)) and match.likeness > 0.8
    ):
        return seen
    return traditional(title) if seen != simplified(seen) and title == simplified(title) else title


def _match(index: int, entry: Wanted, row: Row, looks: HeadingClassifier, keys: list[str]) -> _Match | None:
    params = looks.body.params
    whole, words = letters(entry.title), letters(numbered(entry.title, params)[1])
    position = looks.position[row]
    best: tuple[float, list[Row]] = (0.0, [])
    for count in range(1, params.headings.most_rows + 1):
        rows = looks.rows[position : position + count]
        if len(rows) < count or rows[-1].page != row.page:
            break
        seen = "".join(keys[position : position + count])
        unnumbered = (
            letters(numbered(joined_title(rows, params), params)[1]) if len(seen) < 2 * len(whole) + 8 else seen
        )
        likeness = (
            max(
                fuzz.ratio(whole, seen),
                params.outline.unnumbered_weight * fuzz.ratio(words, unnumbered) if words else 0,
            )
            / 100
        )
        if likeness > best[0] + params.outline.another_row:
            best = likeness, rows
    likeness, rows = best
    if not rows:
        return None
    prominence = looks.prominence(max(rows, key=lambda row: row.size))
    on_page = entry.page == row.page
    nearby = entry.page is not None and abs(entry.page - row.page) == 1
    plausible = (
        likeness
        >= (
            params.outline.plain_likeness
            if prominence < params.outline.prominent
            else params.outline.prominent_likeness
        )
        if on_page
        else likeness > params.outline.elsewhere_likeness
        and prominence > (params.outline.nearby_prominence if nearby else params.outline.elsewhere_prominence)
    )
    score = (
        params.outline.likeness_weight * likeness
        + prominence
        + (params.outline.page_bonus if on_page else params.outline.nearby_bonus if nearby else 0.0)
    )
    return _Match(index, position, rows, likeness, score) if plausible else None


def _best_in_order(matches: list[_Match], params: StructureParameters) -> list[_Match]:
    """The heaviest choice in which both the entries and their rows only go forwards."""
    totals: list[float] = []
    previous: list[int | None] = []
    for match in matches:
        earlier = (
            i
            for i in range(max(len(totals) - params.outline.look_back, 0), len(totals))
            if matches[i].entry < match.entry and matches[i].position + len(matches[i].rows) <= match.position
        )
        before = max(earlier, key=totals.__getitem__, default=None)
        totals.append(match.score + (0 if before is None else totals[before]))
        previous.append(before)
    chain = []
    last = max(range(len(totals)), key=totals.__getitem__, default=None)
    while last is not None:
        chain.append(matches[last])
        last = previous[last]
    return chain[::-1]


def _may_be(listed: Heading, printed: Heading, params: StructureParameters) -> bool:
    likeness = fuzz.partial_ratio(letters(listed.title), letters(printed.title)) / 100
    return likeness > params.outline.prominent_likeness or printed.rows[0].label == "aside"


def with_unlisted(
    listed: list[Heading], wanted: list[Wanted], looks: HeadingClassifier, *, may_divide: bool
) -> list[Heading]:
    """Adds the headings that only their looks show.

    The list is the authority for the levels that it covers. A numbered heading that it skips joins those of its
    style, or goes below; any other is a mere subheading.
    """
    params = looks.body.params
    extra = looks.headings({row for heading in listed for row in heading.rows})
    for heading in (heading for heading in listed if not heading.rows):
        # What is printed on its page and is in no list is this heading, badly read or otherwise worded.
        near = [other for other in extra if other.page == heading.page and _may_be(heading, other, params)]
        if near:
            heading.rows = near[0].rows
            extra.remove(near[0])
    level_of = {numbered(entry.title, params)[0]: entry.level for entry in wanted}
    order: dict[Heading, tuple[int, float]] = {}
    last = (0, -1.0)
    for heading in listed:
        last = (heading.page, looks.position[heading.rows[0]]) if heading.rows else max(last, (heading.page, -1))
        order[heading] = last
    order |= {heading: (heading.page, looks.position[heading.rows[0]]) for heading in extra}
    merged = sorted([*listed, *extra], key=order.__getitem__)
    unlisted = set(extra)
    ancestors: list[tuple[str | None, int]] = []
    for heading in merged:
        number = numbered(heading.title, params)[0]
        if heading in unlisted:
            above = [level for other, level in ancestors if other is None or (number and RANKS[other] < RANKS[number])]
            if not (may_divide and number):
                heading.level = None
            elif number in level_of and RANKS[number] <= RANKS["1.1.1.1"]:
                heading.level = level_of[number]
            else:
                deeper = bool(above) and len(above) >= len([a for a in ancestors if a[0] in level_of])
                heading.level = above[-1] + 1 if deeper else None
        if heading.level is not None:
            ancestors = [*(pair for pair in ancestors if pair[1] < heading.level), (number, heading.level)]
    return merged
