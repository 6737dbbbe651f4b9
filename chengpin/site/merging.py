"""Making one shelf of the titles of several deliveries."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count

from chengpin.core.errors import Problem, gathered_into
from chengpin.core.messages import Catalogue
from chengpin.site.folding import folded
from chengpin.site.model import ShelfItem, Unit

message = Catalogue(__name__)

_KINDS = ["newspaper", "book", "guji"]
_RUN, _LEAST_SHARED = 4, 0.3
"""Two readings of one book share most runs of so many characters, and two volumes of a set few."""


def merged(
    titles: Iterable[ShelfItem], notes: list[Problem], earlier: Mapping[str, str] | None = None
) -> list[ShelfItem]:
    """A paper's years, or a book's volumes, may come in several deliveries.

    Of two alike, the later is shown, unless the earlier allows less. Different books of one number are all shown.
    `earlier` has the title that each id had, so that a link keeps leading to the same book.
    """
    namesakes: dict[str, list[ShelfItem]] = defaultdict(list)
    for title in titles:
        known = namesakes[title.id]
        same = next((index for index, other in enumerate(known) if _same_work(other, title)), None)
        if same is not None:
            known[same] = _joined(known[same], title, notes)
            continue
        if known and known[0].units and title.units:
            apart = message("site.same-number", title=title.title, other=known[0].units[0].where)
            notes.append(Problem.of(title.units[0].where, apart))
        known.append(title)
    shelf = (title for known in namesakes.values() for title in _with_own_ids(known, earlier or {}))
    return sorted(shelf, key=lambda title: _KINDS.index(title.kind))


def _same_work(one: ShelfItem, other: ShelfItem) -> bool:
    if one.kind == "newspaper":
        return True
    units = {unit.id: unit for unit in one.units}
    twice = ((units[unit.id], unit) for unit in other.units if unit.id in units)
    return folded(one.title) == folded(other.title) and all(_same_text(*pair) for pair in twice)


def _same_text(one: Unit, other: Unit) -> bool:
    """The volumes of a set may have one ISBN and one title. Without a text, nothing says that they differ."""
    runs = []
    if one.text and other.text and one.recipe != other.recipe:
        with gathered_into([]):  # a damaged file is named when its pages are made
            texts = folded(one.text()), folded(other.text())
            runs = [{text[start : start + _RUN] for start in range(len(text) - _RUN + 1)} for text in texts]
    return not runs or len(runs[0] & runs[1]) >= _LEAST_SHARED * min(map(len, runs))


def _joined(earlier: ShelfItem, later: ShelfItem, notes: list[Problem]) -> ShelfItem:
    units = {unit.id: unit for unit in earlier.units}
    for unit in later.units:
        shown, spare = sorted([unit, units.get(unit.id, unit)], key=lambda alike: alike.share)
        if spare.where != shown.where:
            notes.append(Problem.of(spare.where, message("site.given-twice", other=shown.where)))
        units[unit.id] = shown
    serial = later.kind == "newspaper"

    def fact(old: str, new: str, separator: str) -> str:
        """A paper's publishers and names change over the years, and each was true. A book's are corrected."""
        parts = filter(None, [*old.split(separator), *new.split(separator)])
        return separator.join(dict.fromkeys(parts)) if serial else new or old

    title = earlier.title if later.title == later.id else later.title
    renamed = serial and folded(earlier.title) not in (folded(title), folded(earlier.id))
    identity = later.identity
    if identity and earlier.identity:
        identity = replace(identity, isbns=identity.isbns | earlier.identity.isbns)
    return replace(
        later,
        title=title,
        units=[units[name] for name in (sorted(units) if serial else units)],
        authors=fact(earlier.authors, later.authors, "；"),
        publisher=fact(earlier.publisher, later.publisher, "；"),
        date=later.date or earlier.date,
        abstract=fact(earlier.abstract, later.abstract + f"\n又名《{earlier.title}》。" * renamed, "\n"),
        intranet_only=earlier.intranet_only or later.intranet_only,
        identity=identity,
    )


def _with_own_ids(namesakes: Sequence[ShelfItem], earlier: Mapping[str, str]) -> list[ShelfItem]:
    def choices(title: ShelfItem) -> Iterator[str]:
        named = f"{title.id}-{folded(title.title)}"
        return chain([title.id, named], (f"{named}-{number}" for number in count(2)))

    ids: dict[int, str] = {}
    for index, title in enumerate(namesakes):
        for _, id in zip(range(len(namesakes) + 2), choices(title), strict=False):
            if earlier.get(id) == title.title and id not in ids.values():
                ids[index] = id
                break
    for index, title in enumerate(namesakes):
        if index not in ids:
            ids[index] = next(id for id in choices(title) if id not in ids.values())
    return [replace(title, id=ids[index]) for index, title in enumerate(namesakes)]
