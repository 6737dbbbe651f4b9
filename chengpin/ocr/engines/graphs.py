"""Rewriting the networks as they are loaded, so that they run faster. No weights are stored but the originals."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chengpin.ocr.engines.runtime import has_avx512, openvino

Ranges = Mapping[str, NDArray[np.float32]]
"""By a layer's name, a row of the lowest and a row of the highest value that each of its input channels takes."""

_UNPADDED = {"pads_begin": [0, 0], "pads_end": [0, 0], "auto_pad": "explicit"}
_POINTWISE = {"strides": [1, 1], "dilations": [1, 1], **_UNPADDED}
_LARGEST_WEIGHT = 63
"""Seven bits: without VNNI, two products of eight overflow their 16-bit sum."""


def _nodes(model: Any, kind: str) -> list[Any]:
    return [node for node in model.get_ordered_ops() if node.get_type_name() == kind]


def _source(node: Any, port: int = 0) -> Any:
    source = node.input_value(port).get_node()
    return _source(source) if source.get_type_name() == "Identity" else source


def _weights(layer: Any) -> NDArray[np.float32]:
    source = _source(layer, 1)
    return np.array((_source(source) if source.get_type_name() == "Reshape" else source).get_data(), np.float32)


def _reader(node: Any) -> Any:
    """The one node that takes its output."""
    (reader,) = (port.get_node() for port in node.output(0).get_target_inputs())
    return _reader(reader) if reader.get_type_name() == "Identity" else reader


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
    """For any detector that ends in a sigmoid."""
    if (last := _source(model.get_results()[0])).get_type_name() == "Sigmoid":
        last.input(0).replace_source_output(_bounded(last.input_value(0)).output(0))


def _bounded(logits: Any) -> Any:
    """On bare paper they are so low that a sigmoid works in subnormal numbers, which is slow."""
    return openvino().opset13.clamp(logits, -12, 12)


def enlarge_last(model: Any) -> None:
    """The detector ends in two doublings, which take a fifth of the time as pointwise layers and one reshuffle."""
    ops = openvino().opset13
    first, second = _nodes(model, "ConvolutionBackpropData")
    # Channels in the order of the first doubling's row and column, then its own channel.
    spread = _weights(first).transpose(2, 3, 1, 0).reshape(-1, len(_weights(first)))
    # Each of the sixteen pixels of a cell is made from the channels of its quarter alone.
    quarters = np.einsum("ia,jb,ckl->ikjlabc", np.eye(2), np.eye(2), _weights(second)[:, 0]).reshape(16, -1)

    def pointwise(source: Any, weights: Any, bias: Any) -> Any:
        layer = ops.convolution(source, np.ascontiguousarray(weights[:, :, None, None], np.float32), **_POINTWISE)
        return ops.add(layer, np.resize(bias, (1, len(weights), 1, 1)))

    hidden = ops.relu(pointwise(first.input_value(0), spread, _weights(_reader(first))))
    logits = pointwise(hidden, quarters, _weights(_reader(second)))
    _reroute(_source(model.get_results()[0]), ops.depth_to_space(ops.sigmoid(_bounded(logits)), "blocks_first", 4))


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
    for layer in [node for node in model.get_ordered_ops() if node.get_friendly_name() in ranges]:
        low, high = ranges[layer.get_friendly_name()]
        source, weights = layer.input_value(0), _weights(layer)
        if layer.get_type_name() == "Convolution":
            _reroute(layer, _convolution(source, weights, low, high, layer.get_attributes()))
        else:
            _reroute(_reader(layer), _classes(source, weights.T, low, high, _weights(_reader(layer))))
    model.validate_nodes_and_infer_types()


def _classes(source: Any, weights: Any, low: Any, high: Any, bias: Any) -> Any:
    """With AVX-512 a product of matrices is the quicker. Without, a convolution is, though it must be transposed."""
    ops = openvino().opset13
    if has_avx512():
        rows = ops.reshape(source, np.array([-1, weights.shape[1]]), False)
        levels, whole, offsets = _in_integers(rows, weights, low, high, bias)
        return ops.add(ops.matmul(levels, whole, False, True), offsets)
    row = ops.transpose(ops.unsqueeze(source, np.array([1])), np.array([0, 3, 1, 2]))
    scores = _convolution(row, weights[:, :, None, None], low, high, _POINTWISE, bias)
    return ops.transpose(scores, np.array([0, 2, 3, 1]))


def _convolution(source: Any, weights: Any, low: Any, high: Any, attributes: Any, bias: Any = 0) -> Any:
    ops = openvino().opset13
    if low.min() < 0 and any(attributes["pads_begin"] + attributes["pads_end"]):
        # The convolution would pad with the lowest level, and not with the level of zero.
        pads = (np.array([0, 0, *attributes[side]]) for side in ("pads_begin", "pads_end"))
        source, attributes = ops.pad(source, *pads, "constant"), attributes | _UNPADDED
    levels, whole, offsets = _in_integers(source, weights, low, high, bias)
    return ops.add(ops.convolution(levels, whole, **attributes), offsets)


def _in_integers(source: Any, weights: Any, low: Any, high: Any, bias: Any) -> tuple[Any, Any, Any]:
    """A layer's input, weights and bias. Each input channel has its own scale and offset, folded into the others."""
    ops = openvino().opset13
    by_channel = (1, -1, 1, 1)[: weights.ndim]
    high = np.maximum(high, low + 1e-3)
    weights = weights * ((high - low) / 255).reshape(by_channel)
    largest = np.abs(weights).max(axis=tuple(range(1, weights.ndim)), keepdims=True)
    scales = np.maximum(largest, 1e-12) / _LARGEST_WEIGHT
    whole = np.round(weights / scales)
    # Against the rounded weights, so that a channel at zero still adds nothing.
    zeros = (low * 255 / (high - low)).reshape(by_channel)
    offsets = (whole * zeros).reshape(len(whole), -1).sum(axis=1) * scales.ravel() + bias
    low, high, offsets = (values.reshape(by_channel).astype(np.float32) for values in (low, high, offsets))
    levels = ops.fake_quantize(source, low, high, np.float32(0), np.float32(255), 256)
    constant = ops.constant(np.ascontiguousarray(whole, np.int8))
    return levels, ops.multiply(ops.convert(constant, np.float32), scales.astype(np.float32)), offsets
