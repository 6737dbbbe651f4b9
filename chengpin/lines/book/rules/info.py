"""The metadata of table 1."""

import re
from collections.abc import Iterator

from lxml import etree

from chengpin.checking.rules import Violation
from chengpin.intake.values import isbn_is_valid
from chengpin.lines.book.rules.package import DB, Package, isbn_of, main_title, release_info, text_of

_ID_CLASSES = {"isbn", "issn", "isrn", "pubsnumber", "other"}
_CREDIT_CLASSES = {"copyeditor", "graphicdesigner", "productioneditor", "technicaleditor", "translator", "other"}


def check_info(package: Package, root: etree._Element) -> Iterator[Violation]:
    def given(path: str) -> bool:
        return any(map(text_of, root.findall(f"{DB}info/" + path.replace("/", f"/{DB}").replace("*", DB, 1))))

    required = {
        "title": main_title(root),
        "biblioid": given("*biblioid"),
        "cover": root.find(f"{DB}info/{DB}cover//{DB}imagedata") is not None,
        "totalpages": text_of(release_info(root, "totalpages")),
        "GUID": text_of(release_info(root, "GUID")),
    }
    yield from (
        Violation("book.info.required", package.main, field=name) for name, value in required.items() if not value
    )
    expected = {
        "author": given("*authorgroup") or text_of(release_info(root, "qicaounit")),
        "publishername": given("*publisher/publishername"),
    }
    yield from (
        Violation("book.info.expected", package.main, field=name) for name, value in expected.items() if not value
    )
    if (isbn := isbn_of(root)) and not (re.fullmatch("[0-9]{9}[0-9X]|97[89][0-9]{10}", isbn) and isbn_is_valid(isbn)):
        yield Violation("book.info.isbn", package.main, value=isbn)
    for tag, allowed in (("biblioid", _ID_CLASSES), ("othercredit", _CREDIT_CLASSES)):
        for element in root.findall(f"{DB}info//{DB}{tag}[@class]"):
            unnamed = tag == "biblioid" and element.get("class") == "other" and not element.get("otherclass")
            if element.get("class") not in allowed or unnamed:
                yield Violation("book.info.class", package.main, field=tag, value=element.get("class"))
    for role in ("price", "totalpages", "yinzhang", "qianzishu"):
        if (value := text_of(release_info(root, role))) and not re.fullmatch(r"[0-9]+(\.[0-9]+)?", value):
            yield Violation("book.info.number", package.main, field=role, value=value)
