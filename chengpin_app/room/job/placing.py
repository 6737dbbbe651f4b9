"""Where in a job the files go that a person drops on it."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import PurePosixPath
from string import ascii_lowercase

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.job_file import NAME as JOB_FILE
from chengpin.intake.names import DOCUMENT_SUFFIXES, SCAN_SUFFIXES, is_litter, natural_order

message = Catalogue(__name__)

_LISTS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".et", ".ods", ".csv", ".tsv")
_BESIDE = (*_LISTS, ".iso", ".mrc", ".marc", ".xml", ".txt")
_OWN = ("scans", "source")
_PAGES = tuple(SCAN_SUFFIXES - DOCUMENT_SUFFIXES)


def places_of(paths: Sequence[str]) -> list[str]:
    """Lists lie beside job.toml and the rest under scans/. A folder that is a whole job or batch is opened."""
    inside: dict[str, list[str]] = {}
    for top, _, rest in (path.partition("/") for path in paths):
        inside.setdefault(top, []).append(rest.lower())
    if len(inside) == 1 and _is_wrapper(*next(iter(inside.items()))):
        return places_of([path.partition("/")[2] for path in paths])
    is_job = JOB_FILE in map(str.lower, inside) and "scans" in map(str.lower, inside)
    return [_place(path, is_job) for path in paths]


def _is_wrapper(folder: str, paths: Sequence[str]) -> bool:
    if folder.lower() in _OWN or not all(paths):
        return False
    if JOB_FILE in paths or any(path.startswith("scans/") for path in paths):
        return True
    if len(tops := {path.partition("/")[0] for path in paths}) == 1 and "/" in paths[0]:
        return _is_wrapper(tops.pop(), [path.partition("/")[2] for path in paths])
    own = [path for path in paths if "/" not in path]
    return any(path.endswith(_LISTS) for path in own) and not any(path.endswith(_PAGES) for path in own)


def _place(path: str, is_job: bool) -> str:
    top, _, rest = path.partition("/")
    if path.lower() == JOB_FILE:
        return JOB_FILE
    if rest and top.lower() in _OWN:
        return f"{top.lower()}/{rest}"
    return path if is_job or (not rest and path.lower().endswith(_BESIDE)) else f"scans/{path}"


def strays(names: Iterable[str]) -> list[str]:
    """Of the names in a job's folder, those that belong under scans/."""
    return [n for n in names if not (is_litter(n) or n.lower() in (JOB_FILE, *_OWN) or n.lower().endswith(_BESIDE))]


def in_place_of(key: str, name: str) -> str:
    """A new scan keeps the old one's name, and so its place among the pages."""
    old, new = PurePosixPath(key), PurePosixPath(name)
    return key if old.suffix.lower() == new.suffix.lower() else str(old.with_suffix(new.suffix))


def after(key: str, names: Sequence[str], taken: Collection[str]) -> list[str]:
    """Names for pages that follow this one, in their own order: 12a, 12b. `taken` are the job's other keys."""
    old = PurePosixPath(key)
    own = [other for other in taken if PurePosixPath(other).parent == old.parent]
    ranks = {name: rank for rank, name in enumerate(natural_order(names))}
    # Where 12a is there already, 12-a still comes before it.
    for joint in ("", "-", " "):
        new = [
            f"{old.parent}/{old.stem}{joint}{_letters(ranks[n], len(names))}{PurePosixPath(n).suffix}" for n in names
        ]
        order = natural_order([*own, *new])
        is_free = {PurePosixPath(one).stem for one in own}.isdisjoint(PurePosixPath(one).stem for one in new)
        if is_free and key in order and set(order[order.index(key) + 1 :][: len(new)]) == set(new):
            return new
    raise BadInput.of(key, message("room.no-name-between"))


def _letters(rank: int, count: int) -> str:
    more = _letters(rank // 26, -(-count // 26)) if count > 26 else ""
    return more + ascii_lowercase[rank % 26]
