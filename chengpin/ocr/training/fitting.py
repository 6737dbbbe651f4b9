"""Gradient descent on the recogniser's weights, with CTC."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, islice
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from chengpin.core.workers import worker_count
from chengpin.ocr.training.examples import Example
from chengpin.ocr.training.network import Network, Weights
from chengpin.ocr.training.rows import MOST_CHARACTERS, Row, rows_of

_ROWS_A_STEP = 4
_BODY_RATE, _HEAD_RATE = 1.2e-4, 6e-4
_WARMING = 0.08
"""The share of the training over which the rate rises. It then falls to nothing."""
_TAKEN = 0.4
"""The share of the way from the body's old weights to the fitted ones that is gone. All the way, the network takes
every character that it was not shown for one that it was."""


@dataclass(frozen=True)
class Fitted:
    body: Weights
    head: Any
    alphabet: list[str]
    epochs: float


def fit(
    network: Network,
    alphabet: Sequence[str],
    examples: Sequence[Example],
    epochs: int,
    seconds: float,
    advanced: Callable[[float], None],
) -> Fitted:
    """For so many passes over the examples, or so long, whichever ends first. `advanced` is told the share done."""
    deadline = time.monotonic() + seconds
    alphabet, head = _grown(list(alphabet), network.head, examples)
    # Only the classes that occur are trained. The rest keep their weights, and compete as one.
    classes = {char: number for number, char in enumerate(alphabet)}
    taught = ["", *sorted({char for example in examples for text in example.texts for char in text})]
    numbers, labels = [classes[char] for char in taught], {char: label for label, char in enumerate(taught)}
    weights: Any = {"body": network.body, "head": head[numbers]}
    others = jnp.asarray(np.delete(head, numbers, axis=0))
    gradient = jax.jit(jax.grad(partial(_loss, network)))
    optimiser = optax.chain(optax.clip_by_global_norm(5), optax.scale_by_adam(b2=0.99))
    state, step = optimiser.init(weights), jax.jit(partial(_step, optimiser))

    def gradient_of(row: Row) -> Any:
        text = np.zeros(MOST_CHARACTERS, np.int32)
        text[: len(row.text)] = [labels[char] for char in row.text]
        found = gradient(weights, others, row.strip.astype(np.float32) / 127.5 - 1, text)
        found["head"].block_until_ready()
        return found

    chance = np.random.default_rng(0)
    first = rows_of(examples, chance)
    rows = chain(first, chain.from_iterable(rows_of(examples, chance) for _ in count()))
    for row in {len(row.strip): row for row in first}.values():
        gradient_of(row)  # compiles, which is no part of the pace
    start, done, progress = time.monotonic(), 0, 0.0
    with ThreadPoolExecutor(min(worker_count(), _ROWS_A_STEP)) as pool:
        while progress < 1:
            gradients = list(pool.map(gradient_of, islice(rows, _ROWS_A_STEP)))
            done += _ROWS_A_STEP
            progress = max(done / (epochs * len(first)), (time.monotonic() - start) / max(deadline - start, 1))
            rate = min(progress / _WARMING, (1 + math.cos(math.pi * min(progress, 1))) / 2)
            weights, state = step(weights, state, gradients, rate)
            advanced(min(progress, 1))
    head[numbers] = weights["head"]
    body = {name: old + _TAKEN * (weights["body"][name] - old) for name, old in network.body.items()}
    return Fitted(body, head, alphabet, done / len(first))


def _grown(alphabet: list[str], head: Any, examples: Sequence[Example]) -> tuple[list[str], Any]:
    """A new character starts as the one that it was taken for, which looks most like it. The space stays last."""
    classes = {char: number for number, char in enumerate(alphabet)}
    new = sorted({char for example in examples for text in example.texts for char in text} - classes.keys())
    rows = []
    for char in new:
        likes = [classes[read] for example in examples if (read := example.misread.get(char, "")) in classes and read]
        rows.append(head[likes].mean(axis=0) if likes else np.median(head, axis=0))
    return [*alphabet[:-1], *new, alphabet[-1]], np.vstack([head[:-1], *rows, head[-1:]])


def _loss(network: Network, weights: Any, others: Any, strip: Any, text: Any) -> Any:
    features = network.features(weights["body"], strip)
    own, rest = (features @ head[:, :-1].T + head[:, -1] for head in (weights["head"], others))
    logits = jnp.concatenate([own, jax.nn.logsumexp(rest, axis=1, keepdims=True)], axis=1)
    return optax.ctc_loss(logits[None], jnp.zeros((1, len(logits))), text[None], (text == 0)[None].astype(float))[0]


def _step(optimiser: Any, weights: Any, state: Any, gradients: list[Any], rate: float) -> tuple[Any, Any]:
    mean = jax.tree.map(lambda *each: sum(each) / len(each), *gradients)
    changes, state = optimiser.update(mean, state)
    return {
        part: jax.tree.map(lambda old, change, own=own: old - rate * own * change, weights[part], changes[part])
        for part, own in (("body", _BODY_RATE), ("head", _HEAD_RATE))
    }, state
