"""Headings that people have marked, and what each part of a page was taken for, so that they can see it."""

from collections.abc import Collection, Mapping
from itertools import groupby
from typing import NamedTuple

from chengpin.documents.book.headings import Heading, HeadingClassifier, joined_title
from chengpin.documents.book.rows import BookPage, Plate, Row
from chengpin.records import Box

_FATES = {"running head": "furniture", "page number": "furniture", "contents": "contents", "picture": "picture"}


class Region(NamedTuple):
    box: Box
    role: str
    """A `Role`'s name, or `contents`."""
    level: int
    text: str
    stated: bool


def with_stated(headings: list[Heading], looks: HeadingClassifier) -> list[Heading]:
    """A row with a role is a heading only if that is its role."""
    params = looks.body.params
    stated = []
    for (page, role), run in groupby(looks.rows, lambda row: (row.page, row.role)):
        if role and role.name in ("heading", "subheading"):
            rows = list(run)
            kind = next((found.kind for found in headings if set(found.rows) & set(rows)), None)
            stated.append(
                Heading(joined_title(rows, params), page, rows, role.level if role.name == "heading" else None, kind)
            )
    # One that was listed for a page and not found on it is what the person has marked there.
    marked = {(heading.page, heading.level) for heading in stated}
    kept = [
        heading
        for heading in headings
        if not (any(row.role for row in heading.rows) if heading.rows else (heading.page, heading.level) in marked)
    ]
    for heading in stated:
        start = looks.position[heading.rows[0]]
        later = (
            index
            for index, other in enumerate(kept)
            if (looks.position[other.rows[0]] > start if other.rows else other.page > heading.page)
        )
        kept.insert(next(later, len(kept)), heading)
    return kept


def regions_of(
    leaf: BookPage, heading_of: Mapping[Row, Heading], notes: Collection[Row], kinds: Mapping[Row, str] | None = None
) -> list[Region]:
    """To be called once the book is put together. `kinds` names the rows of quotations and their like."""
    kinds = kinds or {}
    plates = [item for item in leaf.items if isinstance(item, Plate)]
    regions = [
        Region(plate.figure.box, plate.figure.kind, 0, plate.figure.caption, bool(plate.role)) for plate in plates
    ]
    on_plates = {row for plate in plates for row in plate.rows}
    captions = {row for plate in plates for row in plate.caption}
    runs: list[tuple[str, int, list[Row]]] = []
    for row in (row for row in leaf.every_row if row not in on_plates):
        heading = heading_of.get(row)
        if heading:
            role, opens = "subheading" if heading.level is None else "heading", row is heading.rows[0]
        else:
            role = "note" if row in notes else "caption" if row in captions else _FATES.get(row.fate or "", "paragraph")
            opens = row.opens or role == "furniture"
            role = kinds.get(row, role) if role == "paragraph" else role
        if runs and not opens and runs[-1][0] in (role, "run-on" * (role == "paragraph")):
            before = runs[-1][2][-1]
            if row.box.top > before.box.top:  # not in the next column
                runs[-1][2].append(row)
                continue
        runs_on = role == "paragraph" and not opens and row in leaf.items
        runs.append(("run-on" if runs_on else role, (heading and heading.level) or 0, [row]))
    for role, level, rows in runs:
        text = heading_of[rows[0]].title if rows[0] in heading_of else rows[0].text
        regions.append(Region(Box.around(row.place for row in rows), role, level, text, any(row.role for row in rows)))
    return sorted(regions, key=lambda region: region.box.along(leaf.direction).top)
