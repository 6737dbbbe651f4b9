"""Which scans are poor: by any measure, or beside their neighbours."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median

from chengpin.core.messages import Catalogue, listed
from chengpin.core.parameters import Parameters
from chengpin.inspection.faults import Fault
from chengpin.inspection.intrusions import Intrusion
from chengpin.inspection.looks import Look, Shares, Side

message = Catalogue(__name__)

_STRIPS: dict[Side, Shares] = {
    "left": (0, 0, 0.05, 1),
    "top": (0, 0, 1, 0.04),
    "right": (0.95, 0, 1, 1),
    "bottom": (0, 0.96, 1, 1),
}


class Judging(Parameters):
    near: int = 5
    """Pages on either side that show what is usual."""
    text_marks: int = 60
    """So many marks of type make a page of text."""
    blurred: float = 0.2
    """An edge that is this share of the type's size is blurred in any book."""
    softer: float = 1.3
    """One that is so many times the neighbours' is blurred."""
    sharp: float = 2.3
    """Pixels. No edge under this is."""
    enlarged: float = 1.7
    """Type so many times the neighbours' is in a picture, and may be as soft as that is."""
    palest: int = 160
    """Of 255: ink that is too pale in any book."""
    paler: float = 0.66
    """Contrast against the neighbours'."""
    darkest: int = 125
    """Of 255: paper that is too dark in any book."""
    darker: float = 0.76
    """Paper against the neighbours'."""
    thinner: float = 0.62
    thicker: float = 1.9
    """The strokes of a black and white scan, against the neighbours'. A page of bold type stays within these."""
    cover_chroma: int = 45
    """Of 255. Paper so strongly coloured is a cover or a divider."""
    no_margin: float = 0.9
    usual_margin: float = 2.5
    """In type sizes: a margin that is gone, where the neighbours have one."""
    narrower: float = 0.3
    """Or one that is this share of theirs. A cut may fall between two lines."""
    size: float = 0.06
    """The share by which a scan's side may differ from the neighbours'."""


JUDGING = Judging()


def image_faults(
    looks: Sequence[Look], blank: Sequence[bool], *, leaves: bool = False, spreads: bool = False, p: Judging = JUDGING
) -> Iterator[Fault]:
    """`leaves` says that these are an ancient book's, whose halves are cut through the 版心.

    With `spreads`, a scan may hold two pages, as a newspaper's 通版 does.
    """
    for page, look in enumerate(looks):
        near = [other for other in range(max(page - p.near, 0), min(page + p.near + 1, len(looks))) if other != page]
        neighbours = [looks[other] for other in near]
        texts = [looks[other] for other in near if _is_text(looks[other], p) and not blank[other]]
        outermost = page in (0, len(looks) - 1) and len(looks) > 2
        if (
            look.chroma > p.cover_chroma
            or look.plain < 0.4
            or (outermost and look.marks < 4 * p.text_marks and look.chroma > 12)
        ):
            continue  # a cover or a plate may have any colour, shape and size
        if _is_text(look, p) and not blank[page]:
            yield from _exposure(page, look, texts, p) or _blur(page, look, texts, p)
            yield from _cut_off(page, look, texts, leaves, p)
        elif _is_text(look, p) and not _blur(page, look, texts, p):  # too pale to be read, and no show-through
            yield from _exposure(page, look, texts, p)
        if look.streaks:
            yield Fault("scan.streak", page, boxes=tuple(look.streaks))
        if foreign := [some for some in look.intrusions if some.kind == "finger" or not _is_printed(some, neighbours)]:
            what = message("scan.finger") if any(some.kind == "finger" for some in foreign) else message("scan.object")
            yield Fault("scan.covered", page, {"zh": what.zh, "en": what.en}, boxes=tuple(some.box for some in foreign))
        if not (outermost and look.marks < 4 * p.text_marks):
            yield from _size(page, look, neighbours, spreads, p)


def _is_text(look: Look, p: Judging) -> bool:
    return look.marks >= p.text_marks and look.strokes is not None


def _usual(looks: Sequence[Look], measure: Callable[[Look], float]) -> float | None:
    return median(map(measure, looks)) if len(looks) >= 2 else None


def _ink(look: Look) -> float:
    return look.strokes.ink if look.strokes else look.paper


def _exposure(page: int, look: Look, texts: Sequence[Look], p: Judging) -> list[Fault]:
    assert look.strokes
    paper, contrast = _usual(texts, lambda x: x.paper), _usual(texts, lambda x: x.paper - _ink(x))
    width = _usual([x for x in texts if x.bilevel and look.bilevel], lambda x: x.strokes.width if x.strokes else 0)
    same_type = width and 0.55 < look.type_size / median(x.type_size for x in texts) < 1.33
    weight = look.strokes.width / width if width and same_type else 1
    if look.paper < max(p.darkest, p.darker * (paper or 0)) or weight > p.thicker:
        return [Fault("scan.dark", page)]
    faded = _ink(look) > p.palest or look.paper - _ink(look) < p.paler * (contrast or 0)
    # Blur pales fine strokes too, and is then the thing to mend.
    return [Fault("scan.pale", page)] if (faded or weight < p.thinner) and not _blur(page, look, texts, p) else []


def _blur(page: int, look: Look, texts: Sequence[Look], p: Judging) -> list[Fault]:
    assert look.strokes
    usual = _usual(texts, lambda x: x.strokes.soft_edge / max(x.size) if x.strokes else 0)
    edge = look.strokes.soft_edge
    if texts and look.type_size > p.enlarged * median(x.type_size for x in texts):
        usual = None
    softer = usual is not None and edge > p.softer * usual * max(*look.size, median(max(x.size) for x in texts))
    return (
        [Fault("scan.blurred", page)]
        if edge > p.sharp and (softer or look.strokes.edge > p.blurred * look.type_size)
        else []
    )


def _cut_off(page: int, look: Look, texts: Sequence[Look], leaves: bool, p: Judging) -> list[Fault]:
    sides = []
    for side, margin in look.margins.items():
        pair: tuple[Side, Side] = ("left", "right") if side in ("left", "right") else ("top", "bottom")
        # Facing pages mirror their margins.
        usual = _usual(texts, lambda x, pair=pair: min(x.margins[one].width for one in pair))  # type: ignore[misc]
        has_margin = usual is not None and usual > (p.no_margin if margin.cut else p.usual_margin)
        if (margin.cut and not leaves) or (has_margin and margin.width < max(p.no_margin, p.narrower * (usual or 0))):
            sides.append(side)
    where = listed([message(f"side.{side}") for side in sides])
    boxes = tuple(_STRIPS[side] for side in sides)
    return [Fault("scan.cut-off", page, {"zh": where.zh, "en": where.en}, boxes=boxes)] if sides else []


def _is_printed(intrusion: Intrusion, neighbours: Sequence[Look]) -> bool:
    """A thumb index or a tint in the running head comes back on other pages, in the same size."""

    def shape(some: Intrusion) -> tuple[float, float, float]:
        left, top, right, bottom = some.box
        return right - left, bottom - top, abs(left + right - 1)

    def is_same(other: Intrusion) -> bool:
        return all(abs(a - b) < 0.012 for a, b in zip(shape(intrusion), shape(other), strict=True))

    return any(any(map(is_same, look.intrusions)) for look in neighbours)


def _size(page: int, look: Look, neighbours: Sequence[Look], spreads: bool, p: Judging) -> list[Fault]:
    def is_like(one: Look, other: Look) -> bool:
        return all(abs(a - b) <= p.size * b for a, b in zip(sorted(one.size), sorted(other.size), strict=True))

    usual = max(neighbours, key=lambda one: sum(is_like(other, one) for other in neighbours), default=look)
    agreeing = sum(is_like(other, usual) for other in neighbours)
    half = look.model_copy(update={"size": (look.size[0] // 2, look.size[1])})
    if is_like(look, usual) or (spreads and is_like(half, usual)) or agreeing < max(2, 0.6 * len(neighbours)):
        return []
    return [Fault("scan.size", page, {"size": "{}×{}".format(*look.size), "usual": "{}×{}".format(*usual.size)})]
