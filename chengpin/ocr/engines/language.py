"""BERT as a masked language model on OpenVINO. Its publisher gives only weights, so the graph is built here."""

import json
import threading
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors.numpy import load_file

from chengpin.models import verified_folder
from chengpin.ocr.engines.runtime import compiled, openvino

LANGUAGE_MODEL = "bert-base-chinese"
_loading = threading.Lock()


class MaskedModel:
    """One serves all the threads of a process, since its weights are most of a gigabyte."""

    def __init__(self, name: str) -> None:
        folder = verified_folder(name)
        words = (folder / "vocab.txt").read_text(encoding="utf-8").split("\n")
        config = json.loads((folder / "config.json").read_text(encoding="utf-8"))
        self._numbers = {word: number for number, word in enumerate(words)}
        self._request = compiled(_graph(load_file(folder / "model.safetensors"), config))
        self._turn = threading.Lock()

    def knows(self, char: str) -> bool:
        return char in self._numbers

    def scores(self, before: str, after: str, offers: Sequence[str]) -> list[float]:
        """For each offer, its log-probability between these texts, but for a constant."""
        words = ["[CLS]", *before.lower(), "[MASK]", *after.lower(), "[SEP]"]
        tokens = np.array([self._numbers.get(word, self._numbers["[UNK]"]) for word in words], np.int64)
        with self._turn:
            logits = self._request.infer([tokens, np.array([words.index("[MASK]")], np.int64)])[0].ravel()
            return [float(logits[self._numbers[offer]]) for offer in offers]


def masked_model(name: str = LANGUAGE_MODEL) -> MaskedModel:
    with _loading:
        return _loaded(name)


@cache
def _loaded(name: str) -> MaskedModel:
    return MaskedModel(name)


def _graph(weights: Mapping[str, NDArray[np.float32]], config: Mapping[str, Any]) -> Any:
    """From the tokens, and the place of the mask, to each word's score there."""
    ops, heads, width = openvino().opset13, config["num_attention_heads"], config["hidden_size"]
    tokens, place = ops.parameter([-1], np.int64), ops.parameter([1], np.int64)

    def dense(values: Any, name: str) -> Any:
        return ops.add(ops.matmul(values, weights[f"{name}.weight"], False, True), weights[f"{name}.bias"])

    def normalised(values: Any, name: str) -> Any:
        standard = ops.mvn(values, np.array([-1]), True, config["layer_norm_eps"], "inside_sqrt")
        return ops.add(ops.multiply(standard, weights[f"{name}.LayerNorm.gamma"]), weights[f"{name}.LayerNorm.beta"])

    def by_head(values: Any) -> Any:
        return ops.transpose(ops.reshape(values, np.array([-1, heads, width // heads]), False), np.array([1, 0, 2]))

    words = ops.constant(weights["bert.embeddings.word_embeddings.weight"])
    places = weights["bert.embeddings.position_embeddings.weight"]
    places = places + weights["bert.embeddings.token_type_embeddings.weight"][0]
    first = ops.slice(places, np.array([0]), ops.shape_of(tokens), np.array([1]), np.array([0]))
    state = normalised(ops.add(ops.gather(words, tokens, 0), first), "bert.embeddings")
    for layer in (f"bert.encoder.layer.{number}" for number in range(config["num_hidden_layers"])):
        query, key, value = (by_head(dense(state, f"{layer}.attention.self.{x}")) for x in ("query", "key", "value"))
        attention = ops.multiply(ops.matmul(query, key, False, True), np.float32((width / heads) ** -0.5))
        mixed = ops.transpose(ops.matmul(ops.softmax(attention, 2), value, False, False), np.array([1, 0, 2]))
        attended = dense(ops.reshape(mixed, np.array([-1, width]), False), f"{layer}.attention.output.dense")
        state = normalised(ops.add(state, attended), f"{layer}.attention.output")
        hidden = ops.gelu(dense(state, f"{layer}.intermediate.dense"), "erf")
        state = normalised(ops.add(state, dense(hidden, f"{layer}.output.dense")), f"{layer}.output")
    masked = ops.gelu(dense(ops.gather(state, place, 0), "cls.predictions.transform.dense"), "erf")
    logits = ops.matmul(normalised(masked, "cls.predictions.transform"), words, False, True)
    return openvino().Model([ops.add(logits, weights["cls.predictions.bias"])], [tokens, place])
