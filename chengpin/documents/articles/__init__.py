"""Cutting a newspaper page into articles.

Boxes are compared as `Box.along` turns them. A tier of a vertical page is then a column, and one method serves both.
"""

from chengpin.documents.articles.assembly import assemble
from chengpin.documents.articles.model import Article
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters
from chengpin.documents.articles.stated import with_stated
from chengpin.records import Block, Box, Direction, Line, Page

__all__ = ["Article", "ArticleParameters", "find_articles", "in_article_order"]


def find_articles(page: Page, parameters: ArticleParameters = ARTICLES) -> list[Article]:
    """The page's articles and stand-alone pictures, in reading order."""
    pictures = [block for block in page.blocks if block.kind == "picture"]
    lines = [line for block in page.blocks if block.kind != "picture" for line in block.lines]
    found = assemble(lines, pictures, page.rules, page.direction, parameters).articles
    return with_stated(found, page, parameters) if page.articles else found


def in_article_order(
    lines: list[Line],
    pictures: list[Block],
    rules: list[Box],
    direction: Direction,
    parameters: ArticleParameters = ARTICLES,
) -> list[Block]:
    """Every line in exactly one block: the running head, each article in turn, and then whatever is left."""
    held = [picture.model_copy(update={"lines": []}) for picture in pictures]
    free: list[Line] = []
    for line in sorted(lines, key=lambda line: line.box.along(line.direction).top):
        least = parameters.illustrations.on_picture_share * line.box.area
        home = next((picture for picture in held if picture.box.overlap(line.box) > least), None)
        (home.lines if home else free).append(line)
    layout = assemble(free, held, rules, direction, parameters)
    return [*layout.head, *(block for article in layout.articles for block in article.blocks), *layout.rest]
