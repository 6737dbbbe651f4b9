"""Measuring the ranges that let a network run in 8-bit integers."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from chengpin.ocr.engines import graphs
from chengpin.ocr.engines.runtime import compiled, network_input, openvino

ROOM = 0.2
"""A channel's least range, against the usual one. One that this text leaves quiet may speak on a real page."""
LAST_ROOM = 2
"""The recogniser's last channels stand for whole shapes. Clipped, they lose the letters of other faces."""


def measured(model: Any, images: Iterable[np.ndarray], last_room: float = ROOM) -> dict[str, np.ndarray]:
    layers = list(graphs.heavy_layers(model))
    last = [layer for layer in layers if layer.get_type_name() == "Convolution"][-1]
    ops, extremes = openvino().opset13, []
    for layer in layers:
        axes = np.array([0, 1] if layer.get_type_name() == "MatMul" else [0, 2, 3])
        extremes += [reduce(layer.input_value(0), axes) for reduce in (ops.reduce_min, ops.reduce_max)]
    request = compiled(openvino().Model(extremes, model.get_parameters()), INFERENCE_PRECISION_HINT="f32")
    seen = [request.infer([network_input(image, 1)]).to_tuple() for image in images]
    ranges = {}
    for index, layer in enumerate(layers):
        low = np.minimum(np.percentile([values[2 * index] for values in seen], 1, axis=0), 0)
        high = np.maximum(np.percentile([values[2 * index + 1] for values in seen], 99, axis=0), 0)
        high = np.maximum(high, low + (last_room if layer is last else ROOM) * np.median(high - low))
        ranges[layer.get_friendly_name()] = np.array([low, high], np.float16)
    return ranges
