"""Dividing a page's pieces among its items, by the odds between neighbours."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product

from chengpin.documents.articles.network import Opinion
from chengpin.documents.articles.parameters import GroupingParameters
from chengpin.documents.articles.roles import ROLES

_MOST_ODDS = 6
"""No one link counts for more, in the logarithm of its odds."""


@dataclass(eq=False)
class Group:
    members: list[int]
    titles: list[int]
    links: dict["Group", list[float]] = field(default_factory=dict)
    """To its neighbours."""
    weakest: float = math.inf
    """The odds of the least sure join that made it."""

    def odds_with(self, other: "Group") -> float:
        return sum(self.links[other]) / len(self.links[other])

    @property
    def confidence(self) -> float:
        """That it has neither too much nor too little."""
        return probability(self.weakest) * probability(-max(map(self.odds_with, self.links), default=-math.inf))


def probability(odds: float) -> float:
    return 1 / (1 + math.exp(-max(odds, -50)))


def grouped(
    opinion: Opinion, weights: Sequence[float], is_orphan: Callable[[Group], bool], p: GroupingParameters
) -> list[Group]:
    """Joins the surest neighbours first, for as long as the odds favour it and no item gets two headlines.

    Then each orphan joins its likeliest neighbour. A piece's weight, from 0 to 1, says how much its place matters.
    """
    is_title = (opinion.roles[:, ROLES.index("title")] > p.sure_title).tolist()
    groups = [Group([index], [index] * title) for index, title in enumerate(is_title)]
    for (one, other), odds in opinion.links.items():
        groups[one].links[groups[other]] = groups[other].links[groups[one]] = [max(min(odds, _MOST_ODDS), -_MOST_ODDS)]

    def may_join(one: Group, other: Group) -> bool:
        pairs = [(min(pair), max(pair)) for pair in product(one.titles, other.titles)]
        return not pairs or any(opinion.links.get(pair, 0) > 0 for pair in pairs)

    def best(group: Group) -> tuple[float, Group]:
        offers = ((group.odds_with(other), other) for other in group.links if may_join(group, other))
        return max(offers, key=lambda offer: offer[0], default=(-math.inf, group))

    offers = {group: best(group) for group in groups}
    while offers and offers[kept := max(offers, key=lambda group: offers[group][0])][0] > 0:
        odds, joined = offers[kept]
        _join(kept, joined, odds if min(sum(weights[i] for i in g.members) for g in (kept, joined)) >= 1 else math.inf)
        del offers[joined]
        offers |= {group: best(group) for group in (kept, *kept.links)}
    groups = list(offers)
    for orphan in sorted(groups, key=lambda group: -offers[group][0]):
        homes = ((max(links), other) for other, links in orphan.links.items() if may_join(orphan, other))
        odds, home = max(homes, key=lambda offer: offer[0], default=(-math.inf, orphan))
        if probability(odds) > p.orphan_odds and is_orphan(orphan):
            _join(home, orphan, odds if sum(weights[index] for index in orphan.members) >= 1 else math.inf)
            groups.remove(orphan)
    return groups


def _join(kept: Group, joined: Group, odds: float) -> None:
    kept.members, kept.titles = sorted(kept.members + joined.members), kept.titles + joined.titles
    kept.weakest = min(kept.weakest, joined.weakest, odds)
    del kept.links[joined]
    for other, links in joined.links.items():
        if other is not kept:
            del other.links[joined]
            kept.links[other] = other.links[kept] = kept.links.get(other, []) + links
