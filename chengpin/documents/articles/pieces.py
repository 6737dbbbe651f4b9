"""The pieces that articles are made of: headlines, and runs of body lines."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Literal

from chengpin.core.text import is_han, simplified
from chengpin.documents.articles.model import distance, shared_height, shared_width
from chengpin.records import Block, Box, Direction, Line

_RUNNING_HEAD = re.compile(
    r"第.{1,3}版$|星期[一二三四五六日天]|民国.{1,4}年.{1,3}月|责任编辑|版式设计|^\d{4}[年.]\d\d?[月.]\d\d?日?$"
)
_DATE_LINE = re.compile(
    r"(中华)?民国.{1,4}年.{1,3}月.{1,3}日$|本报创.{0,3}民国|星期.$|今日.{1,2}[张版]|.?第.{1,8}[号期]\W?$"
)
_STOPS = re.compile("[，。、；]")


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

    def box(self, line: Line) -> Box:
        return line.box.along(self.direction)

    def ruled_off(self, upper: Box, lower: Box) -> bool:
        """Whether a rule runs between two boxes, along most of the width that they share."""
        shared = Box(max(upper.left, lower.left), 0, min(upper.right, lower.right), 0)
        slack = 0.15 * self.size
        covered = sum(
            max(shared_width(rule, shared), 0)
            for rule in self.rules
            if rule.width > rule.height and upper.bottom - slack <= (rule.top + rule.bottom) / 2 <= lower.top + slack
        )
        return covered > 0.6 * shared.width > 0


def type_size(line: Line) -> float:
    """From the ink and, where that has spread or taken in a neighbour's, from the step between characters."""
    boxes = [char.box.along(line.direction) for char in line.chars]
    steps = [
        abs(after.left + after.right - before.left - before.right) / 2
        for (one, before), (other, after) in pairwise(zip(line.chars, boxes, strict=True))
        if is_han(one.text) and is_han(other.text)
    ]
    return min(line.size, 1.04 * median(steps)) if len(steps) > 1 else line.size


def running_head(lines: list[Line], size: float) -> list[Line]:
    """The date, the page number and whatever shares their row at the top of the page."""
    if not lines:
        return []
    whole = Box.around(line.box for line in lines)
    marks = [
        line
        for line in lines
        if line.direction == "horizontal"
        and line.box.top < whole.top + max(0.03 * whole.height, 3 * size)
        and not _STOPS.search(line.text)
        and _RUNNING_HEAD.search(simplified(line.text).replace(" ", ""))
    ]
    return [
        line
        for line in lines
        if line.box.height < 5 * size
        and (line.direction == "horizontal" or len(line.chars) < 3)
        and any(shared_height(line.box, mark.box) > 0.4 * mark.box.height for mark in marks)
    ]


def furniture(lines: list[Line], setting: Setting) -> list[Line]:
    """The date under a masthead, and the slogans and tariffs that run down the margins of a vertical page."""
    found = [line for line in lines if line.direction == "horizontal" and _DATE_LINE.match(simplified(line.text))]
    columns = [line for line in lines if line.direction == "vertical"]
    prose = [x.box for x in columns if len(x.chars) > 5 and x.confidence > 0.7 and type_size(x) < 1.1 * setting.size]
    if setting.direction == "vertical" and prose:
        whole = Box.around(prose)
        left = [line for line in columns if line.box.right < whole.left]
        right = [line for line in columns if line.box.left > whole.right]
        for side in (left, right):
            if side and Box.around(line.box for line in side).height > 0.7 * whole.height:
                found += side if Box.around(line.box for line in side).width < 4 * setting.size else []
    return found


def pieces_of(lines: list[Line], setting: Setting) -> list[Piece]:
    ratios = [type_size(line) / setting.size for line in lines]
    larger = [line for line, ratio in zip(lines, ratios, strict=True) if ratio > 1.1 and line.confidence > 0.55]
    display = [line for line in larger if _is_display(line, larger, setting)]
    # Type that is only a little larger than the body is a 引题 or 副题 beside a headline, and else a crosshead.
    display += [
        line
        for line in larger
        if not any(line is other for other in display)
        and sum(map(is_han, line.text)) > 2
        and not _STOPS.search(line.text)
        and any(_same_headline(line, other, setting) for other in display)
    ]
    headlines = [piece for piece in _headlines(display, setting) if not _is_crosshead(piece, lines, setting)]
    chosen = {id(line) for headline in headlines for line in headline.lines}
    runs = _runs([line for line in lines if id(line) not in chosen], headlines, setting)
    return [*headlines, *(run for run in runs if not _joins_a_headline(run, headlines, setting))]


def _is_crosshead(headline: Piece, lines: list[Line], setting: Setting) -> bool:
    """A word or two let into the start of a paragraph, whose first lines carry on from its end."""
    box = headline.box
    if len(headline.lines) > 1 or len(headline.lines[0].chars) > 4 or box.height > 2 * setting.size:
        return False
    beyond = box._replace(left=box.right, right=box.right + round(1.5 * setting.size))
    fenced = any(rule.height > rule.width and rule.overlap(beyond) for rule in setting.rules)
    level = [
        x for x in lines if x is not headline.lines[0] and x.direction == "vertical" and setting.box(x).overlap(beyond)
    ]
    return setting.direction == "vertical" and not is_banner(headline, setting) and bool(level) and not fenced


def _is_display(line: Line, larger: list[Line], setting: Setting) -> bool:
    letters = sum(map(is_han, line.text))
    size = type_size(line)
    ratio = size / setting.size
    if letters < 3:
        return ratio > (1.45 if letters == 2 else 1.8) and letters >= len(line.chars) / 4
    box = line.box.along(line.direction)
    alike = [
        other
        for other in larger
        if other.direction == line.direction
        and abs(type_size(other) - size) < 0.12 * size
        and shared_width(box, other.box.along(line.direction)) > 0.5 * box.width
        and distance(line.box, other.box) < 4 * size
    ]
    if len(alike) > 3 and sum(bool(_STOPS.search(other.text)) for other in alike) > 1:
        return False  # prose in large type
    return ratio > 1.33 or (ratio > 1.14 and letters > 3 and not _STOPS.search(line.text))


def is_banner(piece: Piece, setting: Setting) -> bool:
    """A headline set across the page's direction."""
    return (
        piece.kind == "headline"
        and all(line.direction != setting.direction or len(line.chars) < 3 for line in piece.lines)
        and any(line.direction != setting.direction for line in piece.lines)
    )


def hangs_from(box: Box, banner: Box, size: float) -> bool:
    return -size < box.left - banner.right < 2.5 * size and shared_height(banner, box) > 0.4 * min(
        box.height, banner.height
    )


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
        for banner in (banner for banner in banners if hangs_from(box, banner, size)):
            followed = [run for run in followed if run.box.top > banner.top - size and run.box.left > banner.left]
        _extend(runs, max(followed, key=lambda run: shared_width(run.box, box), default=None), line, box)
    for run in runs:
        run.lines = _by_rows(run.lines, setting)
    return [*(part for run in runs for part in _split_where_it_narrows(run, setting)), *aside]


def _follows(run: Piece, box: Box, setting: Setting, barriers: list[Box]) -> bool:
    size, recent = setting.size, Box.around(map(setting.box, run.lines[-3:]))
    if box.top - recent.bottom > 1.3 * size or shared_width(recent, box) < 0.6 * min(box.width, recent.width):
        return False
    # A line that is much longer than those before it belongs to a wider column.
    if len(run.lines) > 2 and box.width > run.box.width + 3 * size:
        return False
    if box.left > recent.left + 3.5 * size and box.width > 0.3 * recent.width and recent.width > 14 * size:
        return False
    between = Box(box.left, recent.bottom, box.right, box.top)
    return not any(barrier.overlap(between) > 0.4 * size * between.width for barrier in barriers)


def _split_where_it_narrows(run: Piece, setting: Setting) -> list[Piece]:
    """A lead that is set across two columns goes on in one, and its box must not cover the other."""
    boxes = [setting.box(line) for line in run.lines]
    wide = 1 + max(index for index, box in enumerate(boxes) if box.right > run.box.right - 3.5 * setting.size)
    if len(boxes) - wide < 3:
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
        if last and shared_height(last, box) > 0.5 * min(last.height, box.height):
            rows[-1].append(line)
        else:
            rows.append([line])
    return [line for row in rows for line in sorted(row, key=lambda line: setting.box(line).left)]


def _headlines(lines: list[Line], setting: Setting) -> list[Piece]:
    groups: list[list[Line]] = []
    for line in lines:
        near = [group for group in groups if any(_same_headline(line, other, setting) for other in group)]
        groups = [*(group for group in groups if not any(group is one for one in near)), sum(near, [line])]
    headlines = [Piece("headline", Box.around(map(setting.box, group)), _in_order(group)) for group in groups]
    for banner in [headline for headline in headlines if is_banner(headline, setting)]:
        under = [h for h in headlines if not is_banner(h, setting) and hangs_from(h.box, banner.box, setting.size)]
        if under and setting.direction == "vertical":
            # It names the subject of the headline beneath, and stays out of the box that the text follows from.
            under[0].lines = [*banner.lines, *under[0].lines]
            headlines.remove(banner)
    return headlines


def _same_headline(one: Line, other: Line, setting: Setting) -> bool:
    single = [line for line in (one, other) if len(line.chars) == 1]
    if one.direction != other.direction and not single:
        return False
    direction = max(one, other, key=lambda line: len(line.chars)).direction
    first, second = one.box.along(direction), other.box.along(direction)
    small, large = sorted([one.size, other.size])
    if shared_height(first, second) > 0.6 * min(first.height, second.height):
        return small > 0.75 * large and -shared_width(first, second) < 1.1 * small and not _parted(one, other, setting)
    if -shared_height(first, second) > 0.9 * small + 0.1 * large or shared_width(first, second) < -0.3 * small:
        return False
    upper, lower = sorted((setting.box(one), setting.box(other)), key=lambda box: box.top)
    return not framed_apart(upper, lower, setting)


def framed_apart(upper: Box, lower: Box, setting: Setting) -> bool:
    """A rule within a headline is no longer than its lines. One that runs on past both is a frame's."""
    both, reach = Box.around([upper, lower]), round(2 * setting.size)
    ends = [
        both._replace(left=both.left - reach, right=both.left),
        both._replace(left=both.right, right=both.right + reach),
    ]
    return setting.ruled_off(upper, lower) and any(
        setting.ruled_off(end._replace(bottom=upper.bottom), end._replace(top=lower.top)) for end in ends
    )


def _parted(one: Line, other: Line, setting: Setting) -> bool:
    """Two headlines in one row, with a rule between them or each too long to be a piece of the other."""
    first, second = sorted((setting.box(one), setting.box(other)))
    gap = first._replace(left=first.right, right=second.left)
    long = min(len(one.chars), len(other.chars)) > 3 and gap.width > 0.5 * one.size
    return long or any(rule.height > rule.width and rule.overlap(gap) for rule in setting.rules)


def _in_order(lines: list[Line]) -> list[Line]:
    longest = max(lines, key=lambda line: len(line.chars))
    own = Setting(longest.direction, longest.size, [])
    if longest.leftwards:
        return _by_rows(sorted(lines, key=lambda line: -line.box.top - line.box.bottom), own)[::-1]
    return _by_rows(sorted(lines, key=lambda line: own.box(line).top + own.box(line).bottom), own)


def _joins_a_headline(run: Piece, headlines: list[Piece], setting: Setting) -> bool:
    """Adds a lone line of small type without a stop to the headline beside it, as its 引题 or 副题."""
    line = run.lines[0]
    if len(run.lines) > 1 or not 3 <= sum(map(is_han, line.text)) <= 30 or re.search("[，。、；（(]", line.text):
        return False
    if line.confidence < 0.75:
        return False
    for headline in headlines:
        if any(other.direction == line.direction and _same_headline(line, other, setting) for other in headline.lines):
            headline.lines = _in_order([*headline.lines, line])
            headline.box = Box.around([headline.box, run.box])
            return True
    return False
