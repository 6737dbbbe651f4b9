"""A title's metadata file: tables 2 to 9, in order."""

from collections.abc import Iterable

from lxml import etree

from chengpin.lines.export.edition import Edition


def principal_people(edition: Edition) -> tuple[str, list[str], list[str]]:
    """`Contributor` is not repeatable: the first role, its people, and those left out."""
    people = edition.title.description.people
    role = people[0][1]
    return role, [name for name, code in people if code == role], [name for name, code in people if code != role]


def metadata_xml(edition: Edition) -> bytes:
    facts = edition.title.description
    role, names, _ = principal_people(edition)
    groups: dict[str, dict[str, object]] = {
        "Identifier": {"IDValue": facts.isbn, "RecordReference": edition.title.name},
        "Title": {
            "TitleDetail": facts.set_title or facts.title,
            "TitleText": facts.title,
            "Subtitle": facts.subtitle,
            "Format": ["1" if edition.vector else "2", "3"],
            "FileName": ";".join(edition.full_texts),
        },
        "Contributor": {"ContributorRole": role, "PersonName": names, "BiographicalNote": facts.biography},
        "Feature": {
            "LanguageCode": facts.languages,
            "NumberOfPages": edition.pages,
            "EditionNumber": facts.edition,
            "AudienceCode": facts.audiences,
            "Text": facts.recommendations,
            "PrizeName": facts.prizes,
        },
        "Subject": {
            "SubjectSchemeIdentifier": facts.scheme,
            "SubjectCode": facts.subject_codes,
            "SubjectHeadingText": facts.keywords,
            "Text": facts.summary,
        },
        "Publisher": {
            "PublisherName": facts.publishers,
            "CountryOfPublication": facts.country,
            "CityOfPublication": facts.city,
            "PublishingDate": facts.day_published.replace("-", ""),
        },
        "SalesRights": {
            "CountriesIncluded": facts.countries,
            "CountriesExcluded": facts.excluded or [""],  # required even where there are none
            "StartDate": facts.start.replace("-", ""),
            "EndDate": facts.end.replace("-", ""),
            "PriceType": facts.price_type,
            "PriceAmount": f"{float(facts.price):.2f}" if facts.price else "",
            "CurrencyCode": facts.currency,
        },
        "DRM": {
            "PreviewAllowed": f"{facts.preview}%",
            "DownloadAllowed": f"{facts.download}%",
            "PrintAllowed": f"{facts.printing}%",
        },
    }
    root = etree.Element("Product")
    for name, fields in groups.items():
        group = etree.SubElement(root, name)
        for tag, value in fields.items():
            values: Iterable[object] = value if isinstance(value, list) else filter(None, [value])
            for item in values:
                etree.SubElement(group, tag).text = str(item)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
