"""What a heading's own words say: its number's rank, and its kind."""

import re
import unicodedata

from chengpin.core.text import fold, simplified
from chengpin.documents.book.model import DivisionKind

_N = r"[\d〇零一二三四五六七八九十百千IVXLivxl]+"
_HAN_N = "[一二三四五六七八九十百]+"
PART, CHAPTER = 0, 2
_STYLES = [
    ("编", PART, rf"第?{_N}[编册]|卷{_N}(?= |:|$)|第{_N}卷|[上中下][编卷册]"),
    ("篇", 1, rf"第{_N}(篇|部分|部|辑|单元)|[上中下]篇|(?i:part) ?{_N}\b"),
    ("章", CHAPTER, rf"第{_N}[章回讲课]|(?i:chapter) ?{_N}\b"),
    ("节", 3, rf"第{_N}节"),
    ("1.1.1.1", 6, r"\d+(\.\d+){3,}"),
    ("1.1.1", 5, r"§?\d\d?\.\d\d?\.\d\d?"),
    ("1.1", 4, r"§?[\dA-F]\d?\.\d\d?(?![\d%])"),
    ("一、", 7, rf"{_HAN_N}[、.]"),
    ("(甲)", 8, r"\([甲乙丙丁戊己庚辛]\)"),
    ("(一)", 9, rf"\({_HAN_N}\)"),
    ("1.", 10, r"\d\d?[.、](?!\d\d?\b)"),
    ("(1)", 11, r"\(\d\d?\)"),
]
RANKS = {name: rank for name, rank, _ in _STYLES}
_KINDS: list[tuple[DivisionKind, str]] = [
    ("contents", r"(全书|总|简明|详细)?目[录次]|(tableof)?contents"),
    (
        "front",
        r".{0,6}前言|出版说明|编[写者辑]说明|内容(简介|提要)|凡例|编委会(名单)?|献[词辞]|作者简介|foreword|dedication",
    ),
    ("preface", r"(.{0,5}版)?([自代原总译]|译者|作者|推荐|丛书)?序(言|[一二三四五])?|preface"),
    ("appendix", r"附录.*|appendix.*"),
    ("attachment", r"附件.{0,20}"),
    ("colophon", r".{0,5}后记|跋|[译编]后[记语]|afterword|colophon"),
    ("glossary", r".{0,6}(术语|词汇|名词|人名|地名|译名)(对照)?表|术语|词汇|glossary"),
    ("index", r".{0,8}索引|index"),
    ("bibliography", r"(主要)?(参考|征引|引用)(文献|书目|资料)|bibliography|references"),
    ("acknowledgements", r"[致鸣]谢|谢辞|acknowledge?ments?"),
]


def numbered(title: str) -> tuple[str | None, str]:
    """The style of the title's number, if it has one, and the rest of the title."""
    text = simplified(unicodedata.normalize("NFKC", title)).strip()
    text = re.sub(rf"^第 ?({_N}) ?", r"第\1", text)
    for name, _, pattern in _STYLES:
        if found := re.match(pattern, text):
            return name, text[found.end() :].strip()
    return None, text


def named_kind(title: str) -> DivisionKind | None:
    return next((kind for kind, pattern in _KINDS if re.fullmatch(pattern, fold(title))), None)


def letters(text: str) -> str:
    """What two readings of one title are compared by."""
    return "".join(filter(str.isalnum, fold(text)))
