"""Following the text from each headline through the columns, and giving pictures to their articles."""

import re
from dataclasses import dataclass

from chengpin.core.text import is_han, simplified
from chengpin.documents.articles.model import Article, distance, shared_height, shared_width, text_block
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters
from chengpin.documents.articles.pieces import (
    Piece,
    Setting,
    framed_apart,
    furniture,
    hangs_from,
    is_banner,
    pieces_of,
    running_head,
    type_size,
)
from chengpin.records import Block, Box, Direction, Line


@dataclass(frozen=True)
class Layout:
    head: list[Block]
    articles: list[Article]
    rest: list[Block]
    """Mastheads, the display type of adverts, ornaments and scraps."""


def assemble(
    lines: list[Line],
    pictures: list[Block],
    rules: list[Box],
    direction: Direction,
    parameters: ArticleParameters = ARTICLES,
) -> Layout:
    sizes = sorted(size for line in lines for size in [type_size(line)] * len(line.chars))
    size = sizes[len(sizes) * parameters.body_percentile // 100] if sizes else 1.0
    setting = Setting(direction, size, [rule.along(direction) for rule in rules], parameters)
    head = running_head(lines, size, parameters)
    in_head = set(map(id, head))
    margins = [line for line in furniture(lines, setting) if id(line) not in in_head]
    in_head |= set(map(id, margins))
    pieces = pieces_of([line for line in lines if id(line) not in in_head], setting)
    pieces += [Piece("picture", picture.box.along(direction), [], picture) for picture in pictures]
    stories = _stories(pieces, setting)
    articles = [_article(story) for story in stories]
    kept = [article for article in articles if _is_article(article, setting)]
    scraps = [article for article in articles if article not in kept]
    for picture in pictures:
        _place(picture, kept, scraps, setting)
    head.sort(key=lambda line: line.box.left, reverse=direction == "vertical")
    rest = [block for scrap in _ordered(scraps, setting) for block in scrap.blocks]
    rest += [text_block([line]) for line in sorted(margins, key=lambda line: line.box.top)]
    return Layout([text_block(head)] if head else [], _ordered(kept, setting), rest)


def _stories(pieces: list[Piece], setting: Setting) -> list[list[Piece]]:
    """Each headline, or text without one, with the runs that follow from it."""
    story_of = {piece: [piece] for piece in pieces if piece.kind == "headline"}
    waiting = _column_by_column([piece for piece in pieces if piece.kind == "body"], setting)
    started: set[Piece] = set()

    def settle(run: Piece) -> None:
        if run in started:
            return
        started.add(run)
        # Text that widens past the end of a banner starts nearer the top of the tier than the text that it follows.
        above = max(_overhead(run, pieces, setting), key=lambda piece: piece.box.bottom, default=None)
        if (
            above
            and above.kind == "body"
            and run.box.top - above.box.bottom < setting.parameters.stories.text_gap * setting.size
        ):
            settle(above)
        resumed = re.match(setting.parameters.stories.resumption_words, simplified(run.lines[0].text))
        source = None if resumed else _source(run, pieces, story_of, setting)
        story_of[run] = story_of[source] if source else []
        story_of[run].append(run)

    for run in waiting:
        settle(run)
    return list({id(story): story for story in story_of.values()}.values())


def _column_by_column(runs: list[Piece], setting: Setting) -> list[Piece]:
    columns: list[list[Piece]] = []
    for run in sorted(runs, key=lambda run: run.box.left):
        if (
            columns
            and run.box.left - columns[-1][0].box.left < setting.parameters.stories.column_stagger * setting.size
        ):
            columns[-1].append(run)
        else:
            columns.append([run])
    return [run for column in columns for run in sorted(column, key=lambda run: run.box.top)]


def _overhead(run: Piece, pieces: list[Piece], setting: Setting) -> list[Piece]:
    p = setting.parameters.stories
    return [
        piece
        for piece in pieces
        if piece is not run
        and piece.box.bottom < run.box.top + p.overhead_overlap * setting.size
        and shared_width(piece.box, run.box) > p.overhead_width_share * min(piece.box.width, run.box.width)
        and not _is_stray(piece, setting)
    ]


def _is_stray(piece: Piece, setting: Setting) -> bool:
    """A few characters, or small type across the page's direction: no story runs through it."""
    along = sum(len(line.chars) for line in piece.lines if line.direction == setting.direction)
    return piece.kind == "body" and along < setting.parameters.stories.least_run_chars


def _source(run: Piece, pieces: list[Piece], known: dict[Piece, list[Piece]], setting: Setting) -> Piece | None:
    """The headline or the run that this run carries on from."""
    p = setting.parameters.stories
    size, box, tiers = setting.size, run.box, setting.direction == "vertical"
    overhead = _overhead(run, pieces, setting)
    above = max(overhead, key=lambda piece: piece.box.bottom, default=None)
    gap = (box.top - above.box.bottom) / size if above else float("inf")
    for piece in pieces:
        if (
            is_banner(piece, setting)
            and len(known[piece]) == 1
            and hangs_from(setting.box(run.lines[0]), piece.box, setting)
        ):
            return piece
    if (
        above
        and above.kind == "headline"
        and gap < p.headline_gap
        and not (tiers and framed_apart(above.box, box, setting))
    ):
        return above
    if above and above in known and above.kind == "body" and gap < p.text_gap and not setting.ruled_off(above.box, box):
        return above
    if before := _run_before(run, known, setting):
        return before
    # Text under a picture that stands under its headline.
    if above and above.kind == "picture" and gap < p.picture_gap:
        titles = [
            h for h in overhead if h.kind == "headline" and 0 <= above.box.top - h.box.bottom < p.picture_gap * size
        ]
        return max(titles, key=lambda piece: piece.box.bottom, default=None)
    return (
        above
        if above in known and gap < p.last_resort_gap and above and not setting.ruled_off(above.box, box)
        else None
    )


def _run_before(run: Piece, known: dict[Piece, list[Piece]], setting: Setting) -> Piece | None:
    """In the column before: the end of a story that is level with this run or, in tiers, has broken off."""
    p = setting.parameters.stories
    size, box = setting.size, run.box
    offers = []
    for piece, story in known.items():
        gap = (box.left - piece.box.right) / size
        if (
            gap < -p.column_overlap
            or piece.box.left > box.left - p.column_offset * size
            or (piece.kind == "headline" and len(story) > 1)
        ):
            continue
        level = shared_height(piece.box, box) / min(piece.box.height, box.height)
        is_last = all(_is_stray(later, setting) for later in story[story.index(piece) + 1 :])
        broken_off = piece.kind == "body" and is_last and _is_broken_off(piece, setting)
        tiers = setting.direction == "vertical"
        if gap > (p.broken_off_gutter if broken_off and not tiers else p.gutter) or (
            level <= 0 and not (tiers and broken_off)
        ):
            continue
        if not tiers and _is_fenced(piece.box, box, setting) and not broken_off:
            continue
        apart = max(-shared_height(piece.box, box), 0) / size
        merit = (
            max(level, 0)
            + p.merit_of_broken_off * broken_off
            + p.merit_of_last * is_last
            - p.cost_of_gutter * gap
            - p.cost_of_distance * apart
        )
        if apart > p.longest_tier or _is_stray(piece, setting) or (_is_stray(run, setting) and level <= 0):
            continue
        if apart and _is_walled(piece.box, box, setting):
            continue
        if merit > p.least_merit and (len(story) > 1 or piece.kind == "headline" or len(piece.lines) > 1):
            offers.append((merit - (piece.kind == "headline"), piece))
    return max(offers, key=lambda offer: offer[0])[1] if offers else None


def _is_broken_off(run: Piece, setting: Setting) -> bool:
    last = run.lines[-1]
    full = run.box.right - setting.box(last).right < setting.parameters.stories.full_line_slack * setting.size
    return len(run.lines) > 1 and full and last.text[-1] not in "。！？）)”」"


def _is_walled(before: Box, run: Box, setting: Setting) -> bool:
    """A rule through both tiers, such as the frame of a page, lies between them."""
    upper, lower = sorted((before, run), key=lambda box: box.top)
    between = [r for r in setting.rules if r.width > r.height and upper.bottom <= (r.top + r.bottom) / 2 <= lower.top]
    return any(
        all(setting.ruled_off(tier._replace(bottom=rule.top), tier._replace(top=rule.bottom)) for tier in (before, run))
        for rule in between
        if shared_width(rule, run) > 0
    )


def _is_fenced(left: Box, right: Box, setting: Setting) -> bool:
    gutter = Box(left.right, max(left.top, right.top), right.left, min(left.bottom, right.bottom))
    return any(rule.height > rule.width and rule.overlap(gutter) for rule in setting.rules)


def _article(story: list[Piece]) -> Article:
    headline = story[0].lines if story[0].kind == "headline" else []
    return Article(headline, [text_block(piece.lines) for piece in story if piece.kind == "body"])


def _is_article(article: Article, setting: Setting) -> bool:
    p = setting.parameters.stories
    titled = sum(is_han(char.text) for line in article.headline for char in line.chars) > 1
    resumed = re.match(p.resumption_words, simplified(article.text))
    if not titled and all(line.leftwards for block in article.body for line in block.lines):
        return False  # an imprint
    return sum(map(is_han, article.text)) >= (p.least_body_chars if titled or resumed else p.least_untitled_chars)


def _place(picture: Block, articles: list[Article], scraps: list[Article], setting: Setting) -> None:
    """Attaches the picture to its article, or lets it stand alone with its title and caption."""
    p = setting.parameters.illustrations
    size, box = setting.size, picture.box
    if min(box.width, box.height) < p.least_side * size:
        scraps.append(Article(pictures=[picture]))
        return

    def is_caption(article: Article) -> bool:
        own = article.box
        beneath = shared_width(own, box) > p.caption_share * own.width and not (
            setting.direction == "vertical" and article in articles
        )
        beside = shared_height(own, box) > p.caption_share * own.height and not (article.headline and article.body)
        if article.headline and article.body and own.top < box.top:
            return False  # a brief with its picture under it
        short = len(article.text) < p.caption_chars and not re.match(p.news_words, simplified(article.text[:8]))
        return short and not article.pictures and distance(own, box) < p.reach * size and (beneath or beside)

    caption = min(filter(is_caption, [*articles, *scraps]), key=lambda a: distance(a.box, box), default=None)
    if caption:
        (articles if caption in articles else scraps).remove(caption)
    owner = max(articles, key=lambda article: _claim(article, box, setting), default=None)
    if owner and _claim(owner, box, setting) > 0 and not (caption and caption.headline):
        owner.pictures.append(picture)
        owner.body += caption.body if caption else []
    else:
        articles.append(Article(caption.headline if caption else [], caption.body if caption else [], [picture], True))


def _claim(article: Article, picture: Box, setting: Setting) -> float:
    """How much of a picture lies in the article's rectangle, or flush with one whole side of it."""
    p = setting.parameters.illustrations
    if article.is_picture or distance(article.box, picture) > p.reach * setting.size:
        return 0
    own = article.box
    if (inside := own.overlap(picture) / picture.area) > p.inside_share:
        return 1 + inside
    level = shared_height(own, picture) / max(own.height, picture.height)
    beneath = shared_width(own, picture) / max(own.width, picture.width) if picture.top > own.top else 0
    return max(level, beneath) if max(level, beneath) > p.flush_share else 0


def _ordered(articles: list[Article], setting: Setting) -> list[Article]:
    """By where each starts: from the top, and in one band from the side on which reading begins."""
    bands: list[list[Article]] = []
    for article in sorted(articles, key=lambda article: article.blocks[0].box.top):
        if (
            bands
            and article.blocks[0].box.top - bands[-1][0].blocks[0].box.top
            < setting.parameters.stories.band_depth * setting.size
        ):
            bands[-1].append(article)
        else:
            bands.append([article])
    leftwards = setting.direction == "vertical"
    return [a for band in bands for a in sorted(band, key=lambda a: a.blocks[0].box.left, reverse=leftwards)]
