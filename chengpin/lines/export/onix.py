"""The batch as an ONIX for Books 3.0 message. Numbers in comments are ONIX code lists."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from lxml import etree
from lxml.builder import ElementMaker

from chengpin.lines.export.accessibility import LIMITED, UNKNOWN, Accessibility
from chengpin.lines.export.codes import WORLD
from chengpin.lines.export.description import Description
from chengpin.lines.export.edition import Edition
from chengpin.lines.export.listing import PRINT_PRICE, Listing, Work, works_of
from chengpin.lines.shared.imprint import Person

_NAMESPACE = "http://ns.editeur.org/onix/3.0/reference"
E = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
Elements = list[etree._Element]
_FORMS = {"EPUB": "E101", "PDF": "E107"}  # 175
_OWN_NUMBERS = "T/CADPA file"
"""What our own identifiers are called: a title's ISBN and volume, and the format."""


def _optional(tag: str, value: object) -> Elements:
    return [E(tag, str(value))] if value else []


def _digits(date: str) -> str:
    return date.replace("-", "")


def onix_message(editions: Sequence[Edition], sender: str, sent: datetime, kept: Sequence[bytes] = ()) -> bytes:
    """`kept` are products of an earlier message, which go out as they were."""
    return message_of(works_of(edition.listing for edition in editions), sender, sent, kept)


def message_of(works: Sequence[Work], sender: str, sent: datetime, kept: Sequence[bytes] = ()) -> bytes:
    products = [_product(work, form) for work in works for form in _FORMS]
    products += [etree.XML(xml, etree.XMLParser(remove_blank_text=True)) for xml in kept]
    products.sort(key=lambda product: product.findtext("{*}RecordReference", ""))
    header = E.Header(E.Sender(E.SenderName(sender)), E.SentDateTime(f"{sent:%Y%m%dT%H%M}Z"))
    message = E.ONIXMessage(header, *products, release="3.0")
    return etree.tostring(message, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _product(work: Work, form: str) -> etree._Element:
    facts = work.facts
    texts = [("03", facts.summary), *(("09", text) for text in facts.recommendations)]  # 153: description, endorsement
    granted = bool(facts.included) and facts.start <= facts.end  # a set's volumes may have no right in common
    product: etree._Element = E.Product(
        E.RecordReference(work.reference + "-PDF" * (form == "PDF")),
        E.NotificationType("03"),
        *_identifiers(work, form),
        E.DescriptiveDetail(
            *_form(work, form),
            *_titles(facts, work.volumes[0].volume),
            *_contributors(work.people, facts.biography),
            *_content(work, form),
        ),
        E.CollateralDetail(*(_text(*text) for text in texts), *(E.Prize(E.PrizeName(prize)) for prize in facts.prizes)),
        *([E.ContentDetail(*map(_volume, work.volumes))] if work.is_set else []),
        _publishing(facts, granted),
        E.RelatedMaterial(*_related(work, form)),
        *([_supply(work)] if granted else []),
    )
    return product


def _numbered(isbn: str) -> Elements:
    """5: the trade orders by the GTIN-13, which an ISBN also is."""
    return [E.ProductIdentifier(E.ProductIDType(kind), E.IDValue(isbn)) for kind in ("03", "15") if isbn]


def _own_number(key: str, form: str) -> etree._Element:
    number: etree._Element = E.ProductIdentifier(
        E.ProductIDType("01"), E.IDTypeName(_OWN_NUMBERS), E.IDValue(f"{key}-{form}")
    )
    return number


def _identifiers(work: Work, form: str) -> Elements:
    return [*_numbered(work.isbn(form)), _own_number(f"{work.facts.isbn}-SET" if work.is_set else work.reference, form)]


def _related(work: Work, form: str) -> Iterator[etree._Element]:
    """51: the other format, and the printed book."""
    other = "PDF" if form == "EPUB" else "EPUB"
    yield E.RelatedProduct(E.ProductRelationCode("06"), *_identifiers(work, other))
    if work.print_isbn:
        yield E.RelatedProduct(E.ProductRelationCode("13"), *_numbered(work.print_isbn))


def _form(work: Work, form: str) -> Elements:
    """One download or a set of them, with the limits of table 9."""
    shares = {"01": work.facts.preview, "02": work.facts.printing}  # 145
    limits = [
        E.EpubUsageConstraint(
            E.EpubUsageType(usage),
            E.EpubUsageStatus({100: "01", 0: "03"}.get(share, "02")),
            *([E.EpubUsageLimit(E.Quantity(str(share)), E.EpubUsageUnit("05"))] if 0 < share < 100 else []),
        )
        for usage, share in shares.items()
    ]
    scanned = form == "PDF" and not all(volume.vector for volume in work.volumes)
    content = [E.PrimaryContentType("10"), *_optional("ProductContentType", "49" * scanned), *limits]  # 81
    if not work.is_set:
        return [E.ProductComposition("00"), *_download(work.volumes[0], form), *content]
    parts = [
        E.ProductPart(
            _own_number(volume.key, form),
            *_download(volume, form),
            E.ProductFormDescription(volume.description.title),
            E.NumberOfCopies("1"),
        )
        for volume in work.volumes
    ]
    shared = _in_common([volume.formats[form] for volume in work.volumes])
    return [E.ProductComposition("10"), E.ProductForm("SG"), *_features(shared), *content, *parts]


def _download(volume: Listing, form: str) -> Elements:
    file = volume.formats[form]
    details = _FORMS[form], "E201" if file.fixed or form == "PDF" else "E200"
    return [E.ProductForm("ED"), *map(E.ProductFormDetail, details), *_features(file)]


def _in_common(files: Sequence[Accessibility]) -> Accessibility:
    """A set has a feature only if every volume has, and is as limited as any of them."""
    codes = {code for code in files[0].codes if all(code in file.codes for file in files)} - {LIMITED, UNKNOWN}
    worst = [code for code in (LIMITED, UNKNOWN) if any(code in file.codes for file in files)][:1]
    return Accessibility(
        codes=sorted([*codes, *worst]),
        summaries=files[0].summaries if all(file.summaries == files[0].summaries for file in files) else {},
        harmless=all(file.harmless for file in files),
    )


def _features(file: Accessibility) -> Elements:
    """79: accessibility, in the codes of 196, and hazards, in those of 143."""
    summaries = [
        E.ProductFormFeatureDescription(text, {"language": language} if language else {})
        for language, text in file.summaries.items()
    ]
    said: list[tuple[str, str, Elements]] = [("09", "00", summaries)] if summaries else []
    said += [("09", code, []) for code in file.codes] + [("12", "00", [])] * file.harmless
    return [
        E.ProductFormFeature(E.ProductFormFeatureType(kind), E.ProductFormFeatureValue(code), *texts)
        for kind, code, texts in said
    ]


def _titles(facts: Description, volume: int) -> Elements:
    own = E.TitleElement(E.TitleElementLevel("01"), E.TitleText(facts.title), *_optional("Subtitle", facts.subtitle))
    titles = [E.TitleDetail(E.TitleType("01"), own)]
    if facts.set_title:
        of_set = E.TitleElement(E.TitleElementLevel("02"), E.PartNumber(str(volume)), E.TitleText(facts.set_title))
        titles.insert(0, E.Collection(E.CollectionType("10"), E.TitleDetail(E.TitleType("01"), of_set)))
    return titles


def _volume(volume: Listing) -> etree._Element:
    facts = volume.description
    title = E.TitleElement(E.TitleElementLevel("04"), E.TitleText(facts.title), *_optional("Subtitle", facts.subtitle))
    item: etree._Element = E.ContentItem(
        E.LevelSequenceNumber(str(volume.volume)),
        E.TextItem(E.TextItemType("03"), E.NumberOfPages(str(volume.pages))),  # 42: part of the body
        E.TitleDetail(E.TitleType("01"), title),
        *_contributors(facts.people, facts.biography),
        _text("03", facts.summary),
    )
    return item


def _text(kind: str, text: str) -> etree._Element:
    content: etree._Element = E.TextContent(E.TextType(kind), E.ContentAudience("00"), E.Text(text))
    return content


def _contributors(people: Sequence[tuple[str, str]], biography: str) -> Elements:
    return [
        E.Contributor(
            E.SequenceNumber(str(number)),
            E.ContributorRole(role),
            E("CorporateName" if Person(name=name, role=role).is_organisation else "PersonName", name),
            *_optional("BiographicalNote", number == 1 and biography),
        )
        for number, (name, role) in enumerate(people, 1)
    ]


def _publishing(facts: Description, granted: bool) -> etree._Element:
    rights = [("02", _territory(facts))] if granted else []  # 46
    rights += [("03", E.Territory(E.CountriesIncluded(" ".join(facts.excluded))))] if facts.excluded else []
    detail: etree._Element = E.PublishingDetail(
        *(
            E.Publisher(E.PublishingRole("02" if index else "01"), E.PublisherName(name))
            for index, name in enumerate(facts.publishers)
        ),
        *_optional("CityOfPublication", facts.city),
        *_optional("CountryOfPublication", facts.country),
        E.PublishingStatus("04"),
        # 55: the date is only as exact as it was given.
        E.PublishingDate(
            E.PublishingDateRole("01"),
            E.Date(_digits(facts.date), dateformat={4: "05", 7: "01", 10: "00"}[len(facts.date)]),
        ),
        *(E.SalesRights(E.SalesRightsType(kind), territory) for kind, territory in rights),
        *_optional("ROWSalesRightsType", rights and "00"),
    )
    return detail


def _content(work: Work, form: str) -> Elements:
    facts, pages = work.facts, sum(volume.pages for volume in work.volumes)
    keywords = (
        [E.Subject(E.SubjectSchemeIdentifier("20"), E.SubjectHeadingText(";".join(facts.keywords)))]
        if facts.keywords
        else []
    )
    return [
        *_optional("EditionNumber", facts.edition),
        *(E.Language(E.LanguageRole("01"), E.LanguageCode(code)) for code in facts.languages),
        # 23: the pages that a PDF has, or those of the printed book.
        E.Extent(E.ExtentType("07" if form == "PDF" else "08"), E.ExtentValue(str(pages)), E.ExtentUnit("03")),
        *(
            E.Subject(
                *([] if index else [E.MainSubject()]), E.SubjectSchemeIdentifier(facts.scheme), E.SubjectCode(code)
            )
            for index, code in enumerate(facts.subject_codes)
        ),
        *keywords,
        *(E.Audience(E.AudienceCodeType("01"), E.AudienceCodeValue(code)) for code in facts.audiences),
    ]


def _territory(facts: Description) -> etree._Element:
    world = [E.RegionsIncluded(WORLD), *_optional("CountriesExcluded", " ".join(facts.excluded))]
    territory: etree._Element = E.Territory(
        *(world if WORLD in facts.included else [E.CountriesIncluded(" ".join(facts.included))])
    )
    return territory


def _supply(work: Work) -> etree._Element:
    facts = work.facts
    period = [
        E.PriceDate(E.PriceDateRole(role), E.Date(_digits(date)))
        for role, date in (("14", facts.start), ("15", facts.end))
    ]  # 173
    compared = []
    if work.print_isbn and facts.price_type == PRINT_PRICE and facts.price and not work.is_set:
        compared = [E.ComparisonProductPrice(*_numbered(work.print_isbn), *_amount(facts.price, facts.currency))]
    if work.price and float(work.price):
        price = E.Price(*_amount(work.price, facts.currency), *compared, *period)
    else:
        price = E.UnpricedItemType("01" if work.price else "02")  # 57: free of charge, or to be announced
    supplier = E.Supplier(E.SupplierRole("01"), E.SupplierName(facts.publishers[0]))
    supply: etree._Element = E.ProductSupply(
        E.Market(_territory(facts)), E.SupplyDetail(supplier, E.ProductAvailability("20"), price)
    )
    return supply


def _amount(price: str, currency: str) -> Elements:
    """58: a recommended retail price, with tax."""
    return [E.PriceType("02"), E.PriceAmount(f"{float(price):.2f}"), E.CurrencyCode(currency)]
