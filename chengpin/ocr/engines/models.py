"""The PP-OCR networks on OpenVINO: one single-threaded inference for each page being read."""

import platform
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import fingerprint
from chengpin.models import known_model, verified_folder
from chengpin.ocr.engines import graphs
from chengpin.ocr.engines.runtime import compiled, core, has_bf16, network_input
from chengpin.storage.store import file_sha256

message = Catalogue(__name__)

DEFAULT_MODEL = "pp-ocrv6-small"
RANGES = Path(__file__).with_name("ranges.npz")


@dataclass(frozen=True)
class ModelFiles:
    detector: Path
    recogniser: Path
    alphabet: Path | None
    identity: str
    """Changes with the content of any of the files."""
    ranges: Path | None = None
    """Those that `chengpin train` measured."""


@cache
def model_files(folder: str = "") -> ModelFiles:
    """The models in a folder, or those that come with rapidocr."""
    if not folder:
        root, model = verified_folder(DEFAULT_MODEL), known_model(DEFAULT_MODEL)
        detector, recogniser = (root / file.name for file in model.files)
        return ModelFiles(detector, recogniser, None, model.identity)
    root = Path(folder).expanduser()
    detectors, recognisers = sorted(root.glob("*det*.onnx")), sorted(root.glob("*rec*.onnx"))
    if len(detectors) != 1 or len(recognisers) != 1:
        raise BadInput.of_setup(root, message("models.not-one-of-each"))
    alphabet = next(iter(sorted(root.glob("*.txt"))), None)
    ranges = next(root.glob(RANGES.name), None)
    identity = fingerprint([file_sha256(path) for path in (detectors[0], recognisers[0], alphabet, ranges) if path])
    return ModelFiles(detectors[0], recognisers[0], alphabet, identity[:16], ranges)


@cache
def ranges_of(files: ModelFiles, network: str) -> graphs.Ranges:
    """Empty for models that neither benchmarks/calibrate.py nor training has seen, which run as they come."""
    prefix = f"{network}/" if files.ranges else f"{files.identity}/{network}/"
    with np.load(files.ranges or RANGES) as stored:
        return {key.removeprefix(prefix): stored[key].astype(np.float32) for key in stored if key.startswith(prefix)}


_rewriting = threading.Lock()
"""OpenVINO's bindings set themselves up when a weight is first read, and deadlock if two threads do that at once."""


class Networks:
    """A detector and a recogniser, for one thread at a time. Each is compiled when it is first needed."""

    def __init__(self, files: ModelFiles) -> None:
        self._files = files
        self._requests: dict[str, Any] = {}
        self.alphabet = alphabet_of(files)
        """By class; the first is CTC's blank."""
        self.reads_low_strips = bool(ranges_of(files, "recogniser"))
        """Whether a strip may be 32 pixels high as well as 48."""

    def text_map(self, grey: NDArray[np.uint8]) -> NDArray[np.float32]:
        """For each pixel, how likely it is in the core of a line. Both sides must be multiples of 32."""
        return np.array(self._infer("detector", grey)).reshape(grey.shape)

    def logits(self, strip: NDArray[np.uint8], exact: bool = False) -> NDArray[np.float32]:
        """For every 8 pixels of a strip, each class's score. Valid until the next call.

        `exact` does without 8-bit integers, at twice the time or more.
        """
        scores = self._infer("exact recogniser" if exact and self.reads_low_strips else "recogniser", strip)
        return scores.reshape(-1, scores.shape[-1])

    def classes(self, strip: NDArray[np.uint8]) -> NDArray[np.float32]:
        """For every 8 pixels of a strip 48 high, each class's probability."""
        return softmax(self.logits(strip, exact=True))

    def release_buffers(self) -> None:
        """They only ever grow, so the most demanding page would set the memory of the whole run."""
        for request in self._requests.values():
            request.get_compiled_model().release_memory()

    def _infer(self, network: str, grey: NDArray[np.uint8]) -> NDArray[np.float32]:
        if network not in self._requests:
            self._requests[network] = _compiled(self._files, network)
        batch = network_input(grey, channels=1 if self.reads_low_strips else 3)
        output: NDArray[np.float32] = self._requests[network].infer([batch], share_inputs=True, share_outputs=True)[0]
        return output


def softmax(logits: NDArray[np.float32]) -> NDArray[np.float32]:
    odds: NDArray[np.float32] = logits - logits.max(axis=-1, keepdims=True)
    np.exp(np.maximum(odds, -60, out=odds), out=odds)  # lower would be subnormal, and slow
    odds /= odds.sum(axis=-1, keepdims=True)
    return odds


@cache
def alphabet_of(files: ModelFiles) -> list[str]:
    if files.alphabet:
        listed = files.alphabet.read_text(encoding="utf-8-sig")
    elif (recogniser := core().read_model(files.recogniser)).has_rt_info(["framework", "character"]):
        listed = recogniser.get_rt_info(["framework", "character"]).astype(str)
    else:
        raise BadInput.of_setup(files.recogniser, message("models.no-alphabet"))
    return ["", *listed.rstrip("\n").split("\n"), " "]


def _compiled(files: ModelFiles, network: str) -> Any:
    is_detector = network == "detector"
    # Kernels are kept for each shape of tile, and tiles have many. This holds those of the last few.
    options = {"CPU_RUNTIME_CACHE_CAPACITY": "250"} if is_detector else {}
    ranges = ranges_of(files, "detector" if is_detector else "recogniser")
    # Elsewhere OpenVINO only imitates integers, which is slower than doing without.
    in_integers = ranges and network != "exact recogniser" and platform.machine().lower() in ("x86_64", "amd64")
    if in_integers or (ranges and not has_bf16()):
        # The ranges were measured in f32. And on ARM, OpenVINO would choose f16, which has not been tried.
        options["INFERENCE_PRECISION_HINT"] = "f32"
    model = core().read_model(files.detector if is_detector else files.recogniser)
    with _rewriting:
        if not is_detector:
            graphs.give_logits(model)
        elif not ranges:
            graphs.bound_logits(model)
        if ranges:
            (graphs.enlarge_last if is_detector else graphs.pool_any_height)(model)
            graphs.take_grey(model)
        if in_integers:
            graphs.quantise(model, ranges)
    return compiled(model, **options)


_idle: dict[ModelFiles, queue.SimpleQueue[Networks]] = {}


def drop_idle_networks() -> None:
    """For when the reading is done, and what follows can use their memory."""
    _idle.clear()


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
