"""The ONNX operators of a PP-OCR recogniser, in JAX, so that its weights have gradients. They take one strip."""

import operator
from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np


def _windows(x: Any, kernel_shape: list[int], strides: list[int], fill: float, attributes: dict[str, Any]) -> list[Any]:
    """The image as each cell of the kernel sees it. XLA's own convolutions are slow to differentiate on a CPU."""
    if attributes.get("auto_pad") == b"SAME_UPPER":
        sides = [max(k - (n % s or s), 0) for n, k, s in zip(x.shape[:2], kernel_shape, strides, strict=True)]
        pads = [(side // 2, side - side // 2) for side in sides]
    else:
        top, left, bottom, right = attributes.get("pads", [0] * 4)
        pads = [(top, bottom), (left, right)]
    x = jnp.pad(x, [*pads, (0, 0)], constant_values=fill)
    rows, columns = (n - k + 1 for n, k in zip(x.shape[:2], kernel_shape, strict=True))
    return [
        jax.lax.slice(x, (i, j, 0), (i + rows, j + columns, x.shape[2]), (*strides, 1))
        for i, j in product(*map(range, kernel_shape))
    ]


def _convolution(x: Any, weights: Any, bias: Any = 0, *, strides: list[int], group: int = 1, **rest: Any) -> Any:
    windows = _windows(x, list(weights.shape[2:]), strides, 0, rest)
    cells = weights.reshape(*weights.shape[:2], -1).T
    if group == 1:
        return jnp.concatenate(windows, -1) @ cells.reshape(-1, len(weights)) + bias
    return reduce(operator.add, map(operator.mul, windows, cells)) + bias  # each channel by itself


def _max_pool(x: Any, *, kernel_shape: list[int], strides: list[int], **rest: Any) -> Any:
    return reduce(jnp.maximum, _windows(x, kernel_shape, strides, -np.inf, rest))


def _average_pool(x: Any, *, kernel_shape: list[int], strides: list[int], **rest: Any) -> Any:
    """The last pool takes in every row, of which a low strip has fewer."""
    windows = _windows(x, [min(kernel_shape[0], len(x)), kernel_shape[1]], strides, 0, rest)
    return reduce(operator.add, windows) / len(windows)


def _normalised(x: Any, scale: Any, bias: Any, mean: Any, variance: Any, *, epsilon: float, **_: Any) -> Any:
    return (x - mean) * (scale / jnp.sqrt(variance + epsilon)) + bias


def _slice(x: Any, starts: Any, ends: Any, axes: Any = None, steps: Any = None) -> Any:
    index = [slice(None)] * x.ndim
    for i, axis in enumerate(range(len(starts)) if axes is None else axes):
        index[axis] = slice(int(starts[i]), int(ends[i]), 1 if steps is None else int(steps[i]))
    return x[tuple(index)]


def _library(*arrays: Any) -> Any:
    """Shapes stay in NumPy, since a compiled function must know them."""
    return np if all(isinstance(array, np.ndarray | np.generic) for array in arrays) else jnp


Operators = dict[str, Callable[..., Any]]
_OF_IMAGES: Operators = {
    "AveragePool": _average_pool,
    "BatchNormalization": _normalised,
    "Conv": _convolution,
    "MaxPool": _max_pool,
}
_OF_ELEMENTS: Operators = {
    "Add": operator.add,
    "Div": operator.truediv,
    "Erf": jax.lax.erf,
    "HardSigmoid": lambda x, alpha=0.2, beta=0.5: jnp.clip(alpha * x + beta, 0, 1),
    "Mul": operator.mul,
    "Pow": lambda x, power: x * x if power == 2 else x**power,
    "Relu": jax.nn.relu,
    "Sigmoid": jax.nn.sigmoid,
    "Sqrt": jnp.sqrt,
    "Sub": operator.sub,
}
_OF_AXES: Operators = {
    "Concat": lambda *parts, axis: _library(*parts).concatenate(parts, axis),
    "MatMul": operator.matmul,
    "ReduceMean": lambda x, axes, keepdims=1: x.mean(tuple(axes), keepdims=bool(keepdims)),
    "Reshape": lambda x, shape: x.reshape([int(size) or x.shape[i] for i, size in enumerate(shape)]),
    "Shape": lambda x: np.array(x.shape),
    "Slice": _slice,
    "Softmax": lambda x, axis: jax.nn.softmax(x, axis),
    "Squeeze": lambda x, axes: x.squeeze(tuple(axes)),
    "Transpose": lambda x, perm: x.transpose(perm),
    "Unsqueeze": lambda x, axes: _library(x).expand_dims(x, tuple(axes)),
}
KNOWN = {*_OF_IMAGES, *_OF_ELEMENTS, *_OF_AXES}


class _Image(NamedTuple):
    """By row, column and channel. Gradients take half the time that they take in ONNX's order."""

    cells: Any


def applied(kind: str, inputs: list[Any], attributes: dict[str, Any]) -> Any:
    if kind in _OF_IMAGES:
        return _Image(_OF_IMAGES[kind](_channels_last(inputs[0]), *inputs[1:], **attributes))
    if kind in _OF_ELEMENTS and any(isinstance(value, _Image) for value in inputs):
        return _Image(_OF_ELEMENTS[kind](*map(_channels_last, inputs), **attributes))
    ordered = (value.cells.transpose(2, 0, 1)[None] if isinstance(value, _Image) else value for value in inputs)
    return (_OF_ELEMENTS | _OF_AXES)[kind](*ordered, **attributes)


def _channels_last(value: Any) -> Any:
    if isinstance(value, _Image):
        return value.cells
    return value[0].transpose(1, 2, 0) if value.ndim == 4 else value
