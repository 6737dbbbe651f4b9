"""The metadata of section 5, in itself and against the title's files."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping

import pycountry
from lxml import etree

from chengpin.checking.rules import Violation
from chengpin.lines.export.rules.files import TitleFolder

_GROUPS = {
    "Identifier": "IDValue RecordReference",
    "Title": "TitleDetail TitleText Subtitle? Format+ FileName",
    "Contributor": "ContributorRole PersonName+ BiographicalNote?",
    "Feature": "LanguageCode+ NumberOfPages? EditionNumber? AudienceCode* Text* PrizeName*",
    "Subject": "SubjectSchemeIdentifier SubjectCode+ SubjectHeadingText* Text",
    "Publisher": "PublisherName+ CountryOfPublication? CityOfPublication? PublishingDate",
    "SalesRights": "CountriesIncluded+ CountriesExcluded+ StartDate EndDate PriceType PriceAmount? CurrencyCode",
    "DRM": "PreviewAllowed DownloadAllowed PrintAllowed",
}
_FORMATS = {"_D.pdf": "1", "_S.pdf": "2", ".epub": "3"}


def _matching(pattern: str) -> Callable[[str], object]:
    return re.compile(pattern).fullmatch


def _is_country(code: str) -> bool:
    return code.isupper() and pycountry.countries.get(alpha_2=code) is not None


def _is_language(code: str) -> bool:
    found = pycountry.languages.get(bibliographic=code) or pycountry.languages.get(alpha_3=code)
    return found is not None and getattr(found, "bibliographic", found.alpha_3) == code


def _is_date(text: str) -> bool:
    try:
        return bool(re.fullmatch("[0-9]{8}", text) and datetime.date.fromisoformat(text))
    except ValueError:
        return False


_VALUES: dict[str, tuple[str, Callable[[str], object]]] = {
    "Format": ("code", _matching("[1-4]")),
    "ContributorRole": ("code", _matching("[A-FZ](?!00)[0-9]{2}")),
    "LanguageCode": ("code", _is_language),
    "AudienceCode": ("code", _matching("0[1-6]")),
    "SubjectSchemeIdentifier": ("code", _matching("10|88")),
    "PriceType": ("code", _matching("02|42")),
    "CurrencyCode": ("code", _matching("CNY|USD|EUR|GBP|CAD|AUD|NZD|HKD|MXN|INR|RUB|BRL")),
    **dict.fromkeys(["CountryOfPublication", "CountriesIncluded", "CountriesExcluded"], ("code", _is_country)),
    **dict.fromkeys(["PublishingDate", "StartDate", "EndDate"], ("date", _is_date)),
    **dict.fromkeys(["NumberOfPages", "EditionNumber"], ("number", _matching("[1-9][0-9]*"))),
    "PriceAmount": ("number", _matching(r"[0-9]+(\.[0-9]+)?")),
    **dict.fromkeys(
        ["PreviewAllowed", "DownloadAllowed", "PrintAllowed"], ("share", _matching(r"(100|[0-9]{1,2}(\.[0-9]+)?)%"))
    ),
}


def check_metadata(title: TitleFolder, root: etree._Element, pages: Mapping[str, int]) -> Iterator[Violation]:
    path = title.files[".xml"]

    def values(tag: str) -> list[str]:
        return [text for element in root.findall(f"*/{tag}") if (text := (element.text or "").strip())]

    if (encoding := str(root.getroottree().docinfo.encoding).upper()) != "UTF-8":
        yield Violation("export.metadata.encoding", path, encoding=encoding)
    if root.tag != "Product" or [group.tag for group in root.iterchildren(etree.Element)] != list(_GROUPS):
        yield Violation("export.metadata.groups", path)
        return
    for group in root.iterchildren(etree.Element):
        yield from _check_group(path, group)
    for tag, (kind, is_right) in _VALUES.items():
        yield from (
            Violation(f"export.metadata.{kind}", path, field=tag, value=value)
            for value in values(tag)
            if not is_right(value)
        )
    if both := sorted(set(values("CountriesIncluded")) & set(values("CountriesExcluded"))):
        yield Violation("export.rights.countries", path, codes=" ".join(both))
    if any(
        _is_date(start) and _is_date(end) and end < start for start in values("StartDate") for end in values("EndDate")
    ):
        yield Violation("export.rights.period", path)
    named = re.sub(r"\W|_", "", title.name[18:])
    same_title = all(re.sub(r"\W|_", "", text).startswith(named) for text in values("TitleText"))
    if set(values("IDValue")) - {title.name[:13]} or set(values("RecordReference")) - {title.name} or not same_title:
        yield Violation("export.metadata.identity", path)
    present = [ending for ending in _FORMATS if ending in title.files]
    listed = sorted(name.strip() for value in values("FileName") for name in value.split(";"))
    formats = sorted(set(values("Format")) & set("123"))
    if listed != sorted(title.name + ending for ending in present) or formats != [
        _FORMATS[ending] for ending in present
    ]:
        yield Violation("export.metadata.files", path)
    counts = {pages[file] for file in title.files.values() if file in pages}
    if len(counts | {int(value) for value in values("NumberOfPages") if value.isdecimal() and int(value)}) > 1:
        yield Violation("export.metadata.pages", path, count=max(counts, default=0))


def _check_group(path: str, group: etree._Element) -> Iterator[Violation]:
    marks = {name.rstrip("?*+"): name[-1] for name in _GROUPS[group.tag].split()}
    fields = list(group.iterchildren(etree.Element))
    counts = Counter(field.tag for field in fields if (field.text or "").strip() or field.tag == "CountriesExcluded")
    for name, mark in marks.items():
        if not counts[name] and mark not in "?*":
            yield Violation("export.metadata.required", path, field=f"{group.tag}/{name}")
        if counts[name] > 1 and mark not in "*+":
            yield Violation("export.metadata.repeated", path, field=f"{group.tag}/{name}")
    yield from (
        Violation("export.metadata.unknown", path, field=f"{group.tag}/{f.tag}") for f in fields if f.tag not in marks
    )
