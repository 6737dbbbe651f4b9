"""What a tree holds, going by the names of 3.1 and 3.2."""

import re
from dataclasses import dataclass, field

from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree

_ID = r"(?P<id>[a-z0-9]+-rf-[a-z0-9]+)"
_VIDEO_ID = r"(?P<id>[a-z0-9]+-mv-[a-z0-9]+)"
_NUMBER = r"(?P<number>(?!0000)[0-9]{4})"
_NAMES = {
    "rgb": rf"{_ID}-rgb-{_NUMBER}-u\.tif",
    "jpeg": rf"{_ID}-{_NUMBER}-u\.jpg",
    "bw": rf"{_ID}-bw-{_NUMBER}-u\.tif",
    "pdf": rf"{_ID}-{_NUMBER}-i\.pdf",
    "text": rf"{_ID}-{_NUMBER}-i\.txt",
    "cover": rf"{_ID}-cp-i\.jpg",
    "metadata": rf"{_ID}\.xml",
    "mpeg2": rf"{_VIDEO_ID}-{_NUMBER}-u\.mpg",
    "display": rf"{_VIDEO_ID}-{_NUMBER}-m\.wmv",
    "highlight": rf"{_VIDEO_ID}-{_NUMBER}-t\.wmv",
    "film metadata": rf"{_VIDEO_ID}\.xml",
}
FILM_KINDS = ("mpeg2", "display", "highlight")
MASTER_KINDS = ("rgb", "jpeg", "bw")


@dataclass(frozen=True)
class File:
    path: str
    kind: str
    system_id: str
    number: int
    """0 for a cover or metadata."""

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def medium(self) -> str:
        return self.path.partition("/")[0]


@dataclass
class Publication:
    system_id: str
    files: list[File] = field(default_factory=list)

    def numbered(self, *kinds: str) -> dict[int, File]:
        return {file.number: file for file in sorted(self.files, key=lambda file: file.number) if file.kind in kinds}

    @property
    def masters(self) -> dict[int, File]:
        return self.numbered(*MASTER_KINDS)

    def only(self, kind: str) -> File | None:
        return self.numbered(kind).get(0)


@dataclass
class Inventory:
    files: list[File] = field(default_factory=list)
    publications: dict[str, Publication] = field(default_factory=dict)
    films: dict[str, Publication] = field(default_factory=dict)
    violations: list[Violation] = field(default_factory=list)

    def paths(self, *kinds: str) -> list[str]:
        return [file.path for file in self.files if file.kind in kinds]


def take_inventory(tree: Tree) -> Inventory:
    inventory = Inventory()
    seen: dict[tuple[str, str, int], str] = {}
    for path in tree.sizes:
        name = path.rpartition("/")[2]
        kind, found = next(
            ((kind, m) for kind, pattern in _NAMES.items() if (m := re.fullmatch(pattern, name))), ("", None)
        )
        if found is None:
            inventory.violations.append(Violation("moc.name.form", path))
            continue
        file = File(path, kind, found["id"], int(found.groupdict().get("number", 0)))
        role = file.system_id, "master" if kind in MASTER_KINDS else kind, file.number
        if seen.setdefault(role, path) != path:
            inventory.violations.append(Violation("moc.name.duplicate", path, other=seen[role]))
            continue
        inventory.files.append(file)
        shelf = inventory.films if "-mv-" in file.system_id else inventory.publications
        shelf.setdefault(file.system_id, Publication(file.system_id)).files.append(file)
    return inventory
