"""Articles as people have marked them, among those that were found."""

from dataclasses import replace
from statistics import median

from chengpin.documents.articles.assembly import Layout
from chengpin.documents.articles.model import Article, text_block
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters, StatedParameters
from chengpin.documents.articles.pieces import type_size
from chengpin.records import Block, Box, Line, Page, StatedArticle


def as_stated(layout: Layout, page: Page, parameters: ArticleParameters = ARTICLES) -> Layout:
    """What a person put into an article is no longer aside, and what is left over of one is named as unplaced."""
    articles = with_stated(layout.articles, page, parameters)
    taken = {id(line) for article in articles for block in article.blocks for line in block.lines}
    shown = {block.box for article in articles for block in (*article.pictures, *article.ornaments)}

    def left(blocks: list[Block]) -> list[Block]:
        own = ((block, [line for line in block.lines if id(line) not in taken]) for block in blocks)
        return [text_block(lines) if lines else block for block, lines in own if lines or _is_free(block, shown)]

    over = [block for article in layout.articles for block in article.blocks]
    return Layout(left(layout.head), articles, left([*layout.rest, *over]), left(layout.adverts), left(layout.doubtful))


def _is_free(block: Block, shown: set[Box]) -> bool:
    return block.kind == "picture" and block.box not in shown


def with_stated(found: list[Article], page: Page, parameters: ArticleParameters = ARTICLES) -> list[Article]:
    """Each stated article takes what lies in its boxes, and stands where the first article that it took from did."""

    def owner(box: Box) -> StatedArticle | None:
        return next((stated for stated in page.articles[::-1] if any(own.holds(box) for own in stated.boxes)), None)

    def share(blocks: list[Block], stated: StatedArticle | None) -> list[Block]:
        parts = ((block, [line for line in block.lines if owner(line.box) is stated]) for block in blocks)
        return [text_block(lines).model_copy(update={"label": block.label}) for block, lines in parts if lines]

    def lines_of(lines: list[Line], stated: StatedArticle | None) -> list[Line]:
        return [line for line in lines if owner(line.box) is stated]

    placed = {id(line) for article in found for block in article.blocks for line in block.lines}
    loose = ([line for line in block.lines if id(line) not in placed] for block in page.blocks)
    bare = (block.model_copy(update={"lines": []}) for block in page.blocks if block.kind == "picture")
    pictures = {block.box: block for block in bare}
    pictures |= {block.box: block for article in found for block in (*article.pictures, *article.ornaments)}
    rest = Article(body=[text_block(lines) for lines in loose if lines])
    size = median([type_size(line) for line in page.lines() for _ in line.chars] or [1])
    ranked: list[tuple[int, int, Article]] = []
    for rank, article in enumerate(found):
        left = replace(
            article,
            headline=lines_of(article.headline, None),
            title=lines_of(article.title, None),
            column=lines_of(article.column, None),
            ornaments=[picture for picture in article.ornaments if owner(picture.box) is None],
            body=share(article.body, None),
            pictures=[picture for picture in article.pictures if owner(picture.box) is None],
        )
        if left.pictures or len(left.text) >= min(parameters.stated.least_left_over_chars, len(article.text) or 1):
            left.is_picture = bool(left.pictures) and (left.is_picture or not left.body)
            ranked.append((rank, 0, left))
    for order, stated in enumerate(page.articles, 1):
        own = Article(is_picture=stated.is_picture, stated=stated)
        own.pictures = [block for box, block in pictures.items() if owner(box) is stated]
        own.ornaments = [block for article in found for block in article.ornaments if owner(block.box) is stated]
        own.pictures = [block for block in own.pictures if not any(block is small for small in own.ornaments)]
        ranks = []
        for rank, article in enumerate([*found, rest]):
            heading, body = lines_of(article.headline, stated), share(article.body, stated)
            own.column += lines_of(article.column, stated)
            if heading or body or any(owner(picture.box) is stated for picture in article.pictures):
                ranks.append(rank)
            if heading and own.headline:
                body.insert(0, text_block(heading))
            elif heading:
                own.title, own.under = lines_of(article.title, stated), article.under
            own.headline, own.body = own.headline or heading, own.body + body
        if not own.headline:
            _take_headline(own, size, parameters.stated)
        if not own.blocks and stated.drawn and any(owner(box) is stated for box in stated.boxes):
            own.body = [Block(box=box) for box in stated.boxes]
        if own.blocks:
            ranked.append((min(ranks, default=len(found)), order, own))
    # The parts of one found article keep the order in which they are read.
    ranked.sort(key=lambda entry: (entry[0], entry[2].blocks[0].box.along(page.direction).top, entry[1]))
    return [article for _, _, article in ranked]


def _take_headline(article: Article, size: float, p: StatedParameters) -> None:
    lines: list[Line] = [line for block in article.body for line in block.lines]
    article.headline = [line for line in lines if type_size(line) > p.headline_size * size][: p.headline_lines]
    taken = set(map(id, article.headline))
    parts = ([line for line in block.lines if id(line) not in taken] for block in article.body)
    article.body = [text_block(part) for part in parts if part]
