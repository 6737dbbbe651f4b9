"""What is surer than the network: a few habits of all newspapers, and what is known of this one."""

from collections.abc import Sequence

import numpy as np

from chengpin.documents.articles.design import Design
from chengpin.documents.articles.model import distance
from chengpin.documents.articles.network import Opinion
from chengpin.documents.articles.pieces import Piece, Setting
from chengpin.documents.articles.roles import ROLES

_BODY, _TITLE, _DECK, _CROSSHEAD, _PICTURE = map(ROLES.index, ("body", "title", "deck", "crosshead", "picture"))


def overruled(opinion: Opinion, pieces: Sequence[Piece], setting: Setting, design: Design | None) -> Opinion:
    opinion = Opinion(opinion.roles.copy(), dict(opinion.links))
    neighbours: list[dict[int, float]] = [{} for _ in pieces]
    for (one, other), odds in opinion.links.items():
        neighbours[one][other] = neighbours[other][one] = odds
    for index, piece in enumerate(pieces):
        if piece.picture:
            _attach_if_flush(index, opinion, pieces, neighbours[index], setting)
        else:
            _settle_title(index, opinion, pieces, neighbours[index], setting)
    for index, piece in enumerate(pieces):
        role = design.role_of(piece) if design else None
        if role == "furniture":
            for other in neighbours[index]:
                opinion.links.pop((min(index, other), max(index, other)), None)
        # Briefs have no title but their column's name.
        if role == "furniture" or (role and not _is_only_heading(index, opinion, neighbours[index])):
            opinion.roles[index] = np.eye(len(ROLES))[ROLES.index(role)]
    return opinion


def _settle_title(
    index: int, opinion: Opinion, pieces: Sequence[Piece], near: dict[int, float], setting: Setting
) -> None:
    """One character opens no article, and no crosshead is as large as the headline above it."""
    piece, odds, p = pieces[index], opinion.roles[index], setting.parameters.grouping
    titles = [pieces[other].size for other in near if opinion.roles[other, _TITLE] > p.sure_title]
    if sum(map(str.isalnum, piece.text)) < 2:
        odds[_DECK] += max(odds[_TITLE] - 0.5, 0)
        odds[_TITLE] = min(odds[_TITLE], 0.5)
    elif titles and odds[_TITLE] > p.orphan_odds and piece.size > p.largest_crosshead * max(titles):
        odds[_TITLE], odds[_CROSSHEAD] = odds[_TITLE] + odds[_CROSSHEAD], 0


def _attach_if_flush(
    index: int, opinion: Opinion, pieces: Sequence[Piece], near: dict[int, float], setting: Setting
) -> None:
    """A picture that nothing claims belongs to the text with whose edge it lines up."""
    box, p = pieces[index].box, setting.parameters.grouping
    if min(box.width, box.height) < p.least_picture * setting.size or max(near.values(), default=0) > 0:
        return
    for other in sorted(near, key=lambda other: distance(box, pieces[other].box)):
        own = pieces[other].box
        is_flush = min(abs(own.top - box.top), abs(own.left - box.left)) < setting.size / 2
        if is_flush and opinion.roles[other, _BODY] > 0.5 and distance(box, own) < p.flush_gap * setting.size:
            opinion.links[min(index, other), max(index, other)] = 0
            opinion.roles[index] = np.eye(len(ROLES))[_PICTURE]
            return


def _is_only_heading(index: int, opinion: Opinion, near: dict[int, float]) -> bool:
    heading = opinion.roles[:, [_TITLE, _DECK]].sum(1) > 0.5
    return bool(heading[index]) and not any(heading[other] for other, odds in near.items() if odds > 0)
