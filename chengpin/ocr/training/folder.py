"""Writing a models folder that runs as quickly as the one that it was trained from."""

import shutil
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from chengpin.ocr.engines import graphs
from chengpin.ocr.engines.calibration import LAST_ROOM, measured
from chengpin.ocr.engines.models import RANGES, ModelFiles, ranges_of
from chengpin.ocr.engines.runtime import core
from chengpin.ocr.training.examples import Example
from chengpin.ocr.training.fitting import Fitted
from chengpin.ocr.training.network import Network
from chengpin.ocr.training.rows import rows_of

_CALIBRATING_ROWS = 120


def write_models(folder: Path, base: ModelFiles, network: Network, fitted: Fitted, examples: Sequence[Example]) -> None:
    folder.mkdir()
    shutil.copyfile(base.detector, folder / "det.onnx")
    network.save(folder / "rec.onnx", fitted.body, fitted.head, fitted.alphabet)
    if not (known := ranges_of(base, "recogniser")):
        return
    model = core().read_model(folder / "rec.onnx")
    graphs.pool_any_height(model)
    graphs.take_grey(model)
    rows = islice(rows_of(examples, np.random.default_rng(1)), _CALIBRATING_ROWS)
    # Widened by the old ranges, for the faces and the letters that these pages lack.
    arrays = {
        f"recogniser/{name}": np.array([np.minimum(low, known[name][0]), np.maximum(high, known[name][1])])
        for name, (low, high) in measured(model, (row.strip for row in rows), LAST_ROOM).items()
    }
    arrays |= {f"detector/{name}": ranges for name, ranges in ranges_of(base, "detector").items()}
    np.savez_compressed(folder / RANGES.name, allow_pickle=False, **arrays)
