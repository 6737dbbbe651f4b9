"""Which file is what in the tree of 5.1, whether it is one book's folder, holds several, or lies on media."""

import re
from collections import Counter
from dataclasses import dataclass, field

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree

_MEDIUM = re.compile(r"^(DVD|HDD)\d{3,}/")
_FOLDERS = ("XML", "Image", "Cutout")


@dataclass
class VolumeFiles:
    """Values are paths in the tree."""

    path: str
    listing: str = ""
    formats: str = ""
    folders: dict[str, dict[str, str]] = field(default_factory=lambda: {name: {} for name in _FOLDERS})


@dataclass
class BookFiles:
    path: str
    listing: str = ""
    volumes: dict[str, VolumeFiles] = field(default_factory=dict)


def take_inventory(tree: Tree) -> tuple[list[BookFiles], list[Violation]]:
    """The standard does not name the book's and the volume's XML, so any one XML file in its place is taken."""
    places = {path: _MEDIUM.sub("", path).split("/") for path in tree.sizes}
    depths = Counter(len(parts) for parts in places.values() if len(parts) > 2 and parts[-2] in _FOLDERS)
    one_book = depths[3] > depths[4]
    books: dict[str, BookFiles] = {}
    violations = []
    for path, parts in sorted(places.items(), key=lambda item: item[1][-1] not in ("Book.xml", "Volume.xml")):
        name, *rest = [".", *parts] if one_book else parts
        if not rest or not _placed(books.setdefault(name, BookFiles(name)), rest, path):
            violations.append(Violation("guji.tree.stray", path))
    for folder, count in Counter(path.rpartition("/")[0] for path in tree.sizes).items():
        if count > 1000:
            violations.append(Violation("guji.tree.crowded", folder, count=count))
    found = [book for book in books.values() if book.listing or book.volumes]
    for book in found:
        needed = [(book.path, "Book.xml", book.listing), (book.path, "卷册文件夹 (a volume)", bool(book.volumes))]
        for volume in book.volumes.values():
            needed += [(volume.path, "Volume.xml", volume.listing), (volume.path, "Format.xml", volume.formats)]
            needed.append((volume.path, "XML/", bool(volume.folders["XML"])))
        violations += [Violation("guji.tree.missing", path, name=name) for path, name, there in needed if not there]
    return found, violations


def _placed(book: BookFiles, parts: list[str], path: str) -> bool:
    is_xml = path.lower().endswith(".xml")
    if len(parts) == 1 and is_xml and not book.listing:
        book.listing = path
        return True
    in_folder = len(parts) == 3 and parts[1] in _FOLDERS and is_xml == (parts[1] == "XML")
    if not (in_folder or (len(parts) == 2 and is_xml)):
        return False
    volume = book.volumes.setdefault(parts[0], VolumeFiles(f"{book.path}/{parts[0]}".removeprefix("./")))
    if in_folder:
        return volume.folders[parts[1]].setdefault(parts[2], path) == path
    if parts[1] == "Format.xml" and not volume.formats:
        volume.formats = path
    elif not volume.listing:
        volume.listing = path
    return path in (volume.formats, volume.listing)
