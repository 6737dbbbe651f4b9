"""Reading the tree's XML against our schema."""

from collections.abc import Iterator
from functools import cache
from importlib.resources import files

from lxml import etree

from chengpin.checking.rules import Violation

Element = etree._Element


@cache
def _schema_source() -> bytes:
    return files(__package__).joinpath("guji.xsd").read_bytes()


class Schema:
    """For one thread, since lxml keeps the errors in the schema."""

    def __init__(self) -> None:
        source = etree.fromstring(_schema_source())
        self._schema = etree.XMLSchema(source)
        self._known = {element.get("name") for element in source.iter("{*}element")}

    def content(self, path: str, root: Element, kind: str, violations: list[Violation]) -> Element | None:
        """The root's child of this kind, without extensions, if the file is valid."""
        etree.strip_elements(root, etree.Entity, with_tail=False)
        unknown = {str(element.tag) for element in root.iterdescendants() if element.tag not in self._known}
        violations += [Violation("guji.xml.extension", path, name=tag) for tag in sorted(unknown) if tag[0] != "{"]
        etree.strip_elements(root, *unknown, with_tail=False)
        if not self._schema.validate(root):
            errors = list(self._schema.error_log)[:5]  # type: ignore[call-overload]
            violations += [Violation("guji.xml.schema", path, line=e.line, reason=e.message[:200]) for e in errors]
            return None
        if root[0].tag != kind:
            violations.append(Violation("guji.xml.schema", path, line=root[0].sourceline, reason=f"<{kind}> expected"))
            return None
        return root[0]


def numbers(element: Element, name: str) -> list[float]:
    return [float(part) for part in element.get(name, "").split(",") if part.strip()]


def whole(element: Element, name: str) -> int:
    return int(element.get(name, "0"))


def having(element: Element, name: str) -> Iterator[Element]:
    return (found for found in element.iter() if found.get(name, "").strip())
