"""Finding the deliveries at a place that somebody names."""

import re
from collections import defaultdict
from collections.abc import Sequence

from chengpin.core.errors import BadInput, Problem, gathered_into
from chengpin.core.messages import Catalogue
from chengpin.delivery.revisions.publishing import POINTER, RECEIPT, TREE
from chengpin.intake.names import is_litter
from chengpin.lines import LINES
from chengpin.site.deliveries import Delivered, current_tree
from chengpin.site.sources import source_of
from chengpin.storage import Store, open_store

message = Catalogue(__name__)


def trees_at(location: str) -> list[Store]:
    return [delivered.store for delivered in deliveries_at(location, [])]


def deliveries_at(location: str, notes: list[Problem]) -> list[Delivered]:
    """A tree, a revision's folder, a job's folder at its current revision, a destination, or a folder of any of them.

    What lies among them and is none of these is named in `notes`.
    """
    store = open_store(location)
    passed_over: list[Problem] = []
    found = _found_in(store, passed_over)
    if not found:
        waiting = "_records" in store.children() or any(note.id == "site.none-passed" for note in passed_over)
        raise BadInput.of(store.url(), message("site.none-passed") if waiting else message("site.no-delivery"))
    notes += passed_over
    return found


def _found_in(store: Store, notes: list[Problem]) -> list[Delivered]:
    if current := current_tree(store):
        return [Delivered(current)]
    names = store.children()
    if RECEIPT in names and TREE in names:
        return [Delivered(store.sub(TREE))]
    if store.name == TREE and store.parent().stat(RECEIPT):
        return [Delivered(store)]
    if "revisions" in names:
        notes.append(Problem.of(store.url(), message("site.none-passed")))
        return []
    if "_records" in names:  # a destination is not listed whole: its caches may hold millions of files
        inner = [name for name in names if not name.startswith("_") and not is_litter(name)]
        ours = {name for name in inner if "revisions" in store.sub(name).children()}
        paths = [f"{name}/{entry.key}" for name in set(inner) - ours for entry in store.sub(name).entries()]
    else:
        ours, paths = set(), [entry.key for entry in store.entries()]
    ours |= {path.partition("/")[0] for path in paths if path.endswith((f"/{POINTER}", f"/{RECEIPT}"))}
    bare = [path for path in paths if path.partition("/")[0] not in ours and not is_litter(path)]
    return [tree for name in sorted(ours) for tree in _found_in(store.sub(name), notes)] + _trees_in(store, bare, notes)


def _trees_in(store: Store, paths: Sequence[str], notes: list[Problem]) -> list[Delivered]:
    """Each line tells the top of its tree from a file's path. Any other file belongs to the nearest top above it."""
    patterns = {line: source_of(line).TOP for line in LINES}
    owned: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    others = []
    for path in paths:
        tops = ((found["top"], line) for line, top in patterns.items() if (found := top.fullmatch(path)))
        if place := next(tops, None):
            owned[place[0]][place[1]].add(path)
        else:
            others.append(path)
    if not owned and (whole := _if_known(store, paths)):
        return [whole]
    holding = {""} | {folder for top in owned for folder in _folders_above(top)}
    strays = defaultdict(list)
    for path in others:
        above = _folders_above(path)
        if (top := next((folder for folder in reversed(above) if folder in owned), None)) is not None:
            for own in owned[top].values():
                own.add(path)
        else:
            strays[next((folder for folder in above if folder not in holding), path)].append(path)
    found = [
        Delivered(store.sub(top) if top else store, line=line, only={path.removeprefix(top) for path in own})
        for top in sorted(owned)
        for line, own in owned[top].items()
    ]
    for name in sorted(strays):
        if name.endswith("/") and (tree := _if_known(store.sub(name), [p.removeprefix(name) for p in strays[name]])):
            found.append(tree)
        else:
            notes.append(Problem.of(store.url(name.rstrip("/")), message("site.not-a-delivery")))
    return found


def _folders_above(path: str) -> list[str]:
    """With their slashes, from the top down."""
    return ["", *(path[: slash.end()] for slash in re.finditer("/", path))]


def _if_known(store: Store, paths: Sequence[str]) -> Delivered | None:
    """A tree that is laid out in a vendor's own way may still be known by its files' names."""
    with gathered_into([]):
        return Delivered(store, only=set(paths)) if paths else None
    return None
