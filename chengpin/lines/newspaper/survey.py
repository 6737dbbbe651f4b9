"""What each page of an issue holds: its articles, and what its own print says against its name."""

import re
from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from chengpin.checking.rules import Violation
from chengpin.core.text import simplified
from chengpin.documents.articles import Article, Design, Layout, layout_of
from chengpin.documents.articles.labels import Labels, labels_of
from chengpin.documents.articles.learning import PaperDesign
from chengpin.documents.articles.outline import Polygon, outline
from chengpin.documents.articles.pieces import running_head
from chengpin.intake.names import number_value
from chengpin.lines.newspaper.names import PageName, Printed, read_path
from chengpin.lines.newspaper.sheets import halves, part_of
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.library import PageRef
from chengpin.records import Box, Page

_CUT_LINES = 6


class Entry(BaseModel, frozen=True):
    """An article or a stand-alone picture. Coordinates are within its leaf's window."""

    labels: Labels
    is_picture: bool
    region: list[Polygon]
    embedded: list[Polygon]
    pictures: list[Box]
    confidence: float = 1.0


class SurveyedPage(BaseModel, frozen=True):
    """One delivered page."""

    name: PageName
    ref: PageRef
    window: Box
    """Its part of the prepared sheet."""
    partner: PageName | None = None
    """The other page of its 通版."""
    entries: list[Entry] = []
    number: str = ""
    """The issue's number, if the page prints it."""
    noted: list[Violation] = []
    design: Design = Design()
    """As it was fitted to the window."""


def survey(
    sheet: Page, ref: PageRef, printed: Printed, day: str, columns: Sequence[str], paper: PaperDesign | None = None
) -> list[SurveyedPage]:
    paper = paper or PaperDesign(columns=list(columns))
    whole = Box(0, 0, sheet.width, sheet.height)
    sides = halves(sheet, printed) if len(printed.pages) == 2 else {printed.pages[0]: whole}
    noted = list(_faults_of_sheet(sheet, ref, printed))
    leaves: list[SurveyedPage] = []
    for name, side in sorted(sides.items()):
        page = part_of(sheet, side)
        head = _head(page)
        noted += _misnamed(head, ref, name, day)
        indexed = sheet if printed.joined else page
        design = paper.fitted(indexed, str(min(sides) if printed.joined else name))
        layout = layout_of(indexed, design=design)
        entries = _entries(layout, design.columns)
        if printed.joined:
            # Both pages share the image. Each lists the articles that start on it, so that none counts twice.
            entries = [entry for entry in entries if side.left <= _middle(entry.labels.title_box) < side.right]
        if not (printed.joined and leaves):
            noted += _unplaced(layout, ref, name)
        leaves.append(
            SurveyedPage(
                name=name,
                ref=ref,
                window=whole if printed.joined else side,
                partner=next(other for other in sides if other != name) if printed.joined else None,
                entries=entries,
                number=_issue_number(page) if name.number == 1 else "",
                noted=noted,
                design=design,
            )
        )
        noted = []
    return leaves


def _middle(box: Box) -> int:
    return (box.left + box.right - 1) // 2


def _unplaced(layout: Layout, ref: PageRef, name: PageName) -> Iterator[Violation]:
    """The PDF has these lines, but no 篇目 does."""
    for rule, blocks in (("newspaper.article.unplaced", layout.rest), ("newspaper.article.set-aside", layout.doubtful)):
        if texts := [line.text for block in blocks for line in block.lines]:
            yield Violation(rule, ref.file.key, page=name.spoken, count=len(texts), text=max(texts, key=len)[:20])


def _entries(layout: Layout, columns: Sequence[str]) -> list[Entry]:
    articles = [article for article in layout.articles if not (article.stated and article.stated.dropped)]

    def entry(article: Article) -> Entry:
        region, embedded = outline(article, articles)
        return Entry(
            labels=labels_of(article, columns),
            is_picture=article.is_picture,
            region=region,
            embedded=embedded,
            pictures=[] if article.is_picture else [picture.box for picture in article.pictures],
            confidence=article.confidence,
        )

    return [entry(article) for article in articles]


def _head(page: Page) -> list[str]:
    """The lines of the running head that were read surely enough to contradict a file name."""
    lines = list(page.lines())
    sure = [line for line in running_head(lines, body_size(lines) or 1) if all(c.confidence > 0.8 for c in line.chars)]
    return [simplified(line.text) for line in sure]


def _misnamed(head: list[str], ref: PageRef, name: PageName, day: str) -> Iterator[Violation]:
    text = " ".join(head)
    numbers = [number_value(found) for found in re.findall(r"第 ?(\d{1,3}|[一二三四五六七八九十]{1,3}) ?版", text)]
    if numbers and name.number not in numbers and not name.series:
        yield Violation("newspaper.page.order", ref.file.key, named=name.number, printed=numbers[0])
    days = [found for line in head if (found := read_path(f"{line}.jpg")[0])]
    if days and day not in days:
        yield Violation("newspaper.page.date", ref.file.key, named=day, printed=days[0])


def _issue_number(page: Page) -> str:
    """From the masthead, where it stands alone or beside the date."""
    pattern = r"(?:^|[\s◀▶◁▷])((?:[总總]?第[\d〇零一二三四五六七八九十百千]{1,9}[卷期号號] ?)+)(?:$|[\s◀▶◁▷])"
    for line in page.lines():
        in_masthead = line.direction == "horizontal" and line.box.top < page.height / 3 and line.confidence > 0.9
        if in_masthead and (found := re.search(pattern, re.sub(r"(?<=第) | (?=[期号號])", "", line.text))):
            return found[1].strip()
    return ""


def _faults_of_sheet(sheet: Page, ref: PageRef, printed: Printed) -> Iterator[Violation]:
    """Padding hides from the checker that text ran off the scan."""
    cut = [
        line
        for line in sheet.lines()
        if len(line.chars) > 3 and line.box.grown(3).within(sheet.width, sheet.height) != line.box.grown(3)
    ]
    if len(cut) >= _CUT_LINES:
        yield Violation("newspaper.image.cut-off", ref.file.key, count=len(cut))
    if sheet.blank:
        yield Violation("newspaper.page.blank", ref.file.key)
    elif len(printed.pages) == 2 and sheet.width < sheet.height:
        yield Violation("newspaper.page.narrow", ref.file.key)
