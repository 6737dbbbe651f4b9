"""The network that says what each piece is, and whether two neighbours are of one item.

Each round passes what is known of a piece to its neighbours, so that a decision rests on much of the page. It was
trained on generated pages alone. `python -m benchmarks.newsprint.training` trains it anew.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from chengpin.documents.articles.graph import Floats, Graph

WEIGHTS = Path(__file__).with_name("network.npz")
ROUNDS = 5


class Opinion(NamedTuple):
    roles: Floats
    """For each piece, the probability of each of `ROLES`."""
    links: dict[tuple[int, int], float]
    """For neighbours, the lower index first: the logarithm of the odds that they are of one item."""


def forward(weights: Mapping[str, Any], graph: Graph, xp: ModuleType = np) -> tuple[Any, Any]:
    """The scores of roles and of links. Training passes an array library that can differentiate."""

    def layer(name: str, values: Any) -> Any:
        return values @ weights[name] + weights[f"{name}.bias"]

    def normal(values: Any) -> Any:
        return values / xp.sqrt((values**2).mean(-1, keepdims=True) + 1e-3)

    real = (graph.neighbours != xp.arange(len(graph.neighbours))[:, None])[..., None]
    pieces = layer("piece.out", xp.maximum(layer("piece.in", graph.pieces), 0))
    pairs = layer("pair.in", graph.pairs)
    for number in range(ROUNDS):
        known = normal(pieces)
        ends = layer(f"{number}.own", known)[:, None] + layer(f"{number}.other", known)[graph.neighbours]
        said = xp.maximum(layer(f"{number}.pair", pairs) + ends, 0) * real
        pairs = 0.7 * pairs + said
        heard = xp.concatenate([known, said.mean(1), said.max(1)], -1)
        pieces = pieces + layer(f"{number}.out", xp.maximum(layer(f"{number}.in", heard), 0))
    return layer("role", normal(pieces)), layer("link", pairs)[..., 0]


@cache
def _networks() -> list[dict[str, Floats]]:
    with np.load(WEIGHTS) as stored:
        arrays = {name: stored[name].astype(np.float32) for name in stored.files}
    return [{name: array[number] for name, array in arrays.items()} for number in range(len(arrays["role"]))]


def opinion_of(graph: Graph) -> Opinion:
    """The mean of several networks, which disagree where a page is unlike those that they know."""
    scores = [forward(weights, graph) for weights in _networks()]
    odds = [np.exp(roles - roles.max(1, keepdims=True)) for roles, _ in scores]
    roles = np.mean([own / own.sum(1, keepdims=True) for own in odds], 0)
    said: dict[tuple[int, int], list[float]] = {}
    for one, (others, links) in enumerate(
        zip(graph.neighbours.tolist(), np.mean([x for _, x in scores], 0).tolist(), strict=True)
    ):
        for other, link in zip(others, links, strict=True):
            if other != one:
                said.setdefault((min(one, other), max(one, other)), []).append(link)
    return Opinion(roles, {pair: sum(links) / len(links) for pair, links in said.items()})
