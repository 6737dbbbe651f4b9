"""Wording that hints at what a piece is. None decides anything alone: the network weighs them with all else."""

import re
import unicodedata

from chengpin.core.text import simplified

STOPS = re.compile("[，。、；,;！？]")
DATELINE = re.compile(r"\W?(本[报報刊]|新[华華]社|中新社)\w{0,14}[讯訊电電]|[（(]\w{2,8}日\w{0,4}[电電]")
RESUMPTION = re.compile(r"\W{0,2}(上接|紧接|接自?第)")
_AT_START = [
    DATELINE,
    RESUMPTION,
    re.compile(r"[(【〔][^)】〕]{2,20}[讯电][)】〕]"),
    re.compile(r"[■▲●◆□△◎]|[上下左右本]?图[为:]"),
    re.compile(r"[—一-]{2}"),
    re.compile(r"[,。、;:”」)]"),
]
_AT_END = [
    re.compile(r"[。!?”」]$"),
    re.compile(r"[,、;]$"),
    re.compile(r"[)】〕]$"),
    re.compile(r"(摄|图片|供图|社发)\)?$"),
    re.compile(r"下转.{1,5}版"),
    re.compile(r"(论坛|[快简短]讯|观察|视点|[时短快社]评|评论|社论|之声|随笔|杂谈|专栏)$"),
]
_ANYWHERE = [
    re.compile(r"记者|通讯员|文/|/文"),
    re.compile(r"\d{4}[年.]\d\d?[月.]\d|民国.{1,4}年.{1,3}月|星期|农历"),
    re.compile(r"第.{1,6}[版期号]|^[A-Z]?\d{1,2}$|^P\d|详[见刊]|导读"),
    re.compile(r"编辑|校对|版式|刊号|主办|社址|督印|承印|发行|www|@"),
    re.compile(r"电话|地址|热线|优惠|招商|公司|特价|出品|经销|订购|广告"),
    re.compile(r"^.{1,4}报$"),
]
CUES = len(_AT_START) + len(_AT_END) + len(_ANYWHERE)


def plain(text: str) -> str:
    """For matching."""
    return simplified(unicodedata.normalize("NFKC", text))


def cues_in(text: str) -> list[bool]:
    start, end = plain(text[:40].replace(" ", "")), plain(text[-16:].replace(" ", ""))
    return [
        *(bool(cue.match(start)) for cue in _AT_START),
        *(bool(cue.search(end)) for cue in _AT_END),
        *(bool(cue.search(start)) for cue in _ANYWHERE),
    ]
