"""What goes in as an image: pictures with their captions, tables and display formulas."""

import re
from itertools import groupby

from chengpin.core.text import fold, joined
from chengpin.documents.articles.model import distance
from chengpin.documents.book.model import Figure
from chengpin.documents.book.rows import BodyType, BookPage, Plate, Row
from chengpin.documents.book.tables import CONTINUED
from chengpin.records import Box


def release_shaded_text(leaf: BookPage, body: BodyType) -> None:
    """A heading on a tint, or a paragraph in a frame, is text although its ground looks like a picture."""
    params = body.params
    items: list[Row | Plate] = []
    for item in leaf.items:
        if isinstance(item, Plate) and item.figure.kind == "picture" and item.rows and not item.role:
            tallest = max(row.size for row in item.rows)
            heading = (
                tallest > params.plates.tint_type_size * body.size
                and item.box.height < params.plates.tint_height * tallest
                and item.box.width > params.plates.tint_shape * item.box.height
            )
            if (
                heading
                and len(item.rows) <= params.plates.tint_rows
                and all(row.confidence > params.plates.tint_confidence for row in item.rows)
            ):
                items += item.rows
                continue
        items.append(item)
    leaf.items = items


def gather_plates(leaf: BookPage, body: BodyType, headings: set[Row]) -> None:
    _gather_tables(leaf, body, headings)
    if leaf.direction == "horizontal":
        _gather_captioned(leaf, body, headings)
        _gather_labels(leaf, body, headings)
        _gather_formulas(leaf, body, headings)
    plates = [item for item in leaf.items if isinstance(item, Plate)]
    for row in leaf.rows:
        if plates and (row.role.name if row.role else row.label) == "caption":
            _add_caption(leaf, min(plates, key=lambda plate: distance(plate.box, row.box)), [row])
    for plate in plates:
        if not plate.caption:
            _take_caption(leaf, plate, body, headings)
        for row in plate.rows:
            row.fate = "picture"


def _replace(leaf: BookPage, parts: list[Row | Plate], kind: str, box: Box) -> None:
    if any(part.role or (isinstance(part, Plate) and part.grid and kind != "picture") for part in parts):
        return
    rows = [row for part in parts for row in (part.rows if isinstance(part, Plate) else [part])]
    place = box if leaf.direction == "horizontal" else Box(-box.bottom, box.left, -box.top, box.right)
    figure = Figure.model_validate(
        {
            "kind": kind,
            "page": leaf.index,
            "box": place.within(leaf.width, leaf.height),
            "text": "\n".join(row.text for row in rows),
        }
    )
    leaf.items[leaf.items.index(parts[0])] = Plate(figure, box, rows)
    leaf.items = [item for item in leaf.items if item not in parts]


def _gather_tables(leaf: BookPage, body: BodyType, headings: set[Row]) -> None:
    """Tables ruled only across, and those not ruled at all."""
    params = body.params
    margin = round(params.plates.margin * body.size)
    for _, same in groupby(
        sorted(leaf.rules, key=lambda r: r.top),
        lambda r: (round(r.left / body.size / 2), round(r.right / body.size / 2)),
    ):
        rules = list(same)
        frame = Box.around(rules).grown(margin)
        inside = [item for item in leaf.items if frame.overlap(item.box) > params.plates.table_overlap * item.box.area]
        rows = [item for item in inside if isinstance(item, Row)]
        divided = sum(len(row.pieces) > 1 or row.box.width < params.plates.cell_width * frame.width for row in rows)
        prose = sum(row.han > params.plates.table_prose * frame.width / body.size for row in rows)
        if (
            len(rules) >= 2 + (not any(len(row.pieces) > 1 for row in rows))
            and len(rows) >= 2
            and divided >= params.plates.table_cells * len(rows)
            and not prose
            and not headings & set(rows)
        ):
            _replace(leaf, inside, "table", frame)
    for columns, run in groupby(
        list(leaf.items), lambda item: len(item.pieces) if isinstance(item, Row) and not item.pitch else 0
    ):
        parts = list(run)
        if columns >= params.plates.unruled_columns and len(parts) >= params.plates.unruled_rows:
            _replace(leaf, parts, "table", Box.around(part.box for part in parts).grown(margin))


def _gather_captioned(leaf: BookPage, body: BodyType, headings: set[Row]) -> None:
    """A screenshot may be mostly words. Its caption shows that all above it, up to the prose, is one figure."""

    params = body.params

    def is_prose(item: Row | Plate) -> bool:
        if isinstance(item, Plate):
            return False
        usual = (
            item.han >= 2
            and params.plates.prose_smallest < item.size / body.size < params.plates.prose_largest
            and item.box.left < left + params.plates.prose_indent * body.size
        )
        return usual or item in headings or bool(params.plates.caption.match(item.text))

    for caption in [
        row for row in leaf.rows if re.match("[图圖]|Fig", row.text) and params.plates.caption.match(row.text)
    ]:
        middle = (caption.box.left + caption.box.right) / 2
        left = middle - body.measure / 2
        if (
            caption.box.width > params.plates.long_row * body.measure
            or abs(middle - leaf.width / 2) > params.plates.page_centre * leaf.width
        ):
            continue
        above = [
            item
            for item in leaf.items
            if item.box.bottom <= caption.box.top + params.plates.caption_overlap * body.size
        ]
        ceiling = max((item.box.bottom for item in above if is_prose(item)), default=None)
        parts = [item for item in above if ceiling is None or item.box.top >= ceiling]
        words = [part for part in parts if isinstance(part, Row)]
        is_listing = bool(words) and all(
            row.pitch and abs(row.size / body.size - params.plates.listing_size) < params.plates.listing_spread
            for row in words
        )
        if parts and (words or len(parts) > 1) and not (is_listing and len(words) < len(parts)):
            box, margin = Box.around(part.box for part in parts), round(params.plates.margin * body.size)
            top = box.top - 2 * margin if ceiling is None else ceiling + margin
            frame = Box(round(left), min(top, box.top), round(left + body.measure), caption.box.top - margin)
            _replace(leaf, parts, "picture", Box.around([box, frame]))


def _gather_labels(leaf: BookPage, body: BodyType, headings: set[Row]) -> None:
    """The letters around a diagram."""
    params = body.params
    for plate in [item for item in leaf.items if isinstance(item, Plate) and item.figure.kind == "picture"]:
        reach = plate.box.grown(round(params.plates.label_reach * body.size))
        labels = [
            row
            for row in leaf.rows
            if not row.han
            and row not in headings
            and reach.overlap(row.box) > params.plates.label_overlap * row.box.area
        ]
        if labels := [row for row in labels if max(map(len, row.text.split())) <= params.plates.label_length]:
            _replace(leaf, [plate, *labels], "picture", Box.around([plate.box, *(row.box for row in labels)]))


def _gather_formulas(leaf: BookPage, body: BodyType, headings: set[Row]) -> None:
    params = body.params
    prose = [row.box for row in leaf.rows if row.box.width > params.plates.long_row * body.measure]
    left = min((box.left for box in prose), default=(leaf.width - body.measure) / 2)

    def is_display(item: Row | Plate) -> bool:
        if isinstance(item, Plate):
            return item.figure.kind == "picture" and bool(
                params.plates.math_sign.search(item.figure.text)
                or len(item.figure.text) < params.plates.formula_picture_text
            )
        set_in = item.box.left > left + params.plates.prose_indent * body.size or (
            not item.han and item.box.left > left + params.plates.formula_indent * body.size
        )
        wordy = item.han > max(params.plates.formula_han, params.plates.formula_han_share * len(item.text)) or (
            item.han and not params.plates.math_sign.search(item.text)
        )
        is_words = len(re.findall("[A-Za-z]{4,}", item.text)) > 2 * len(params.plates.math_sign.findall(item.text)) + 1
        return set_in and not (
            wordy or is_words or item.pitch or item in headings or params.plates.caption.match(item.text)
        )

    if sum(bool(row.pitch) for row in leaf.rows) > params.plates.code_rows:
        return  # a page of code, whose short lines would pass for formulas
    for display, run in groupby(list(leaf.items), is_display):
        parts = list(run)
        rows = [part for part in parts if isinstance(part, Row)]
        scattered = (
            len(rows) >= params.plates.scattered_rows
            and all(len(row.text) < params.plates.scattered_length for row in rows)
            and len({row.box.left // body.size for row in rows}) > 2
        )
        if not display or not (scattered or any(params.plates.math_sign.search(row.text) for row in rows)):
            continue
        # Limits, arrows and bars are seldom read, so the cut takes all the room that the text leaves.
        box, reach = Box.around(part.box for part in parts), round(params.plates.formula_margin * body.size)
        others = [
            item.box
            for item in leaf.items
            if item not in parts and item.box.left < box.right and box.left < item.box.right + body.measure / 2
        ]
        top = max(
            [
                box.top - reach,
                *(
                    other.bottom + params.plates.formula_clearance
                    for other in others
                    if other.bottom <= box.top + params.plates.formula_clearance
                ),
            ]
        )
        bottom = min(
            [
                box.bottom + reach,
                *(
                    other.top - params.plates.formula_clearance
                    for other in others
                    if other.top >= box.bottom - params.plates.formula_clearance
                ),
            ]
        )
        _replace(
            leaf, parts, "formula", Box(box.left - reach, min(top, box.top), box.right + reach, max(bottom, box.bottom))
        )


def _take_caption(leaf: BookPage, plate: Plate, body: BodyType, headings: set[Row]) -> None:
    params = body.params
    if plate.figure.kind == "formula":
        return
    beside = [
        row
        for row in leaf.rows
        if row not in headings and not row.role and row.box.left < plate.box.right and plate.box.left < row.box.right
    ]
    below = sorted((row for row in beside if row.box.bottom > plate.box.bottom), key=lambda row: row.box.top)
    above = sorted((row for row in beside if row.box.top < plate.box.top), key=lambda row: -row.box.bottom)
    rows: list[Row] = []
    if (
        plate.figure.kind == "table"
        and above
        and plate.box.top - above[0].box.bottom < params.plates.caption_above * body.size
        and _is_caption(above[0], plate, body)
    ):
        rows = above[:1]
    elif (
        below
        and below[0].box.top - plate.box.bottom < params.plates.caption_below * body.size
        and _is_caption(below[0], plate, body)
    ):
        rows = below[:1]
        for row in below[1 : params.plates.caption_rows]:
            if (
                row.size < params.plates.caption_size * body.size
                and row.box.top - rows[-1].box.bottom < params.plates.caption_gap * row.size
            ):
                rows.append(row)
    _add_caption(leaf, plate, rows)


def _add_caption(leaf: BookPage, plate: Plate, rows: list[Row]) -> None:
    plate.caption += rows
    for row in rows:
        plate.figure.caption = joined(plate.figure.caption, row.text)
    leaf.remove(rows, "text")


def _is_caption(row: Row, plate: Plate, body: BodyType) -> bool:
    params = body.params
    centred = (
        abs(row.box.left + row.box.right - plate.box.left - plate.box.right) < params.plates.caption_centre * body.size
    )
    short = row.box.width < params.plates.long_row * body.measure
    if CONTINUED.fullmatch(fold(row.text)):
        return True
    if params.plates.caption.match(row.text):
        return short or row.size < params.plates.caption_size * body.size or not row.text.endswith(("，", "。"))
    is_title = plate.figure.kind == "table" and row.text.endswith("表")
    return centred and short and (row.size < params.plates.caption_size * body.size or is_title) and row.han > 1
