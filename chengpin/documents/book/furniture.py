"""Running heads and page numbers. Each needs evidence, since a heading also stands at the top of a page."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from rapidfuzz import fuzz

from chengpin.documents.book.numbering import letters
from chengpin.documents.book.parameters import StructureParameters
from chengpin.documents.book.rows import BodyType, BookPage, Plate, Row
from chengpin.documents.collation.folios import ROMAN_VALUES
from chengpin.documents.collation.folios import roman as roman
from chengpin.documents.collation.pagination import paginate_read
from chengpin.intake.names import number_value
from chengpin.records import Box

_NUMBER = r"\d{1,4}|[ivxlc]{1,7}|[IVXLC]{1,7}|[〇○零一二三四五六七八九]{1,4}"
_ALONE = re.compile(rf"[\W_第]*({_NUMBER})(?: ?/ ?\d+)?[\W_页頁]*")
Numbering = tuple[bool, int]
"""Whether it is Roman, and the printed number less the page's index."""


@dataclass(eq=False)
class _Band:
    """The rows nearest to one edge of a page."""

    leaf: BookPage
    edge: str
    rows: list[Row]
    inset: float
    """From the edge to the band's middle."""
    clear: bool
    """Set off from the text by space or by a rule."""
    ruled: bool
    params: StructureParameters

    def __post_init__(self) -> None:
        self.words = re.sub(r"\d", "", letters("".join(row.text for row in self.rows)))
        self.size = max(self.rows, key=lambda row: len(row.text)).size
        self.bare = all(_ALONE.fullmatch(unicodedata.normalize("NFKC", row.text)) for row in self.rows)
        self.is_prose = (
            any(row.pitch or re.search("[。；：;{}]$|，.*，", row.text) for row in self.rows) and not self.ruled
        )
        self.numberings = set(_numberings(self))


def remove_furniture(leaves: list[BookPage], body: BodyType) -> list[str]:
    """Takes them out of the leaves, and marks the gaps in their order, and returns each page's printed number."""
    params = body.params
    found: dict[int, Numbering] = {}
    taken: dict[tuple[int, str], _Band] = {}
    for again in (False, True):  # a page number and a running head may stand one above the other
        bands = [band for leaf in leaves for band in _bands(leaf, body)]
        if again:
            bands = [b for b in bands if (outer := taken.get((b.leaf.index, b.edge))) and outer.bare != b.bare]
        by_page: dict[int, list[_Band]] = {}
        for band in bands:
            by_page.setdefault(band.leaf.index, []).append(band)
        sure = []
        for index, own in by_page.items():
            near = [
                b
                for page in range(index - params.furniture.near, index + params.furniture.near + 1)
                if page != index
                for b in by_page.get(page, [])
            ]
            numbered = None if index in found else _numbered_band(own, near, body)
            if numbered:
                found[index] = numbered[1]
            sure += [band for band in own if (numbered and band is numbered[0]) or _is_head(band, near, body)]
        for band in [*sure, *_placed_alike(bands, sure, body, len(leaves))]:
            taken[band.leaf.index, band.edge] = band
            rows = [row for row in band.rows if row.fate is None and not row.role]
            band.leaf.remove(rows, "page number" if band.bare else "running head")
    for leaf in leaves:
        leaf.remove([row for row in leaf.rows if row.role and row.role.name == "furniture"], "running head")
    _remove_ornaments(leaves, body)
    pagination = paginate_read(
        [leaf.signs for leaf in leaves], lambda page: "".join(r.text for r in leaves[page].every_row)
    )
    for page in pagination.breaks:
        leaves[page].after_gap = True
    return pagination.labels


def _bands(leaf: BookPage, body: BodyType) -> Iterator[_Band]:
    params = body.params
    edges = ["top", "bottom", "left", "right"] if leaf.direction == "vertical" else ["top", "bottom"]
    for edge in edges:

        def depth(box: Box, edge: str = edge) -> tuple[int, int]:
            low, high, length = (
                (box.top, box.bottom, leaf.height) if edge in ("top", "bottom") else (box.left, box.right, leaf.width)
            )
            return (low, high) if edge in ("top", "left") else (length - high, length - low)

        rows = sorted(leaf.rows, key=lambda row: sum(depth(row.place)))
        if not rows:
            continue
        start, end = depth(rows[0].place)
        inside = [row for row in rows if sum(depth(row.place)) / 2 < end + params.furniture.band_slack * body.size]
        end = max(depth(row.place)[1] for row in inside)
        if end - start > params.furniture.band_depth * body.size or end > params.furniture.band_reach * (
            leaf.height if edge in ("top", "bottom") else leaf.width
        ):
            continue
        others = [depth(row.place)[0] for row in rows if row not in inside]
        gap = min(others, default=10**6) - end
        rules = (
            [rule for rule in leaf.rules if rule.width > params.furniture.rule_length * body.measure]
            if leaf.direction == "horizontal"
            else []
        )
        ruled = edge == "top" and any(
            -params.furniture.rule_overlap * body.size
            < rule.top - end
            < min(params.furniture.rule_gap * body.size, gap)
            for rule in rules
        )
        ruled = (
            ruled
            and not any(rule.bottom < start for rule in rules)
            and end < params.furniture.ruled_reach * leaf.height
        )
        # A vertical book's head stands beside the text like one more column, but in smaller type.
        small = edge in ("left", "right") and all(
            row.size < params.furniture.side_head_size * body.size for row in inside
        )
        yield _Band(
            leaf,
            edge,
            inside,
            (start + end) / 2,
            ruled or small or gap > body.gap + params.furniture.clear_space * body.size,
            ruled,
            params,
        )


def _numberings(band: _Band) -> Iterator[Numbering]:
    for piece in (unicodedata.normalize("NFKC", piece).strip() for row in band.rows for piece in row.pieces):
        alone = _ALONE.fullmatch(piece)
        ends = (
            []
            if len(piece) > band.params.furniture.numbered_length
            else [re.match(r"\W*(\d{1,4})(?![.\d])", piece), re.search(r"(?<![.\d])(\d{1,4})\W*$", piece)]
        )
        for token in {found[1] for found in ([alone] if alone else ends) if found}:
            if token.lower() in ROMAN_VALUES:
                yield True, ROMAN_VALUES[token.lower()] - band.leaf.index
            elif not token.isascii() or token.isdigit():
                yield False, number_value(token.replace("○", "〇")) - band.leaf.index


def _numbered_band(own: list[_Band], near: list[_Band], body: BodyType) -> tuple[_Band, Numbering] | None:
    """A page has one number: that which most of its neighbours count on from, or one that stands quite alone."""
    params = body.params
    offers = [
        (sum(numbering in other.numberings for other in near), band.bare, band, numbering)
        for band in own
        if band.size < params.furniture.number_size * body.size and (band.bare or (band.clear and not band.is_prose))
        for numbering in sorted(band.numberings)
    ]
    if not offers:
        return None
    votes, bare, band, numbering = max(offers, key=lambda offer: offer[:2])
    return (band, numbering) if votes or (bare and band.clear) or band.ruled else None


def _is_head(band: _Band, near: list[_Band], body: BodyType) -> bool:
    params = body.params
    if not band.clear or band.size > params.furniture.head_size * body.size or band.is_prose:
        return False
    alike = [
        other
        for other in near
        if other.clear and abs(other.inset - band.inset) < params.furniture.head_drift * band.size
    ]
    small_and_single = (
        band.size < params.furniture.small_head_size * body.size
        and sum(rule.width > params.furniture.rule_length * body.measure for rule in band.leaf.rules) == 1
    )
    if band.ruled and (small_and_single or any(other.ruled for other in alike)):
        return True
    return 2 <= len(band.words) <= params.furniture.head_letters and any(
        fuzz.ratio(band.words, other.words) > params.furniture.head_likeness for other in alike
    )


def _placed_alike(bands: list[_Band], sure: list[_Band], body: BodyType, pages: int) -> Iterator[_Band]:
    """A head that changes on every page, or a misread number, stands where the others do and no text ever does."""
    params = body.params
    known = set(sure)
    for edge in ("top", "bottom", "left", "right"):
        models = [band for band in sure if band.edge == edge]
        if len(models) < max(2, params.furniture.pattern_share * pages):
            continue
        inset, size = median(band.inset for band in models), median(band.size for band in models)
        longest = max(len(band.words) for band in models)
        for band in bands:
            fits = (
                abs(band.inset - inset) < params.furniture.pattern_drift * body.size
                and len(band.words)
                <= params.furniture.pattern_length * longest + params.furniture.pattern_extra_letters
            )
            if (
                band.edge == edge
                and band not in known
                and fits
                and band.size
                < (params.furniture.pattern_ruled_size if band.ruled else params.furniture.pattern_size)
                * max(size, body.size)
                and band.clear
            ):
                yield band


def _remove_ornaments(leaves: list[BookPage], body: BodyType) -> None:
    """Small pictures in the head or foot margin that come back page after page."""

    params = body.params

    def spot(leaf: BookPage, plate: Plate) -> float | None:
        box = plate.figure.box
        marginal = (
            box.bottom < params.furniture.head_margin * leaf.height
            or box.top > params.furniture.foot_margin * leaf.height
        )
        return (
            (box.top + box.bottom) / 2
            if marginal and box.height < params.furniture.ornament_height * body.size and not plate.role
            else None
        )

    plates = [
        (leaf, item, y) for leaf in leaves for item in leaf.items if isinstance(item, Plate) and (y := spot(leaf, item))
    ]
    for leaf, plate, y in plates:
        if len(
            {other.index for other, _, level in plates if abs(level - y) < params.furniture.ornament_drift * body.size}
        ) >= max(params.furniture.ornament_pages, params.furniture.ornament_share * len(leaves)):
            leaf.items.remove(plate)
            for row in plate.rows:
                row.fate = "running head"
