"""What an article says of itself: its titles, its column, its authors, and where it is continued."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median_low

from rapidfuzz import fuzz

from chengpin.core.text import fold, is_han
from chengpin.documents.articles.bylines import authors_of, plain_alike
from chengpin.documents.articles.model import Article, distance, shared_height, shared_width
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
    lines, title_lines = article.headline, article.title
    column = _text(article.column or article.under, p, "").strip("【】〔〕")
    column = next(
        (name for name in columns if column and fuzz.ratio(fold(name), fold(column)) >= p.column_alike), column
    )
    if named := next((line for line in lines if _is_column(line, article, known, p)), None):
        column = _text([named], p).strip("【】〔〕")
        lines = [line for line in lines if line is not named] or lines
    kicker = title = subtitle = ""
    if lines:
        main = [index for index, line in enumerate(lines) if any(line is own for own in title_lines)] or _largest(
            lines, p
        )
        parts = lines[: main[0]], lines[main[0] : main[-1] + 1], lines[main[-1] + 1 :]
        kicker, title, subtitle = (_text(part, p) for part in parts)
        title = title or "".join(line.text for line in parts[1])
        if tagged := re.fullmatch("[【〔](.{2,8})[】〕] ?(.{2,})", title):
            column, title = tagged.groups()
    else:
        texts = [block for block in article.body if not block.label] or article.body
        lines = texts[0].lines[:1] if texts else []
        on_pictures = [line for picture in article.pictures for line in picture.lines if len(line.chars) > 8]
        opening = re.sub(
            r"^[（(][^）)]*[）)]", "", _text(([x for block in texts for x in block.lines] or on_pictures)[:4], p, "")
        )
        title = f"[{re.split('[，。；！？]', opening)[0][: p.untitled_chars] or '图片'}]"
    plain = plain_alike(article.text).replace(" ", "")
    start = plain_alike(_text(article.headline, p, "")) + plain[: p.resumption_chars]
    return Labels(
        column=column,
        kicker=kicker,
        title=title,
        subtitle=subtitle,
        title_box=Box.around(line.box for line in lines) if lines else article.box,
        authors=authors_of(article, p),
        goes_on=_page(re.search(f"(?:{p.goes_on_words}){_NUMBER}", plain)),
        comes_from=_page(re.search(f"(?:{p.comes_from_words}){_NUMBER}", start)),
    )


def _largest(lines: list[Line], p: LabelParameters) -> list[int]:
    sizes = [type_size(line) if len(line.chars) > 1 else p.lone_char_size_share * line.size for line in lines]
    return [index for index, size in enumerate(sizes) if size > p.title_size_share * max(sizes)]


def _is_column(line: Line, article: Article, known: set[str], p: LabelParameters) -> bool:
    """By its wording alone only if it is a column's name and nothing more, since a headline may end as one does."""
    is_first = line is article.headline[0] and not article.column
    named = re.fullmatch("【.+】", line.text) or (is_first and re.fullmatch(p.column_words, fold(line.text)))
    return fold(line.text.strip("【】〔〕")) in known or bool(named)


def _text(lines: list[Line], p: LabelParameters, between: str = " ") -> str:
    """`between` parts the phrases of a headline: its rows, and what a gap sets off within a row."""
    text = ""
    # A border of ornaments reads as a few doubtful letters.
    lines = [line for line in lines if any(map(is_han, line.text)) or line.confidence > p.least_latin]
    for before, line in zip([None, *lines], lines, strict=False):
        phrase = between.join(_phrases(line, p)).strip(p.ornaments + " ")
        runs_on = before is None or (
            distance(before.box, line.box) < p.phrase_gap * line.size and _is_level(before, line)
        )
        text += phrase if runs_on or not (text[-1:].isalnum() or phrase[:1].isalnum()) else between + phrase
    return re.sub(r"(?<=[，：、；！？“「『《（]) | (?=[，：、；！？”」』》）])", "", text).strip()


def _is_level(one: Line, other: Line) -> bool:
    return shared_height(one.box.along(other.direction), other.box.along(other.direction)) > other.size / 2


def _phrases(line: Line, p: LabelParameters) -> list[str]:
    """Display type is often spaced out, so only a gap that is wider than the line's usual one parts phrases."""
    chars = [char for char in line.chars if not char.text.isspace()]
    boxes = [char.box.along(line.direction) for char in chars]
    steps = [abs(after.centre[0] - before.centre[0]) for before, after in pairwise(boxes)]
    gaps = [-shared_width(before, after) for before, after in pairwise(boxes)]
    square = [is_han(one.text) and is_han(other.text) for one, other in pairwise(chars)]
    step, gap = (
        median_low([x for x, own in zip(some, square, strict=True) if own] or [line.size]) for some in (steps, gaps)
    )
    spaces = {id(char) for before, char in pairwise(line.chars) if before.text.isspace()}
    phrases = [""]
    for index, char in enumerate(chars):
        if index and chars[index - 1].text.isascii() and char.text.isascii():
            phrases[-1] += " " * (id(char) in spaces)
        elif index and chars[index - 1].text.isalnum() and char.text.isalnum():
            is_wide = gaps[index - 1] - gap > p.phrase_gap * step
            phrases += [""] * (is_wide and (not square[index - 1] or steps[index - 1] > (1 + p.phrase_gap) * step))
        phrases[-1] += "〓" if char.confidence < p.illegible and is_han(char.text) else char.text
    return phrases


def _page(found: re.Match[str] | None) -> str:
    if found is None:
        return ""
    letter = found[1][0] if found[1][0].isascii() and found[1][0].isalpha() else ""
    return f"{letter}{number_value(found[1][len(letter) :])}"
