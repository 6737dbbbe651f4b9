"""An article's authors: from its byline, from the bracket after its dateline, and from the names that close it."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from chengpin.core.text import is_han, simplified
from chengpin.documents.articles.cues import DATELINE
from chengpin.documents.articles.model import Article
from chengpin.documents.articles.names import cut_names, is_name, is_word, may_be_pen_name
from chengpin.documents.articles.parameters import LabelParameters
from chengpin.records import Block, Line

_WROTE_AND_SHOT = re.compile(r"文[/、并]?[图摄]|图/?文|摄影报道")
_PHOTOGRAPHER = re.compile(r"(?:图|摄影)[/: ] ?\w{2,4}|\w+ ?/?摄影?\)?$|\w{2,4} ?/图")
_AFTER_NAME = re.compile(r"(?:综合|现场)?(?:报道|专电)$|(?:整理|编译|文并摄|撰文|供图)$|(?<=\w{3})[文摄图]$")
_IN_BRACKETS = r"[（(]([^（()）]{2,24})[）)]$"


def plain_alike(text: str) -> str:
    """For matching, and as long as the text, so that a match can be cut from the original."""
    return "".join(simplified(unicodedata.normalize("NFKC", char))[0] for char in text)


def authors_of(article: Article, p: LabelParameters) -> list[str]:
    """A photographer is the author only of a picture that stands alone."""
    own = [block for block in article.body if article.is_picture or not _is(block, "caption")]
    own += article.pictures * article.is_picture
    lines = [line for block in own for line in block.lines]
    found: list[str] = []
    for credit in (*_openings(lines, p), *_bylines(article, own, p), *_closings(lines, p)):
        plain = plain_alike(credit)
        if not article.is_picture and not _WROTE_AND_SHOT.search(plain):
            for photographer in reversed(list(_PHOTOGRAPHER.finditer(plain))):
                credit = credit[: photographer.start()] + credit[photographer.end() :]
        if not re.search(p.not_a_credit, plain):
            found += names_in(credit, p)
    return list(dict.fromkeys(found))


def _is(block: Block, name: str) -> bool:
    return block.label is not None and block.label.name == name


def _openings(lines: list[Line], p: LabelParameters) -> Iterator[str]:
    """Near the start, or after a dateline further on, as where a lead comes first."""
    patterns = [
        rf"[(【]([^()【】]{{0,20}}(?:{p.role_words})[^()【】]{{0,50}})[)】]",
        r"^\W?本报讯 ?\(([^()]{2,12})\)",
        r"^\W?\w{2,18}[讯电]\W? ?((?:本报)?(?:记者|通讯员)[\w 、,]{2,30}?)报道",
    ]
    for start in (index for index, line in enumerate(lines) if not index or DATELINE.match(line.text)):
        opening = "".join(_spaced(line, p) for line in lines[start : start + p.opening_lines])
        plain = plain_alike(opening)
        yield from (opening[slice(*found.span(1))] for pattern in patterns for found in re.finditer(pattern, plain))


def _bylines(article: Article, blocks: list[Block], p: LabelParameters) -> Iterator[str]:
    """Lines that are set as one, and lines by themselves or at either end that are worded as one."""
    yield from (" ".join(_spaced(line, p) for line in block.lines) for block in blocks if _is(block, "byline"))
    lines = [line for block in blocks for line in block.lines]
    decks = [line for line in article.headline if not any(line is own for own in article.title)]
    pattern = rf"[□■◎●〓 ]*(?:{p.role_words})[\w :/、·]{{2,24}}|[\w /]{{2,16}}(?:/[文图摄]| ?摄)|□[\w ]{{2,12}}"
    alone = [line for block in blocks if len(block.lines) < 3 for line in block.lines]
    for line in (*decks, *lines[:2], *alone, *lines[-2:]):
        plain = plain_alike(text := _spaced(line, p))
        # A sentence may start with 记者 too.
        if re.fullmatch(pattern, plain) and (len(plain) < 7 or re.search(r"[ /□■:]|^本报|摄$", plain)):
            yield text


def _closings(lines: list[Line], p: LabelParameters) -> Iterator[str]:
    """After the last stop of a paragraph: in brackets, or bare and set off by a gap."""
    for line in lines[2:]:
        if found := re.search(rf"(?:^|[。！？”」 ]){_IN_BRACKETS}", _spaced(line, p)):
            yield found[1]
    if len(lines) < 3:
        return
    ending = "".join(_spaced(line, p) for line in lines[-2:])
    if found := re.search(_IN_BRACKETS, ending):
        yield found[1]
    if (found := re.search(r"[。！？”」.] *([^\W\d][\w /]{1,20})$", ending)) and _is_set_off(found[1], *lines[-2:]):
        yield found[1]


def _is_set_off(closing: str, before: Line, last: Line) -> bool:
    """Unlike the start of a sentence that goes on elsewhere."""
    boxes = [char.box.along(last.direction) for char in last.chars if not char.text.isspace()]
    count = len(closing.replace(" ", ""))
    start = boxes[-count - 1].right if len(boxes) > count else before.box.along(last.direction).left + last.size
    return len(boxes) >= count and boxes[-count].left - start > last.size


def _spaced(line: Line, p: LabelParameters) -> str:
    """The text with a space wherever the gap is wider than between the characters of a name."""
    text = "".join(char.text for char in line.chars[:1])
    for before, char in pairwise(line.chars):
        gap = char.box.along(line.direction).left - before.box.along(line.direction).right
        text += " " * (is_han(before.text) and is_han(char.text) and gap > p.name_gap * line.size) + char.text
    return text


def names_in(credit: str, p: LabelParameters) -> list[str]:
    """Unless it names a role, all of it must be names, as a remark in brackets is not."""
    roles = list(re.finditer(p.role_words, plain_alike(credit)))
    for role in reversed(roles):
        credit = f"{credit[: role.start()]}、{credit[role.end() :]}"
    # A name of two characters is often spread to the width of three.
    credit = re.sub(r"(?<![^\W])(\w) +(\w)(?![^\W])", r"\1\2", credit)
    names = []
    for word in (word for word in re.split(r"[^\w·•]+", credit) if len(word.strip("·•")) > 1):
        word = word[: after.start()] if (after := _AFTER_NAME.search(plain_alike(word))) else word
        row = cut_names(word) if all(map(is_han, word)) else []
        if row and all(is_name(name, beside_a_role=bool(roles)) for name in row):
            names += row
        elif may_be_pen_name(word) or (roles and _is_rare_name(word)):
            names.append(word)
        elif word and not roles:
            return []
    return names


def _is_rare_name(word: str) -> bool:
    """Of an unusual surname, or from another language."""
    if all(map(is_han, word)):
        return 1 < len(word) < 7 and not is_word(word) and (len(word) < 4 or not is_word(word[:2]))
    return bool(re.fullmatch(r"\w{2,6}[·•]\w{2,6}", word))
