"""The coded fields of section 5, which an operator may type by their Chinese names."""

import gettext
import re
from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any

import pycountry
from pydantic import BeforeValidator

from chengpin.core.messages import Catalogue
from chengpin.core.text import fold
from chengpin.intake.values import Mistyped, as_code, as_list

message = Catalogue(__name__)

WORLD = "WORLD"
_ROLES = {
    "A01": "著 著者 作者 编著 撰 编写 口述",
    "A12": "绘 插图 绘图",
    "A13": "摄影",
    "A15": "序 作序",
    "A20": "注 注释 校注",
    "B01": "编 编者 主编 副主编 总主编 点校 整理",
    "B06": "译 译者 翻译 译注",
    "B10": "编译",
    "C01": "选编 编选 汇编",
    "Z99": "其他",
}
_AUDIENCES = {
    "01": "普通大众 大众",
    "02": "儿童/青少年 儿童 青少年",
    "03": "青年人 青年",
    "04": "小学和中学/小学和高中 小学和中学 中小学",
    "05": "大学/高等教育 大学 高等教育",
    "06": "专业和学术 专业 学术",
}
_SCHEMES = {"10": "BISAC BISAC主题标目", "88": "中图分类法 中图法 中国图书馆分类法 CLC"}
_PRICE_TYPES = {"02": "电子书销售价格 电子书", "42": "纸书定价 纸书"}
_CURRENCIES = {
    "CNY": "人民币 RMB 元",
    "USD": "美元",
    "EUR": "欧元",
    "GBP": "英镑",
    "CAD": "加拿大元 加元",
    "AUD": "澳大利亚元 澳元",
    "NZD": "新西兰元",
    "HKD": "港元 港币",
    "MXN": "墨西哥比索",
    "INR": "印度卢比",
    "RUB": "卢布",
    "BRL": "巴西里亚尔 巴西雷亚尔",
}
_EVERYDAY_COUNTRIES = {
    "CN": "中国大陆 中国内地",
    "HK": "中国香港",
    "MO": "中国澳门",
    "TW": "中国台湾 台湾",
    "KR": "韩国",
    "KP": "朝鲜",
    "IR": "伊朗",
    "GB": "UK",
    "AU": "澳洲",
    "AE": "阿联酋",
    "ID": "印尼",
    WORLD: "全球 全世界 世界 ALL",
}
_EVERYDAY_LANGUAGES = {"chi": "简体中文 繁体中文 zh-CN zh-TW", "kor": "韩语 韩文"}


def _by_name(codes: Iterable[tuple[str, Iterable[str]]]) -> dict[str, str]:
    return {fold(name): code for code, names in codes for name in (code, *names) if name}


def _table(names: dict[str, str]) -> dict[str, str]:
    return _by_name((code, words.split()) for code, words in names.items())


def _chinese(domain: str, name: str) -> list[str]:
    return gettext.translation(domain, pycountry.LOCALES_DIR, ["zh_CN"]).gettext(name).split(";")


def all_countries() -> list[str]:
    return sorted(country.alpha_2 for country in pycountry.countries)


@cache
def _countries() -> dict[str, str]:
    def names(country: Any) -> list[str]:
        english = [country.name, getattr(country, "common_name", country.name)]
        return [country.alpha_3, *english, *(word for name in english for word in _chinese("iso3166-1", name))]

    return _by_name((country.alpha_2, names(country)) for country in pycountry.countries) | _table(_EVERYDAY_COUNTRIES)


@cache
def _languages() -> dict[str, str]:
    """ONIX takes the bibliographic codes of ISO 639-2: chi, not zho."""

    def names(language: Any) -> list[str]:
        spoken = _chinese("iso639-3", language.name)
        return [
            language.alpha_2,
            language.alpha_3,
            language.name,
            *spoken,
            *(word.replace("语", "文") for word in spoken),
        ]

    major = [language for language in pycountry.languages if hasattr(language, "alpha_2")]
    return _by_name((getattr(one, "bibliographic", one.alpha_3), names(one)) for one in major) | _table(
        _EVERYDAY_LANGUAGES
    )


def _looking_up(table: Callable[[], dict[str, str]], example: str) -> Callable[[object], str]:
    def look_up(value: object) -> str:
        typed = as_code(value)
        if code := table().get(fold(typed.zfill(2) if typed.isdecimal() else typed)):
            return code
        raise Mistyped.of(message("export.unknown-code", typed=typed, example=example))

    return look_up


def _several(look_up: Callable[[object], str]) -> BeforeValidator:
    def each(value: object) -> list[str]:
        typed = [
            part for item in as_list(value) for part in re.split(r"[,，、]|(?<=\b[A-Z]{2}) +|(?<=[^\x00-\x7f]) +", item)
        ]
        return list(dict.fromkeys(look_up(part) for part in typed if part.strip() not in ("", "无")))

    return BeforeValidator(each)


def role_code(value: object) -> str:
    typed = as_code(value).upper()
    # The rest of ONIX list 17, as far as it is unbroken.
    last = {"A": 27, "B": 24, "C": 2, "D": 3, "E": 8}
    if re.fullmatch(r"[A-E]\d\d", typed) and 0 < int(typed[1:]) <= last[typed[0]]:
        return typed
    return _looking_up(lambda: _table(_ROLES), "A01、著、主编、译")(value)


_country = _looking_up(_countries, "US、美国")
Country = Annotated[str, BeforeValidator(_country)]
Countries = Annotated[list[str], _several(_country)]
Languages = Annotated[list[str], _several(_looking_up(_languages, "chi、中文"))]
Audiences = Annotated[list[str], _several(_looking_up(lambda: _table(_AUDIENCES), "01、普通大众"))]
Scheme = Annotated[str, BeforeValidator(_looking_up(lambda: _table(_SCHEMES), "88、中图分类法、BISAC"))]
PriceType = Annotated[str, BeforeValidator(_looking_up(lambda: _table(_PRICE_TYPES), "02、电子书销售价格、纸书定价"))]
Currency = Annotated[str, BeforeValidator(_looking_up(lambda: _table(_CURRENCIES), "CNY、人民币、美元"))]
Role = Annotated[str, BeforeValidator(role_code)]
