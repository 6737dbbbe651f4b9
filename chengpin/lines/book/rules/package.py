"""The packages in a tree: each is a folder with a Main.xml, perhaps spread over several media."""

from dataclasses import dataclass, field

from lxml import etree

from chengpin.checking.tree import Tree, off_medium
from chengpin.core.elements import DB as DB
from chengpin.core.elements import text_of as text_of

HREF = "{http://www.w3.org/1999/xlink}href"
PDF_ROLES = ("doublehighpdf", "doublelowerpdf", "singlehighpdf", "singlelowerpdf")
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"


@dataclass
class Package:
    paths: dict[str, str] = field(default_factory=dict)
    """Each file's path in the tree, by its path in the package."""

    @property
    def main(self) -> str:
        return self.paths["Main.xml"]


def find_packages(tree: Tree) -> tuple[list[Package], list[str]]:
    """And one file of each folder that belongs to none."""
    packages = {
        path.removesuffix("Main.xml"): Package()
        for path in map(off_medium, tree.sizes)
        if path.split("/")[-1] == "Main.xml"
    }
    strays: dict[str, str] = {}
    for path in tree.sizes:
        parts = off_medium(path).split("/")
        folders = ("".join(f"{part}/" for part in parts[:depth]) for depth in reversed(range(len(parts))))
        folder = next((folder for folder in folders if folder in packages), None)
        if folder is None:
            strays.setdefault(parts[0] if packages else "", path)
        else:
            packages[folder].paths[off_medium(path).removeprefix(folder)] = path
    return list(packages.values()), list(strays.values())


def release_info(root: etree._Element, role: str) -> etree._Element | None:
    return root.find(f"{DB}info/{DB}releaseinfo[@role='{role}']")


def linked(package: Package, root: etree._Element, role: str) -> str:
    """The path in the tree of the file with this role, if it is there."""
    link = release_info(root, role)
    return "" if link is None else package.paths.get(link.get(HREF, ""), "")


def main_title(root: etree._Element) -> str:
    return next((text_of(title) for title in root.findall(f"{DB}info/{DB}title") if not title.attrib), "")


def isbn_of(root: etree._Element) -> str:
    return text_of(root.find(f"{DB}info/{DB}biblioid[@class='isbn']")).replace("-", "").replace(" ", "").upper()
