"""Ink that is claimed twice: by a row and a column, by a rule and a line, or by a picture and text."""

from collections.abc import Sequence

from chengpin.core.parameters import Parameters
from chengpin.core.text import is_han
from chengpin.documents.articles.pieces import type_size
from chengpin.ocr.engines.words import WORDS, WordChoice, sense
from chengpin.records import Box, Direction, Line


class Overlaps(Parameters):
    words: WordChoice = WORDS
    body_type: float = 1.12
    """Type up to this many times the body's size is body type."""
    largest_across: float = 1.3
    """A line that is read across a grid of it seems up to so many times as large."""
    fewest_across: int = 3
    """A line of such type across the page's direction needs this many Han characters,"""
    least_sense: float = 1.5
    """each of them less strange by this much in its words than alone."""
    sound: float = 0.65
    """The ink of a line with less confidence may have been cut wrongly, and is looked at again."""
    taken: float = 0.6
    """A character with more than this share of its area on a better line is that line's."""
    least_left: float = 0.5
    """A line that is left with less than this share of its characters is dropped."""
    rule_in_type: float = 0.6
    """A rule with more than this share of its area on sound lines is their strokes."""
    rule_break: float = 0.5
    """In sizes of the body type: how far a rule is taken to go on from its ends."""
    rule_in_picture: float = 0.8
    """A rule with more than this share of its area in pictures is an edge that they show,"""
    picture_edge: float = 0.3
    """or their own, which reaches so many sizes of the body type beyond them."""


OVERLAPS = Overlaps()


def cuts_across(line: Line, size: float, direction: Direction, p: Overlaps = OVERLAPS) -> bool:
    """Type set solid is a grid, which the detector may take the wrong way. What is read so makes no words."""
    text = "".join(filter(is_han, line.text))
    if line.direction == direction or not text or type_size(line) > p.largest_across * size:
        return False
    return len(text) < p.fewest_across or sense(text, p.words) < p.least_sense * len(text)


def without_repeats(lines: Sequence[Line], settled: Sequence[Line] = (), p: Overlaps = OVERLAPS) -> list[Line]:
    """Where rows meet columns the same ink is found in both. The line that reads better keeps it."""
    kept = list(settled)
    for line in sorted(lines, key=lambda line: -len(line.chars) * line.confidence**2):
        near = [other.box for other in kept if other.box.overlap(line.box)]
        own = [c for c in line.chars if not any(box.overlap(c.box) > p.taken * max(c.box.area, 1) for box in near)]
        if len(own) == len(line.chars):
            kept.append(line)
        elif len(own) >= p.least_left * len(line.chars) and any(char.text.isalnum() for char in own):
            own = own[own[0].text == " " : len(own) - (own[-1].text == " ")]
            kept.append(line.model_copy(update={"chars": own, "box": Box.around(char.box for char in own)}))
    return kept


def clear_of_type(rules: Sequence[Box], lines: Sequence[Line], p: Overlaps = OVERLAPS) -> list[Box]:
    sound = [line.box for line in lines if line.confidence > p.sound]
    return [rule for rule in rules if sum(map(rule.overlap, sound)) <= p.rule_in_type * rule.area]


def clear_of_strips(rules: Sequence[Box], strips: Sequence[Box], p: Overlaps = OVERLAPS) -> list[Box]:
    """Before anything is read: without the rules that may be strokes of one line's type."""
    return [rule for rule in rules if not any(rule.overlap(box) > p.rule_in_type * rule.area for box in strips)]


def rules_across(
    rules: Sequence[Box], line: Box, direction: Direction, size: float, p: Overlaps = OVERLAPS
) -> list[Box]:
    """The pieces of rules that the line would cross if it went on, though they may have a break just there."""
    reach = round(p.rule_break * size)
    x, y = line.centre
    if direction == "vertical":
        level = (r for r in rules if r.left - reach <= x < r.right + reach and r.width > r.height)
        return [rule._replace(left=line.left, right=line.right) for rule in level]
    upright = (r for r in rules if r.top - reach <= y < r.bottom + reach and r.height > r.width)
    return [rule._replace(top=line.top, bottom=line.bottom) for rule in upright]


def clear_of_pictures(rules: Sequence[Box], pictures: Sequence[Box], size: float, p: Overlaps = OVERLAPS) -> list[Box]:
    areas = [box.grown(round(p.picture_edge * size)) for box in pictures]
    return [rule for rule in rules if sum(map(rule.overlap, areas)) <= p.rule_in_picture * rule.area]
