"""Rewriting the networks as they are loaded, so that they run faster. No weights are stored but the originals."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chengpin.recognition.runtime import openvino

Ranges = Mapping[str, NDArray[np.float32]]
"""By a layer's name, a row of the lowest and a row of the highest value that each of its input channels takes."""

_UNPADDED = {"pads_begin": [0, 0], "pads_end": [0, 0], "auto_pad": "explicit"}
_LARGEST_WEIGHT = 63
"""Seven bits: without VNNI, two products of eight overflow their 16-bit sum."""


def _nodes(model: Any, kind: str) -> list[Any]:
    return [node for node in model.get_ordered_ops() if node.get_type_name() == kind]


def _source(node: Any, port: int = 0) -> Any:
    source = node.input_value(port).get_node()
    return _source(source) if source.get_type_name() == "Identity" else source


def _weights(layer: Any) -> NDArray[np.float32]:
    return np.array(_source(layer, 1).get_data(), np.float32)


def _reroute(old: Any, new: Any) -> None:
    for reader in old.output(0).get_target_inputs():
        reader.replace_source_output(new.output(0))


def give_logits(model: Any) -> None:
    """A softmax over 18,000 classes is wasted on the steps between characters."""
    result = model.get_results()[0]
    last = _source(result)
    logits = last.input_value(0) if last.get_type_name() == "Softmax" else openvino().opset13.log(last).output(0)
    result.input(0).replace_source_output(logits)


def bound_logits(model: Any) -> None:
    """On bare paper they are so low that the last sigmoid works in subnormal numbers, which is slow."""
    last = _source(model.get_results()[0])
    last.input(0).replace_source_output(openvino().opset13.clamp(last.input_value(0), -12, 12).output(0))


def take_grey(model: Any) -> None:
    """One channel in place of three equal ones, of any size."""
    first = _nodes(model, "Convolution")[0]
    summed = openvino().opset13.constant(_weights(first).sum(axis=1, keepdims=True))
    first.input(1).replace_source_output(summed.output(0))
    model.get_parameters()[0].set_partial_shape(openvino().PartialShape([1, 1, -1, -1]))
    model.validate_nodes_and_infer_types()


def pool_any_height(model: Any) -> None:
    """The recogniser was trained on strips of several heights, but exported for 48 pixels alone."""
    ops = openvino().opset13
    (pool,) = _nodes(model, "AvgPool")
    row = ops.reduce_mean(pool.input_value(0), np.array([2]), True)
    _reroute(pool, ops.avg_pool(row, [1, 2], [0, 0], [0, 0], [1, 2], True))


def heavy_layers(model: Any) -> Iterator[Any]:
    """The convolutions that take the time. The first sees the bare image, and those after a mean see one pixel."""
    for layer in _nodes(model, "Convolution")[1:]:
        before = _source(layer)
        while before.get_type_name() in ("Relu", "Add", "Convolution") and before.inputs():
            before = _source(before)
        if before.get_type_name() not in ("ReduceMean", "AvgPool", "Transpose"):
            yield layer
    yield from (layer for layer in _nodes(model, "MatMul")[-1:])


def quantise(model: Any, ranges: Ranges) -> None:
    """Runs each layer that has ranges in 8-bit integers."""
    ops = openvino().opset13
    for layer in [node for node in model.get_ordered_ops() if node.get_friendly_name() in ranges]:
        low, high = ranges[layer.get_friendly_name()]
        source, weights = layer.input_value(0), _weights(layer)
        if layer.get_type_name() == "Convolution":
            _reroute(layer, _in_integers(source, weights, low, high, layer.get_attributes()))
            continue
        # The classes: as a convolution they take a third of the time of a product of matrices.
        (biased,) = (reader.get_node() for reader in layer.output(0).get_target_inputs())
        row = ops.transpose(ops.unsqueeze(source, np.array([1])), np.array([0, 3, 1, 2]))
        pointwise = {"strides": [1, 1], "dilations": [1, 1], **_UNPADDED}
        scores = _in_integers(row, weights.T[:, :, None, None], low, high, pointwise, _weights(biased))
        _reroute(biased, ops.transpose(scores, np.array([0, 2, 3, 1])))
    model.validate_nodes_and_infer_types()


def _in_integers(source: Any, weights: Any, low: Any, high: Any, attributes: Any, bias: Any = 0) -> Any:
    """A convolution. Each input channel has its own scale and offset, which are folded into the weights and bias."""
    ops = openvino().opset13
    if low.min() < 0 and any(attributes["pads_begin"] + attributes["pads_end"]):
        # The convolution would pad with the lowest level, and not with the level of zero.
        pads = (np.array([0, 0, *attributes[side]]) for side in ("pads_begin", "pads_end"))
        source, attributes = ops.pad(source, *pads, "constant"), attributes | _UNPADDED
    high = np.maximum(high, low + 1e-3)
    weights = weights * ((high - low) / 255)[:, None, None]
    scales = np.maximum(np.abs(weights).max(axis=(1, 2, 3), keepdims=True), 1e-12) / _LARGEST_WEIGHT
    whole = np.round(weights / scales)
    # Against the rounded weights, so that a channel at zero still adds nothing.
    offsets = (whole.sum(axis=(2, 3)) * (low * 255 / (high - low))).sum(axis=1) * scales.ravel() + bias
    low, high, offsets = (values.reshape(1, -1, 1, 1).astype(np.float32) for values in (low, high, offsets))
    levels = ops.fake_quantize(source, low, high, np.float32(0), np.float32(255), 256)
    constant = ops.constant(np.ascontiguousarray(whole, np.int8))
    restored = ops.multiply(ops.convert(constant, np.float32), scales.astype(np.float32))
    return ops.add(ops.convolution(levels, restored, **attributes), offsets)
