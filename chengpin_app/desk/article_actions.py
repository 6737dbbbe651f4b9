"""What a browser asks of a newspaper's articles, which it names by their place in the page's list."""

import re
import unicodedata
import uuid
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field

from chengpin.core.messages import Catalogue
from chengpin.core.text import simplified
from chengpin.documents.articles import Article
from chengpin.documents.articles.labels import labels_of
from chengpin.intake.names import number_value
from chengpin.proofreading.edits import Edit, SetArticle
from chengpin.records import Box, StatedArticle
from chengpin_app.desk.actions import Context, Needed, Words, nth
from chengpin_app.desk.guard import FIELD_NAMES, Refusal
from chengpin_app.desk.structure import articles_of

message = Catalogue(__name__)

_NOT_FOR_PICTURES = ("column", "kicker", "subtitle", "goes_on", "comes_from")


def _page_number(typed: str) -> str:
    plain = simplified(unicodedata.normalize("NFKC", typed)).upper().replace(" ", "")
    found = re.fullmatch(r"第?([A-Z]?)(\d{1,3}|[一二三四五六七八九十]{1,3})版?", plain)
    if plain and not found:
        raise Refusal.of(400, message("desk.page-form", typed=typed))
    return f"{found[1]}{number_value(found[2])}" if found else ""


PageNumber = Annotated[Words, AfterValidator(_page_number)]


class Labels(BaseModel, extra="forbid"):
    """Only those that the person changed: the others go on following the page's text."""

    column: Words | None = None
    kicker: Words | None = None
    title: Needed | None = None
    subtitle: Words | None = None
    authors: list[Needed] | None = None
    goes_on: PageNumber | None = None
    comes_from: PageNumber | None = None
    is_picture: bool | None = None
    dropped: bool | None = None


def _stated(article: Article) -> StatedArticle:
    boxes = [block.box.grown(2) for block in article.blocks]
    return article.stated or StatedArticle(id=_new_id(), boxes=boxes, is_picture=article.is_picture)


def _new_id() -> str:
    return uuid.uuid4().hex[:12]


def _edit(summary: str, stated: StatedArticle, instead_of: list[Article]) -> list[Edit]:
    replaces = [article.stated.id for article in instead_of if article.stated]
    return [SetArticle(box=Box.around(stated.boxes), article=stated, replaces=replaces, summary=summary)]


def _articles(on: Context, numbers: list[int]) -> list[Article]:
    on.only_on("newspaper")
    articles = articles_of(on.job, on.index, on.page)
    return [nth(articles, number) for number in numbers]


def _named(article: Article) -> str:
    return f"《{labels_of(article).title}》"


class LabelArticle(BaseModel):
    kind: Literal["label-article"]
    article: int
    labels: Labels

    def edits(self, on: Context) -> list[Edit]:
        (article,) = _articles(on, [self.article])
        said = self.labels.model_dump(exclude_none=True)
        lost = [FIELD_NAMES[name] for name in _NOT_FOR_PICTURES if said.get(name)]
        if lost and said.get("is_picture", article.is_picture):
            raise Refusal.of(400, message("desk.not-for-pictures", labels="、".join(lost)))
        words = "，".join(f"{FIELD_NAMES[name]}：{_spoken(value)}" for name, value in said.items())
        stated = _stated(article).model_copy(update=said)
        return _edit(f"{_named(article)}{words}", stated, []) if said else []


def _spoken(value: str | bool | list[str]) -> str:
    if isinstance(value, bool):
        return "是" if value else "否"
    return ("、".join(value) if isinstance(value, list) else value) or "无"


class MergeArticles(BaseModel):
    kind: Literal["merge-articles"]
    articles: list[int] = Field(min_length=2)
    """The first gives its labels. The others add their authors, and what it lacks of the rest that a person said."""

    def edits(self, on: Context) -> list[Edit]:
        articles = _articles(on, self.articles)
        boxes = [block.box.grown(2) for article in articles for block in article.blocks]
        pictures = all(article.is_picture for article in articles)
        merged: dict[str, object] = {"boxes": boxes, "drawn": False, "is_picture": pictures}
        first, *others = map(labels_of, articles)
        if any(other.authors for other in others):
            merged["authors"] = list(dict.fromkeys(name for own in (first, *others) for name in own.authors))
        for name in _NOT_FOR_PICTURES:
            said = [value for article in articles if (value := getattr(article.stated, name, None))]
            if said and not getattr(first, name):
                merged[name] = said[0]
        stated = _stated(articles[0]).model_copy(update=merged)
        return _edit(f"合并{''.join(map(_named, articles))}", stated, articles)


class DrawArticle(BaseModel):
    """What lies in the boxes is one article: this one redrawn or, without a number, one split from the others."""

    kind: Literal["draw-article"]
    boxes: list[Box] = Field(min_length=1, max_length=40)
    article: int | None = None

    def edits(self, on: Context) -> list[Edit]:
        old = _articles(on, [] if self.article is None else [self.article])
        boxes = [on.box(box) for box in self.boxes]
        stated = _stated(old[0]) if old else StatedArticle(id=_new_id(), boxes=boxes)
        stated = stated.model_copy(update={"boxes": boxes, "drawn": True})
        return _edit(f"重画{_named(old[0])}的范围" if old else "框出一篇", stated, old)
