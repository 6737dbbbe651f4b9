"""The TIFF masters: 2.1 and 2.2."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from chengpin.checking.probes import ImageFacts, image_facts
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.imaging.faults import Look, look_at
from chengpin.lines.newspaper.rules.inventory import Disk, PageId, paths_of

_PALEST_INK, _DARKEST_PAPER, _WIDEST_EDGE = 150, 130, 5.5


@dataclass(frozen=True)
class Master:
    facts: ImageFacts
    look: Look
    digest: bytes
    """Of the pixels."""


def _master(path: Path) -> Master:
    facts = image_facts(path)
    with Image.open(path) as image:
        pixels = np.asarray(image if image.mode in ("L", "RGB") else image.convert("L"))
    return Master(facts, look_at(pixels), hashlib.sha256(pixels.data).digest())


def check_images(tree: Tree, disks: list[Disk]) -> tuple[dict[PageId, Master], list[Violation]]:
    paths = paths_of(disks, "TIFF")
    probed = tree.probe(list(paths.values()), _master, spread=True)
    masters = {page: probed[path] for page, path in paths.items() if path in probed}
    violations = [found for page, master in masters.items() for found in _check_master(paths[page], master)]
    return masters, [*violations, *_check_sizes(masters, paths)]


def _check_master(path: str, master: Master) -> Iterator[Violation]:
    facts, look = master.facts, master.look
    if (facts.format, facts.compression, facts.frames) != ("TIFF", "raw", 1) or facts.mode not in ("L", "RGB"):
        yield Violation("newspaper.image.form", path, found=f"{facts.format} {facts.mode} {facts.compression}")
    if facts.dpi is None or min(facts.dpi) < 299:
        yield Violation("newspaper.image.resolution", path, dpi=round(min(facts.dpi)) if facts.dpi else "?")
    elif max(facts.dpi) > 301:
        yield Violation("newspaper.image.oversampled", path, dpi=round(max(facts.dpi)))
    if abs(look.skew) > 1:
        yield Violation("newspaper.image.skew", path, degrees=abs(look.skew))
    if look.ink is not None and look.ink > _PALEST_INK:
        yield Violation("newspaper.image.light", path, level=round(look.ink))
    if look.paper < _DARKEST_PAPER:
        yield Violation("newspaper.image.dark", path, level=round(look.paper))
    if look.edge_width and look.edge_width > _WIDEST_EDGE * max(max(facts.dpi or (0,)) / 300, 1):
        yield Violation("newspaper.image.blur", path, pixels=look.edge_width)
    if look.black_edge:
        yield Violation("newspaper.image.black-edge", path)
    if look.streak:
        yield Violation("newspaper.image.streak", path)


def _check_sizes(masters: Mapping[PageId, Master], paths: Mapping[PageId, str]) -> Iterator[Violation]:
    """A 通版, known by its image having two names in one issue, is compared with the others of its kind."""
    names = Counter((page.book, page.day, master.digest) for page, master in masters.items())
    kinds: dict[tuple[str, bool], list[PageId]] = {}
    for page, master in masters.items():
        joined = names[page.book, page.day, master.digest] > 1 and master.look.ink is not None
        kinds.setdefault((page.book, joined), []).append(page)
    for pages in kinds.values():
        usual = Counter(masters[page].facts.size for page in pages).most_common(1)[0][0]
        for page in pages:
            if (size := masters[page].facts.size) != usual:
                yield Violation("newspaper.image.size", paths[page], size=size, usual=usual)
