"""The PP-OCR networks on OpenVINO: one single-threaded inference for each page being read."""

import importlib.util
import queue
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chengpin.errors import BadInput
from chengpin.storage.store import file_sha256
from chengpin.stored import fingerprint


@dataclass(frozen=True)
class ModelFiles:
    detector: Path
    recogniser: Path
    alphabet: Path | None
    identity: str
    """Changes with the content of any of the files."""


@cache
def model_files(folder: str = "") -> ModelFiles:
    """The models in a folder, or those that come with rapidocr."""
    if folder:
        root = Path(folder).expanduser()
    else:
        spec = importlib.util.find_spec("rapidocr")  # not imported: only its files are used
        assert spec and spec.origin
        root = Path(spec.origin).parent / "models"
    detectors, recognisers = sorted(root.glob("*det*.onnx")), sorted(root.glob("*rec*.onnx"))
    if not folder:  # rapidocr downloads other models into the same folder
        detectors, recognisers = (
            [p for p in found if "v6" in p.name and "small" in p.name] for found in (detectors, recognisers)
        )
    if len(detectors) != 1 or len(recognisers) != 1:
        raise BadInput.at(
            root,
            "模型文件夹里须恰有一个 *det*.onnx 和一个 *rec*.onnx。",
            "The model folder must hold exactly one *det*.onnx and one *rec*.onnx.",
        )
    alphabet = next(iter(sorted(root.glob("*.txt"))), None) if folder else None
    identity = fingerprint([file_sha256(path) for path in (detectors[0], recognisers[0], alphabet) if path])
    return ModelFiles(detectors[0], recognisers[0], alphabet, identity[:16])


@cache
def _core() -> Any:
    # Importing OpenVINO's converter sends telemetry. It is optional and unused, so it is kept from loading.
    sys.modules.setdefault("openvino.tools.ovc", None)  # type: ignore[arg-type]
    import openvino

    return openvino.Core()


class Networks:
    """A detector and a recogniser, for one thread at a time."""

    def __init__(self, files: ModelFiles) -> None:
        recogniser = _core().read_model(files.recogniser)
        if files.alphabet:
            listed = files.alphabet.read_text(encoding="utf-8-sig")
        elif recogniser.has_rt_info(["framework", "character"]):
            listed = recogniser.get_rt_info(["framework", "character"]).astype(str)
        else:
            raise BadInput.at(
                files.recogniser,
                "模型里没有字表。请把字表（每行一字的 .txt）放进同一文件夹。",
                "The model has no alphabet. Put its .txt, one character a line, in the same folder.",
            )
        self.alphabet = ["", *listed.rstrip("\n").split("\n"), " "]
        """By class; the first is CTC's blank."""
        # Tiles seldom repeat a shape, and what is cached for each runs to hundreds of megabytes.
        self._detector = self._compile(_core().read_model(files.detector), CPU_RUNTIME_CACHE_CAPACITY="0")
        self._recogniser = self._compile(recogniser)

    @staticmethod
    def _compile(model: Any, **extra: str) -> Any:
        config = {"INFERENCE_NUM_THREADS": 1, "NUM_STREAMS": 1, "ENABLE_CPU_PINNING": False, **extra}
        return _core().compile_model(model, "CPU", config).create_infer_request()

    def text_map(self, grey: NDArray[np.uint8]) -> NDArray[np.float32]:
        """For each pixel, how likely it is in the core of a line. Both sides must be multiples of 32."""
        return np.array(self._infer(self._detector, grey)[0])

    def classes(self, strip: NDArray[np.uint8]) -> NDArray[np.float32]:
        """For every 8 pixels of a strip 48 high, each class's probability. Valid until the next call."""
        return self._infer(self._recogniser, strip)

    def release_buffers(self) -> None:
        """They only ever grow, so the most demanding page would set the memory of the whole run."""
        for request in (self._detector, self._recogniser):
            request.get_compiled_model().release_memory()

    @staticmethod
    def _infer(request: Any, grey: NDArray[np.uint8]) -> NDArray[np.float32]:
        batch = np.empty((1, 3, *grey.shape), np.float32)
        batch[:] = grey.astype(np.float32) / 127.5 - 1
        output: NDArray[np.float32] = request.infer([batch], share_inputs=True, share_outputs=True)[0][0]
        return output


_idle: dict[ModelFiles, queue.SimpleQueue[Networks]] = {}


@contextmanager
def borrowed_networks(folder: str = "") -> Iterator[Networks]:
    """Loading takes a second, so networks are kept and lent to whichever thread reads next."""
    files = model_files(folder)
    idle = _idle.setdefault(files, queue.SimpleQueue())
    try:
        networks = idle.get_nowait()
    except queue.Empty:
        networks = Networks(files)
    try:
        yield networks
    finally:
        networks.release_buffers()
        idle.put(networks)
