"""Text with the statistics of news and no meaning: dictionary words at their own frequencies."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from random import Random

from chengpin.core.lexicon import entries
from chengpin.core.text import is_han

_SURNAMES = (
    "王李张刘陈杨黄赵吴周徐孙马朱胡郭何高林罗郑梁谢宋唐许韩冯邓曹彭曾肖田董袁潘于蒋蔡余杜叶程苏魏吕丁任沈"
    "姚卢姜崔钟谭陆汪范金石廖贾夏韦方白邹孟熊秦邱江尹薛段雷侯龙史陶黎贺顾毛郝龚邵万钱严武戴莫孔向汤"
)
_GIVEN = (
    "伟芳娜敏静丽强磊军洋勇艳杰娟涛明超秀霞平刚桂英华玉萍红玲辉文晓志建国海春林小新云峰波宇浩凯欣怡婷雪琳"
    "晨阳月天家永德光立东庆"
)
_PLACES = ("北京", "上海", "广州", "重庆", "伦敦", "香港", "武汉", "东京", "华盛顿")
_COLUMN_ENDS = (
    "论坛",
    "快讯",
    "观察",
    "视点",
    "时评",
    "之声",
    "风采",
    "纵横",
    "夜话",
    "在线",
    "天地",
    "简讯",
    "随笔",
    "短评",
)
_SELLING = (
    "电话",
    "地址",
    "热线",
    "优惠",
    "招商",
    "公司",
    "有限公司",
    "特价",
    "欢迎",
    "出品",
    "经销",
    "订购",
    "广告",
    "元",
)


@cache
def _vocabulary() -> tuple[list[str], list[int], list[str]]:
    """Common words, their cumulated counts, and rarer ones that serve as subjects."""
    listed = [(word, int(times)) for word, times, _ in map(str.split, entries()) if all(map(is_han, word))]
    common = [(word, times) for word, times in listed if times >= 150]
    subjects = [word for word, times in listed if 30 < times < 3000 and 1 < len(word) < 5]
    return [word for word, _ in common], list(accumulate(times for _, times in common)), subjects


class Wording:
    """Of one article, which keeps coming back to its subjects."""

    def __init__(self, rng: Random, shared: Sequence[str] = (), old: bool = False) -> None:
        self.rng, self.old = rng, old
        self.subjects = [*rng.sample(_vocabulary()[2], rng.randint(3, 14)), *shared]
        self._insistence = rng.uniform(0.02, 0.3)
        self.crosshead_size = rng.choice((1, rng.uniform(1.05, 1.4), rng.uniform(1.15, 1.4), rng.uniform(1.2, 1.75)))
        self.has_long_crossheads, self.has_ruled_crossheads = rng.random() < 0.3 and not old, rng.random() < 0.15
        self._figures = rng.choice((0, 0.02, 0.05, 0.15)) * (not old)

    def words(self, length: int, insistence: float | None = None) -> str:
        rng, (common, counts, _), text = self.rng, _vocabulary(), ""
        for word in rng.choices(common, cum_weights=counts, k=length):
            if (draw := rng.random()) < (insistence or self._insistence):
                word = rng.choice(self.subjects)
            elif draw > 1 - self._figures:
                word = f"{rng.randint(1, 10 ** rng.randint(1, 4))}{rng.choice('年月日个名万%')}"
            if len(text := text + word) >= length:
                break
        return text[:length]

    def prose(self, length: int, closed: bool = True) -> str:
        """At most so many characters, and just so many if it is not closed."""
        rng, text = self.rng, ""
        while len(text) < length:
            text += self.words(rng.randint(4, 20)) + rng.choice("、、、、、，。" if self.old else "，，，，。。、")
        text = text[:length]
        if not closed:
            return text
        return text[:-1].rstrip("，。、") + (rng.choice("、、。") if self.old else rng.choice("。" * 17 + "！？”"))

    def headline(self, length: int) -> str:
        rng, text = self.rng, self.words(length, 0.35)
        if length > 6 and not self.old and rng.random() < 0.12:
            figure, at = rng.choice(("$1000", "26%", "3G", "AI", "5060", "2·24", "GDP")), rng.randint(0, length - 3)
            text = text[:at] + figure + text[at + round(0.55 * len(figure)) :]
        if length > 7 and rng.random() < (0.05 if self.old else 0.45):
            at, mark = rng.randint(2, length - 4), rng.choice("     ，，：、“！")
            return (
                f"{text[:at]}“{text[at : at + 2]}”{text[at + 4 :]}"
                if mark == "“"
                else text[:at] + mark + text[at + 1 :]
            )
        return text

    def name(self) -> str:
        return self.rng.choice(_SURNAMES) + "".join(self.rng.sample(_GIVEN, self.rng.choice((1, 2, 2))))

    def byline(self, names: Sequence[str]) -> str:
        rng = self.rng
        if len(names) > 1 and rng.random() < 0.5:
            return f"本报记者 {names[0]} 通讯员 {' '.join(names[1:])}"
        form = rng.choice(
            ("本报记者 {}", "本报记者 {}", "□本报记者 {}", "■{}", "□ {}", "{}", "{}", "文/{}", "记者{}", "{} 文")
        )
        return form.format(" ".join(names))

    def dateline(self, names: Sequence[str]) -> str:
        rng = self.rng
        place, day = rng.choice(_PLACES), rng.randint(1, 28)
        if self.old:
            return rng.choice((f"（{place}二十日电）", f"（{place}九日{self.words(2)}电）", "（中央社讯）"))
        start = rng.choice(("本报讯", "本报讯", "【本报讯】", f"新华社{place}5月{day}日电", f"本报{place}{day}日讯"))
        return start + (f"（记者 {' '.join(names)}）" if names else " ")

    def column(self) -> str:
        rng = self.rng
        if rng.random() < 0.35:
            return self.words(rng.randint(1, 3)) + rng.choice(_COLUMN_ENDS)
        return self.words(rng.choice((2, 3, 4, 4, 4, 4, 5, 6, 6, 8, 10, 13)))

    def caption(self, length: int) -> str:
        rng = self.rng
        start = rng.choice(("图为", "■", "▲", "", "", ""))
        end = rng.choice((f" {self.name()} 摄", f" 本报记者 {self.name()}摄", "（资料图片）", " 新华社发", "", ""))
        end = end if length > len(end) + 8 else ""
        return start + self.prose(max(length - len(start) - len(end), 3), rng.random() < 0.8) + end

    def figure(self) -> str:
        """A cell of a table, or a word in a chart."""
        rng = self.rng
        number = rng.choice((str(rng.randint(0, 999)), f"{rng.uniform(0, 99):.1f}%", f"{rng.randint(1990, 2026)}年"))
        return rng.choice((number, number, number + rng.choice(("亿元", "万", "人")), self.words(rng.randint(2, 6))))

    def sales_talk(self, length: int) -> str:
        rng = self.rng
        if length > 5 and rng.random() < 0.45:
            word = rng.choice(_SELLING)
            number = str(rng.randint(10**6, 10**8)) * (word in _SELLING[:3] and not self.old)
            return (word + number + self.words(length))[:length] if number else (self.words(length) + word)[-length:]
        return self.words(length)

    def date(self) -> str:
        rng = self.rng
        if self.old:
            return f"中华民国{rng.choice(('八', '十七', '二十八'))}年{rng.choice('三四七九')}月{rng.choice('二五八')}日"
        day = f"{rng.randint(1950, 2026)}年{rng.randint(1, 12)}月{rng.randint(1, 28)}日"
        return rng.choice(
            (day, f"{day} 星期{rng.choice('一二三四五')}", f"{rng.randint(1990, 2026)}.3.{rng.randint(1, 28)}")
        )

    def imprint(self) -> str:
        rng = self.rng
        return rng.choice(
            (
                f"责任编辑：{self.name()}",
                f"本版编辑 {self.name()} 电话：{rng.randint(10**7, 10**8)}",
                f"第{rng.randint(1, 20000)}期",
                f"今日{rng.choice((4, 8, 16))}版",
                f"国内统一刊号：CN{rng.randint(11, 60)}-00{rng.randint(10, 99)}",
                f"{self.words(5)}主办",
                "www.example.com",
                "DAILY NEWS",
                f"农历{self.words(2)}年正月初三",
                f"社址：{self.words(9)}",
                self.words(rng.randint(3, 12)),
            )
        )
