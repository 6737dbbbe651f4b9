"""CNMARC records: read from a library's ISO 2709 or XML file, and written as ISO 2709."""

import re

from lxml import etree
from pydantic import BaseModel

from chengpin.core import limits
from chengpin.core.code_pages import likely_code_pages
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.text import printable

message = Catalogue(__name__)

_FIELD_END, _RECORD_END, _SUBFIELD = b"\x1e", b"\x1d", "\x1f"
_CHARACTER_SETS = {"utf-8": "50  ", "gb18030": "0120"}


class MarcField(BaseModel, frozen=True):
    tag: str
    content: str
    """As stored: a control field's value, or two indicators and the subfields."""

    @classmethod
    def of(cls, tag: str, indicators: str, *subfields: tuple[str, str]) -> "MarcField":
        return cls(tag=tag, content=indicators + "".join(f"{_SUBFIELD}{code}{v}" for code, v in subfields if v))

    def values(self, code: str) -> list[str]:
        return [printable(part[1:]).strip() for part in self.content.split(_SUBFIELD)[1:] if part[:1] == code]


class Record(BaseModel, frozen=True):
    leader: str = "00000nas0 2200000   450 "
    fields: list[MarcField] = []

    def tagged(self, tag: str) -> list[MarcField]:
        return [field for field in self.fields if field.tag == tag]

    def values(self, tag: str, code: str) -> list[str]:
        return [value for field in self.tagged(tag) for value in field.values(code) if value]

    def first(self, tag: str, code: str) -> str:
        return next(iter(self.values(tag, code)), "")

    @property
    def identifier(self) -> str:
        return next((field.content.strip() for field in self.tagged("001")), "")


def read_records(data: bytes, where: str) -> list[Record]:
    is_xml = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
    try:
        records = _from_xml(data) if is_xml else _from_iso(data)
        if not records:
            raise ValueError("it holds no record")
    except (ValueError, LookupError, etree.XMLSyntaxError) as error:
        raise BadInput.of(where, message("newspaper.marc-invalid", error=error)) from error
    return records


def _from_iso(data: bytes) -> list[Record]:
    """Fields are found by their terminators: many systems write wrong lengths into the directory."""
    records = []
    for raw in data.removeprefix(b"\xef\xbb\xbf").split(_RECORD_END):
        if not (raw := raw.strip(b"\r\n\0\x1a ")):
            continue
        head, *contents = raw.removesuffix(_FIELD_END).split(_FIELD_END)
        if not re.fullmatch(rb"\d{5}.{19}(\w{3}\d{9})+", head) or len(head) != 24 + 12 * len(contents):
            raise ValueError("its directory does not match its fields")
        try:
            texts = [content.decode("utf-8") for content in contents]
        except UnicodeDecodeError:
            likely = likely_code_pages(raw)
            encoding = "gb18030" if "gb18030" in likely else next(iter(likely), "gb18030")
            texts = [content.decode(encoding) for content in contents]
        entries = sorted(re.findall(r"(\w{3})\d{4}(\d{5})", head[24:].decode()), key=lambda entry: entry[1])
        fields = [MarcField(tag=tag, content=text) for (tag, _), text in zip(entries, texts, strict=True)]
        records.append(Record(leader=head[:24].decode("ascii"), fields=fields))
    return records


def _from_xml(data: bytes) -> list[Record]:
    # A comment or an unresolved entity would cut its subfield short.
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, remove_comments=True, remove_pis=True)  # type: ignore[arg-type]
    if data.count(b"<") > limits.XML_TAGS:
        raise ValueError(f"it is over the limit of {limits.XML_TAGS:,} tags")
    root = etree.fromstring(data.lstrip(b" \t\r\n"), parser)
    records = []
    for record in root.iter("{*}record"):
        fields = [MarcField(tag=f.get("tag", ""), content=f.text or "") for f in record.iterfind("{*}controlfield")]
        for field in record.iterfind("{*}datafield"):
            subfields = [(sub.get("code", "a"), sub.text or "") for sub in field.iterfind("{*}subfield")]
            indicators = (field.get("ind1") or " ")[0] + (field.get("ind2") or " ")[0]
            fields.append(MarcField.of(field.get("tag", ""), indicators, *subfields))
        leader = re.sub("[^ 0-9a-z]", " ", record.findtext("{*}leader") or Record().leader).ljust(24)
        if fields := [field for field in fields if re.fullmatch(r"[0-9A-Za-z]{3}", field.tag)]:
            records.append(Record(leader=leader, fields=fields))
    return records


def iso2709(record: Record, encoding: str) -> bytes:
    """Field 100 is made to name the encoding. Raises OverflowError for a record that the format cannot hold."""
    directory = body = b""
    for field in sorted(record.fields, key=lambda field: field.tag):
        content = field.content
        if field.tag == "100" and content[2:4] == f"{_SUBFIELD}a" and len(content) >= 34:
            content = content[:30] + _CHARACTER_SETS[encoding] + content[34:]
        data = content.encode(encoding) + _FIELD_END
        if len(data) > 9999 or len(directory) + len(body) + len(data) > 99_900:
            raise OverflowError(field.tag)
        directory += f"{field.tag}{len(data):04}{len(body):05}".encode()
        body += data
    start = 24 + len(directory) + 1
    leader = f"{start + len(body) + 1:05}{record.leader[5:10]}22{start:05}{record.leader[17:20]}450 "
    return leader.encode() + directory + _FIELD_END + body + _RECORD_END
