"""The pieces that articles are made of: headlines, and runs of body lines."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Literal

from chengpin.core.text import is_han, simplified
from chengpin.documents.articles.model import distance, shared_height, shared_width
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters
from chengpin.records import Block, Box, Direction, Line

_STOPS = re.compile("[，。、；]")
_SIZE_PER_STEP = 1.04
"""Type that is set solid is at most this much larger than the step between its characters."""


@dataclass(eq=False)
class Piece:
    kind: Literal["headline", "body", "picture"]
    box: Box
    """Turned along the page's direction."""
    lines: list[Line]
    picture: Block | None = None


@dataclass(frozen=True)
class Setting:
    """How a page is set."""

    direction: Direction
    size: float
    rules: list[Box]
    """Turned along the direction."""
    parameters: ArticleParameters = ARTICLES

    def box(self, line: Line) -> Box:
        return line.box.along(self.direction)

    def ruled_off(self, upper: Box, lower: Box) -> bool:
        """Whether a rule runs between two boxes, along most of the width that they share."""
        p = self.parameters.rules
        shared = Box(max(upper.left, lower.left), 0, min(upper.right, lower.right), 0)
        slack = p.slack * self.size
        covered = sum(
            max(shared_width(rule, shared), 0)
            for rule in self.rules
            if rule.width > rule.height and upper.bottom - slack <= (rule.top + rule.bottom) / 2 <= lower.top + slack
        )
        return covered > p.covered_share * shared.width > 0


def type_size(line: Line) -> float:
    """From the ink and, where that has spread or taken in a neighbour's, from the step between characters."""
    boxes = [char.box.along(line.direction) for char in line.chars]
    steps = [
        abs(after.left + after.right - before.left - before.right) / 2
        for (one, before), (other, after) in pairwise(zip(line.chars, boxes, strict=True))
        if is_han(one.text) and is_han(other.text)
    ]
    return min(line.size, _SIZE_PER_STEP * median(steps)) if len(steps) > 1 else line.size


def running_head(lines: list[Line], size: float, parameters: ArticleParameters = ARTICLES) -> list[Line]:
    """The date, the page number and whatever shares their row at the top of the page."""
    p = parameters.furniture
    if not lines:
        return []
    whole = Box.around(line.box for line in lines)
    marks = [
        line
        for line in lines
        if line.direction == "horizontal"
        and line.box.top < whole.top + max(p.head_depth_share * whole.height, p.head_depth * size)
        and not _STOPS.search(line.text)
        and re.search(p.running_head_words, simplified(line.text).replace(" ", ""))
    ]
    return [
        line
        for line in lines
        if line.box.height < p.head_tallest * size
        and (line.direction == "horizontal" or len(line.chars) < 3)
        and any(shared_height(line.box, mark.box) > p.head_level_share * mark.box.height for mark in marks)
    ]


def furniture(lines: list[Line], setting: Setting) -> list[Line]:
    """The date under a masthead, and the slogans and tariffs that run down the margins of a vertical page."""
    p = setting.parameters.furniture
    found = [
        line for line in lines if line.direction == "horizontal" and re.match(p.masthead_words, simplified(line.text))
    ]
    columns = [line for line in lines if line.direction == "vertical"]
    prose = [
        x.box
        for x in columns
        if len(x.chars) > p.prose_chars
        and x.confidence > p.prose_confidence
        and type_size(x) < p.prose_size * setting.size
    ]
    if setting.direction == "vertical" and prose:
        whole = Box.around(prose)
        left = [line for line in columns if line.box.right < whole.left]
        right = [line for line in columns if line.box.left > whole.right]
        for side in (left, right):
            if side and Box.around(line.box for line in side).height > p.margin_height_share * whole.height:
                found += side if Box.around(line.box for line in side).width < p.margin_width * setting.size else []
    return found


def pieces_of(lines: list[Line], setting: Setting) -> list[Piece]:
    p = setting.parameters.headlines
    ratios = [type_size(line) / setting.size for line in lines]
    larger = [
        line
        for line, ratio in zip(lines, ratios, strict=True)
        if ratio > p.least_size and line.confidence > p.least_confidence
    ]
    display = [line for line in larger if _is_display(line, larger, setting)]
    # Type that is only a little larger than the body is a 引题 or 副题 beside a headline, and else a crosshead.
    display += [
        line
        for line in larger
        if not any(line is other for other in display)
        and sum(map(is_han, line.text)) > p.deck_chars
        and not _STOPS.search(line.text)
        and any(_same_headline(line, other, setting) for other in display)
    ]
    headlines = [piece for piece in _headlines(display, setting) if not _is_crosshead(piece, lines, setting)]
    chosen = {id(line) for headline in headlines for line in headline.lines}
    runs = _runs([line for line in lines if id(line) not in chosen], headlines, setting)
    return [*headlines, *(run for run in runs if not _joins_a_headline(run, headlines, setting))]


def _is_crosshead(headline: Piece, lines: list[Line], setting: Setting) -> bool:
    """A word or two let into the start of a paragraph, whose first lines carry on from its end."""
    p = setting.parameters.headlines
    box = headline.box
    if (
        len(headline.lines) > 1
        or len(headline.lines[0].chars) > p.crosshead_chars
        or box.height > p.crosshead_size * setting.size
    ):
        return False
    beyond = box._replace(left=box.right, right=box.right + round(p.crosshead_gap * setting.size))
    fenced = any(rule.height > rule.width and rule.overlap(beyond) for rule in setting.rules)
    level = [
        x for x in lines if x is not headline.lines[0] and x.direction == "vertical" and setting.box(x).overlap(beyond)
    ]
    return setting.direction == "vertical" and not is_banner(headline, setting) and bool(level) and not fenced


def _is_display(line: Line, larger: list[Line], setting: Setting) -> bool:
    p = setting.parameters.headlines
    letters = sum(map(is_han, line.text))
    size = type_size(line)
    ratio = size / setting.size
    if letters < 3:
        return (
            ratio > (p.two_chars_size if letters == 2 else p.one_char_size)
            and letters >= len(line.chars) / p.short_chars_per_han
        )
    box = line.box.along(line.direction)
    alike = [
        other
        for other in larger
        if other.direction == line.direction
        and abs(type_size(other) - size) < p.prose_size_tolerance * size
        and shared_width(box, other.box.along(line.direction)) > p.prose_width_share * box.width
        and distance(line.box, other.box) < p.prose_distance * size
    ]
    if len(alike) > p.prose_lines and sum(bool(_STOPS.search(other.text)) for other in alike) > p.prose_stopped_lines:
        return False  # prose in large type
    return ratio > p.sure_size or (
        ratio > p.unpunctuated_size and letters > p.unpunctuated_chars and not _STOPS.search(line.text)
    )


def is_banner(piece: Piece, setting: Setting) -> bool:
    """A headline set across the page's direction."""
    return (
        piece.kind == "headline"
        and all(line.direction != setting.direction or len(line.chars) < 3 for line in piece.lines)
        and any(line.direction != setting.direction for line in piece.lines)
    )


def hangs_from(box: Box, banner: Box, setting: Setting) -> bool:
    p, size = setting.parameters.headlines, setting.size
    return -size < box.left - banner.right < p.banner_gap * size and shared_height(
        banner, box
    ) > p.banner_level_share * min(box.height, banner.height)


def _runs(lines: list[Line], headlines: list[Piece], setting: Setting) -> list[Piece]:
    """Lines that follow one another closely in one column."""
    size = setting.size
    runs: list[Piece] = []
    across = [line for line in lines if line.direction != setting.direction and len(line.chars) > 1]
    for line in sorted(across, key=lambda line: line.box.along(line.direction).top):
        box = setting.box(line)
        _extend(runs, next((run for run in runs if distance(run.box, box) < size), None), line, box)
    aside, runs = runs, []
    barriers = [setting.box(line) for headline in headlines for line in headline.lines]
    banners = [headline.box for headline in headlines if is_banner(headline, setting)]
    along = [line for line in lines if line.direction == setting.direction or len(line.chars) < 2]
    for line in sorted(along, key=lambda line: setting.box(line).top + setting.box(line).bottom):
        box = setting.box(line)
        followed = [run for run in runs if _follows(run, box, setting, barriers)]
        # The first line under a banner starts its article.
        for banner in (banner for banner in banners if hangs_from(box, banner, setting)):
            followed = [run for run in followed if run.box.top > banner.top - size and run.box.left > banner.left]
        _extend(runs, max(followed, key=lambda run: shared_width(run.box, box), default=None), line, box)
    for run in runs:
        run.lines = _by_rows(run.lines, setting)
    return [*(part for run in runs for part in _split_where_it_narrows(run, setting)), *aside]


def _follows(run: Piece, box: Box, setting: Setting, barriers: list[Box]) -> bool:
    p = setting.parameters.runs
    size, recent = setting.size, Box.around(map(setting.box, run.lines[-p.recent_lines :]))
    if box.top - recent.bottom > p.line_gap * size or shared_width(recent, box) < p.width_share * min(
        box.width, recent.width
    ):
        return False
    # A line that is much longer than those before it belongs to a wider column.
    if len(run.lines) > p.settled_lines and box.width > run.box.width + p.widening * size:
        return False
    if (
        box.left > recent.left + p.indent * size
        and box.width > p.indented_width_share * recent.width
        and recent.width > p.indented_run_width * size
    ):
        return False
    between = Box(box.left, recent.bottom, box.right, box.top)
    return not any(barrier.overlap(between) > p.barrier_thickness * size * between.width for barrier in barriers)


def _split_where_it_narrows(run: Piece, setting: Setting) -> list[Piece]:
    """A lead that is set across two columns goes on in one, and its box must not cover the other."""
    p = setting.parameters.runs
    boxes = [setting.box(line) for line in run.lines]
    wide = 1 + max(index for index, box in enumerate(boxes) if box.right > run.box.right - p.narrowing * setting.size)
    if len(boxes) - wide < p.narrow_lines:
        return [run]
    rest = Piece("body", Box.around(boxes[wide:]), run.lines[wide:])
    return [Piece("body", Box.around(boxes[:wide]), run.lines[:wide]), *_split_where_it_narrows(rest, setting)]


def _extend(pieces: list[Piece], piece: Piece | None, line: Line, box: Box) -> None:
    if piece:
        piece.lines.append(line)
        piece.box = Box.around([piece.box, box])
    else:
        pieces.append(Piece("body", box, [line]))


def _by_rows(lines: list[Line], setting: Setting) -> list[Line]:
    rows: list[list[Line]] = []
    for line in lines:
        box = setting.box(line)
        last = setting.box(rows[-1][-1]) if rows else None
        if last and shared_height(last, box) > setting.parameters.runs.row_level_share * min(last.height, box.height):
            rows[-1].append(line)
        else:
            rows.append([line])
    return [line for row in rows for line in sorted(row, key=lambda line: setting.box(line).left)]


def _headlines(lines: list[Line], setting: Setting) -> list[Piece]:
    groups: list[list[Line]] = []
    for line in lines:
        near = [group for group in groups if any(_same_headline(line, other, setting) for other in group)]
        groups = [*(group for group in groups if not any(group is one for one in near)), sum(near, [line])]
    headlines = [Piece("headline", Box.around(map(setting.box, group)), _in_order(group, setting)) for group in groups]
    for banner in [headline for headline in headlines if is_banner(headline, setting)]:
        under = [h for h in headlines if not is_banner(h, setting) and hangs_from(h.box, banner.box, setting)]
        if under and setting.direction == "vertical":
            # It names the subject of the headline beneath, and stays out of the box that the text follows from.
            under[0].lines = [*banner.lines, *under[0].lines]
            headlines.remove(banner)
    return headlines


def _same_headline(one: Line, other: Line, setting: Setting) -> bool:
    p = setting.parameters.headlines
    single = [line for line in (one, other) if len(line.chars) == 1]
    if one.direction != other.direction and not single:
        return False
    direction = max(one, other, key=lambda line: len(line.chars)).direction
    first, second = one.box.along(direction), other.box.along(direction)
    small, large = sorted([one.size, other.size])
    if shared_height(first, second) > p.row_level_share * min(first.height, second.height):
        return (
            small > p.row_size_share * large
            and -shared_width(first, second) < p.row_gap * small
            and not _parted(one, other, setting)
        )
    if (
        -shared_height(first, second) > p.leading_of_smaller * small + p.leading_of_larger * large
        or shared_width(first, second) < -p.stagger * small
    ):
        return False
    upper, lower = sorted((setting.box(one), setting.box(other)), key=lambda box: box.top)
    return not framed_apart(upper, lower, setting)


def framed_apart(upper: Box, lower: Box, setting: Setting) -> bool:
    """A rule within a headline is no longer than its lines. One that runs on past both is a frame's."""
    both, reach = Box.around([upper, lower]), round(setting.parameters.rules.frame_overrun * setting.size)
    ends = [
        both._replace(left=both.left - reach, right=both.left),
        both._replace(left=both.right, right=both.right + reach),
    ]
    return setting.ruled_off(upper, lower) and any(
        setting.ruled_off(end._replace(bottom=upper.bottom), end._replace(top=lower.top)) for end in ends
    )


def _parted(one: Line, other: Line, setting: Setting) -> bool:
    """Two headlines in one row, with a rule between them or each too long to be a piece of the other."""
    p = setting.parameters.headlines
    first, second = sorted((setting.box(one), setting.box(other)))
    gap = first._replace(left=first.right, right=second.left)
    long = min(len(one.chars), len(other.chars)) > p.whole_chars and gap.width > p.whole_gap * one.size
    return long or any(rule.height > rule.width and rule.overlap(gap) for rule in setting.rules)


def _in_order(lines: list[Line], setting: Setting) -> list[Line]:
    longest = max(lines, key=lambda line: len(line.chars))
    own = Setting(longest.direction, longest.size, [], setting.parameters)
    if longest.leftwards:
        return _by_rows(sorted(lines, key=lambda line: -line.box.top - line.box.bottom), own)[::-1]
    return _by_rows(sorted(lines, key=lambda line: own.box(line).top + own.box(line).bottom), own)


def _joins_a_headline(run: Piece, headlines: list[Piece], setting: Setting) -> bool:
    """Adds a lone line of small type without a stop to the headline beside it, as its 引题 or 副题."""
    p = setting.parameters.headlines
    line = run.lines[0]
    if (
        len(run.lines) > 1
        or not p.small_deck_least_chars <= sum(map(is_han, line.text)) <= p.small_deck_most_chars
        or re.search("[，。、；（(]", line.text)
    ):
        return False
    if line.confidence < p.small_deck_confidence:
        return False
    for headline in headlines:
        if any(other.direction == line.direction and _same_headline(line, other, setting) for other in headline.lines):
            headline.lines = _in_order([*headline.lines, line], setting)
            headline.box = Box.around([headline.box, run.box])
            return True
    return False
