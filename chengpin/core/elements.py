"""Small facts about XML elements, for readers, writers and rules alike."""

from lxml import etree

DB = "{http://docbook.org/ns/docbook}"
_MATHML = "{http://www.w3.org/1998/Math/MathML}"


def docbook_name(element: etree._Element) -> str:
    """The tag without DocBook's namespace or MathML's. Any other stays, so that it matches none of their names."""
    return str(element.tag).removeprefix(DB).removeprefix(_MATHML)


def text_of(element: etree._Element | None) -> str:
    return "" if element is None else "".join(map(str, element.itertext())).strip()


def append_text(parent: etree._Element, text: str) -> None:
    """After whatever the element holds so far."""
    if len(parent):
        parent[-1].tail = (parent[-1].tail or "") + text
    else:
        parent.text = (parent.text or "") + text
