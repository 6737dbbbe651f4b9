"""A title's description, read back from its delivered files when its row cannot be used."""

from collections.abc import Mapping, Sequence
from typing import Any

from lxml import etree

from chengpin.delivery.parts import Part, PartStore
from chengpin.lines.export.accessibility import formats_of
from chengpin.lines.export.codes import WORLD, all_countries
from chengpin.lines.export.description import Description
from chengpin.lines.export.listing import PRINT_PRICE, Listing
from chengpin.lines.export.volumes import KEY_LENGTH

_TEXTS = {
    "isbn": "IDValue",
    "title": "TitleText",
    "subtitle": "Subtitle",
    "biography": "BiographicalNote",
    "scheme": "SubjectSchemeIdentifier",
    "summary": "Subject/Text",
    "country": "CountryOfPublication",
    "city": "CityOfPublication",
    "price_type": "PriceType",
    "price": "PriceAmount",
    "currency": "CurrencyCode",
}
_LISTS = {
    "languages": "LanguageCode",
    "audiences": "AudienceCode",
    "recommendations": "Feature/Text",
    "prizes": "PrizeName",
    "subject_codes": "SubjectCode",
    "keywords": "SubjectHeadingText",
    "publishers": "PublisherName",
    "included": "CountriesIncluded",
    "excluded": "CountriesExcluded",
}
_DATES = {"date": "PublishingDate", "start": "StartDate", "end": "EndDate"}
_SHARES = {"preview": "PreviewAllowed", "download": "DownloadAllowed", "printing": "PrintAllowed"}


class _Delivered(Description, frozen=True):
    credited: list[tuple[str, str]]

    @property
    def people(self) -> list[tuple[str, str]]:
        return self.credited


def listing_as_delivered(
    parts: PartStore, name: str, files: Mapping[str, Part], products: Sequence[etree._Element]
) -> Listing:
    """`products` are its ISBN's in the last ONIX message, which has what the metadata file has no place for."""
    own = {path.removeprefix(f"{name}/{name}"): part for path, part in files.items()}
    root, volume = etree.fromstring(parts.read(own[".xml"])), int(name[KEY_LENGTH - 3 : KEY_LENGTH])

    def text(path: str) -> str:
        return root.findtext(f".//{path}", "")

    facts: dict[str, Any] = {field: text(path) for field, path in _TEXTS.items()}
    facts |= {field: [e.text for e in root.iterfind(f".//{path}") if e.text] for field, path in _LISTS.items()}
    facts |= {field: f"{text(path)[:4]}-{text(path)[4:6]}-{text(path)[6:]}" for field, path in _DATES.items()}
    facts |= {field: int(text(path).rstrip("%")) for field, path in _SHARES.items()}
    facts |= {"edition": int(text("EditionNumber") or 0) or None, "contributors": []}
    if text("TitleDetail") != facts["title"]:
        facts["set_title"] = text("TitleDetail")
    if {*facts["included"], *facts["excluded"]} >= set(all_countries()):
        facts["included"] = [WORLD]
    description = _Delivered.model_construct(**facts | _from_onix(products, volume, facts))
    formats = formats_of(parts, own[".epub"], own.get("_D.pdf") or own["_S.pdf"])
    return Listing(description, volume, int(text("NumberOfPages")), "_D.pdf" in own, formats, kept=True)


def _from_onix(products: Sequence[etree._Element], volume: int, facts: Mapping[str, Any]) -> dict[str, Any]:
    first = products[0]
    items = (item for item in first.iter("{*}ContentItem") if item.findtext("{*}LevelSequenceNumber") == str(volume))
    item = next(items, None)
    people = first.iterfind("{*}DescriptiveDetail/{*}Contributor") if item is None else item.iterfind("{*}Contributor")
    found: dict[str, Any] = {
        "credited": [
            (one.findtext("{*}PersonName") or one.findtext("{*}CorporateName"), one.findtext("{*}ContributorRole"))
            for one in people
        ],
        "volume": None if item is None else volume,
    }
    # The metadata file fills an unknown month or day with 01.
    date = first.findtext("{*}PublishingDetail/{*}PublishingDate/{*}Date", "")
    if f"{date}0101"[:8] == facts["date"].replace("-", ""):
        found["date"] = facts["date"][: {4: 4, 6: 7}.get(len(date), 10)]
    for product in products:
        field = "pdf_isbn" if product.findtext("{*}RecordReference", "").endswith("-PDF") else "epub_isbn"
        found[field] = product.findtext("{*}ProductIdentifier[{*}ProductIDType='15']/{*}IDValue", "")
    if found["epub_isbn"] == facts["isbn"]:
        del found["epub_isbn"]
    # A message without a product for the PDF has no price but that of the metadata file.
    if "pdf_isbn" in found:
        free = first.findtext(".//{*}UnpricedItemType") == "01"
        price = "0.00" if free else first.findtext(".//{*}Price/{*}PriceAmount", "")
        if item is not None or facts["price_type"] == PRINT_PRICE or price != facts["price"]:
            found["ebook_price"] = price
    return found
