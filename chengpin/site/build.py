"""Building a site: only what is new is made, the shelf is replaced last, and what it no longer lists is deleted."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from chengpin.core.errors import BadInput, Problem
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.core.workers import worker_count
from chengpin.delivery.jobs.site_address import NO_ADDRESS, as_site_address
from chengpin.intake.values import Mistyped
from chengpin.site.data import read_data, write_data
from chengpin.site.deliveries import Delivered
from chengpin.site.feeding import each_with_pages
from chengpin.site.finding import deliveries_at
from chengpin.site.folding import EITHER
from chengpin.site.iiif.publishing import COLLECTION, IIIF, manifest_folder, update_iiif
from chengpin.site.merging import merged
from chengpin.site.model import ShelfItem
from chengpin.site.restrictions import allowed
from chengpin.site.search import SEARCH, search_folders, write_search
from chengpin.site.shelf import TITLES, Shelved, write_titles
from chengpin.site.sources import restrictions_of, titles_of
from chengpin.site.sweeping import MARK as MARK
from chengpin.site.sweeping import claim, keep_only
from chengpin.site.turns import taking_turn
from chengpin.site.units import HASH_LENGTHS, UNITS, all_finished, folder_of, write_unit
from chengpin.storage import Store, open_store

__all__ = ["Built", "build_site", "update_site", "write_site"]

message = Catalogue(__name__)

DEFAULT_NAME = "地方文献数字阅览"
_SHELF, _ASSETS = "shelf.js", "assets"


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
    iiif: str = ""
    """The address of its IIIF collection, if it has one."""

    @property
    def headline(self) -> str:
        removed = f"已撤下：{'、'.join(self.removed)}。" if self.removed else ""
        counts = f"阅览网站有文献 {self.titles} 种、{self.pages} 页，本次制作 {self.made} 页。"
        return f"{counts}{removed}\nsite:   {self.index}" + (self.iiif and f"\niiif:   {self.iiif}")


def build_site(deliveries: Sequence[str], out: str, *, name: str = "", intranet: bool = False, iiif: str = "") -> Built:
    """Makes `out` the site of exactly these deliveries.

    `iiif` is the site's public address, under which it then has IIIF manifests, or "none". Without that or a `name`,
    it keeps the one that it had.
    """
    site, found, problems = open_store(out), [], []
    notes: list[Problem] = []
    for location in deliveries:
        try:
            found += deliveries_at(location, notes)
        except BadInput as error:
            problems += error.problems
    for delivered in found:
        if delivered.store.holds(site):
            problems.append(Problem.of(site.url(), message("site.inside-delivery")))
    if problems:
        raise BadInput(dict.fromkeys(problems))
    built = update_site(site, lambda: found, name=name, intranet=intranet, iiif=iiif)
    built.notes[:0] = [note for note in notes if note.where != site.url()]
    return built


def update_site(
    site: Store,
    deliveries: Callable[[], Sequence[Delivered]],
    *,
    name: str = "",
    intranet: bool = False,
    iiif: str = "",
) -> Built:
    """The deliveries are asked for once it is this build's turn."""
    try:
        iiif = as_site_address(iiif)
    except Mistyped as error:
        raise BadInput.at(iiif, error.zh, error.en) from error
    claim(site)
    built = Built(site.url("index.html"))
    with taking_turn(site):
        found = deliveries()
        offered = [title for delivered in found if delivered.shown for title in titles_of(delivered)]
        restrictions = [restriction for delivered in found for restriction in restrictions_of(delivered)]
        earlier = {card["id"]: card["title"] for card in _shelf_of(site)["titles"]}
        titles = list(allowed(merged(offered, built.notes, earlier), restrictions, intranet, built.notes))
        built.problems += dict.fromkeys(problem for delivered in found for problem in delivered.problems)
        write_site(site, titles, name, built, iiif)
    return built


def write_site(site: Store, titles: Sequence[ShelfItem], name: str, built: Built, iiif: str = "") -> None:
    earlier = _shelf_of(site)
    name, base = name.strip() or earlier["name"], "" if iiif == NO_ADDRESS else iiif or earlier["iiif"]
    if base:
        claim(site.sub(IIIF))
    with ThreadPoolExecutor(worker_count()) as pool:
        shelf = _write_units(site, titles, pool, built)
        search = write_search(site, shelf, pool, earlier["search"])
        cards = write_titles(site, shelf, manifest_folder if base else None)
        settings = {"name": name, "program": _write_program(site), "iiif": base, "search": search, "either": EITHER}
        write_data(site, _SHELF, {"format_version": 1, **settings, "titles": cards})
        keep_only(site, UNITS, {made.folder for entry in shelf for _, made in entry.units}, HASH_LENGTHS)
        keep_only(site, TITLES, {str(card["details"]) for card in cards}, HASH_LENGTHS)
        keep_only(site, SEARCH, search_folders(site, search), [16])
        built.problems += update_iiif(site, shelf, base, name, pool)
    built.iiif = base and f"{base}/{IIIF}/{COLLECTION}"
    built.titles, built.pages = len(shelf), sum(made.pages for entry in shelf for _, made in entry.units)
    shown = {entry.title.id for entry in shelf}
    built.removed = [card["title"] for card in earlier["titles"] if card["id"] not in shown]
    for entry in shelf:
        for unit, made in entry.units:
            if made.withheld:
                preview = message("site.preview-only", title=entry.title.title, count=made.withheld)
                built.notes.append(Problem.of(unit.where, preview))


def _shelf_of(site: Store) -> dict[str, Any]:
    return {"name": DEFAULT_NAME, "iiif": "", "search": "", "titles": [], **(read_data(site, _SHELF) or {})}


def _write_units(site: Store, titles: Sequence[ShelfItem], pages: Executor, built: Built) -> list[Shelved]:
    units = {folder_of(unit): unit for title in titles for unit in title.units}
    made = {summary.folder: summary for summary in all_finished(site, units.values())}
    new = [unit for folder, unit in units.items() if folder not in made]
    for result in each_with_pages("制作阅览页面", lambda unit: write_unit(site, unit, pages), new, pages):
        if isinstance(result, BadInput):
            built.problems += result.problems
        else:
            made[result.folder] = result
            built.made += result.pages
    shelf = (Shelved(t, [(u, made[folder_of(u)]) for u in t.units if folder_of(u) in made]) for t in titles)
    return [entry for entry in shelf if entry.units]


def _write_program(site: Store) -> str:
    """In a folder named after its content, so that no browser mixes the scripts of two releases."""
    web = files("chengpin.site") / "web"
    assets = {file.name: file.read_bytes() for file in web.iterdir() if file.is_file()}
    assets |= {f"vendor/{file.name}": file.read_bytes() for file in (web / "vendor").iterdir()}
    folder = f"{_ASSETS}/{fingerprint({name: data.decode() for name, data in assets.items()})[:8]}"
    index = assets.pop("index.html").replace(b'="./', f'="{folder}/'.encode())
    for name, data in assets.items():
        site.write(f"{folder}/{name}", data)
    site.write("index.html", index)
    keep_only(site, _ASSETS, {folder}, [8])
    return folder
