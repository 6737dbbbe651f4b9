"""What may be shown of a book: each copy's restriction binds every copy, and an unknown one allows nothing."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.intake.values import Mistyped, as_isbn
from chengpin.site.model import Content, Identity, Restriction, ShelfItem, Unit

message = Catalogue(__name__)


def isbns_among(texts: Iterable[str]) -> frozenset[str]:
    """Each without its check digit and as one of thirteen, so that all its spellings are equal."""
    found = set()
    for text in texts:
        with suppress(Mistyped):
            if isbn := as_isbn(re.sub(r"[(（].*", "", text)):
                found.add(isbn[:12] if len(isbn) == 13 else f"978{isbn[:9]}")
    return frozenset(found)


def allowed(
    titles: Iterable[ShelfItem], restrictions: Sequence[Restriction], intranet: bool, notes: list[Problem]
) -> Iterator[ShelfItem]:
    """The titles that may be shown, each cut down to the least that any copy of it allows."""
    by_name: dict[str, list[Restriction]] = defaultdict(list)
    for restriction in restrictions:
        for name in restriction.identity.names:
            by_name[name].append(restriction)
    for title in titles:
        own = title.identity or Identity(title.id)
        binding = [one for name in sorted(own.names) for one in by_name[name] if not own.is_other_volume(one.identity)]
        least = min(binding, key=lambda one: one.share, default=None)
        inside = next((one for one in binding if one.intranet_only), None)
        where = title.units[0].where if title.units else title.title
        if unknown := next((one for one in binding if one.unknown and not (intranet and one.intranet_only)), None):
            notes.append(Problem.of(where, message("site.restriction-unknown", title=title.title, other=unknown.where)))
        elif not intranet and (title.intranet_only or inside):
            if inside and not title.intranet_only:
                notes.append(Problem.of(where, message("site.restricted-by", title=title.title, other=inside.where)))
            notes.append(Problem.of(where, message("site.intranet-only", title=title.title)))
        elif least and any(float(least.share) < unit.share for unit in title.units):
            notes.append(Problem.of(where, message("site.restricted-by", title=title.title, other=least.where)))
            yield replace(title, units=[_cut_down(unit, least.share) for unit in title.units])
        else:
            yield title


def _cut_down(unit: Unit, share: Fraction) -> Unit:
    recipe = f"{unit.recipe} {share}"
    return replace(unit, recipe=recipe, open=partial(preview, unit, share), share=float(share))


def preview(unit: Unit, share: Fraction) -> Content:
    """The first pages, rounded down. Where that is none, the cover that the delivery gives to shops."""
    content = unit.open()
    whole = len(content.sheets) + content.withheld
    count = int(whole * share)
    shown = content.sheets[:count] or ([unit.cover] if unit.cover else [])
    if not shown:
        raise BadInput.of(unit.where, message("site.preview-empty"))
    headings = [heading for heading in content.headings if heading.page < count]
    return Content(shown, headings, withheld=whole - len(shown), leftwards=content.leftwards)
