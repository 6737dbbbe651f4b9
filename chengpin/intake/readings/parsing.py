"""Telling a reading's format by its content, and parsing it without fetching or expanding anything."""

import json
import re
from contextlib import suppress
from dataclasses import replace

from lxml import etree

from chengpin.core import limits
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.intake.archives import holder, is_unchanged
from chengpin.intake.encodings import decode_text
from chengpin.intake.readings.alto import alto_pages
from chengpin.intake.readings.hocr import hocr_pages
from chengpin.intake.readings.model import ImportedPage, Unusable
from chengpin.intake.readings.paddle import paddle_pages
from chengpin.intake.readings.page_xml import page_xml_pages
from chengpin.storage import Store

message = Catalogue(__name__)
_DECLARED = re.compile(rb"""<(?:\?xml[^>]*encoding|meta[^>]*charset)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_PARSERS = {"alto": alto_pages, "PcGts": page_xml_pages}


def open_reading(folder: Store, key: str, version: str) -> list[ImportedPage]:
    """Of the file as it was listed."""
    (store, name), where = holder(folder, key, version), folder.url(key)
    limits.refuse_if_over(where, entry.size if (entry := store.stat(name)) else 0, limits.DOCUMENT_BYTES)
    try:
        data = store.read(name)
    except (FileNotFoundError, PermissionError) as error:
        raise BadInput.of(where, message("reading.replaced")) from error
    if not is_unchanged(folder, key, version):
        raise BadInput.of(where, message("reading.replaced"))
    return parse_reading(data, where)


def miscounted(where: str, pages: int, scan: str, frames: int) -> BadInput:
    return BadInput.of(where, message("reading.page-count", pages=pages, scan=scan, frames=frames))


def parse_reading(data: bytes, where: str) -> list[ImportedPage]:
    """A page for each image that the file describes."""
    text = _decoded(data, where).strip()
    try:
        pages = _from_markup(text) if text.startswith("<") else _from_json(text)
        if not pages:
            raise Unusable(message("reading.unknown-format"))
    except Unusable as error:
        raise BadInput.of(where, error.reason) from error
    except (etree.XMLSyntaxError, ValueError, RecursionError) as error:
        raise BadInput.of(where, message("reading.damaged", reason=str(error)[:120])) from error
    return [replace(page, source=where) for page in pages]


def _decoded(data: bytes, where: str) -> str:
    """An editor that saves as UTF-8 or as GBK leaves the declaration as it was, so that comes second."""
    if (declared := _DECLARED.search(data[:2000])) and not _is_utf8(data):
        with suppress(LookupError, UnicodeError):
            return data.decode(re.sub("(?i)^gb.*", "gb18030", declared[1].decode()))
    return decode_text(data, where)


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _from_json(text: str) -> list[ImportedPage]:
    if not text:
        raise ValueError("it is empty")
    if text[0] not in "[{":
        raise Unusable(message("reading.unknown-format"))
    return paddle_pages(json.loads(text))


def _from_markup(text: str) -> list[ImportedPage]:
    if text.count("<") > limits.XML_TAGS:
        raise Unusable(message("reading.too-many-tags", limit=limits.XML_TAGS))
    if "<!ENTITY" in text:
        raise Unusable(message("reading.entities"))
    data = re.sub(r"^<\?xml[^>]*>", "", text).encode()
    if re.search(r"""class\s*=\s*["']?[\w ]*\bocr_page\b""", text):
        return hocr_pages(_html(data))
    root = _xml(data)
    if (parser := _PARSERS.get(etree.QName(root).localname)) is None:
        raise Unusable(message("reading.unknown-format"))
    return parser(root)


def _xml(data: bytes) -> etree._Element:
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    return etree.fromstring(data, parser)


def _html(data: bytes) -> etree._Element:
    with suppress(etree.XMLSyntaxError):
        if next((root := _xml(data)).iter(etree.Entity), None) is None:  # &nbsp; is left to HTML
            return root
    # An HTML parser forgives anything, even a file that breaks off.
    if not re.search(rb"</(?:html|body)\s*>", data, re.IGNORECASE):
        raise ValueError("it ends before </html>")
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, remove_comments=True, remove_pis=True)
    return etree.fromstring(data, parser)
