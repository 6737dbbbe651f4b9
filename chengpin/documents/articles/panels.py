"""The rules, frames and tints that divide a page."""

from collections.abc import Sequence

from chengpin.documents.articles.model import shared_height, shared_width
from chengpin.records import Box


def whole_rules(rules: Sequence[Box], pictures: Sequence[Box], size: float, longest_break: float) -> list[Box]:
    """Each as one box, though it was found in pieces. The lines in a photograph are none."""
    rules = [rule for rule in rules if not any(box.grown(-round(size)).holds(rule) for box in pictures)]
    level = _joined([rule for rule in rules if rule.width > rule.height], size, longest_break)
    upright = _joined([_flipped(rule) for rule in rules if rule.width <= rule.height], size, longest_break)
    return [*level, *map(_flipped, upright)]


def _flipped(box: Box) -> Box:
    return Box(box.top, box.left, box.bottom, box.right)


def _joined(pieces: list[Box], size: float, longest_break: float) -> list[Box]:
    rules: list[list[Box]] = []
    for piece in sorted(pieces):
        for rule in rules:
            last = rule[-1]
            if piece.left - last.right < longest_break * size and abs(piece.centre[1] - last.centre[1]) < size / 2:
                rule.insert(len(rule) - (piece.right < last.right), piece)
                break
        else:
            rules.append([piece])
    return list(map(Box.around, rules))


def panel_around(box: Box, rules: Sequence[Box], tints: Sequence[Box], size: float) -> Box | None:
    """The smallest tint or frame that holds the box. A frame has two sides that start and end together."""
    inner = box.grown(-round(size))
    panels = [tint for tint in tints if tint.overlap(inner) > 0.9 * inner.area]
    sides = [rule for rule in rules if rule.height > rule.width and shared_height(rule, inner) > 0.8 * inner.height]
    left = max((rule for rule in sides if rule.right <= inner.left), key=lambda rule: rule.right, default=None)
    right = min((rule for rule in sides if rule.left >= inner.right), key=lambda rule: rule.left, default=None)
    if left and right and max(abs(left.top - right.top), abs(left.bottom - right.bottom)) < 4 * size:
        frame = Box.around([left, right])
        ends = [rule for rule in rules if rule.width > rule.height and shared_width(rule, frame) > frame.width / 2]
        panels += [frame] * any(abs(rule.centre[1] - frame.bottom) < 3 * size for rule in ends)
    return min(panels, key=lambda panel: panel.area, default=None)
