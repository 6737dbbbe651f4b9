"""What an article says of itself: its titles, its column, its authors, and where it is continued."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace

from chengpin.core.text import fold, is_han, simplified
from chengpin.documents.articles.model import Article
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters, LabelParameters
from chengpin.documents.articles.pieces import type_size
from chengpin.intake.names import number_value
from chengpin.records import Box, Line

LABELS = ("column", "kicker", "title", "subtitle", "authors", "goes_on", "comes_from")
"""Those that a person can state."""
_NUMBER = r"第?([A-Z]?\d{1,3}|[一二三四五六七八九十]{1,3})版"


@dataclass(frozen=True)
class Labels:
    column: str
    kicker: str
    title: str
    subtitle: str
    title_box: Box
    authors: list[str]
    goes_on: str
    """The page after 下转, as printed but in digits: 4, or A4."""
    comes_from: str


def labels_of(article: Article, columns: Collection[str] = (), parameters: ArticleParameters = ARTICLES) -> Labels:
    """`columns` are names of columns known to appear in the paper. Text without a headline is titled [its start]."""
    labels = _as_printed(article, columns, parameters.labels)
    if article.stated is None:
        return labels
    said = article.stated.model_dump(include=set(LABELS), exclude_none=True)
    labels = replace(labels, **said)
    titles = fold(labels.kicker + labels.title + labels.subtitle)
    lines = [line for block in article.blocks for line in block.lines]
    printed = [line.box for line in lines if len(words := fold(line.text)) > 1 and words in titles]
    retitled = printed and said.keys() & {"kicker", "title", "subtitle"}
    return replace(labels, title_box=Box.around(printed)) if retitled else labels


def _as_printed(article: Article, columns: Collection[str], p: LabelParameters) -> Labels:
    known = set(map(fold, columns))
    lines = article.headline
    column = ""
    if named := next((line for line in lines if _is_column(line.text, known, p)), None):
        column = _text([named], p).strip("【】〔〕")
        lines = [line for line in lines if line is not named] or lines
    kicker = title = subtitle = ""
    if lines:
        sizes = [type_size(line) if len(line.chars) > 1 else p.lone_char_size_share * line.size for line in lines]
        if lines[0].direction != lines[-1].direction and len(lines[-1].chars) > 2:
            sizes = [size * (line.direction == lines[-1].direction) for size, line in zip(sizes, lines, strict=True)]
        main = [index for index, size in enumerate(sizes) if size > p.title_size_share * max(sizes)]
        parts = lines[: main[0]], lines[main[0] : main[-1] + 1], lines[main[-1] + 1 :]
        kicker, title, subtitle = (_text(part, p) for part in parts)
        if tagged := re.fullmatch("[【〔](.{2,8})[】〕](.{2,})", title):
            column, title = tagged.groups()
    else:
        lines = article.body[0].lines[:1] if article.body else []
        opening = re.sub(
            r"^[（(][^）)]*[）)]", "", _text([line for block in article.body for line in block.lines][:4], p)
        )
        title = f"[{re.split('[，。；！？]', opening)[0][: p.untitled_chars] or '图片'}]"
    plain = _plain(article.text).replace(" ", "")
    start = _plain(_text(article.headline, p)) + plain[: p.resumption_chars]
    return Labels(
        column=column,
        kicker=kicker,
        title=title,
        subtitle=subtitle,
        title_box=Box.around(line.box for line in lines) if lines else article.box,
        authors=_authors(article, p),
        goes_on=_page(re.search(f"(?:{p.goes_on_words}){_NUMBER}", plain)),
        comes_from=_page(re.search(f"(?:{p.comes_from_words}){_NUMBER}", start)),
    )


def _is_column(text: str, known: set[str], p: LabelParameters) -> bool:
    named = re.fullmatch(p.column_words, fold(text)) or re.fullmatch("【.+】", text)
    return fold(text.strip("【】〔〕")) in known or bool(named)


def _text(lines: list[Line], p: LabelParameters) -> str:
    marked = (["〓" if c.confidence < p.illegible and is_han(c.text) else c.text for c in line.chars] for line in lines)
    text = "".join("".join(chars).strip(p.ornaments) for chars in marked)
    # Display type is often spaced out, character by character.
    return text.replace(" ", "") if text.count(" ") > len(text) / 4 else text.strip()


def _plain(text: str) -> str:
    """For matching, and as long as the text, so that a match can be cut from the original."""
    return "".join(simplified(unicodedata.normalize("NFKC", char))[0] for char in text)


def _page(found: re.Match[str] | None) -> str:
    if found is None:
        return ""
    letter = found[1][0] if found[1][0].isascii() and found[1][0].isalpha() else ""
    return f"{letter}{number_value(found[1][len(letter) :])}"


def _authors(article: Article, p: LabelParameters) -> list[str]:
    """From a bracket or a line that names a role near the start, and from brackets that close a paragraph."""
    lines = [line for block in article.body for line in block.lines]
    opening = "".join(_spaced(line, p) for line in lines[: p.opening_lines])
    credits = [
        opening[slice(*found.span(1))]
        for found in re.finditer(r"\(([^()]{2,40})\)", _plain(opening))
        if re.search(p.role_words, found[1])
    ]
    on_pictures = [line for picture in article.pictures for line in picture.lines] if article.is_picture else []
    for line in [*lines[:2], *lines[-2:], *on_pictures]:
        if re.fullmatch(
            rf"[□■◎●]? ?(?:{p.role_words})[\w ]{{2,16}}|[\w /]{{2,16}}(?:/[文图摄]| 摄)", _plain(_spaced(line, p))
        ):
            credits.append(_spaced(line, p))
    for line in lines[2:]:
        if closing := re.search(r"(?:^|[。！？”」 ])[（(]([^（()）]{2,12})[）)]$", _spaced(line, p)):
            credits.append(closing[1])
    ending = "".join(_spaced(line, p) for line in lines[-2:])
    if len(lines) > 2 and (closing := re.search(r"[（(]([^（()）]{2,12})[）)]$", ending)):
        credits.append(closing[1])
    return list(dict.fromkeys(name for credit in credits if "版" not in credit for name in _names(credit, p)))


def _spaced(line: Line, p: LabelParameters) -> str:
    """The text with a space wherever the gap is wider than between the characters of a name."""
    text = line.chars[0].text
    for before, char in zip(line.chars, line.chars[1:], strict=False):
        gap = char.box.along(line.direction).left - before.box.along(line.direction).right
        text += " " * (is_han(before.text) and is_han(char.text) and gap > p.name_gap * line.size) + char.text
    return text


def _names(credit: str, p: LabelParameters) -> list[str]:
    for role in reversed(list(re.finditer(p.role_words, _plain(credit)))):
        credit = f"{credit[: role.start()]}、{credit[role.end() :]}"
    # A name of two characters is often spread to the width of three.
    credit = re.sub(r"(?<![^\W])(\w) +(\w)(?![^\W])", r"\1\2", credit)
    words = [word for word in re.split(r"[\W_]+", credit) if word and all(map(is_han, word))]
    names = [name for word in words for name in ([word[:3], word[3:]] if len(word) in (5, 6) else [word])]
    return [name for name in names if 2 <= len(name) <= 4 and not re.search(p.not_a_name, simplified(name))]
