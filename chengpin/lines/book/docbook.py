"""Making DocBook elements."""

from collections.abc import Mapping

from lxml import etree

_NAMESPACES = {None: "http://docbook.org/ns/docbook", "xlink": "http://www.w3.org/1999/xlink"}
XLINK = "{http://www.w3.org/1999/xlink}href"
ID, LANG = (f"{{http://www.w3.org/XML/1998/namespace}}{name}" for name in ("id", "lang"))


def new_book(language: str) -> etree._Element:
    return etree.Element(f"{{{_NAMESPACES[None]}}}book", {"version": "5.0", LANG: language}, nsmap=_NAMESPACES)  # type: ignore[arg-type]


def add(
    parent: etree._Element, tag: str, text: str | None = None, attributes: Mapping[str, str] | None = None
) -> etree._Element:
    element = etree.SubElement(parent, f"{{{_NAMESPACES[None]}}}{tag}", dict(attributes or {}))
    element.text = text
    return element


def add_image(media: etree._Element, path: str, size: tuple[int, int], **attributes: str) -> etree._Element:
    return add(
        add(media, "imageobject"),
        "imagedata",
        None,
        {**attributes, "fileref": path, "width": str(size[0]), "depth": str(size[1])},
    )
