"""One folder of a tree of files, for a page that lists it."""

from collections.abc import Mapping
from dataclasses import dataclass

from chengpin.intake.names import natural_order

A_PAGE = 300


@dataclass
class Child:
    name: str
    path: str
    is_folder: bool
    files: int = 0
    size: int = 0


@dataclass(frozen=True)
class Folder:
    path: str
    children: list[Child]
    """Those from `start` on that fit on a page."""
    start: int
    total: int

    @property
    def crumbs(self) -> list[tuple[str, str]]:
        parts = self.path.split("/") if self.path else []
        return [(name, "/".join(parts[: depth + 1])) for depth, name in enumerate(parts)]

    @classmethod
    def of(cls, sizes: Mapping[str, int], path: str, start: int) -> "Folder":
        prefix, children = f"{path}/".lstrip("/"), dict[str, Child]()
        for key, size in sizes.items():
            if key.startswith(prefix):
                name, slash, _ = key.removeprefix(prefix).partition("/")
                child = children.setdefault(name, Child(name, prefix + name, bool(slash)))
                child.files, child.size = child.files + 1, child.size + size
        ordered = sorted(map(children.__getitem__, natural_order(children)), key=lambda child: not child.is_folder)
        return cls(path, ordered[start : start + A_PAGE], start, len(ordered))
