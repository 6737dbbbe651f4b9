"""From a page's lines to its articles, its adverts and its furniture."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from chengpin.core.text import is_han
from chengpin.documents.articles.composing import Cast, Placed, composed, in_page_order, with_shared_columns
from chengpin.documents.articles.design import Design
from chengpin.documents.articles.graph import graph_of
from chengpin.documents.articles.grouping import Group, grouped
from chengpin.documents.articles.model import Article, distance
from chengpin.documents.articles.names import is_name
from chengpin.documents.articles.network import Opinion, opinion_of
from chengpin.documents.articles.overruling import overruled
from chengpin.documents.articles.panels import whole_rules
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters
from chengpin.documents.articles.pieces import Piece, Setting, pieces_of, type_size
from chengpin.documents.articles.roles import ROLES, Role
from chengpin.records import Block, Box, Direction, Line

_ASIDE = [ROLES.index("furniture"), ROLES.index("advert")]
_OF_TEXT = [role for role in ROLES if role not in ("picture", "furniture", "advert")]


@dataclass(frozen=True)
class Layout:
    """Every line and picture of a page is in just one of these."""

    head: list[Block]
    """The masthead, running heads, teasers and the imprint."""
    articles: list[Article]
    rest: list[Block]
    """What was found no place: scraps, ornaments, and headlines without text."""
    adverts: list[Block] = field(default_factory=list)
    doubtful: list[Block] = field(default_factory=list)
    """Those of `head` and `adverts` that are prose, and might be an article's."""


def cut_up(
    lines: Sequence[Line],
    pictures: Sequence[Block],
    rules: Sequence[Box],
    direction: Direction,
    parameters: ArticleParameters = ARTICLES,
    tints: Sequence[Box] = (),
) -> tuple[list[Piece], Setting]:
    sizes = sorted(size for line in lines for size in [type_size(line)] * len(line.chars))
    size = max(sizes[len(sizes) * parameters.body_percentile // 100], 1) if sizes else 1.0
    whole = whole_rules(rules, [picture.box for picture in pictures], size, parameters.grouping.rule_break)
    turned = [rule.along(direction) for rule in whole]
    setting = Setting(direction, size, turned, parameters, [tint.along(direction) for tint in tints])
    pieces = pieces_of(lines, setting)
    return [*pieces, *(Piece("picture", picture.box.along(direction), [], picture) for picture in pictures)], setting


def assemble(
    lines: list[Line],
    pictures: list[Block],
    rules: list[Box],
    direction: Direction,
    parameters: ArticleParameters = ARTICLES,
    tints: Sequence[Box] = (),
    design: Design | None = None,
) -> Layout:
    """`design` is fitted to this page."""
    pieces, setting = cut_up(lines, pictures, rules, direction, parameters, tints)
    if not pieces:
        return Layout([], [], [])
    opinion = overruled(opinion_of(graph_of(pieces, setting)), pieces, setting, design)
    weights = [1.0 if piece.picture else min(len(piece.text) / 20, 1) for piece in pieces]

    def cast_of(group: Group) -> Cast:
        placed = [_placed(pieces[index], opinion, index, setting) for index in group.members]
        if not any(own.role in ("body", "picture") for own in placed):
            placed = [replace(own, role="body") if own.role == "caption" else own for own in placed]
        return Cast(placed, setting)

    def aside(group: Group) -> tuple[float, float]:
        """The probabilities that it is furniture, and an advert."""
        bulk = [max(len(pieces[index].text), 4) ** 0.75 for index in group.members]
        furniture, advert = np.average(opinion.roles[group.members][:, _ASIDE], 0, bulk).tolist()
        return furniture, advert

    def is_orphan(group: Group) -> bool:
        cast = cast_of(group)
        # It has a headline and something under it, or is a picture with a caption.
        is_whole = (
            (cast.text or cast.pictures)
            if cast.having("title")
            else cast.pictures and cast.having("caption") and not cast.text
        )
        return sum(aside(group)) < 0.5 and not is_whole and not cast.is_resumed

    layout, p = Layout([], [], []), parameters.grouping
    set_aside: list[Box] = []
    for group in grouped(opinion, weights, is_orphan, p):
        cast, (furniture, advert) = cast_of(group), aside(group)
        # To leave out an article is worse than to list an advert.
        prose = sum(len(x.piece.text) for x in cast.placed if x.piece.kind == "body" and "。" in x.piece.text)
        if furniture + advert >= (p.sure_aside if prose > p.long_prose_chars else 0.5):
            for index, placed in zip(group.members, cast.placed, strict=True):
                furniture, advert = opinion.roles[index, _ASIDE].tolist()
                (layout.head if furniture > advert else layout.adverts).append(placed.block)
                if furniture + advert < p.sure_aside and len(placed.piece.text) >= p.prose_chars:
                    layout.doubtful.append(placed.block)
            set_aside += [placed.block.box for placed in cast.placed if len(cast.placed) > 1]
        elif _is_item(cast):
            strays = _strays(cast)
            layout.rest.extend(placed.block for placed in strays)
            cast = Cast([placed for placed in cast.placed if placed not in strays], setting)
            layout.articles.append(composed(cast, group.confidence * (1 - furniture - advert)))
        else:
            layout.rest.extend(placed.block for placed in cast.placed)
    for article in layout.articles:
        whole, own = article.box, [block.box for block in article.blocks]
        article.beside = [box for box in set_aside if whole.holds(box) and not any(other.holds(box) for other in own)]
    for blocks in (layout.head, layout.adverts, layout.rest):
        blocks.sort(
            key=lambda block: (block.box.along(direction).top // (2 * setting.size), block.box.along(direction))
        )
    layout.articles[:] = in_page_order(with_shared_columns(layout.articles, setting), setting)
    return layout


def _placed(piece: Piece, opinion: Opinion, index: int, setting: Setting) -> Placed:
    """With the likeliest role that it can have in an article."""
    odds: dict[Role, float] = dict(zip(ROLES, opinion.roles[index].tolist(), strict=True))
    role: Role = "picture" if piece.picture else max(_OF_TEXT, key=odds.__getitem__)
    is_small = (
        min(piece.size, piece.box.width, piece.box.height) < setting.parameters.grouping.largest_name * setting.size
    )
    if role in ("column", "deck") and is_small and is_name(piece.text.replace(" ", "")):
        role = "byline"
    return Placed(piece, role, odds)


def _strays(cast: Cast) -> list[Placed]:
    """Labels and scraps that are far from the rest, and would stretch the article's bounds."""
    reach = cast.setting.parameters.grouping.stray * cast.setting.size
    near = [x for x in cast.placed if x.role in ("title", "picture") or len(x.piece.text) > 12] or list(cast.placed)
    for member in near:
        near += [x for x in cast.placed if x not in near and distance(x.piece.box, member.piece.box) < reach]
    whole = Box.around(placed.piece.box for placed in near)
    return [placed for placed in cast.placed if placed not in near and not whole.holds(placed.piece.box)]


def _is_item(cast: Cast) -> bool:
    p, titled = cast.setting.parameters.grouping, cast.having("title") or cast.is_resumed
    least = p.least_body_chars if titled else p.least_untitled_chars
    return bool(cast.pictures) or sum(map(is_han, cast.text)) >= least
