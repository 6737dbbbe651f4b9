"""The batch as an ONIX for Books 3.0 message. Numbers in comments are ONIX code lists."""

from collections.abc import Sequence
from datetime import datetime

from lxml import etree
from lxml.builder import ElementMaker

from chengpin.lines.export.codes import WORLD
from chengpin.lines.export.description import Description
from chengpin.lines.export.edition import Edition
from chengpin.lines.shared.imprint import Person

_NAMESPACE = "http://ns.editeur.org/onix/3.0/reference"
E = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
Elements = list[etree._Element]


def _optional(tag: str, value: object) -> Elements:
    return [E(tag, str(value))] if value else []


def _digits(date: str) -> str:
    return date.replace("-", "")


def onix_message(editions: Sequence[Edition], sender: str, sent: datetime, kept: Sequence[bytes] = ()) -> bytes:
    """`kept` are products of an earlier message, which go out as they were."""
    products = [*map(_product, editions), *(etree.XML(xml, etree.XMLParser(remove_blank_text=True)) for xml in kept)]
    products.sort(key=lambda product: product.findtext("{*}RecordReference", ""))
    header = E.Header(E.Sender(E.SenderName(sender)), E.SentDateTime(f"{sent:%Y%m%dT%H%M}Z"))
    message = E.ONIXMessage(header, *products, release="3.0")
    return etree.tostring(message, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _product(edition: Edition) -> etree._Element:
    facts = edition.title.description
    texts = [("03", facts.summary), *(("09", text) for text in facts.recommendations)]  # 153: description, endorsement
    product: etree._Element = E.Product(
        E.RecordReference(edition.title.key),
        E.NotificationType("03"),
        E.ProductIdentifier(E.ProductIDType("15"), E.IDValue(facts.isbn)),
        E.DescriptiveDetail(*_form(facts), *_titles(edition), *_contributors(facts), *_content(edition)),
        E.CollateralDetail(
            *(E.TextContent(E.TextType(kind), E.ContentAudience("00"), E.Text(text)) for kind, text in texts),
            *(E.Prize(E.PrizeName(prize)) for prize in facts.prizes),
        ),
        E.PublishingDetail(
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
            E.SalesRights(E.SalesRightsType("02"), _territory(facts)),
            *(
                E.SalesRights(E.SalesRightsType("03"), E.Territory(E.CountriesIncluded(" ".join(codes))))
                for codes in [facts.excluded]
                if codes
            ),
            E.ROWSalesRightsType("00"),
        ),
        _supply(facts),
    )
    return product


def _form(facts: Description) -> Elements:
    """A download, as EPUB and PDF, with the limits of table 9."""
    shares = {"01": facts.preview, "02": facts.printing}  # 145
    limits = [
        E.EpubUsageConstraint(
            E.EpubUsageType(usage),
            E.EpubUsageStatus({100: "01", 0: "03"}.get(share, "02")),
            *([E.EpubUsageLimit(E.Quantity(str(share)), E.EpubUsageUnit("05"))] if 0 < share < 100 else []),
        )
        for usage, share in shares.items()
    ]
    return [
        E.ProductComposition("00"),
        E.ProductForm("ED"),
        E.ProductFormDetail("E101"),
        E.ProductFormDetail("E107"),
        *limits,
    ]


def _titles(edition: Edition) -> Elements:
    facts = edition.title.description
    own = E.TitleElement(E.TitleElementLevel("01"), E.TitleText(facts.title), *_optional("Subtitle", facts.subtitle))
    titles = [E.TitleDetail(E.TitleType("01"), own)]
    if facts.set_title:
        of_set = E.TitleElement(
            E.TitleElementLevel("02"), E.PartNumber(str(edition.title.volume)), E.TitleText(facts.set_title)
        )
        titles.insert(0, E.Collection(E.CollectionType("10"), E.TitleDetail(E.TitleType("01"), of_set)))
    return titles


def _contributors(facts: Description) -> Elements:
    return [
        E.Contributor(
            E.SequenceNumber(str(number)),
            E.ContributorRole(role),
            E("CorporateName" if Person(name=name, role=role).is_organisation else "PersonName", name),
            *_optional("BiographicalNote", number == 1 and facts.biography),
        )
        for number, (name, role) in enumerate(facts.people, 1)
    ]


def _content(edition: Edition) -> Elements:
    facts = edition.title.description
    keywords = (
        [E.Subject(E.SubjectSchemeIdentifier("20"), E.SubjectHeadingText(";".join(facts.keywords)))]
        if facts.keywords
        else []
    )
    return [
        *_optional("EditionNumber", facts.edition),
        *(E.Language(E.LanguageRole("01"), E.LanguageCode(code)) for code in facts.languages),
        E.Extent(
            E.ExtentType("08"), E.ExtentValue(str(edition.pages)), E.ExtentUnit("03")
        ),  # 23: pages of the print book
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


def _supply(facts: Description) -> etree._Element:
    period = [
        E.PriceDate(E.PriceDateRole(role), E.Date(_digits(date)))
        for role, date in (("14", facts.start), ("15", facts.end))
    ]  # 173
    amount = E.PriceAmount(f"{float(facts.price):.2f}") if facts.price and float(facts.price) else None
    # 57: free of charge, or to be announced.
    price = (
        E.UnpricedItemType("01" if facts.price else "02")
        if amount is None
        else E.Price(E.PriceType(facts.price_type), amount, E.CurrencyCode(facts.currency), *period)
    )
    supplier = E.Supplier(E.SupplierRole("01"), E.SupplierName(facts.publishers[0]))
    supply: etree._Element = E.ProductSupply(
        E.Market(_territory(facts)), E.SupplyDetail(supplier, E.ProductAvailability("20"), price)
    )
    return supply
