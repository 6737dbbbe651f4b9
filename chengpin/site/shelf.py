"""The files that list the titles on the shelf."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from chengpin.core.stored import fingerprint
from chengpin.site.data import write_data
from chengpin.site.model import ShelfItem, Unit
from chengpin.site.units import Summary
from chengpin.storage import Store

TITLES = "titles"


@dataclass(frozen=True)
class Shelved:
    title: ShelfItem
    units: list[tuple[Unit, Summary]]


def write_titles(
    site: Store, shelf: Sequence[Shelved], manifests: Callable[[ShelfItem, Unit], str] | None = None
) -> list[dict[str, object]]:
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
            | ({"iiif": manifests(title, unit)} if manifests else {})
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
