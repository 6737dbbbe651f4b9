"""The printed contents: which pages they are on, and what they list."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from chengpin.documents.book.levels import Style, nest
from chengpin.documents.book.numbering import named_kind, numbered
from chengpin.documents.book.rows import BodyType, BookPage, Row
from chengpin.intake.names import number_value

_LEADER = r"[…·.⋯•_‥\s/-]"
_ENDING = re.compile(
    rf"(.*?[^…·.⋯•_‥\s/-])({_LEADER}+|(?=\())\(? ?(\d{{1,4}}|[ivxIVX]{{1,6}}|[〇一二三四五六七八九]{{1,4}}) ?\)?"
)
_LONGEST = 40
"""Pages. Whatever goes on for longer is an index or a table, and stays in the text."""


@dataclass
class Listed:
    title: str
    label: str
    """The page number given, if any."""
    row: Row
    level: int = 0


@dataclass
class Contents:
    title: str
    page: int
    entries: list[Listed]


def _split(text: str) -> tuple[str, str]:
    plain = text.translate(str.maketrans("（）．０１２３４５６７８９", "().0123456789"))
    found = _ENDING.fullmatch(plain.strip())
    if not found or not any(char.isalpha() for char in found[1]):
        return re.sub(rf"{_LEADER}+$", "", text), ""
    number = unicodedata.normalize("NFKC", found[3]).lower()
    return text.strip()[: found.end(1)], number if number.isascii() and not number.isdigit() else str(
        number_value(number)
    )


def _is_listing(rows: list[Row], titled: bool) -> bool:
    numbers = [int(label) for row in rows if not row.across and (label := _split(row.text)[1]).isdigit()]
    dotted = sum(bool(re.search(r"[…⋯]|(\. ?){4}|(\. ?){2}$", row.text[-12:])) for row in rows)
    rising = sum(a <= b for a, b in pairwise(numbers)) >= 0.75 * (len(numbers) - 1)
    prose = sum(row.text.endswith("。") or row.text.count("，") > 1 for row in rows)
    listed = max(len(numbers), dotted) >= (max(0.35 * len(rows), 1) if titled else max(0.6 * len(rows), 6))
    return listed and rising and prose <= 0.2 * len(rows)


def take_contents(leaves: list[BookPage], body: BodyType) -> Contents | None:
    """Takes the first list of contents near either end of the book out of the leaves."""
    for leaf in [*leaves[:60], *leaves[60:][-12:]]:
        rows = [row for row in leaf.rows if not row.role]
        heading = next((row for row in rows[:6] if named_kind(row.text) == "contents"), None)
        if not _is_listing([row for row in rows if row is not heading], titled=heading is not None):
            continue
        if heading is None and leaf.index > max(12, len(leaves) // 8):
            continue
        contents = Contents(heading.text if heading else "目录", leaf.index, [])
        leaf.remove([heading] if heading else [], "contents")
        for following in leaves[leaf.index : leaf.index + _LONGEST]:
            if following is not leaf and not _is_listing(following.rows, titled=True):
                break
            contents.entries += _take_entries(following, body)
        _set_levels(contents.entries, body)
        return contents
    return None


def _take_entries(leaf: BookPage, body: BodyType) -> list[Listed]:
    rows = [row for row in leaf.rows if not row.role]
    # Text may begin on the page where the list ends.
    last = max((index for index, row in enumerate(rows) if _split(row.text)[1]), default=len(rows) - 1)
    if any(row.text.endswith("。") for row in rows[last + 1 :]):
        rows = rows[: last + 1]
    widest = max((row.box.width for row in rows), default=0)
    entries: list[Listed] = []
    for row in rows:
        title, label = _split(row.text)
        before = entries[-1] if entries else None
        unfinished = (
            before and not before.label and before.title == before.row.text and before.row.box.width > 0.62 * widest
        )
        if (
            before
            and unfinished
            and numbered(title)[0] is None
            and row.box.left > before.row.box.left - 0.5 * body.size
        ):
            before.title, before.label = before.title + title, label
        elif any(char.isalpha() for char in title) and named_kind(title) != "contents":
            entries.append(Listed(title, label, row))
    leaf.remove(rows, "contents")
    return entries


def _set_levels(entries: list[Listed], body: BodyType) -> None:
    """Indents are measured from the column of page numbers, because margins change from page to page."""
    styles = []
    widest = max((entry.row.box.width for entry in entries), default=0)
    for entry in entries:
        box = entry.row.box
        beside = [e.row.box for e in entries if e.label and e.row.page == entry.row.page]
        beside = [other for other in beside if other.left < box.right and box.left < other.right]
        left = min(other.left for other in beside or [e.row.box for e in entries if e.row.page == entry.row.page])
        right = median(other.right for other in beside) if beside else left + widest
        centred = (
            not entry.label
            and box.left - left > 2.5 * body.size
            and abs((box.left - left) - (right - box.right)) < 2.5 * body.size
        )
        indent = float("-inf") if centred else (box.left - right) / body.size
        styles.append(Style(entry.title, indent, entry.row.size / body.size * body.boldness(entry.row) ** 0.5))
    indents = [style.indent for style in styles if style.indent > float("-inf")]
    if sum(indent > min(indents) + 0.7 for indent in indents) > 0.2 * len(indents):
        for style in styles:
            style.strength = 1  # the indents say it all, and type is measured less surely
    for entry, level in zip(entries, nest(styles), strict=True):
        entry.level = level
