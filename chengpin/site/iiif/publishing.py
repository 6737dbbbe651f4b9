"""Keeping a site's `iiif/` in step with its shelf. It is made from the shelf alone, so it shows no more than that."""

import json
import re
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from functools import partial
from urllib.parse import quote

from chengpin.core.errors import BadInput, Problem
from chengpin.core.stored import fingerprint
from chengpin.core.workers import trim_heap
from chengpin.intake.names import is_reserved
from chengpin.records import Box
from chengpin.site.data import read_each_data, read_own, write_data
from chengpin.site.feeding import each_with_pages
from chengpin.site.iiif.images import image_files, information
from chengpin.site.iiif.presentation import Facts, Json, collection, manifest, metadata_of, reference, text_page
from chengpin.site.model import PageSource, ShelfItem, Sign, Unit
from chengpin.site.shelf import Shelved
from chengpin.site.sweeping import MARK, keep_only, remove
from chengpin.site.units import HASH_LENGTHS, UNITS, Summary
from chengpin.storage import Store

IIIF, COLLECTION = "iiif", "collection.json"
_TITLES, _DONE = f"{IIIF}/titles", "done.js"
_VERSION = 1
"""Raise it with any change to the documents."""


@dataclass(frozen=True)
class _Manifest:
    folder: str
    facts: Facts
    unit: Unit
    made: Summary

    @property
    def state(self) -> str:
        return fingerprint(_VERSION, asdict(self.facts))


def folder_name(id: str) -> str:
    """An id is the delivery's own word, and may be one that a disk or an address cannot hold."""
    safe = re.sub(r"[^\w-]", "_", id)[:60]
    return safe if safe == id and id and not is_reserved(id) else f"{safe}-{fingerprint(id)[:8]}"


def update_iiif(site: Store, shelf: Sequence[Shelved], base: str, name: str, pages: Executor) -> list[Problem]:
    """Returns why any manifest could not be made; the collections list the others. Without a `base`, all of it goes."""
    if not base:
        if site.stat(f"{IIIF}/{MARK}"):
            _sweep(site, [], [])
            site.delete_all([f"{IIIF}/{COLLECTION}", f"{IIIF}/{MARK}"])
        return []
    manifests = [_manifests(entry, base) for entry in shelf]
    wanted = [one for some in manifests for one in some]
    states = read_each_data(site, [f"{one.folder}/{_DONE}" for one in wanted])
    new = [one for one, state in zip(wanted, states, strict=True) if state != one.state]
    _sweep(site, wanted, new)
    results = each_with_pages("制作 IIIF", lambda one: _write_manifest(site, one, pages), new, pages)
    failures = {one.folder: error for one, error in zip(new, results, strict=True) if isinstance(error, BadInput)}
    items = []
    for entry, some in zip(shelf, manifests, strict=True):
        facts = [one.facts for one in some if one.folder not in failures]
        listed = [reference(f"{one.home}/manifest.json", "Manifest", one.label, one.day) for one in facts]
        if entry.title.kind == "book":
            items += listed
        else:
            key = _collection_of(entry.title)
            _write(site, key, collection(_address(base, key), entry.title.title, listed, entry.title))
            items.append(reference(_address(base, key), "Collection", entry.title.title))
    _write(site, f"{IIIF}/{COLLECTION}", collection(f"{base}/{IIIF}/{COLLECTION}", name, items))
    return [problem for error in failures.values() for problem in error.problems]


def manifest_folder(title: ShelfItem, unit: Unit) -> str:
    return f"{_TITLES}/{folder_name(title.id)}/{folder_name(unit.id)}"


def _sweep(site: Store, wanted: Sequence[_Manifest], new: Sequence[_Manifest]) -> None:
    """A manifest that changes goes first too, since it may have the text of pages that are now withheld."""
    titles = {one.folder.rpartition("/")[0] for one in wanted}
    kept = {one.folder for one in wanted} - {one.folder for one in new} | {f"{title}/{COLLECTION}" for title in titles}
    for title in (f"{_TITLES}/{name}" for name in site.sub(_TITLES).children()):
        for key in [f"{title}/{name}" for name in site.sub(title).children()] if title in titles else [title]:
            if key not in kept:
                remove(site, key)
    keep_only(site, f"{IIIF}/{UNITS}", {f"{IIIF}/{one.made.folder}" for one in wanted}, HASH_LENGTHS)


def _address(base: str, key: str) -> str:
    return f"{base}/{quote(key)}"


def _collection_of(title: ShelfItem) -> str:
    return f"{IIIF}/{COLLECTION}" if title.kind == "book" else f"{_TITLES}/{folder_name(title.id)}/{COLLECTION}"


def _manifests(entry: Shelved, base: str) -> list[_Manifest]:
    title, found = entry.title, []
    for unit, made in entry.units:
        folder, day = manifest_folder(title, unit), unit.name if title.kind == "newspaper" else ""
        facts = Facts(
            home=_address(base, folder),
            images=f"{base}/{IIIF}/{made.folder}",
            reader=f"{base}/index.html#/read/{quote(title.id, safe='')}/{quote(unit.id, safe='')}",
            collection=_address(base, _collection_of(title)),
            label=f"{title.title} {unit.name}".strip(),
            metadata=metadata_of(title, day or title.date, made.number),
            abstract=title.abstract if title.kind == "book" else "",
            day=day,
            withheld=made.withheld,
            bound=title.kind == "book",
        )
        found.append(_Manifest(folder, facts, unit, made))
    return found


def _write_manifest(site: Store, one: _Manifest, pool: Executor) -> None:
    images = site.sub(f"{IIIF}/{one.made.folder}")
    if not images.stat(_DONE):
        sheets = one.unit.open().sheets
        list(pool.map(partial(_write_images, images), range(len(sheets)), sheets))
        write_data(images, _DONE, len(sheets))
    unit = read_own(site, f"{one.made.folder}/unit.js")

    def describe(index: int, page: Json) -> bool:
        """Says whether the page has any text."""
        _write(images, f"{index}/info.json", information(f"{one.facts.images}/{index}", tuple(page["size"])))
        text = read_own(site, f"{one.made.folder}/{index}/text.js")["text"]
        edges = read_own(site, f"{one.made.folder}/{index}/boxes.js")
        signs = [Sign(char, Box(*edges[4 * place : 4 * place + 4])) for place, char in enumerate(text)]
        if signs:
            _write(site, f"{one.folder}/text/{index}.json", text_page(one.facts, index, page, signs))
        return bool(signs)

    with_text = list(pool.map(describe, range(len(unit["pages"])), unit["pages"]))
    _write(site, f"{one.folder}/manifest.json", manifest(one.facts, unit, with_text))
    write_data(site, f"{one.folder}/{_DONE}", one.state)


def _write_images(store: Store, index: int, sheet: PageSource) -> None:
    for name, data in image_files(sheet.read()[0]):
        store.write(f"{index}/{name}", data)
    trim_heap()


def _write(store: Store, key: str, document: object) -> None:
    store.write(key, json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode())
