"""Trains the network that finds articles, on generated pages, and writes its weights into the package.

uv run --with jax --with optax python -m benchmarks.newsprint.training
"""

import argparse
import gc
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.newsprint.misreading import NOBODY, record_of
from benchmarks.newsprint.pages import compose
from chengpin.documents.articles.assembly import cut_up
from chengpin.documents.articles.graph import Graph, graph_of
from chengpin.documents.articles.network import ROUNDS, WEIGHTS, forward
from chengpin.documents.articles.roles import ROLES

FIRST_SEED = 1000
"""Lower seeds are for judging."""
BATCH, PIECE_WIDTH, PAIR_WIDTH = 512, 96, 48
Weights = dict[str, Any]


class Example(NamedTuple):
    graph: Graph
    roles: NDArray[Any]
    """-1 where nothing is known, as of a speck."""
    links: NDArray[Any]
    """1 or 0, or -1 where it is unknown or does not matter."""


def example(seed: int) -> Example | None:
    gc.set_threshold(200_000)  # a page is tens of thousands of small objects
    sheet = compose(seed)
    page, owners = record_of(sheet, seed)
    pictures = [block for block in page.blocks if block.kind == "picture"]
    pieces, setting = cut_up(list(page.lines()), pictures, page.rules, page.direction, tints=page.tints)
    if not 1 < len(pieces) <= BATCH:
        return None
    items, roles = [], []
    for piece in pieces:
        if piece.picture:
            item = next(item for item, block in zip(owners, pictures, strict=True) if block is piece.picture)
            role = "furniture" if item is None else item.kind if item.kind in ROLES[-2:] else "picture"
        else:
            votes = Counter(sheet.truth.get(id(char), (None, None)) for line in piece.lines for char in line.chars)
            item, role = votes.most_common(1)[0][0]
        items.append(-1 if role is None or item is NOBODY else 0 if role in ROLES[-2:] else sheet.items.index(item) + 1)
        roles.append(-1 if role is None else ROLES.index(role))
    graph = graph_of(pieces, setting)
    one, other = np.array(items)[:, None], np.array(items)[graph.neighbours]
    is_known = (one >= 0) & (other >= 0) & (graph.neighbours != np.arange(len(pieces))[:, None])
    graph = graph._replace(pairs=graph.pairs.astype(np.float16))
    return Example(graph, np.array(roles), np.where(is_known, one == other, -1).astype(np.int8))


def batches(examples: Sequence[Example], rng: np.random.Generator) -> Iterator[Example]:
    """Pages side by side, as one graph of a fixed size."""
    open_batches: list[list[Example]] = []
    for index in rng.permutation(len(examples)):
        page = examples[index]
        home = next((b for b in open_batches if sum(len(x.roles) for x in (*b, page)) <= BATCH), None)
        home.append(page) if home else open_batches.append([page])
        if len(open_batches) > 4:
            yield _joined(open_batches.pop(0), rng)


def _joined(pages: list[Example], rng: np.random.Generator) -> Example:
    starts = np.cumsum([0, *(len(page.roles) for page in pages)])

    def stacked(arrays: list[NDArray[Any]], fill: int = 0) -> NDArray[Any]:
        return np.concatenate([*arrays, np.full((BATCH - starts[-1], *arrays[0].shape[1:]), fill, arrays[0].dtype)])

    def blurred(array: NDArray[Any]) -> NDArray[Any]:
        """Real pages differ from generated ones, so no measurement may be leant on alone."""
        return array.astype(np.float32) * (rng.random(array.shape[-1]) > 0.03)

    graph = Graph(
        stacked([blurred(page.graph.pieces) for page in pages]).astype(np.float32),
        stacked([page.graph.neighbours + start for page, start in zip(pages, starts, strict=False)]).astype(np.int32),
        stacked([blurred(page.graph.pairs) for page in pages]).astype(np.float32),
    )
    return Example(graph, stacked([page.roles for page in pages], -1), stacked([page.links for page in pages], -1))


def untrained(graph: Graph, rng: np.random.Generator) -> Weights:
    wide, narrow = PIECE_WIDTH, PAIR_WIDTH
    shapes = {"piece.in": (graph.pieces.shape[-1], wide), "piece.out": (wide, wide)}
    shapes |= {"pair.in": (graph.pairs.shape[-1], narrow), "role": (wide, len(ROLES)), "link": (narrow, 1)}
    for number in range(ROUNDS):
        shapes |= {
            f"{number}.own": (wide, narrow),
            f"{number}.other": (wide, narrow),
            f"{number}.pair": (narrow, narrow),
        }
        shapes |= {f"{number}.in": (wide + 2 * narrow, wide), f"{number}.out": (wide, wide)}
    scales = {name: (0.5 if name[0].isdigit() else 1.4) / shape[0] ** 0.5 for name, shape in shapes.items()}
    weights = {name: rng.normal(0, scales[name], shape).astype(np.float32) for name, shape in shapes.items()}
    return weights | {f"{name}.bias": np.zeros(shape[1], np.float32) for name, shape in shapes.items()}


def trained(examples: Sequence[Example], steps: int, seed: int, start: Weights | None = None) -> Weights:
    import jax
    import optax

    def loss(weights: Weights, batch: Example) -> Any:
        roles, links = forward(weights, batch.graph, jax.numpy)
        of_roles = optax.softmax_cross_entropy_with_integer_labels(roles, batch.roles.clip(0))
        of_links = optax.sigmoid_binary_cross_entropy(links, batch.links.clip(0))
        return of_roles.mean(where=batch.roles >= 0) + 2 * of_links.mean(where=batch.links >= 0)

    @jax.jit
    def step(weights: Weights, state: Any, batch: Example) -> tuple[Weights, Any, Any]:
        value, slopes = jax.value_and_grad(loss)(weights, batch)
        changes, state = optimiser.update(slopes, state, weights)
        return optax.apply_updates(weights, changes), state, value

    rng = np.random.default_rng(seed)
    rate = optax.warmup_cosine_decay_schedule(1e-4, 3e-3, steps // 20, steps, 2e-5)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adamw(rate, weight_decay=0.05))
    weights = start or untrained(examples[0].graph, rng)
    state, done, began = optimiser.init(weights), 0, time.monotonic()
    while done < steps:
        losses = []
        for batch, _ in zip(batches(examples, rng), range(steps - done), strict=False):
            weights, state, value = step(weights, state, batch)
            losses.append(float(value))
        done += len(losses)
        print(f"step {done}: loss {np.mean(losses):.3f}, {time.monotonic() - began:.0f} s", flush=True)
    return weights


def save(networks: Sequence[Weights], path: Path) -> None:
    np.savez_compressed(
        path, **{name: np.stack([w[name] for w in networks]).astype(np.float16) for name in networks[0]}
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=9000)
    parser.add_argument("--steps", type=int, default=14000)
    parser.add_argument("--networks", type=int, default=2)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        examples = list(filter(None, pool.map(example, range(FIRST_SEED, FIRST_SEED + arguments.pages), chunksize=20)))
    save([trained(examples, arguments.steps, seed) for seed in range(arguments.networks)], arguments.out)


if __name__ == "__main__":
    main()
