"""What the name of a scan or a volume says of its place in a book."""

import os
import re
import unicodedata
from collections.abc import Collection
from enum import IntEnum, auto

from chengpin.core.text import fold


class Matter(IntEnum):
    """In reading order."""

    COVER = auto()
    INSIDE_COVER = auto()
    ENDPAPER = auto()
    HALF_TITLE = auto()
    TITLE = auto()
    COPYRIGHT = auto()
    DEDICATION = auto()
    FOREWORD = auto()
    PREFACE = auto()
    CONVENTIONS = auto()
    GENERAL_CONTENTS = auto()
    CONTENTS = auto()
    OPENING = auto()
    BODY = auto()
    SUPPLEMENT = auto()
    APPENDIX = auto()
    REFERENCES = auto()
    INDEX = auto()
    AFTERWORD = auto()
    BACK_ENDPAPER = auto()
    INSIDE_BACK_COVER = auto()
    SPINE = auto()
    BACK_COVER = auto()


_AUTHOR = "(?:(?![一二三四五六七八九十])[\u4e00-\u9fff])?"
# As `fold` leaves them. The three-letter names and ! are those of 超星 and CADAL.
_NAMES = {
    Matter.COVER: "cov|cover|front|frontcover|封面|封[一1]|前封|封皮|书衣",
    Matter.INSIDE_COVER: "封[二2]|封里|封面里|前勒口|insidefront(?:cover)?|insidecover",
    Matter.ENDPAPER: "前?环衬|前衬|前?衬页|前?护[页叶]",
    Matter.HALF_TITLE: "halftitle|半书名|frontispiece",
    Matter.TITLE: "bok(?=\\d)|书名|题名|扉[页叶]|内封|title",
    Matter.COPYRIGHT: "leg(?=\\d)|版权|牌记|copyright",
    Matter.DEDICATION: "题[词辞字]|献[词辞]|dedication|内容(?:提要|简介)|出版说明",
    Matter.FOREWORD: f"(?![后程工顺秩排次时]){_AUTHOR}序[言文]?|[自原]?叙|译者序|再版序|foreword",
    Matter.PREFACE: "fow(?=\\d)|前言|弁言|preface|frontmatter",
    Matter.CONVENTIONS: "凡例|例言|编辑说明",
    Matter.GENERAL_CONTENTS: "总目录?",
    Matter.CONTENTS: "!(?=\\d)|目[录次]|toc|contents|tableofcontents",
    Matter.OPENING: "卷首|首[卷册]|引言|导言|绪[言论]",
    Matter.SUPPLEMENT: "卷末|末[卷册]|补遗",
    Matter.APPENDIX: "att(?=\\d)|附录|附页|appendix|backmatter",
    Matter.REFERENCES: "参考(?:文献|书目)|bibliography|references",
    Matter.INDEX: "索引|index",
    Matter.AFTERWORD: f"[编译]?后记|后[序叙]|{_AUTHOR}跋[文语]?|勘误表?|afterword|postscript|colophon",
    Matter.BACK_ENDPAPER: "后环衬|后衬|后护[页叶]",
    Matter.INSIDE_BACK_COVER: "封[三3]|封底里|底里|后勒口|insideback(?:cover)?",
    Matter.BACK_COVER: "bac(?=\\d)|back|backcover|封底|封[四4]|后封|底封",
    Matter.SPINE: "书脊|书背|spine",
}
_COUNT = r"(?:[页叶]|page)?[(第卷之.p]*(\d*)[〇一二三四五六七八九十]*[页叶]?[上中下左右a-f]?\)?"
_NAMED = re.compile("(?:" + "|".join(f"(?P<{part.name}>{names})" for part, names in _NAMES.items()) + f"){_COUNT}")
_ENDS_AS_COVER = re.compile(r"(?:封面|(?<![a-z])(?<!back[ _-])(?<!inside[ _-])cov(?:er)?)[ _-]*(?:0*1)?$")
_FOUR_COVERS = {2: Matter.INSIDE_COVER, 3: Matter.INSIDE_BACK_COVER, 4: Matter.BACK_COVER}
_ROMAN = [
    tens + units
    for tens in ("", "x", "xx", "xxx")
    for units in ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
]

_SERIES = (
    "甲乙丙丁戊己庚辛壬癸",
    "元亨利贞",
    "子丑寅卯辰巳午未申酉戌亥",
    "天地玄黄宇宙洪荒",
    "天地人",
    "乾坤",
    "春夏秋冬",
    "经史子集",
    "仁义礼智信",
    "礼乐射御书数",
    "金木水火土",
    "金石丝竹匏土革木",
    "宫商角徵羽",
)
_ONE_SCRIPT = str.maketrans("貞黃經義禮樂書數絲宮", "贞黄经义礼乐书数丝宫")
_SERIAL = re.compile(f"[{''.join(_SERIES)}](?![^集册冊卷编編部函篇帙号號字本之上中下\\W\\da-zA-Z_])")


def matters_of(names: Collection[str]) -> dict[str, Matter]:
    """For the names of one folder, without their suffixes. A start that they all share is the book's name."""
    start = os.path.commonprefix(list(names)) if len(names) > 1 else ""  # noqa: RUF071
    shared = len(start.rstrip("0123456789"))
    found = {name: _named(name) or (_named(name[shared:]) if shared else None) for name in names}
    matters = {
        name: next(part for part in _NAMES if match[part.name]) if match else Matter.BODY
        for name, match in found.items()
    }
    covers = {name: match for name, match in found.items() if match and match["COVER"]}
    numbers = {name: int(match.groups()[-1] or 0) for name, match in covers.items()}
    for name, number in numbers.items():
        if max(numbers.values()) == 4 and min(numbers.values()) == 1:
            matters[name] = _FOUR_COVERS.get(number, Matter.COVER)
        elif number > 1 and covers[name]["COVER"] == "cov":
            matters[name] = Matter.BACK_COVER
    if any(name.isdecimal() for name in names):
        matters |= dict.fromkeys(_roman(names), Matter.OPENING)
    return matters


def names_a_cover(name: str) -> bool:
    """Also after a number or a title, as in 001封面."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return matters_of([name])[name] == Matter.COVER or _ENDS_AS_COVER.search(plain) is not None


def in_series(names: Collection[str]) -> dict[str, str]:
    """Names that count by 甲乙丙丁 or the like, respelt so that they sort in that order.

    The characters only change places with one another, so that no name moves against those outside the series.
    """
    counted: dict[str, set[str]] = {}
    plain = {name: name.translate(_ONE_SCRIPT) for name in names if not name.isascii()}
    for text in plain.values():
        for found in _SERIAL.finditer(text):
            counted.setdefault(text[: found.start()], set()).add(found[0])
    swaps = {}
    for start, chars in counted.items():
        ordered = max(([char for char in series if char in chars] for series in _SERIES), key=len)
        if len(ordered) > 1:
            swaps[start] = dict(zip(ordered, sorted(ordered), strict=True))
    spellings = {
        name: _SERIAL.sub(lambda found: swaps.get(found.string[: found.start()], {}).get(found[0], found[0]), text)
        for name, text in plain.items()
        if any(found[0] in swaps.get(text[: found.start()], ()) for found in _SERIAL.finditer(text))
    }
    return spellings | {name: f"i{value}" for name, value in _roman(names).items()}


def _named(name: str) -> re.Match[str] | None:
    return None if name.isdecimal() else _NAMED.fullmatch(fold(name))


def _roman(names: Collection[str]) -> dict[str, int]:
    values = {name: _ROMAN.index(name.lower()) for name in names if name and name.lower() in _ROMAN}
    return values if {1, 2} <= set(values.values()) else {}
