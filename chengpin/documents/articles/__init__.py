"""Cutting a newspaper page into articles.

Boxes are compared as `Box.along` turns them. A tier of a vertical page is then a column, and one method serves both.
"""

from collections.abc import Sequence

from chengpin.documents.articles.assembly import Layout, assemble
from chengpin.documents.articles.design import Design
from chengpin.documents.articles.mending import mended
from chengpin.documents.articles.model import Article
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters
from chengpin.documents.articles.stated import as_stated
from chengpin.records import Block, Box, Direction, Line, Page

__all__ = ["Article", "ArticleParameters", "Design", "Layout", "find_articles", "in_article_order", "layout_of"]


def layout_of(page: Page, parameters: ArticleParameters = ARTICLES, design: Design | None = None) -> Layout:
    """The page's articles, and all that is in none."""
    pictures = [block.model_copy(update={"lines": []}) for block in page.blocks if block.kind == "picture"]
    layout = assemble(list(page.lines()), pictures, page.rules, page.direction, parameters, page.tints, design)
    return as_stated(layout, page, parameters) if page.articles else layout


def find_articles(page: Page, parameters: ArticleParameters = ARTICLES, design: Design | None = None) -> list[Article]:
    """The page's articles and stand-alone pictures, in reading order."""
    return layout_of(page, parameters, design).articles


def in_article_order(
    lines: list[Line],
    pictures: list[Block],
    rules: list[Box],
    direction: Direction,
    parameters: ArticleParameters = ARTICLES,
    tints: Sequence[Box] = (),
) -> list[Block]:
    """Every line in exactly one block: the masthead, each article in turn, the adverts, and whatever is left."""
    bare = [picture.model_copy(update={"lines": []}) for picture in pictures]
    layout = assemble(mended(lines, parameters.mending), bare, rules, direction, parameters, tints)
    articles = (block for article in layout.articles for block in article.blocks)
    return [*layout.head, *articles, *layout.adverts, *layout.rest]
