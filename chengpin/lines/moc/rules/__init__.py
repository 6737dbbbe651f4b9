"""The rules of the 文化部 specification, written from its text and sharing nothing with the builder."""

import re
from collections.abc import Callable, Iterator

from chengpin.checking.probes import xml_root
from chengpin.checking.rules import Rule, Violation
from chengpin.checking.tree import Standard, Tree
from chengpin.checking.video import video_facts
from chengpin.lines.moc.rules.discs import check_discs
from chengpin.lines.moc.rules.files import check_files
from chengpin.lines.moc.rules.film_metadata import check_film_metadata
from chengpin.lines.moc.rules.films import check_film
from chengpin.lines.moc.rules.inventory import FILM_KINDS, take_inventory
from chengpin.lines.moc.rules.items import items
from chengpin.lines.moc.rules.metadata import check_metadata

_OF_FILMS = re.compile(r"moc\.film\.")
_OF_BOOKS = re.compile(r"moc\.(master\.|cover\.|pdf\.|ocr\.|metadata\.(content|pages|ocr-pages|full-text))")


def _recognises(tree: Tree) -> bool:
    return any(re.search(r"^([A-I]|HDD)\d{7,8}/|-(rf|mv)-[^/]*-[uimt]\.\w+$", path) for path in tree.sizes)


def _inspect(tree: Tree) -> Iterator[Violation]:
    inventory = take_inventory(tree)
    yield from inventory.violations
    yield from check_discs(tree, inventory)
    yield from check_files(tree, inventory)
    yield from check_metadata(tree, inventory)
    facts = tree.probe(inventory.paths(*FILM_KINDS), video_facts)
    roots = tree.probe(inventory.paths("film metadata"), xml_root)
    for film in inventory.films.values():
        yield from check_film(film, facts)
        if (file := film.only("film metadata")) is None:
            yield Violation("moc.metadata.missing", film.system_id)
        elif file.path in roots:
            yield from check_film_metadata(file.path, roots[file.path], film, facts)


def _applies(tree: Tree) -> Callable[[Rule], bool]:
    inventory = take_inventory(tree)
    if bool(inventory.publications) == bool(inventory.films):
        return lambda _: True
    return lambda rule: not (_OF_BOOKS if inventory.films else _OF_FILMS).match(rule.id)


STANDARD = Standard("moc", "文化部圖書及影音出版品數位化規格", __name__, _recognises, _inspect, items, _applies)
