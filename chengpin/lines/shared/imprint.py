"""Reading the copyright page: the CIP block and the printing record."""

import re
import unicodedata

from pydantic import BaseModel

from chengpin.core.text import simplified
from chengpin.intake.values import isbn_is_valid

AUTHOR_ROLES = [
    "总主编",
    "副主编",
    "主编",
    "编著",
    "编写",
    "编译",
    "编选",
    "选编",
    "译注",
    "校注",
    "点校",
    "整理",
    "口述",
    "摄影",
    "著",
    "编",
    "译",
    "绘",
    "撰",
    "注",
]
EDITOR_ROLES = ["责任编辑", "策划编辑", "特约编辑", "文字编辑", "执行编辑"]
OTHER_ROLES = [
    "责任校对",
    "封面设计",
    "装帧设计",
    "版式设计",
    "美术编辑",
    "责任印制",
    "技术编辑",
    "版权编辑",
    "产品编辑",
]
_NEXT_LABEL = "|".join([*EDITOR_ROLES, *OTHER_ROLES, "出版", "发行", "地址", "开本", "印刷", "经销", "$"])


class Person(BaseModel, frozen=True):
    name: str
    role: str

    @property
    def is_organisation(self) -> bool:
        return len(self.name) > 3 and bool(re.search("[社部会局院所馆组室]$|公司|中心|大学", simplified(self.name)))


class Imprint(BaseModel, frozen=True):
    """Each field is empty where the page does not give it."""

    title: str = ""
    subtitle: str = ""
    series: str = ""
    people: list[Person] = []
    isbn: str = ""
    publisher: str = ""
    place: str = ""
    address: str = ""
    date: str = ""
    cip_number: str = ""
    keywords: list[str] = []
    class_number: str = ""
    price: str = ""
    format: str = ""
    paper_size: str = ""
    sheets: str = ""
    thousand_characters: str = ""
    printer: str = ""
    edition: str = ""
    impression: str = ""
    legal_notice: str = ""


def people_in(statement: str, default_role: str = "著") -> list[Person]:
    """From `陆靖，刘彬斌编著；王某译` or `主编：甲、乙`."""
    people = []
    for group in filter(None, map(str.strip, re.split("[;；]", statement))):
        *stated, names = re.split("[:：]", group, maxsplit=1)
        role = stated[0].strip() if stated else next((r for r in AUTHOR_ROLES if simplified(group).endswith(r)), "")
        names = names if stated or not role else names[: -len(role)]
        people += [
            Person(name=name.strip(), role=role or default_role)
            for name in re.split("[,，、]", names.rstrip("等 "))
            if name.strip()
        ]
    return people


def read_imprint(lines: list[str]) -> Imprint:
    # Chinese words are often spread with spaces to fill a column, and so are closed up; numbers are not.
    plain = [
        re.sub(r"(?<![\x21-\x7e]) | (?![\x21-\x7e])", "", unicodedata.normalize("NFKC", line)).strip() for line in lines
    ]
    text = "\n".join(plain)
    folded = simplified(text) if len(simplified(text)) == len(text) else text

    def find(*patterns: str) -> str:
        """The first group of the first that matches, in the page's own script."""
        found = next((m for pattern in patterns if (m := re.search(pattern, folded, re.MULTILINE))), None)
        return text[found.start(1) : found.end(1)].strip().replace("\n", "") if found else ""

    # The entry runs: title / people.—edition.—place:publisher,date
    start = r"在版编目.*\n"
    title, _, subtitle = find(rf"{start}([^/\n]+(?:\n[^/\n]+)?)/[^\d]", r"^书名:?(.+)").partition(":")
    dash = r"[.。]\s*[—一\-–]+"
    statement = find(rf"/((?:.|\n(?!ISBN)){{2,90}}?){dash}")
    thousands = find(r"(\d+(?:\.\d+)?)千字", r"字数:?(\d+(?:\.\d+)?)千")
    if whole := find(r"字数:?(\d+(?:\.\d+)?)万", r"(\d+(?:\.\d+)?)万字"):
        thousands = thousands or f"{float(whole) * 10:g}"
    if whole := find(r"字数:?(\d{1,3}(?:[ ,]?\d{3})+)(?!\d|千)"):
        thousands = thousands or f"{int(re.sub('[ ,]', '', whole)) / 1000:g}"
    credits = [
        Person(name=name, role=role)
        for role in [*EDITOR_ROLES, *OTHER_ROLES]
        for name in re.split("[,、 /]+", find(rf"{role}[:/|]?(.+?)(?={_NEXT_LABEL})"))
        if name
    ]
    number = re.sub(r"\s", "", find(r"核字\s*(\(\d{4}\)\s*第\s*\w{4,8}?\s*号)"))
    paper = re.findall(r"\d+", find(r"(\d{3,4}\s*(?:毫米|mm)?\s*[×xX*]\s*\d{3,4})"))
    return Imprint(
        title=title.strip(),
        subtitle=subtitle.strip(),
        series=find(r"\d{4}(?:\.\d+)?.*\n\(([^()\n]*[^\d()\n][^()\n]*)\)\nISBN"),
        people=[*people_in(statement), *credits],
        isbn=_isbn(text),
        publisher=find(
            rf"{dash}\n?[^:\n]{{2,8}}:\n?((?:[^,\n]|\n(?!ISBN)){{3,30}}?),\s*\d{{4}}",
            r"^出版(?:发行|者)?:?(.{2,20}(?:社|书馆|书局|书店|公司))",
            r"^(.{2,20}(?:社|书馆|书局|书店))出版",
        ),
        place=find(rf"{dash}\n?([^:\n\d—]{{2,8}}):"),
        address=find(r"[地社]址:?(.+?)(?=邮|电话|$)"),
        date=_date(find(r":[^:]{3,30},\s*(\d{4}(?:\.\s*\d\d?)?)", r"(\d{4}年\d\d?)月.{0,3}(?:第\d+|初)版")),
        cip_number=number,
        keywords=[word for word in re.split(r"[\d\-—–]+", find(r"(?:III|ⅢI)\.\s*([^\n]+?)\s*IV\.")) if word.strip()],
        class_number=find(r"IV\.\s*1?\s*([A-Z]{1,2}\s?\d*[\d.\-=]*\d|[A-Z]{1,2})").replace(" ", ""),
        price=find(r"定价[^\d\n]{0,8}(\d+(?:\.\s?\d\d?)?)").replace(" ", ""),
        format=find(r"1/(\d\d?)(?!\d)", r"(?<!\d)(\d\d?)开"),
        paper_size=f"{paper[0]}×{paper[1]} 毫米" if paper else "",
        sheets=find(
            r"^印张:?(\d+(?:\.\d+)?)",
            r"开本?(\d+(?:\.\d+)?)印张(?!:)",
            r"印张:?(\d+(?:\.\d+)?)(?![\d.]*千)",
            r"(\d+(?:\.\d+)?)印张",
        ),
        thousand_characters=thousands,
        printer=find(r"^印刷者?:?(.{4,30}(?:公司|厂))", r"^(.{4,30}(?:公司|厂))印[刷装]"),
        edition=find(r"第(\d+)版") or ("1" if "初版" in text else ""),
        impression=find(r"第(\d+)次印"),
        legal_notice=find(r"^(.*版权所有.*)$"),
    )


def _isbn(text: str) -> str:
    """Only one whose check digit is right: a misread ISBN would name every file."""
    for found in re.finditer(r"ISBN\W{0,2}([\dOoIlXx\-—–一 ]{10,30})", text):
        digits = re.sub(r"[^\dX]", "", found[1].translate(str.maketrans("OoIlx", "0011X")))
        isbn = digits[:13] if digits.startswith(("978", "979")) and len(digits) >= 13 else digits[:10]
        if re.fullmatch(r"\d{9}[\dX]|\d{13}", isbn) and isbn_is_valid(isbn):
            return isbn
    return ""


def _date(text: str) -> str:
    year, month, *_ = [*re.findall(r"\d+", text), "", ""]
    return f"{year}-{int(month):02}" if month and 1 <= int(month) <= 12 else year
