"""Writing metadata values in the widths that section 5 prescribes."""

import re
from collections.abc import Iterable

from lxml import etree

_WIDTHS = {
    **{code: code + 0xFEE0 for code in range(0x21, 0x7F) if not chr(code).isalnum() and chr(code) != "-"},
    **{code + 0xFEE0: code for code in range(0x21, 0x7F) if chr(code).isalnum() or chr(code) == "-"},
    **str.maketrans("\u3000｡｢｣､･", " 。「」、・"),
}


def in_prescribed_widths(prose: str) -> str:
    """Note 3 of section 5: letters, digits, spaces and dashes are half-width, and all other marks full-width."""
    return re.sub(r"\s*\n\s*", "\n", prose.translate(_WIDTHS))


def add_values(parent: etree._Element, tag: str, values: str | Iterable[str], *, prose: bool = True) -> None:
    for value in filter(None, [values] if isinstance(values, str) else values):
        etree.SubElement(parent, tag).text = in_prescribed_widths(value) if prose else value
