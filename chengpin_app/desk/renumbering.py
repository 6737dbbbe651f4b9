"""An act names lines, characters and articles by their numbers, which the person's own earlier acts may have moved."""

from typing import NoReturn

from pydantic import BaseModel

from chengpin.core.messages import Catalogue
from chengpin.documents.articles import Article
from chengpin.documents.articles.labels import labels_of
from chengpin.proofreading.places import char_at
from chengpin.records import Line, Page
from chengpin_app.desk.actions import nth
from chengpin_app.desk.guard import Refusal
from chengpin_app.desk.job import OpenJob
from chengpin_app.desk.structure import articles_of

message = Catalogue(__name__)


def renumber(action: BaseModel, job: OpenJob, index: int, seen: Page, now: Page) -> None:
    """Changes the action in place."""
    fields, lines = vars(action), seen.every_line()
    numbers = {id(line): number for number, line in enumerate(now.every_line())}
    if "chars" in fields:
        chars = [nth(nth(lines, line).chars, at) for line, at in fields["chars"]]
        found = [char_at(now, char.box, char.text) or _gone() for char in chars]
        fields["chars"] = [(numbers[id(line)], at) for line, at in found]
    if "line" in fields:
        fields["line"] = numbers[id(_same_line(nth(lines, fields["line"]), now))]
    if job.proofs.job.line == "newspaper" and (fields.get("article") is not None or "articles" in fields):
        before, after = articles_of(job, index, seen), articles_of(job, index, now)
        if "articles" in fields:
            fields["articles"] = list(dict.fromkeys(_same_article(nth(before, n), after) for n in fields["articles"]))
        else:
            fields["article"] = _same_article(nth(before, fields["article"]), after)


def _same_line(line: Line, page: Page) -> Line:
    over = [other for other in page.every_line() if other.box.holds(line.box) or line.box.holds(other.box)]
    same = [other for other in over if other.box == line.box]
    return max(same or over, key=lambda other: other.box.overlap(line.box), default=None) or _gone()


def _same_article(article: Article, articles: list[Article]) -> int:
    """The one that now has its title's place."""
    title = labels_of(article).title_box
    shares = [sum(block.box.overlap(title) for block in other.blocks) for other in articles]
    return shares.index(max(shares)) if any(shares) else _gone()


def _gone() -> NoReturn:
    raise Refusal.of(409, message("desk.no-target"))
