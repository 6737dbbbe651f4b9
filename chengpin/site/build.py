"""Building a site: only what is new is made, the shelf is replaced last, and what it no longer lists is deleted."""

import re
import shutil
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.resources import files

from chengpin.core import progress
from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.core.workers import worker_count
from chengpin.intake.names import is_litter
from chengpin.site.data import read_data, write_data
from chengpin.site.deliveries import Delivered, trees_at
from chengpin.site.model import ShelfItem, Unit
from chengpin.site.search import SEARCH, write_search
from chengpin.site.shelf import TITLES, Shelved, merged, write_titles
from chengpin.site.sources import titles_of
from chengpin.site.turns import taking_turn
from chengpin.site.units import UNITS, Summary, finished, folder_of, write_unit
from chengpin.storage import Store, open_store

__all__ = ["Built", "build_site", "update_site", "write_site"]

message = Catalogue(__name__)

DEFAULT_NAME = "地方文献数字阅览"
MARK = ".chengpin-site"
_SHELF, _ASSETS = "shelf.js", "assets"
_NAME_LENGTHS = {UNITS: [2, 14], TITLES: [2, 14], SEARCH: [16], _ASSETS: [8]}
"""At each depth, of the hashes that name what a build makes. Anything else there is somebody's own."""


@dataclass
class Built:
    index: str
    titles: int = 0
    pages: int = 0
    made: int = 0
    """The pages that an earlier build had not left."""
    removed: list[str] = field(default_factory=list)
    """Titles that were on the shelf and no longer are."""
    notes: list[Problem] = field(default_factory=list)
    """What was left out on purpose."""
    problems: list[Problem] = field(default_factory=list)
    """What was left out because it could not be read."""

    @property
    def headline(self) -> str:
        removed = f"已撤下：{'、'.join(self.removed)}。" if self.removed else ""
        counts = f"阅览网站有文献 {self.titles} 种、{self.pages} 页，本次制作 {self.made} 页。"
        return f"{counts}{removed}\nsite:   {self.index}"


def build_site(deliveries: Sequence[str], out: str, *, name: str = "", intranet: bool = False) -> Built:
    """Makes `out` the site of exactly these deliveries. Without a `name`, it keeps the one that it had."""
    site, found, problems = open_store(out), [], []
    for location in deliveries:
        try:
            found += [Delivered(tree) for tree in trees_at(location)]
        except BadInput as error:
            problems += error.problems
    for delivered in found:
        if delivered.store.holds(site):
            problems.append(Problem.of(site.url(), message("site.inside-delivery")))
    if problems:
        raise BadInput(problems)
    return update_site(site, lambda: found, name=name, intranet=intranet)


def update_site(
    site: Store, deliveries: Callable[[], Sequence[Delivered]], *, name: str = "", intranet: bool = False
) -> Built:
    """The deliveries are asked for once it is this build's turn."""
    _claim(site)
    built = Built(site.url("index.html"))
    with taking_turn(site):
        found = deliveries()
        titles = []
        for title in merged((title for delivered in found for title in titles_of(delivered)), built.notes):
            if title.intranet_only and not intranet:
                built.notes.append(Problem.of(title.units[0].where, message("site.intranet-only", title=title.title)))
            else:
                titles.append(title)
        built.problems += [problem for delivered in found for problem in delivered.problems]
        write_site(site, titles, name, built)
    return built


def write_site(site: Store, titles: Sequence[ShelfItem], name: str, built: Built) -> None:
    earlier = read_data(site, _SHELF) or {"name": DEFAULT_NAME, "titles": []}
    with ThreadPoolExecutor(worker_count()) as pool:
        shelf = _write_units(site, titles, pool, built)
        search = write_search(site, shelf, pool)
    cards = write_titles(site, shelf)
    _write_program(site)
    called = name.strip() or earlier["name"]
    write_data(site, _SHELF, {"format_version": 1, "name": called, "search": search, "titles": cards})
    _keep_only(site, UNITS, {made.folder for entry in shelf for _, made in entry.units})
    _keep_only(site, TITLES, {str(card["details"]) for card in cards})
    _keep_only(site, SEARCH, {search})
    built.titles, built.pages = len(shelf), sum(made.pages for entry in shelf for _, made in entry.units)
    shown = {entry.title.id for entry in shelf}
    built.removed = [card["title"] for card in earlier["titles"] if card["id"] not in shown]
    for entry in shelf:
        for unit, made in entry.units:
            if made.withheld:
                preview = message("site.preview-only", title=entry.title.title, count=made.withheld)
                built.notes.append(Problem.of(unit.where, preview))


def _claim(site: Store) -> None:
    names = [name for name in site.children() if not name.startswith(".") and not is_litter(name)]
    if not site.stat(MARK):
        if names:
            raise BadInput.of(site.url(), message("site.folder-not-empty"))
        site.write(MARK, b"")


def _write_units(site: Store, titles: Sequence[ShelfItem], pages: Executor, built: Built) -> list[Shelved]:
    def attempt(unit: Unit) -> tuple[Summary, bool] | BadInput:
        try:
            old = finished(site, unit)
            return old or write_unit(site, unit, pages), not old
        except BadInput as error:
            return error

    units = {folder_of(unit): unit for title in titles for unit in title.units}
    made: dict[str, Summary] = {}
    # These threads only hand pages to the others, which keeps every core busy on issues of four pages too.
    feeders = ThreadPoolExecutor(worker_count())
    try:
        progress.report("制作阅览页面", 0, len(units))
        for done, result in enumerate(feeders.map(attempt, units.values()), 1):
            progress.report("制作阅览页面", done, len(units))
            if isinstance(result, BadInput):
                built.problems += result.problems
            else:
                summary, fresh = result
                made[summary.folder] = summary
                built.made += summary.pages * fresh
    except BaseException:
        pages.shutdown(cancel_futures=True)
        raise
    finally:
        feeders.shutdown(cancel_futures=True)
    shelf = (Shelved(t, [(u, made[folder_of(u)]) for u in t.units if folder_of(u) in made]) for t in titles)
    return [entry for entry in shelf if entry.units]


def _write_program(site: Store) -> None:
    """In a folder named after its content, so that no browser mixes the scripts of two releases."""
    web = files("chengpin.site") / "web"
    assets = {file.name: file.read_bytes() for file in web.iterdir() if file.is_file()}
    assets |= {f"vendor/{file.name}": file.read_bytes() for file in (web / "vendor").iterdir()}
    folder = f"{_ASSETS}/{fingerprint({name: data.decode() for name, data in assets.items()})[:8]}"
    index = assets.pop("index.html").replace(b'="./', f'="{folder}/'.encode())
    for name, data in assets.items():
        site.write(f"{folder}/{name}", data)
    site.write("index.html", index)
    _keep_only(site, _ASSETS, {folder})


def _keep_only(site: Store, folder: str, wanted: set[str]) -> None:
    top, *above = folder.split("/")
    length, *below = _NAME_LENGTHS[top][len(above) :]
    for name in site.sub(folder).children():
        key = f"{folder}/{name}"
        if key in wanted or not re.fullmatch(rf"[0-9a-f]{{{length}}}(\.js)?", name):
            continue
        if not below:
            _remove(site, key)
            continue
        _keep_only(site, key, wanted)
        if path := site.local_path(key):
            with suppress(OSError):  # unless it is still in use
                path.rmdir()


def _remove(site: Store, key: str) -> None:
    """What says that a folder is complete goes first, so that a half-deleted one is never taken for it."""
    inside: Iterable[str] = sorted(
        (entry.key for entry in site.sub(key).entries()), key=lambda name: not name.endswith(("summary.js", "units.js"))
    )
    for name in inside:
        site.delete(f"{key}/{name}")
    if (path := site.local_path(key)) and path.is_dir():
        shutil.rmtree(path)
    elif site.stat(key):
        site.delete(key)
