"""Reading and writing the standard's XML files."""

from functools import cache

from lxml import etree
from pydantic import TypeAdapter, ValidationError

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.lines.guji.model import Foreign, Node, Root

message = Catalogue(__name__)

_KINDS = {kind.tag: kind for kind in Node.__subclasses__() if kind is not Foreign}
_WITH_TEXT = {"char", "format_text"}
_WHOLE_NUMBERS = {"dpi", "rotation"}


class Document(Root):
    """A file: its root, with the comments and instructions around it."""

    before: list[str] = []  # noqa: RUF012
    after: list[str] = []  # noqa: RUF012


def read(data: bytes, where: str = "XML") -> Document:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False)
    try:
        element = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise BadInput.of(where, message("guji.xml-malformed", line=error.lineno, reason=error.msg)) from error
    if element.tag != "root":
        raise BadInput.of(where, message("guji.xml-root"))
    if element.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise BadInput.of(where, message("guji.xml-doctype"))
    root = _node(element, where)
    return Document(
        **{name: getattr(root, name) for name in root.model_fields_set},
        before=[_source(other) for other in element.itersiblings(preceding=True)][::-1],
        after=[_source(other) for other in element.itersiblings()],
    )


def _source(element: etree._Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)


def _content(text: str | None, mixed: bool) -> str:
    """Indentation is not content. An ideographic space is."""
    return text if text and (mixed or text.strip(" \t\r\n")) else ""


def _node(element: etree._Element, where: str) -> Node:
    parent = element.getparent()
    tail = _content(element.tail, parent is not None and parent.tag in _WITH_TEXT)
    kind = _KINDS.get(element.tag)
    if kind is None:
        return Foreign(xml=_source(element), tail=tail)
    given = {str(name): str(value) for name, value in element.attrib.items()}
    own = {name: value for name, value in given.items() if name in _attributes(kind)}
    inherited = parent.nsmap if parent is not None else {}
    content = {
        "children": [_node(child, where) for child in element],
        "text": _content(element.text, element.tag in _WITH_TEXT),
        "tail": tail,
        "extensions": {name: value for name, value in given.items() if name not in own},
        "namespaces": {name: uri for name, uri in element.nsmap.items() if name and inherited.get(name) != uri},
        "spelling": own,
    }
    try:
        return kind.model_validate(own | content)
    except ValidationError as error:
        name = error.errors()[0]["loc"][0]
        raise BadInput.of(
            f"{where}:{element.sourceline}", message("guji.xml-attribute", tag=element.tag, name=name)
        ) from error


def _attributes(kind: type[Node]) -> list[str]:
    return [name for name in _KINDS[kind.tag].model_fields if name not in Node.model_fields]


def write(root: Root) -> bytes:
    """Only attributes that were read or set are written."""
    element = _element(root, None)
    _indent(element, 0)
    before, after = (root.before, root.after) if isinstance(root, Document) else ([], [])
    return "\n".join(['<?xml version="1.0" encoding="utf-8"?>', *before, _source(element), *after, ""]).encode()


def _element(node: Node, parent: etree._Element | None) -> etree._Element:
    if isinstance(node, Foreign):
        assert parent is not None
        element = etree.fromstring(f"<x>{node.xml}</x>", etree.XMLParser(resolve_entities=False))[0]
        parent.append(element)
    else:
        values = {name: _spelt(node, name) for name in _attributes(type(node)) if name in node.model_fields_set}
        element = etree.Element(node.tag, values | node.extensions, nsmap=node.namespaces)
        if parent is not None:
            parent.append(element)
        element.text = node.text or None
        for child in node.children:
            _element(child, element)
    element.tail = node.tail or None
    return element


@cache
def _adapter(tag: str, name: str) -> TypeAdapter[object]:
    return TypeAdapter(_KINDS[tag].model_fields[name].rebuild_annotation())


def _spelt(node: Node, name: str) -> str:
    value = getattr(node, name)
    if name in node.spelling and _adapter(node.tag, name).validate_python(node.spelling[name]) == value:
        return node.spelling[name]
    value = _adapter(node.tag, name).validate_python(value)
    if name in _WHOLE_NUMBERS:
        return f"{value:g}"
    parts = value if isinstance(value, tuple) else [] if value is None else [value]
    return ",".join(f"{part:.2f}" if isinstance(part, float) else str(part) for part in parts)


def _indent(element: etree._Element, depth: int) -> None:
    """Leaves text and extensions as they are, since white space may mean something there."""
    mixed = element.tag in _WITH_TEXT or element.text or any(child.tail for child in element)
    if mixed or element.tag not in _KINDS or not len(element):
        return
    element.text = "\n" + "  " * (depth + 1)
    for child in element:
        _indent(child, depth + 1)
        child.tail = element.text
    element[-1].tail = "\n" + "  " * depth
