"""Whether the name of a folder or file says "a part of this item" or "another item"."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from pathlib import PurePosixPath

from chengpin.core.text import simplified
from chengpin.intake.names import DOCUMENT_SUFFIXES, loose_path
from chengpin.intake.values import isbn_is_valid

_NUMERAL = "[0-9〇零一二三四五六七八九十廿卅百千壹贰叁肆伍陆柒捌玖拾]"
_UNIT = "(?:分册|部分|[卷册函集部编篇辑章回节期页叶批本盘])"
_MATTER = (
    "封面|封底|封[一二三四里]|[前后]封|护封|书脊|书衣|腰封|勒口|[前后]?环衬|衬页|扉页|内封|书名页?|题名页?|版权页?|牌记"
    "|文前页?|文后页?|前[言置附]页?|后[记置附]页?|辅文|[自原代总]?序[言文跋]?|跋|凡例|总?目[录次]|引言|[绪导]论|致谢"
    "|附[录件页图表册]|索引|参考文献|插[页图]|彩[页插图]|图版|折页|勘误表?|补遗|补扫|重扫|卷[首末]|题[词辞]"
    "|照片|地图|出版说明|(?:作者|内容)(?:简介|提要)"
    "|(?:front|back) ?(?:cover|matter)?|covers?|spine|title ?page|copyright|preface|contents|toc|appendix|index|plates"
    "|cov|bok|leg|fow|att|bac"
)
_PART = (
    rf"{_MATTER}|正文页?|文[本字]|季度|内[文页容]|全[书文本]|其[他它]|{_UNIT}|[上中下前后续别外正]半?|[甲乙丙丁戊己庚辛壬癸元亨利贞]"
    rf"|{_NUMERAL}|[第之至到和与及年月日号]|扫描[件图版]?|图[像片]|原[图件始]|副本|复件|备份|合并|彩色|黑白|灰度"
    r"|(?<![a-z])(?:vol(?:ume)?|part|pt|ch(?:ap(?:ter)?)?|pages?|pp|no|body|text|main|scans?|images?|img|batch|dis[ck]"
    r"|reel|tiff?|jpe?g|jp2|png|pdf|dpi|raw|copy|thumbs|title|out|cache|colou?r|gr[ae]y|bw|[ivx]+|[a-z]"
    r"|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?|september|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)(?![a-z])"
)
_WORD = re.compile(rf"({_PART})|(.)")
_CHAPTER = re.compile(rf"第 ?{_NUMERAL}+ ?{_UNIT}|卷之?{_NUMERAL}|附录|(?:chapter|part|vol|volume) ?\d")
_COUNTED = re.compile(
    rf"{_UNIT}?[子丑寅卯天地玄黄人乾坤春夏秋冬经史仁义礼智信乐射御数金木水火土石丝竹宫商角徵羽]{_UNIT}?"
)
_ISBN_13 = re.compile(r"(?<!\d)97[89](\d{9})\d(?!\d)")
_RECORD_NUMBER = re.compile(r"(?i)ss(?:id)?[ _-]?\d{5,}|(?!(?:19|20)\d\d[01]\d[0-3]\d)[1-9]\d{7}")
"""As 超星 numbers its books. Eight digits may also be the day of scanning."""
_DOCUMENTS = {*DOCUMENT_SUFFIXES, ".zip"}
_ATTACHED = (".epub", ".mml", ".cml")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", " ", simplified(unicodedata.normalize("NFKC", name)).casefold()).strip()


@lru_cache(maxsize=4096)
def proper_name(name: str) -> str:
    """The name less its numbers and words for parts: 红楼梦 for 01 红楼梦（上册）, and nothing for 卷二."""
    text = _plain(name)
    if _CHAPTER.match(text) or _COUNTED.fullmatch(text):
        return ""
    own = [word for word in _WORD.finditer(text) if (word[2] or "").strip()]
    if not own:
        return ""
    return re.sub(r"^\d+ | ", "", text[: own[-1].end()])


def strangers(paths: Collection[str], names: Sequence[str], *, any_parts: bool = False) -> dict[str, list[str]]:
    """The folders and files among a sole item's that name something else, each with its scans.

    `names` are the item's. With `any_parts`, folders of any names are its parts, unless one is called as the whole is.
    """
    names = [name for name in names if name]
    isbns, called = {isbn for name in names if (isbn := _isbn_in(name))}, set(map(loose_path, names))
    above = ""
    while True:
        units = _units(paths, above)
        stems = {unit: _stem(unit, units[unit] != [unit]) for unit in units}
        pages = {unit for unit in units if _is_no_item(unit, units[unit])}
        numbers = {unit: isbn for unit in units if (isbn := _isbn_in(stems[unit], ten=unit not in pages))}
        own = {unit for unit in units if loose_path(stems[unit]) in called or numbers.get(unit) in isbns}
        several = len(set(numbers.values())) > 1
        strange = {unit for unit in numbers if unit not in own and (isbns or several)}
        if strange or own or len(units) != 1 or units.keys() & paths:
            break
        above = f"{next(iter(units))}/"
    # A TIFF is a page, unless it is one of several that are named as whole works are.
    works = {unit for unit in pages if own & pages and _suffix(unit) in (".tif", ".tiff") and _is_title(stems[unit])}
    others = (units.keys() - pages | (works if own & works else set())) - own
    if own - pages or own & works:
        strange |= {unit for unit in others if not _is_matter(stems[unit], names)}
    elif not any_parts:
        proper = {unit: name for unit in others - numbers.keys() if (name := proper_name(stems[unit]))}
        mine = set(map(proper_name, names))
        if len(set(proper.values())) > 1 or any(stems[unit].isdecimal() for unit in pages):
            strange |= {unit for unit in proper if proper[unit] not in mine}
        if len(records := {unit for unit in others if _RECORD_NUMBER.fullmatch(stems[unit])}) > 1:
            strange |= records
        # 山脉_001.jpg among the pages 河流_001.jpg.
        runs = {unit: proper_name(stems[unit]) for unit in pages if stems[unit][-1:].isdecimal()}
        if mine.intersection(runs.values()) - {""}:
            strange |= {unit for unit, name in runs.items() if name not in mine and not name.isascii()}
    return {unit: units[unit] for unit in units if unit in strange}


def _units(paths: Iterable[str], above: str) -> dict[str, list[str]]:
    units: dict[str, list[str]] = {}
    for path in paths:
        units.setdefault(above + path.removeprefix(above).partition("/")[0], []).append(path)
    return units


def _is_no_item(unit: str, paths: list[str]) -> bool:
    """A single image, or what only comes with a book."""
    return (paths == [unit] and _suffix(unit) not in _DOCUMENTS) or all(_suffix(path) in _ATTACHED for path in paths)


def _suffix(path: str) -> str:
    return PurePosixPath(path).suffix.lower()


def _stem(unit: str, is_folder: bool) -> str:
    path = PurePosixPath(unit)
    return path.name if is_folder and _suffix(unit) not in _DOCUMENTS else path.stem


def _isbn_in(name: str, *, ten: bool = True) -> str:
    """The nine digits that its short and long forms share."""
    text = unicodedata.normalize("NFKC", name).upper()
    joined = re.sub(r"[\s-]", "", text)
    if found := _ISBN_13.search(text) or _ISBN_13.search(joined):
        return found[1]
    short = re.search(r"(?<!\d)\d{9}[\dX](?!\d)", text) or re.fullmatch(r"\d+-\d+-\d+-[\dX]", text)
    digits = short[0].replace("-", "") if short else ""
    return digits[:9] if ten and len(digits) == 10 and isbn_is_valid(digits) else ""


def _is_title(stem: str) -> bool:
    return bool(proper_name(stem)) and not re.search(r"\d", stem)


def _is_matter(stem: str, names: Sequence[str]) -> bool:
    """Beside the item's own folder, 封面 is its cover; but 002 or 下册 may well be the next row's."""
    text = _plain(stem)
    for name in names:
        text = text.removeprefix(_plain(name))
    return re.fullmatch(rf"[\d ]*(?:(?:{_MATTER})[\d ]*)+", text) is not None
