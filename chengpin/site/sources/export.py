"""An `export` title, of which only the share in PreviewAllowed may be shown."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from lxml import etree

from chengpin.checking.probes import parsed_xml
from chengpin.checking.tree import Damaged
from chengpin.lines.export.rules.files import find_titles
from chengpin.site.deliveries import Delivered, text, texts
from chengpin.site.model import Identity, Restriction, ShelfItem, Unit
from chengpin.site.pdf_pages import pdf_content, pdf_text
from chengpin.site.restrictions import isbns_among, preview
from chengpin.site.sources import ABOVE, MEDIUM, stated_date

_NUMBER = r"[0-9]{13}-[0-9]{3}"
TOP = re.compile(rf"{ABOVE}{MEDIUM}?(?P<number>{_NUMBER})-[^/]*/(?P=number)-[^/]*")
_ONIX = "onix.xml"


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    folders, violations = find_titles(delivered.tree)
    delivered.pass_over(violation.path for violation in violations if violation.path.lower().endswith(".pdf"))
    without_month = _without_month(delivered)
    for folder in folders:
        if folder.files:
            with delivered.gathering():
                yield _title(delivered, folder.name, folder.files, folder.name[:13] in without_month)


def restrictions(delivered: Delivered) -> Iterator[Restriction]:
    """Any file that is named after a title shows that it has one."""
    paths = defaultdict(list)
    for path in delivered.named:
        for number in set(re.findall(rf"(?:^|/)({_NUMBER})-", path)):
            paths[number].append(path)
    for number, own in paths.items():
        for path in [path for path in own if re.search(rf"(^|/){number}-[^/]*\.xml$", path)] or [own[0]]:
            restriction = Restriction(_identity(number), delivered.store.url(path), unknown=True)
            with delivered.gathering():
                if not path.endswith(".xml"):
                    raise delivered.lacks(path, f"{number}-….xml")
                share = Fraction(_percent(delivered, path, delivered.xml(path))) / 100
                restriction = replace(restriction, share=share, unknown=False)
            yield restriction


def _identity(name: str) -> Identity:
    return Identity(f"export-{name[:17]}", isbns_among([name[:13]]), "export", name[14:17])


def _percent(delivered: Delivered, path: str, root: etree._Element) -> str:
    shares = [re.fullmatch(r"(100|\d{1,2}(?:\.\d+)?) ?%", share) for share in texts(root, "DRM/PreviewAllowed")]
    if not shares or not all(shares):  # nothing is shown on a guess
        raise delivered.lacks(path, "PreviewAllowed (0%–100%)")
    return min((share[1] for share in shares if share), key=float)


def _title(delivered: Delivered, name: str, files: Mapping[str, str], year_only: bool) -> ShelfItem:
    pdf = files.get("_S.pdf") or files.get("_D.pdf")
    if not pdf or not {".xml", ".jpg"} <= files.keys():
        raise delivered.lacks(name, "XML / JPEG / PDF")
    root = delivered.xml(files[".xml"])
    percent = _percent(delivered, files[".xml"], root)
    share = Fraction(percent) / 100
    date = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text(root, "Publisher/PublishingDate"))
    whole = Unit(
        id="1",
        name="",
        where=delivered.store.url(pdf),
        recipe=delivered.recipe(pdf, files[".jpg"]) + percent,
        open=partial(pdf_content, delivered, pdf),
        cover=delivered.cover(files[".jpg"]),
        text=partial(pdf_text, delivered, pdf),
    )
    return ShelfItem(
        id=_identity(name).id,
        kind="book",
        title=text(root, "Title/TitleText") or name[18:],
        authors="；".join(texts(root, "Contributor/PersonName")),
        publisher="；".join(texts(root, "Publisher/PublisherName")),
        date=stated_date(date[1], date[2], date[3], year_only=year_only) if date else "",
        abstract=text(root, "Subject/Text"),
        units=[replace(whole, open=partial(preview, whole, share), share=float(share))],
        identity=_identity(name),
    )


def _without_month(delivered: Delivered) -> set[str]:
    """The ISBNs whose date is a year alone, which only the ONIX message beside a revision's tree can tell."""
    found: set[str] = set()
    if delivered.receipt:
        with suppress(Damaged, FileNotFoundError):
            for product in parsed_xml(delivered.store.parent().read(_ONIX)).iterfind("{*}Product"):
                if len(text(product, ".//{*}PublishingDate/{*}Date")) == 4:
                    found.update(value[:13] for value in texts(product, ".//{*}IDValue"))
    return found
