"""A book, a newspaper's articles or an ancient book's leaves as Markdown, with HTML tables and GitHub's footnotes."""

import html
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import groupby
from urllib.parse import quote

from chengpin.core.text import joined, printable
from chengpin.documents.articles import find_articles
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.book.model import (
    Book,
    Division,
    Figure,
    InlineFormula,
    NoteMark,
    Paragraph,
    Span,
    Styled,
    text_of,
)
from chengpin.formats.html_spans import EMPHASIS_TAGS, cell_tag
from chengpin.records import Block, Box, Line, Page

Cutter = Callable[[int, Box], str]
"""Saves this part of the page with this index, and returns the path to link to."""


def book_markdown(book: Book, first: Page, cut: Cutter) -> str:
    """`first` is the first page, which the book leaves out if it is a cover."""
    parts = []
    if book.has_cover:
        parts += [_image(cut(0, Box(0, 0, first.width, first.height))), _rows(line.text for line in first.lines())]
    called: set[int] = set()
    for depth, division in book.walk():
        parts += _division(book, division, depth, cut, called)
    # A renderer drops a footnote that nothing calls.
    parts += [_escaped(note.mark + note.text) for index, note in enumerate(book.notes) if index not in called]
    return _document(parts)


def _division(book: Book, division: Division, depth: int, cut: Cutter, called: set[int]) -> Iterator[str]:
    if division.printed and division.title:
        yield _heading(depth + 1, division.title)
    notes: list[int] = []
    for element in division.content:
        if isinstance(element, Figure):
            yield from _figure(element, book, cut)
        elif isinstance(element, Paragraph):
            marks = [span.note for span in element.spans if isinstance(span, NoteMark)]
            yield _paragraph(element, depth, cut)
            notes += marks
    for note in dict.fromkeys(notes):
        if note not in called:
            called.add(note)
            paragraphs = (_plain_start(_spans(paragraph.spans, cut)) for paragraph in book.notes[note].content)
            yield f"[^{note + 1}]: " + "\n\n    ".join(paragraphs)


def _paragraph(paragraph: Paragraph, depth: int, cut: Cutter) -> str:
    if paragraph.kind == "code":
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", paragraph.text))])
        marks = "".join(f"[^{span.note + 1}]" for span in paragraph.spans if isinstance(span, NoteMark))
        return f"{fence}\n{paragraph.text.rstrip()}\n{fence}\n{marks}".rstrip()
    text = _spans(paragraph.spans, cut)
    if paragraph.kind in ("quotation", "verse", "epigraph"):
        return "  \n".join(f"> {_plain_start(line)}" for line in text.split("\n"))
    if paragraph.kind == "subheading":
        return f"{'#' * min(depth + 2, 6)} {text}"
    if paragraph.kind == "item" and (bullet := re.match(r"[•●■◆▪·-]\s*(?!\d)", text)):
        return f"- {_plain_start(text[bullet.end() :])}"
    return _plain_start(text)


def _spans(spans: Sequence[Span], cut: Cutter) -> str:
    text = ""
    for span in spans:
        if isinstance(span, NoteMark):
            text += f"[^{span.note + 1}]"
        elif isinstance(span, InlineFormula):
            text += f"${span.latex}$" if span.latex else _image(cut(span.page, span.box), span.text)
        elif isinstance(span, Styled):
            text += _styled(span, _inline)
        else:
            own = "\n".join(map(_inline, text_of(span).split("\n")))
            text += re.sub(r"^[(:]", r"\\\g<0>", own) if text.endswith("]") else own
    return text


def _styled(span: Styled, escaped: Callable[[str], str]) -> str:
    """As HTML: Markdown's asterisks fail beside Chinese punctuation."""
    text = f"<ruby>{escaped(span.text)}<rt>{escaped(span.ruby)}</rt></ruby>" if span.ruby else escaped(span.text)
    for emphasis in reversed(span.emphasis):
        text = _tagged(*EMPHASIS_TAGS[emphasis], text)
    return text


def _tagged(tag: str, attributes: dict[str, str], content: str) -> str:
    return f"<{tag}" + "".join(f' {name}="{value}"' for name, value in attributes.items()) + f">{content}</{tag}>"


def _figure(figure: Figure, book: Book, cut: Cutter) -> Iterator[str]:
    if figure.grid or figure.cells:
        yield from (_escaped(figure.caption), _table(figure, book))
    elif figure.latex:
        yield from (f"$$\n{figure.latex}\n$$", _escaped(figure.caption))
    else:
        yield from (_image(cut(figure.page, figure.box)), _escaped(figure.caption), _quote(figure.text.splitlines()))


def _table(figure: Figure, book: Book) -> str:
    """No footnote can be called from inside HTML, so a mark stays as printed, and its note ends the document."""

    def written(span: Span) -> str:
        if isinstance(span, NoteMark):
            return _tagged("sup", {}, html.escape(book.notes[span.note].mark))
        return _styled(span, html.escape) if isinstance(span, Styled) else html.escape(text_of(span))

    rows = (
        "".join(_tagged(*cell_tag(cell), "".join(map(written, cell.spans))) for cell in row) for row in figure.rows()
    )
    return "\n".join(["<table>", *(f"<tr>{row}</tr>" for row in rows), "</table>"])


def newspaper_markdown(pages: Iterable[Page], cut: Cutter) -> str:
    """Each article under its headline. The masthead and what else is in none come first."""
    return _document(_divided(_newspaper_page(index, page, cut) for index, page in enumerate(pages)))


def _newspaper_page(index: int, page: Page, cut: Cutter) -> Iterator[str]:
    articles = find_articles(page)
    blocks = [block for article in articles for block in article.blocks]
    taken = {(line.box, line.text) for block in blocks for line in block.lines}
    for block in page.blocks:
        if block.kind == "picture" and not any(block.box == other.box for other in blocks):
            yield _image(cut(index, block.box))
        yield _rows(line.text for line in block.lines if (line.box, line.text) not in taken)
    for article in articles:
        if article.headline:
            labels = labels_of(article)
            above = [labels.column, labels.kicker] if labels.column != labels.title.strip("【】〔〕") else []
            yield from (_heading(2, labels.title), _rows([*above, labels.subtitle]))
        else:
            yield _heading(2, labels_of(article).title)
        yield from map(_escaped, _paragraphs(article.body))
        for picture in article.pictures:
            yield from (_image(cut(index, picture.box)), _quote(line.text for line in picture.lines))


def _paragraphs(blocks: list[Block]) -> Iterator[str]:
    """One starts at an indented line that follows the end of a sentence."""
    texts: list[str] = []
    for block in blocks:
        for line in block.lines:
            indent = line.box.along(line.direction).left - block.box.along(line.direction).left
            if texts and indent > 0.7 * line.size and texts[-1].endswith(tuple("。！？”」』）：.!?")):
                yield reduce(joined, texts)
                texts = []
            texts.append(line.text)
    yield reduce(joined, texts, "")


def guji_markdown(pages: Iterable[Page], cut: Cutter) -> str:
    """A column a line, with small characters in brackets. The 版心 and the margins are quoted after each leaf."""
    return _document(_divided(_leaf(index, page, cut) for index, page in enumerate(pages)))


def _leaf(index: int, page: Page, cut: Cutter) -> Iterator[str]:
    for block in page.blocks:
        if block.kind == "picture":
            yield _image(cut(index, block.box))
        columns = groupby(block.lines, lambda line: line.box if line.column is None else line.column)
        yield _rows(_column(lines) for _, lines in columns)
    if page.leaf:
        yield _quote(line.text for line in [*page.leaf.centre_text, *page.leaf.beside])


def _column(lines: Iterable[Line]) -> str:
    runs = ((small, "".join(line.text for line in run)) for small, run in groupby(lines, lambda line: line.small))
    return "".join(f"（{text}）" if small else text for small, text in runs)


def _divided(pages: Iterable[Iterable[str]]) -> Iterator[str]:
    for index, parts in enumerate(pages):
        yield from ["---"] * (index > 0)
        yield from parts


def _document(parts: Iterable[str]) -> str:
    return "\n".join(f"{printable(part)}\n" for part in parts if part)


def _heading(level: int, title: str) -> str:
    return f"{'#' * min(level, 6)} {_inline(title)}" if title else ""


def _image(path: str, alternative: str = "") -> str:
    target = re.sub(r"[^\w/.-]", lambda found: quote(found[0], errors="replace"), path)
    return f"![{_inline(alternative)}]({target})"


def _rows(texts: Iterable[str]) -> str:
    """Each on a line of its own."""
    return "  \n".join(_escaped(text) for text in texts if text.strip())


def _quote(texts: Iterable[str]) -> str:
    return "\n".join(f"> {row}" for row in _rows(texts).splitlines())


def _escaped(text: str) -> str:
    return _plain_start(_inline(text))


def _inline(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|~#$]|&(?=#?\w+;)", r"\\\g<0>", text.replace("\n", " "))


def _plain_start(text: str) -> str:
    """So that printed text does not become a list, a rule or code."""
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", re.sub(r"^[-+=]", r"\\\g<0>", text.strip(" \t")))
