"""A PicoDet layout model, such as PP-Layout's CDLA, in ONNX."""

import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.imaging.ink import Pixels
from chengpin.models import known_models, verified_folder
from chengpin.ocr.engines.runtime import compiled, core
from chengpin.records import Box, Label
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)

_CDLA = "text title figure figure_caption table table_caption header footer reference equation"
_STRIDES = 8, 16, 32, 64
_MEAN, _DEVIATION = np.array([0.485, 0.456, 0.406], np.float32), np.array([0.229, 0.224, 0.225], np.float32)


@dataclass(frozen=True, eq=False)
class LayoutModel:
    sha256: str
    names: tuple[str, ...]
    request: Any
    lock: threading.Lock

    def regions(self, grey: Pixels, least: float) -> list[tuple[Box, Label]]:
        """The likeliest first. Of two that overlap much, only the likelier is kept."""
        height, width = map(int, self.request.model_inputs[0].shape[2:])
        small = cv2.resize(grey, (width, height), interpolation=cv2.INTER_AREA).astype(np.float32) / 255
        batch = (small - _MEAN[:, None, None]) / _DEVIATION[:, None, None]
        with self.lock:
            outputs = [output[0].copy() for output in self.request.infer(batch[None]).to_tuple()]
        scale = np.tile([grey.shape[1] / width, grey.shape[0] / height], 2)
        found = []
        for stride, scores, bins in zip(_STRIDES, outputs[:4], outputs[4:], strict=True):
            for cell in np.flatnonzero(scores.max(axis=1) > least).tolist():
                row, column = divmod(cell, -(-width // stride))
                # Each side's distance from the cell is a distribution over whole strides.
                odds = np.exp(bins[cell].reshape(4, -1))
                reach = odds @ np.arange(odds.shape[1]) / odds.sum(axis=1) * [-1, -1, 1, 1]
                edges = (np.tile([column, row], 2) + 0.5 + reach) * stride * scale
                label = Label(name=self.names[scores[cell].argmax()], score=min(round(float(scores[cell].max()), 2), 1))
                found.append((Box(*map(round, edges.tolist())).within(*grey.shape[::-1]), label))
        kept: list[tuple[Box, Label]] = []
        for box, label in sorted(found, key=lambda region: -(region[1].score or 0)):
            if all(box.overlap(other) < 0.5 * min(box.area, other.area) for other, _ in kept):
                kept.append((box, label))
        return kept


def layout_model(name: str) -> LayoutModel:
    """By its name among the known models, or by a folder that holds it."""
    folder = verified_folder(name) if name in known_models() else Path(name).expanduser()
    files = sorted(folder.glob("*.onnx"))
    if len(files) != 1:
        raise BadInput.of_setup(folder, message("layout.no-model"))
    return _loaded(files[0], files[0].stat().st_mtime_ns)


@lru_cache(maxsize=2)
def _loaded(path: Path, changed: int) -> LayoutModel:
    try:
        model = core().read_model(path)
        has_names = model.has_rt_info(["framework", "character"])
        names = (model.get_rt_info(["framework", "character"]).astype(str) if has_names else _CDLA).split()
        fits = model.inputs[0].partial_shape.is_static and len(model.outputs) == 2 * len(_STRIDES)
        if fits and model.outputs[0].shape[-1] == len(names):
            request = compiled(model, INFERENCE_PRECISION_HINT="f32")
            return LayoutModel(file_sha256(path), tuple(names), request, threading.Lock())
    except RuntimeError as error:
        raise BadInput.of_setup(path, message("layout.not-picodet")) from error
    raise BadInput.of_setup(path, message("layout.not-picodet"))
