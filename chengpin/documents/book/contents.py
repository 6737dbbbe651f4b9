"""The printed contents: which pages they are on, and what they list."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from chengpin.documents.book.levels import Style, nest
from chengpin.documents.book.numbering import named_kind, numbered
from chengpin.documents.book.parameters import StructureParameters
from chengpin.documents.book.rows import BodyType, BookPage, Row
from chengpin.intake.names import number_value

_LEADER = r"[…·.⋯•_‥\s/-]"
_ENDING = re.compile(
    rf"(.*?[^…·.⋯•_‥\s/-])({_LEADER}+|(?=\())\(? ?(\d{{1,4}}|[ivxIVX]{{1,6}}|[〇一二三四五六七八九]{{1,4}}) ?\)?"
)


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


def _is_listing(rows: list[Row], titled: bool, params: StructureParameters) -> bool:
    numbers = [int(label) for row in rows if not row.across and (label := _split(row.text)[1]).isdigit()]
    dotted = sum(
        bool(re.search(r"[…⋯]|(\. ?){4}|(\. ?){2}$", row.text[-params.contents.leader_reach :])) for row in rows
    )
    rising = sum(a <= b for a, b in pairwise(numbers)) >= params.contents.rising_share * (len(numbers) - 1)
    prose = sum(row.text.endswith("。") or row.text.count("，") > 1 for row in rows)
    listed = max(len(numbers), dotted) >= (
        max(params.contents.titled_share * len(rows), 1)
        if titled
        else max(params.contents.untitled_share * len(rows), params.contents.untitled_rows)
    )
    return listed and rising and prose <= params.contents.prose_share * len(rows)


def take_contents(leaves: list[BookPage], body: BodyType) -> Contents | None:
    """Takes the first list of contents near either end of the book out of the leaves."""
    params = body.params
    for leaf in [
        *leaves[: params.contents.front_pages],
        *leaves[params.contents.front_pages :][-params.contents.back_pages :],
    ]:
        rows = [row for row in leaf.rows if not row.role]
        heading = next(
            (row for row in rows[: params.contents.title_rows] if named_kind(row.text, params) == "contents"), None
        )
        if not _is_listing([row for row in rows if row is not heading], titled=heading is not None, params=params):
            continue
        if heading is None and leaf.index > max(
            params.contents.untitled_pages, len(leaves) // params.contents.untitled_part
        ):
            continue
        contents = Contents(heading.text if heading else "目录", leaf.index, [])
        leaf.remove([heading] if heading else [], "contents")
        for following in leaves[leaf.index : leaf.index + params.contents.longest]:
            if following is not leaf and not _is_listing(following.rows, titled=True, params=params):
                break
            contents.entries += _take_entries(following, body)
        _set_levels(contents.entries, body)
        return contents
    return None


def _take_entries(leaf: BookPage, body: BodyType) -> list[Listed]:
    params = body.params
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
            before
            and not before.label
            and before.title == before.row.text
            and before.row.box.width > params.contents.run_over_width * widest
        )
        if (
            before
            and unfinished
            and numbered(title, params)[0] is None
            and row.box.left > before.row.box.left - params.contents.run_over_outdent * body.size
        ):
            before.title, before.label = before.title + title, label
        elif any(char.isalpha() for char in title) and named_kind(title, params) != "contents":
            entries.append(Listed(title, label, row))
    leaf.remove(rows, "contents")
    return entries


def _set_levels(entries: list[Listed], body: BodyType) -> None:
    """Indents are measured from the column of page numbers, because margins change from page to page."""
    params = body.params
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
            and box.left - left > params.contents.centred_indent * body.size
            and abs((box.left - left) - (right - box.right)) < params.contents.centred_within * body.size
        )
        indent = float("-inf") if centred else (box.left - right) / body.size
        styles.append(
            Style(
                entry.title,
                indent,
                entry.row.size / body.size * body.boldness(entry.row) ** params.contents.boldness_power,
                params,
            )
        )
    indents = [style.indent for style in styles if style.indent > float("-inf")]
    if sum(indent > min(indents) + params.contents.indent for indent in indents) > params.contents.indented_share * len(
        indents
    ):
        for style in styles:
            style.strength = 1  # the indents say it all, and type is measured less surely
    for entry, level in zip(entries, nest(styles, params), strict=True):
        entry.level = level
