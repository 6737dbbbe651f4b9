"""The polygons around an article, and the other articles that lie wholly inside it."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import cv2
import numpy as np

from chengpin.documents.articles.model import Article, distance, shared_height, shared_width
from chengpin.documents.articles.parameters import ARTICLES, ArticleParameters, OutlineParameters
from chengpin.records import Box

Point = tuple[int, int]
Polygon = list[Point]
"""Clockwise from its top left corner."""

_PARTS = 24
"""Only the largest are followed, since each neighbour can make four of one."""


def corners(box: Box) -> Polygon:
    return [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]


def outline(
    article: Article, others: Sequence[Article], parameters: ArticleParameters = ARTICLES
) -> tuple[list[Polygon], list[Polygon]]:
    """The article's rectangle where nothing else reaches into it, or else a shape that keeps to its own blocks."""
    p = parameters.outlines
    own, whole = [block.box for block in article.blocks], article.box
    slack = round(min((line.size for block in article.blocks for line in block.lines), default=0) / 2)
    near = [other for other in others if other is not article and other.box.overlap(whole)]
    inside = [other for other in near if _is_enclosed(other.box, own, p)]
    foreign = [block.box.grown(-slack) for other in near if other not in inside for block in other.blocks]
    foreign += article.beside
    embedded = [corners(other.box) for other in inside]
    drawn = article.stated.boxes if article.stated and article.stated.drawn else []
    if drawn and not any(box.holds(other) for box in drawn for other in foreign):
        return _union(drawn), embedded
    if not any(box.overlap(whole) for box in foreign):
        return [corners(whole)], embedded
    own += [other.box for other in inside]
    bridges = [
        gap for pair in combinations(own, 2) if (gap := _bridge(*pair)) and distance(*pair) < p.bridge * max(slack, 4)
    ]
    own += [gap for gap in bridges if not any(map(gap.overlap, foreign))]
    neighbours = [*(other.box for other in near if other not in inside), *article.beside]
    filled = _union([*own, *_clear_parts(article, neighbours, p)])
    loops = [np.array(loop, np.int32) for loop in filled]
    is_around = any(cv2.pointPolygonTest(loop, other.centre, False) > 0 for loop in loops for other in neighbours)
    return _union(own) if is_around else filled, embedded


def _clear_parts(article: Article, neighbours: list[Box], p: OutlineParameters) -> list[Box]:
    """Of the rectangle around its text: those beside the neighbours' rectangles, and not mostly empty."""
    own, texts = [block.box for block in article.blocks], [block.box for block in (*article.body, *article.pictures)]
    if not texts:
        return []
    # A headline adds its depth, but not the length by which it overhangs the text.
    text, whole = Box.around(texts), article.box
    is_above = any(shared_width(box, text) > box.width / 2 for box in own if not text.holds(box))
    parts = [text._replace(top=whole.top) if is_above else text._replace(left=whole.left, right=whole.right)]
    for other in neighbours:
        parts = sorted({rest for part in parts for rest in _without(part, other)}, key=lambda box: -box.area)[:_PARTS]
    return [part for part in parts if sum(map(part.overlap, own)) > p.filled_share * part.area]


def _without(box: Box, hole: Box) -> list[Box]:
    """The largest rectangles on each side of the hole, which overlap."""
    if not box.overlap(hole):
        return [box]
    sides = {"right": hole.left, "left": hole.right, "bottom": hole.top, "top": hole.bottom}
    return [part for side, edge in sides.items() if min((part := box._replace(**{side: edge})).width, part.height) > 0]


def _is_enclosed(box: Box, own: list[Box], p: OutlineParameters) -> bool:
    """Within the article's rectangle, with the article on at least three of its sides."""
    level = [other for other in own if shared_height(other, box) > 0]
    plumb = [other for other in own if shared_width(other, box) > 0]
    sides = [
        any(other.left < box.left and other.right < box.right for other in level),
        any(other.left > box.left and other.right > box.right for other in level),
        any(other.top < box.top and other.bottom < box.bottom for other in plumb),
        any(other.top > box.top and other.bottom > box.bottom for other in plumb),
    ]
    return sum(sides) >= 3 and Box.around(own).overlap(box) > p.enclosed_share * box.area


def _bridge(one: Box, other: Box) -> Box | None:
    """The gap between two boxes that face each other."""
    left, right = sorted((max(one.left, other.left), min(one.right, other.right)))
    top, bottom = sorted((max(one.top, other.top), min(one.bottom, other.bottom)))
    return Box(left, top, right, bottom) if (shared_width(one, other) > 0) != (shared_height(one, other) > 0) else None


def _union(boxes: list[Box]) -> list[Polygon]:
    xs = sorted({x for box in boxes for x in (box.left, box.right)})
    ys = sorted({y for box in boxes for y in (box.top, box.bottom)})
    filled = np.zeros((len(ys) + 1, len(xs) + 1), bool)  # with an empty last row and column, which -1 finds too
    for box in boxes:
        filled[ys.index(box.top) : ys.index(box.bottom), xs.index(box.left) : xs.index(box.right)] = True
    edges: dict[Point, list[Point]] = {}
    for row, column in np.argwhere(filled).tolist():
        cell = corners(Box(xs[column], ys[row], xs[column + 1], ys[row + 1]))
        beyond = [(row - 1, column), (row, column + 1), (row + 1, column), (row, column - 1)]
        for (start, end), neighbour in zip(pairwise([*cell, cell[0]]), beyond, strict=True):
            if not filled[neighbour]:
                edges.setdefault(start, []).append(end)
    loops = []
    while starts := [point for point, ends in edges.items() if ends]:
        loop = [min(starts, key=lambda point: point[::-1])]
        while (point := edges[loop[-1]].pop()) != loop[0]:
            loop.append(point)
        loops.append(loop)
    # A hole is traced anticlockwise, and is dropped.
    return [
        _corners_only(loop) for loop in loops if sum(a * d - c * b for (a, b), (c, d) in pairwise(loop + loop[:1])) > 0
    ]


def _corners_only(loop: Polygon) -> Polygon:
    around = zip([loop[-1], *loop], loop, [*loop[1:], loop[0]], strict=False)
    return [point for before, point, after in around if before[0] != after[0] and before[1] != after[1]]
