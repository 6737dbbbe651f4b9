"""The parts of an EPUB that rules look at."""

import posixpath
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from lxml import etree

from chengpin.checking.probes import opened_zip, parsed_xml, whole_member
from chengpin.checking.tree import Damaged

OPF, DC, NCX = (
    "{http://www.idpf.org/2007/opf}",
    "{http://purl.org/dc/elements/1.1/}",
    "{http://www.daisy.org/z3986/2005/ncx/}",
)


@dataclass(frozen=True)
class EpubFacts:
    names: list[str]
    package_path: str
    package: etree._Element
    spine: list[str]
    ncx: etree._Element | None


def epub_facts(path: Path) -> EpubFacts:
    with opened_zip(path) as archive:
        rootfile = parsed_xml(whole_member(archive, "META-INF/container.xml")).find(".//{*}rootfile")
        if rootfile is None:
            raise Damaged("container.xml names no package")
        package_path = rootfile.get("full-path", "")
        package = parsed_xml(whole_member(archive, package_path))
        folder = posixpath.dirname(package_path)
        items = {
            item.get("id"): posixpath.join(folder, unquote(item.get("href", ""))) for item in package.iter(f"{OPF}item")
        }
        names = [name for name in archive.namelist() if not name.endswith("/")]
        ncx = next(
            (
                parsed_xml(whole_member(archive, name))
                for name in items.values()
                if name.endswith(".ncx") and name in names
            ),
            None,
        )
    return EpubFacts(
        names, package_path, package, [items.get(ref.get("idref"), "") for ref in package.iter(f"{OPF}itemref")], ncx
    )
