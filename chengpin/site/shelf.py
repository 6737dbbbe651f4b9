"""The shelf: titles gathered from several deliveries, and the files that list them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from chengpin.core.errors import Problem
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.site.data import write_data
from chengpin.site.model import ShelfItem, Unit
from chengpin.site.units import Summary
from chengpin.storage import Store

message = Catalogue(__name__)

TITLES = "titles"
_KINDS = ["newspaper", "book", "guji"]


@dataclass(frozen=True)
class Shelved:
    title: ShelfItem
    units: list[tuple[Unit, Summary]]


def merged(titles: Iterable[ShelfItem], notes: list[Problem]) -> list[ShelfItem]:
    """A paper's years, or a book's volumes, may come in several deliveries.

    Of two alike, the later is shown, unless the earlier allows less.
    """
    shelf: dict[str, ShelfItem] = {}
    for title in titles:
        earlier = shelf.get(title.id)
        units = {unit.id: unit for unit in (earlier.units if earlier else [])}
        for unit in title.units:
            shown, spare = sorted([unit, units.get(unit.id, unit)], key=lambda alike: alike.share)
            if spare.where != shown.where:
                notes.append(Problem.of(spare.where, message("site.given-twice", other=shown.where)))
            units[unit.id] = shown
        order = sorted(units) if title.kind == "newspaper" else units
        restricted = title.intranet_only or bool(earlier and earlier.intranet_only)
        shelf[title.id] = replace(title, units=[units[name] for name in order], intranet_only=restricted)
    return sorted(shelf.values(), key=lambda title: _KINDS.index(title.kind))


def write_titles(site: Store, shelf: Sequence[Shelved]) -> list[dict[str, object]]:
    """Writes a file for each title, and returns the few facts of each that the shelf itself shows."""
    present = {entry.key for entry in site.sub(TITLES).entries()}
    cards: list[dict[str, object]] = []
    for entry in shelf:
        title, (first, cover), (last, _) = entry.title, entry.units[0], entry.units[-1]
        units = [
            {
                "id": unit.id,
                "name": unit.name,
                "folder": made.folder,
                "number": made.number,
                "pages": made.printed_pages,
            }
            for unit, made in entry.units
        ]
        details = {"abstract": title.abstract, "units": units}
        key = fingerprint(details)
        if (name := f"{key[:2]}/{key[2:16]}.js") not in present:
            write_data(site, f"{TITLES}/{name}", details)
        span = " 至 ".join(dict.fromkeys([first.name, last.name]))
        cards.append(
            {
                "id": title.id,
                "kind": title.kind,
                "title": title.title,
                "authors": title.authors,
                "publisher": title.publisher,
                "date": span if title.kind == "newspaper" else title.date,
                "pages": sum(made.printed_pages for _, made in entry.units),
                "withheld": sum(made.withheld for _, made in entry.units),
                "units": len(units),
                "cover": f"{cover.folder}/0/thumb.jpg",
                "details": f"{TITLES}/{name}",
            }
        )
    return cards
