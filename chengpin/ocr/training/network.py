"""A recogniser's ONNX file as a function of its weights, and as a file again."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import numpy_helper

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.ocr.training.operators import KNOWN, applied

Weights = dict[str, Any]

message = Catalogue(__name__)
_STEM_LAYERS = 4
"""The first convolutions see only edges, which every edition shares. They are left as they are."""


class Network:
    """The body gives features for every 8 pixels of a strip. The head, a matrix and a bias, scores each class."""

    def __init__(self, path: Path) -> None:
        self._model = onnx.load(path)
        graph = self._model.graph
        self._constants = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
        sources = {node.output[0]: node.input[0] for node in graph.node if node.op_type == "Identity"}

        def source(name: str) -> str:
            return source(sources[name]) if name in sources else name

        nodes = [(node, [source(name) for name in node.input]) for node in graph.node if node.op_type != "Identity"]
        unknown = {node.op_type for node, _ in nodes} - KNOWN
        if unknown or [node.op_type for node, _ in nodes[-3:]] != ["MatMul", "Add", "Softmax"]:
            raise BadInput.of_setup(path, message("train.other-network"))
        self._body = nodes[:-3]
        (self._features, self._matrix), (_, self._bias) = nodes[-3][1], nodes[-2][1]

    @property
    def body(self) -> Weights:
        """What training may change."""
        first = [index for index, (node, _) in enumerate(self._body) if node.op_type == "Conv"][_STEM_LAYERS]
        names = (
            name
            for node, inputs in self._body[first:]
            for name in inputs[: 3 if node.op_type == "BatchNormalization" else None]  # not its mean and variance
        )
        arrays = {name: self._constants[name] for name in names if name in self._constants}
        return {name: array for name, array in arrays.items() if array.dtype == np.float32 and array.size > 1}

    @property
    def head(self) -> Any:
        """A row for each class: its weights, then its bias."""
        return np.column_stack([self._constants[self._matrix].T, self._constants[self._bias]])

    def features(self, body: Weights, strip: Any) -> Any:
        """The strip's values lie between -1 and 1."""
        values = {**self._constants, **body, self._model.graph.input[0].name: strip[None, None].repeat(3, axis=1)}
        for node, inputs in self._body:
            attributes = {each.name: onnx.helper.get_attribute_value(each) for each in node.attribute}
            values[node.output[0]] = applied(node.op_type, [values[name] for name in inputs], attributes)
        return values[self._features][0]

    def save(self, path: Path, body: Mapping[str, Any], head: Any, alphabet: Sequence[str]) -> None:
        """`alphabet` has every class, with the blank first and the space last."""
        model = onnx.ModelProto()
        model.CopyFrom(self._model)
        changed = {**body, self._matrix: head[:, :-1].T, self._bias: head[:, -1]}
        for tensor in model.graph.initializer:
            if tensor.name in changed:
                tensor.CopyFrom(numpy_helper.from_array(np.array(changed[tensor.name], np.float32), tensor.name))
        del model.graph.value_info[:]  # which state the old number of classes
        model.graph.output[0].type.tensor_type.shape.dim[-1].dim_value = len(alphabet)
        onnx.helper.set_model_props(model, {"character": "\n".join(alphabet[1:-1])})
        onnx.save(model, path)
