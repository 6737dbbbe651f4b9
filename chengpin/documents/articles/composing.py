"""Making an article of its pieces, and putting pieces and articles in reading order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from chengpin.core.text import is_han
from chengpin.documents.articles.cues import DATELINE, RESUMPTION, plain
from chengpin.documents.articles.model import Article, distance, shared_height, shared_width, text_block
from chengpin.documents.articles.panels import panel_around
from chengpin.documents.articles.pieces import Piece, Setting
from chengpin.documents.articles.roles import Role
from chengpin.records import Block, Box, Direction, Label, Line


@dataclass(eq=False)
class Placed:
    piece: Piece
    role: Role
    odds: Mapping[Role, float]

    @cached_property
    def block(self) -> Block:
        return self.piece.picture or text_block(self.piece.lines)


@dataclass(frozen=True)
class Cast:
    """The pieces of one item."""

    placed: list[Placed]
    setting: Setting

    def having(self, *roles: Role) -> list[Placed]:
        return [placed for placed in self.placed if placed.role in roles]

    @property
    def text(self) -> str:
        return "".join(placed.piece.text for placed in self.having("body"))

    @property
    def is_resumed(self) -> bool:
        """It goes on from another page, and needs no headline."""
        return bool(RESUMPTION.match(plain(self.text[:8])))

    @property
    def pictures(self) -> list[Placed]:
        """Without the ornaments."""
        least = self.setting.parameters.grouping.least_picture * self.setting.size
        return [x for x in self.having("picture") if min(x.piece.box.width, x.piece.box.height) >= least]


def composed(cast: Cast, confidence: float) -> Article:
    setting, p = cast.setting, cast.setting.parameters.grouping
    title, decks = _headline(cast)
    column = _nearest_cluster(cast.having("column"), title, setting) if title else cast.having("column")
    if title and not column:
        # Display type that is level with the headline and apart from it is the emblem of a column.
        level = [x for x in cast.having("title", "deck") if x not in (*title, *decks) and len(x.piece.text) < 14]
        reach = Box.around(x.piece.box for x in (*title, *decks)).grown(round(2 * setting.size))
        column = _nearest_cluster([x for x in level if shared_height(x.piece.box, reach) > 0], title, setting)
    pictures = [placed.block.model_copy(update={"lines": []}) for placed in cast.having("picture")]
    apart = []
    for placed in cast.having("caption", "byline"):
        box = placed.block.box
        home = next((own for own in pictures if own.box.overlap(box) > p.on_picture_share * box.area), None)
        if home:
            home.lines.extend(placed.piece.lines)
        else:
            apart.append(placed)
    taken = {*title, *decks, *column, *cast.having("caption", "byline", "picture")}
    text = [x for x in cast.placed if x not in taken] + [x for x in apart if x.role == "byline"]
    captions = sorted((x for x in apart if x.role == "caption"), key=lambda placed: placed.block.box.top)
    large = [placed.block.box for placed in cast.pictures]
    sure = min((x.odds["title"] for x in title), default=0.5) * min((1 - x.odds["title"] for x in decks), default=1)
    legible = min((char.confidence for x in title for line in x.piece.lines for char in line.chars), default=1)
    return Article(
        headline=_lines([*title, *decks]),
        body=[*_in_text_order(text, setting), *map(_labelled, captions)],
        pictures=[picture for picture in pictures if picture.box in large],
        is_picture=_is_picture(cast),
        title=_lines(title),
        column=_lines(column),
        ornaments=[picture for picture in pictures if picture.box not in large],
        confidence=confidence * sure * legible**0.5,
    )


def _is_picture(cast: Cast) -> bool:
    """It stands alone, with at most a title and a caption."""
    p, letters = cast.setting.parameters.grouping, sum(map(is_han, cast.text))
    if not cast.pictures or cast.is_resumed:
        return False
    if any(DATELINE.match(placed.piece.text) for placed in cast.having("body")):
        return False
    # A caption is under or beside its picture. What stands between a headline and the picture is a story.
    top = min(placed.block.box.top for placed in cast.pictures)
    above = [x for x in cast.having("body", "caption") if x.block.box.bottom <= top and "。" in x.piece.text]
    if any(title.block.box.bottom <= text.block.box.top for title in cast.having("title") for text in above):
        return False
    share = sum(x.piece.box.area for x in cast.pictures) / Box.around(x.piece.box for x in cast.placed).area
    return letters < (p.caption_chars if share > p.picture_share else p.least_untitled_chars)


def _headline(cast: Cast) -> tuple[list[Placed], list[Placed]]:
    """The 标题, and the 引题 and 副题 beside it. Display type elsewhere in the text is a crosshead."""
    heads = [x for x in cast.having("title", "deck", "crosshead", "column") if any(map(str.isalnum, x.piece.text))]
    offers = [x for x in heads if x.role == "title"] or [x for x in heads if x.odds["title"] + x.odds["deck"] > 0.3]
    offers = offers or [x for x in heads if x.role == "column"]
    if not offers:
        return [], []
    main = max(offers, key=lambda x: (x.odds["title"] + 0.1) * x.piece.size * min(len(x.piece.text), 12) ** 0.5)
    whole = _nearest_cluster([main, *(x for x in cast.having("title", "deck") if x is not main)], [main], cast.setting)
    least = cast.setting.parameters.grouping.title_size_share * max(line.size for line in main.piece.lines)
    title = [x for x in whole if x is main or (x.role == "title" and max(y.size for y in x.piece.lines) >= least)]
    return title, [placed for placed in whole if placed not in title]


def _nearest_cluster(offers: list[Placed], start: list[Placed], setting: Setting) -> list[Placed]:
    """The one nearest the start, and all that hang together with it."""
    cluster = sorted(offers, key=lambda x: distance(x.piece.box, start[0].piece.box) - (x in start))[:1]
    for member in cluster:
        reach = 2 * setting.size + min(member.piece.size, 3 * setting.size)
        cluster += [x for x in offers if x not in cluster and distance(x.piece.box, member.piece.box) < reach]
    return cluster


def _lines(heads: Sequence[Placed]) -> list[Line]:
    """A banner across the tops of a headline's columns comes first."""
    lines = [line for placed in heads for line in placed.piece.lines]
    if not lines:
        return []
    main = max(lines, key=lambda line: line.size * min(len(line.chars), 3))
    along = [line for line in lines if line.direction == main.direction or len(line.chars) < 2]
    across = [line for line in lines if line.direction != main.direction and len(line.chars) > 1]
    ordered = by_rows(along, main.direction, main.leftwards)
    if not across:
        return ordered
    others = by_rows(across, across[0].direction, across[0].leftwards)
    return [*others, *ordered] if others[0].box.top <= main.box.top else [*ordered, *others]


def by_rows(lines: Sequence[Line], direction: Direction, leftwards: bool = False) -> list[Line]:
    rows: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: line.box.along(direction).centre[1]):
        box, last = line.box.along(direction), rows[-1][-1].box.along(direction) if rows else None
        if last and shared_height(last, box) > min(last.height, box.height) / 2:
            rows[-1].append(line)
        else:
            rows.append([line])
    return [x for row in rows for x in sorted(row, key=lambda line: line.box.along(direction).left, reverse=leftwards)]


def _labelled(placed: Placed) -> Block:
    is_plain = placed.role not in ("caption", "byline", "crosshead")
    return placed.block if is_plain else placed.block.model_copy(update={"label": Label(name=placed.role)})


def _in_text_order(text: list[Placed], setting: Setting) -> list[Block]:
    """Column by column. Text that spans columns comes after what is above it, and before what is below."""
    if not text:
        return []
    direction = max(text, key=lambda placed: len(placed.piece.text)).piece.lines[0].direction
    blocks: list[Block] = []
    for placed in sorted(text, key=lambda placed: -placed.block.box.area):
        box = placed.block.box
        # A scrap of a line, or a line that had no stops, goes back into its run.
        home = next((b for b in blocks if b.box.overlap(box) > box.area / 2 and not b.label), None)
        if home and placed.piece.kind == "headline" and placed.role != "byline":
            home.lines = by_rows([*home.lines, *placed.piece.lines], direction)
            home.box = Box.around([home.box, box])
        else:
            blocks.append(_labelled(placed))
    boxes, slack = [block.box.along(direction) for block in blocks], setting.size

    def precedes(one: Box, other: Box) -> bool:
        if shared_width(one, other) > min(slack, one.width / 2, other.width / 2):
            return one.top + one.bottom < other.top + other.bottom
        spanning = (x for x in boxes if min(shared_width(x, one), shared_width(x, other)) > slack)
        return one.left < other.left and not any(other.centre[1] < x.centre[1] < one.centre[1] for x in spanning)

    earlier = [{i for i, one in enumerate(boxes) if i != j and precedes(one, other)} for j, other in enumerate(boxes)]
    order: list[int] = []
    while left := [index for index in range(len(boxes)) if index not in order]:
        order.append(min(left, key=lambda index: (len(earlier[index].difference(order)), boxes[index].top)))
    return [blocks[index] for index in order]


def with_shared_columns(articles: list[Article], setting: Setting) -> list[Article]:
    """A column's name at the head of a frame or a tint holds for every article in it."""
    boxes = [article.box.along(setting.direction) for article in articles]
    for named, box in zip(articles, boxes, strict=True):
        panel = named.column and panel_around(box, setting.rules, setting.tints, setting.size)
        if not panel:
            continue
        inside = [a for a, own in zip(articles, boxes, strict=True) if panel.overlap(own) > 0.85 * own.area]
        is_first = box.top <= min(own.box.along(setting.direction).top for own in [named, *inside])
        if is_first and sum(bool(article.column) for article in inside) == 1 and len(inside) < max(len(articles), 4):
            for article in inside:
                article.under = named.column
    return articles


def in_page_order(articles: list[Article], setting: Setting) -> list[Article]:
    """By where each starts: from the top, and in one band from the side on which reading begins."""

    def start(article: Article) -> Box:
        return article.blocks[0].box

    bands: list[list[Article]] = []
    for article in sorted(articles, key=lambda article: start(article).top):
        if (
            bands
            and start(article).top - start(bands[-1][0]).top < setting.parameters.grouping.band_depth * setting.size
        ):
            bands[-1].append(article)
        else:
            bands.append([article])
    leftwards = setting.direction == "vertical"
    return [article for band in bands for article in sorted(band, key=lambda a: start(a).left, reverse=leftwards)]
