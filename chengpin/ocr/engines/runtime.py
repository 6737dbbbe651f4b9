"""OpenVINO, loaded when first needed, and one single-threaded inference on it."""

import sys
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray


@cache
def openvino() -> Any:
    # Importing OpenVINO's converter sends telemetry. It is optional and unused, so it is kept from loading.
    sys.modules.setdefault("openvino.tools.ovc", None)  # type: ignore[arg-type]
    import openvino
    import openvino.opset13
    import openvino.utils

    return openvino


@cache
def core() -> Any:
    return openvino().Core()


def has_avx512() -> bool:
    return "WINOGRAD" in core().get_property("CPU", "OPTIMIZATION_CAPABILITIES")  # which OpenVINO lists only then


def has_bf16() -> bool:
    return "BF16" in core().get_property("CPU", "OPTIMIZATION_CAPABILITIES")


def compiled(model: Any, **extra: str) -> Any:
    config = {"INFERENCE_NUM_THREADS": 1, "NUM_STREAMS": 1, "ENABLE_CPU_PINNING": False, **extra}
    return core().compile_model(model, "CPU", config).create_infer_request()


def network_input(grey: NDArray[np.uint8], channels: int) -> NDArray[np.float32]:
    batch = np.empty((1, channels, *grey.shape), np.float32)
    batch[:] = grey.astype(np.float32) / 127.5 - 1
    return batch
