"""A formula that a proofreader typed as LaTeX, as MathML."""

import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from lxml import etree

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.text import printable

message = Catalogue(__name__)

_MATHML = "http://www.w3.org/1998/Math/MathML"
_DELIMITED = re.compile(r"\$\$(.*)\$\$|\$(.*)\$|\\\((.*)\\\)|\\\[(.*)\\\]", re.DOTALL)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ARGUMENTS = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "munder": 2, "mover": 2, "msubsup": 3, "munderover": 3}
_NOT_TYPESETTING = {"href", "style", "class", "id"}


def as_latex(typed: str) -> str:
    """Without the dollars or brackets that are pasted with it, or the full-width signs of a Chinese keyboard."""
    parts = re.split(r"(\\text\{[^{}]*\})", typed)
    typed = "".join(part if index % 2 else part.translate(_NARROW) for index, part in enumerate(parts))
    found = _DELIMITED.fullmatch(typed.strip())
    return (found[found.lastindex or 0] if found else typed).strip()


def mathml_of(latex: str, *, displayed: bool) -> etree._Element:
    plain = re.sub(r"\\[\\{}]", "", latex)
    if plain.count("{") != plain.count("}"):
        raise BadInput.of(latex, message("latex.braces"))
    try:
        converted = convert_to_element(latex, display="block" if displayed else "inline")
    except Exception as error:  # its errors share no base, and include IndexError and StopIteration
        raise BadInput.of(latex, message("latex.malformed")) from error
    math = etree.Element(f"{{{_MATHML}}}math", nsmap={None: _MATHML})  # type: ignore[dict-item]
    math.attrib.update({"display": converted.get("display", ""), "alttext": printable(latex)})
    _copy(converted, math, latex)
    if not "".join(map(str, math.itertext())).strip():
        raise BadInput.of(latex, message("latex.malformed"))
    return math


def _copy(source: Element, target: etree._Element, latex: str) -> None:
    for child in source:
        text = html.unescape(child.text or "")
        if re.match(r"\\[A-Za-z]", text) and child.tag != "mtext":
            raise BadInput.of(latex, message("latex.unknown", command=text))
        if len(child) != _ARGUMENTS.get(child.tag, len(child)):
            raise BadInput.of(latex, message("latex.malformed"))
        attributes = {name: html.unescape(value) for name, value in child.items() if name not in _NOT_TYPESETTING}
        copy = etree.SubElement(target, f"{{{_MATHML}}}{child.tag}", attributes)
        copy.text = printable(text) or None
        _copy(child, copy, latex)
