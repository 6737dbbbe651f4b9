"""An article's authors: from its byline, from the bracket after its dateline, and from the names that close it."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from chengpin.core.text import is_han, simplified
from chengpin.documents.articles.model import Article
from chengpin.documents.articles.names import cut_names, is_name, is_word
from chengpin.documents.articles.parameters import LabelParameters
from chengpin.records import Block, Line

_PHOTOGRAPHY = re.compile(r"(?<!文、)(?<!文并)摄影?\)?$|^\W?(图|摄影)[/:]|/[图摄]")
_AFTER_NAME = re.compile(r"(?:[^\W\d]{2,4}(?:报道|综合|专电)|报道|整理|编译|文并摄|撰文|[文摄]|供?图)$")


def plain_alike(text: str) -> str:
    """For matching, and as long as the text, so that a match can be cut from the original."""
    return "".join(simplified(unicodedata.normalize("NFKC", char))[0] for char in text)


def authors_of(article: Article, p: LabelParameters) -> list[str]:
    """A photographer is the author only of a picture that stands alone."""
    own = [block for block in article.body if article.is_picture or not _is(block, "caption")]
    lines = [line for block in own if not _is(block, "byline") for line in block.lines]
    lines += [line for picture in article.pictures for line in picture.lines] * article.is_picture
    found: list[str] = []
    for credit, is_sure in (*_opening(lines, p), *_bylines(article, own, lines, p), *_closings(lines, p)):
        plain = plain_alike(credit)
        if not re.search(p.not_a_credit, plain) and (article.is_picture or not _PHOTOGRAPHY.search(plain)):
            found += names_in(credit, is_sure, p)
    return list(dict.fromkeys(found))


def _is(block: Block, name: str) -> bool:
    return block.label is not None and block.label.name == name


def _opening(lines: list[Line], p: LabelParameters) -> Iterator[tuple[str, bool]]:
    opening = "".join(spaced(line, p) for line in lines[: p.opening_lines])
    for found in re.finditer(r"[(【]([^()【】]{2,40})[)】]", plain_alike(opening)):
        if re.search(p.role_words, found[1]):
            yield opening[slice(*found.span(1))], True
    if bare := re.match(r"\W?本报讯 ?\(([^()]{2,12})\)", plain_alike(opening)):
        yield opening[slice(*bare.span(1))], False


def _bylines(article: Article, own: list[Block], lines: list[Line], p: LabelParameters) -> Iterator[tuple[str, bool]]:
    """Lines that stand apart. One that names a role, or is set like a byline and is no word, needs no known surname."""
    for block in (block for block in own if _is(block, "byline")):
        text = " ".join(spaced(line, p) for line in block.lines)
        yield text, bool(re.search(p.role_words, plain_alike(text))) or sum(map(is_han, text)) <= 3
    pattern = rf"[□■◎●〓]* ?(?:{p.role_words})[\w :/、]{{2,24}}|[\w /]{{2,16}}(?:/[文图摄]| ?摄)"
    for line in (*article.headline, *lines[:2], *lines[-2:]):
        if re.fullmatch(pattern, plain_alike(text := spaced(line, p))) and not any(line is x for x in article.title):
            yield text, bool(re.search(r"[ /□■]|^本报|摄$", plain_alike(text)))


def _closings(lines: list[Line], p: LabelParameters) -> Iterator[tuple[str, bool]]:
    """After the last stop of a paragraph: in brackets, or bare and set off by a gap."""
    for number, line in enumerate(lines):
        text = spaced(line, p)
        if number > 1 and (found := re.search(r"(?:^|[。！？”」 ])[（(]([^（()）]{2,24})[）)]$", text)):
            yield found[1], False
    ending = "".join(spaced(line, p) for line in lines[-2:])
    bracketed, bare = r"[（(]([^（()）]{2,24})[）)]$", r"[。！？”」.] *([^\W\d][\w /]{1,20})$"
    if len(lines) > 2 and (found := re.search(bracketed, ending) or re.search(bare, ending)):
        yield found[1], False


def spaced(line: Line, p: LabelParameters) -> str:
    """The text with a space wherever the gap is wider than between the characters of a name."""
    text = line.chars[0].text
    for before, char in pairwise(line.chars):
        gap = char.box.along(line.direction).left - before.box.along(line.direction).right
        text += " " * (is_han(before.text) and is_han(char.text) and gap > p.name_gap * line.size) + char.text
    return text


def names_in(credit: str, is_sure: bool, p: LabelParameters) -> list[str]:
    """Unless it is sure to be a credit, all of it must be names, as a remark in brackets is not."""
    plain = plain_alike(credit)
    roles = list(re.finditer(p.role_words, plain))
    is_sure = is_sure or any(len(role[0]) > 1 and re.search(r"\W", plain) for role in roles)
    for role in reversed(roles):
        credit = f"{credit[: role.start()]}、{credit[role.end() :]}"
    # A name of two characters is often spread to the width of three.
    credit = re.sub(r"(?<![^\W])(\w) +(\w)(?![^\W])", r"\1\2", credit)
    names = []
    for word in (word for word in re.split(r"[\W_]+", credit) if len(word) > 1):
        if (after := _AFTER_NAME.search(plain_alike(word))) and (after.start() > 2 or len(after[0]) > 1):
            word = word[: after.start()]
        row = cut_names(word) if all(map(is_han, word)) else []
        if row and all(map(is_name, row)):
            names += row
        elif not is_sure:
            return []
        elif 1 < len(word) < 8 and all(map(is_han, word)) and not is_word(word):
            names += [word] if len(word) < 5 else row
    return names
