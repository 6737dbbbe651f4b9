"""A page as the network sees it: measurements of each piece, and of each pair of neighbours.

Lengths are in sizes of the body type, along the page's direction. Any change here needs the network trained again.
"""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chengpin.core.lexicon import looked_up
from chengpin.core.text import simplified
from chengpin.documents.articles.cues import CUES, STOPS, cues_in
from chengpin.documents.articles.names import is_name
from chengpin.documents.articles.pieces import Piece, Setting
from chengpin.records import Box

Floats = NDArray[np.float32]
Indexes = NDArray[np.int32]

NEIGHBOURS = 14
_PER_SIDE = 2
_HAN = re.compile("[\u3400-\u9fff]")
_OF_LINES, _STOPS = 20, 10
"""How many measurements `_of_lines` gives, and which is that of the stops."""


class Graph(NamedTuple):
    pieces: Floats
    """A row of measurements for each."""
    neighbours: Indexes
    """A row for each piece, filled up with its own index."""
    pairs: Floats
    """Measurements for each piece and each of its neighbours."""


def graph_of(pieces: Sequence[Piece], setting: Setting) -> Graph:
    boxes, rules, tints = (_in_sizes(some, setting) for some in ([x.box for x in pieces], setting.rules, setting.tints))
    own = np.array([_of_lines(piece, setting) + cues_in(piece.text) for piece in pieces], np.float32)
    own = own.reshape(len(pieces), _OF_LINES + CUES)
    is_picture = np.array([piece.kind == "picture" for piece in pieces])
    neighbours = _neighbours(boxes, np.array([piece.kind == "body" for piece in pieces]))
    on_tint = _overlap(boxes[:, None], tints[None]) / _area(boxes)[:, None]
    of_pieces = [
        *own.T,
        is_picture,
        own[:, 0] - own[:, 0].max(),
        np.full(len(pieces), setting.direction == "vertical"),
        np.full(len(pieces), np.average(own[:, _STOPS], weights=[len(piece.text) + 0.01 for piece in pieces])),
        np.log1p(boxes[:, 2] - boxes[:, 0]) / 2,
        np.log1p(boxes[:, 3] - boxes[:, 1]) / 2,
        np.minimum((_overlap(boxes[:, None], boxes[None, is_picture]) / _area(boxes)[:, None]).sum(1) - is_picture, 1),
        *((on_tint * (_area(tints)[None] / _area(boxes)[:, None] < most)).max(1, initial=0) for most in (5, np.inf)),
        *_place_on_page(pieces, setting),
        *_rules_around(boxes, rules),
        *_rules_around(_flipped(boxes), _flipped(rules)),
    ]
    one, other = np.broadcast_arrays(boxes[:, None], boxes[neighbours])
    large = (on_tint > 0.7) & (_area(tints)[None] > 5 * _area(boxes)[:, None].clip(max=20))
    of_pairs = [
        *_along_an_axis(one, other),
        *_along_an_axis(_flipped(one), _flipped(other)),
        *_rules_between(one, other, rules),
        *_rules_between(_flipped(one), _flipped(other), _flipped(rules)),
        *_others_between(one, other, boxes),
        (large[:, None] & large[neighbours]).any(2),
        (large[:, None] != large[neighbours]).any(2),
        *(2 * (own[neighbours, column] - own[:, None, column]) for column in (0, 1)),
        *_of_wording(pieces, neighbours),
    ]
    return Graph(np.stack(of_pieces, -1).astype(np.float32), neighbours, np.stack(of_pairs, -1).astype(np.float32))


def _in_sizes(boxes: Sequence[Box], setting: Setting) -> Floats:
    return (np.array(boxes, np.float32).reshape(-1, 4) / np.float32(setting.size)).astype(np.float32)


def _flipped(boxes: Floats) -> Floats:
    return boxes[..., [1, 0, 3, 2]]


def _area(boxes: Floats) -> Floats:
    return np.maximum((boxes[..., 2] - boxes[..., 0]) * (boxes[..., 3] - boxes[..., 1]), np.float32(0.01))


def _shared(one: Floats, other: Floats, axis: int = 0) -> Floats:
    """Negative for a gap."""
    shared: Floats = np.minimum(one[..., axis + 2], other[..., axis + 2]) - np.maximum(one[..., axis], other[..., axis])
    return shared


def _overlap(one: Floats, other: Floats) -> Floats:
    return np.asarray(_shared(one, other).clip(0) * _shared(one, other, 1).clip(0), np.float32)


def _squashed(lengths: Floats) -> Floats:
    return np.asarray(np.sign(lengths) * np.log1p(np.abs(lengths)) / 2, np.float32)


def _of_lines(piece: Piece, setting: Setting) -> list[float]:
    """Its type, the make-up of its text, and how it starts and ends."""
    if not piece.lines:
        return [0.0] * _OF_LINES
    lines, text, size = piece.lines, piece.text.replace(" ", "") or " ", max(piece.size, 1)
    boxes = [line.box.along(lines[0].direction) for line in lines]
    whole, first, last = Box.around(boxes), Box.around(boxes[:3]), Box.around(boxes[-3:])
    return [
        math.log(size / setting.size),
        math.log(max(min(line.size for line in lines), 1) / setting.size),
        min(math.log(size / setting.size), 0.4) * 4,
        piece.kind == "body",
        lines[0].direction != setting.direction and len(text) > 1,
        math.log(len(lines)) / 2,
        math.log(len(text)) / 3,
        math.log(len(text) / len(lines)) / 2,
        len(_HAN.findall(text)) / len(text),
        sum(map(str.isdigit, text[:40])) / len(text[:40]),
        min(len(STOPS.findall(text)) / len(text) * 8, 1.5),
        "。" in text,
        1 - sum(line.confidence for line in lines[:4]) / len(lines[:4]),
        min((boxes[0].left - first.left) / size, 3) / 2,
        min((last.right - boxes[-1].right) / size, 3) / 2,
        min((boxes[-1].left - last.left) / size, 3) / 2,
        sum(whole.right - box.right < size for box in boxes) / len(boxes),
        min(sum(box.width for box in boxes) / len(text) / size, 3) - 1,
        min((whole.height - boxes[0].height) / max(len(lines) - 1, 1) / size, 2.5) - 1,
        len(text) < 7 and is_name(text.strip("（）()□■")),
    ]


def _place_on_page(pieces: Sequence[Piece], setting: Setting) -> list[Floats]:
    """From the edges of the print as the page stands, since a masthead is at the top whichever way the text runs."""
    boxes = _in_sizes([x.picture.box if x.picture else Box.around(y.box for y in x.lines) for x in pieces], setting)
    printed = boxes[[len(piece.text) > 1 for piece in pieces]]
    printed = printed if len(printed) else boxes
    start, end = printed[:, :2].min(0), printed[:, 2:].max(0)
    above, below = (boxes[:, 1] - start[1]).clip(0), (end[1] - boxes[:, 3]).clip(0)
    beside = np.minimum(boxes[:, 0] - start[0], end[0] - boxes[:, 2]).clip(0)
    height = np.full(len(boxes), max(end[1] - start[1], 1))
    near = [np.exp(-length / reach) for length in (above, below, beside) for reach in (3, 15)]
    return [*near, (above / height).clip(max=1), np.exp(-height / 40)]


def _rules_around(boxes: Floats, rules: Floats) -> list[Floats]:
    """How near the next level rule is, above and below."""
    level = rules[rules[:, 2] - rules[:, 0] > rules[:, 3] - rules[:, 1]]
    beside = _shared(boxes[:, None], level[None]) > (boxes[:, 2] - boxes[:, 0])[:, None] / 2
    heights = (level[:, 1] + level[:, 3])[None] / 2
    gaps = [boxes[:, 1, None] - heights, heights - boxes[:, 3, None]]
    nearest = [np.where(beside & (gap > -0.5), gap.clip(0), np.inf).min(1, initial=np.inf) for gap in gaps]
    return [np.exp(-gap / reach) for gap in nearest for reach in (2, 12)]


def _neighbours(boxes: Floats, is_run: NDArray[np.bool_]) -> Indexes:
    """The nearest on each side, the runs at which a text might go on from column to column, and the nearest others."""
    one, other, count = boxes[:, None], boxes[None], len(boxes)
    across, down = -_shared(one, other), -_shared(one, other, 1)
    offset = (other[..., :2] + other[..., 2:] - one[..., :2] - one[..., 2:]) / 2
    # Large pieces come first among those that are about as near, or scraps would crowd them out.
    cost = np.hypot(across.clip(0), down.clip(0)) - np.log(_area(boxes))[None] / 4 + np.abs(offset).sum(-1) / 200
    np.fill_diagonal(cost, np.inf)
    next_column = (np.abs(across - 1.5) < 2.5) & (down > 0) & is_run[None] & is_run[:, None]
    sides = [((across < -0.5) & (sign * offset[..., 1] > 0), _PER_SIDE) for sign in (1, -1)]
    sides += [((down < -0.5) & (sign * offset[..., 0] > 0), _PER_SIDE) for sign in (1, -1)]
    sides += [(next_column & (sign * offset[..., 0] > 0) & (sign * offset[..., 1] < 0), 1) for sign in (1, -1)]
    rank, rows = cost.copy(), np.arange(count)[:, None]
    for side, wanted in sides:
        offers = np.where(side, cost, np.inf)
        best = np.argsort(offers, axis=1, kind="stable")[:, :wanted]
        rank[rows, best] -= 1000 * np.isfinite(offers[rows, best])
    chosen = np.argsort(rank, axis=1, kind="stable")[:, : min(NEIGHBOURS, count - 1)]
    return np.hstack([chosen, np.repeat(rows, NEIGHBOURS - chosen.shape[1], 1)]).astype(np.int32)


def _along_an_axis(one: Floats, other: Floats) -> list[Floats]:
    shared, start, end = _shared(one, other), other[..., 0] - one[..., 0], other[..., 2] - one[..., 2]
    lengths = [np.maximum(box[..., 2] - box[..., 0], 0.1) for box in (one, other)]
    offsets = [start, end, (start + end) / 2]
    return [
        _squashed((-shared).clip(0)),
        np.exp(shared.clip(max=0) / 2),
        *(shared.clip(0) / length for length in lengths),
        *map(_squashed, offsets),
        *(np.exp(-np.abs(offset) / 0.8) for offset in offsets),
    ]


def _rules_between(one: Floats, other: Floats, rules: Floats) -> list[Floats]:
    """How much of each a level rule between them covers, and how far it runs on past both."""
    level = rules[rules[:, 2] - rules[:, 0] > rules[:, 3] - rules[:, 1]]
    heights, one, other = (level[:, 1] + level[:, 3]) / 2, one[..., None, :], other[..., None, :]
    between = (heights > np.minimum(one[..., 3], other[..., 3]) - 0.5) & (
        heights < np.maximum(one[..., 1], other[..., 1]) + 0.5
    )
    covers = [
        between * _shared(box, level).clip(0) / np.maximum(box[..., 2] - box[..., 0], 0.1) for box in (one, other)
    ]
    past = np.maximum(
        np.minimum(one[..., 0], other[..., 0]) - level[:, 0], level[:, 2] - np.maximum(one[..., 2], other[..., 2])
    )
    overrun = (past * (np.maximum(*covers) > 0.5)).max(-1, initial=0)
    return [*(cover.sum(-1).clip(max=1) for cover in covers), _squashed(overrun)]


def _others_between(one: Floats, other: Floats, boxes: Floats) -> list[Floats]:
    """How much of the gap, and of the rectangle around both, other pieces fill; and how much the two do."""
    inner = np.maximum(one[..., :2], other[..., :2]), np.minimum(one[..., 2:], other[..., 2:])
    gap = np.concatenate([np.minimum(*inner), np.maximum(*inner)], -1)
    both = np.concatenate([np.minimum(one[..., :2], other[..., :2]), np.maximum(one[..., 2:], other[..., 2:])], -1)
    filled = [
        (_overlap(box[..., None, :], boxes).sum(-1) - _overlap(box, one) - _overlap(box, other)) / _area(box)
        for box in (gap, both)
    ]
    return [share.clip(0, 1) for share in (*filled, (_area(one) + _area(other)) / _area(both))]


def _of_wording(pieces: Sequence[Piece], neighbours: Indexes) -> Floats:
    """Whether a word runs from the end of either into the start of the other, and how many rarer words they share."""
    texts = [piece.text.strip() for piece in pieces]
    ends = [(simplified(text[:1]), simplified(text[-1:])) for text in texts]
    words = [set(re.findall("(?=([\u3400-\u9fff]{2}))", text)) for text in texts]
    runs = [own for own, piece in zip(words, pieces, strict=True) if piece.kind == "body"]
    everywhere = {word for word, count in Counter(chain(*runs)).items() if count > max(len(runs) / 3, 1)}
    words = [own - everywhere for own in words]
    found = np.zeros((3, *neighbours.shape), np.float32)
    for one, others in enumerate(neighbours.tolist()):
        for place, other in enumerate(others):
            if len(texts[one]) > 1 < len(texts[other]):
                shared = len(words[one] & words[other]) / (min(len(words[one]), len(words[other])) + 2)
                joints = ends[one][1] + ends[other][0], ends[other][1] + ends[one][0]
                found[:, one, place] = (*(min(looked_up(joint).times, 100) / 100 for joint in joints), shared**0.5)
    return found
