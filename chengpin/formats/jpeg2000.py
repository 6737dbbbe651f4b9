"""JPEG 2000 for a PDF, at the lowest rate that keeps a page's type clear."""

import io
import os
import subprocess
import sys
from tempfile import TemporaryFile

import numpy as np
import pyvips
from PIL import Image

from chengpin.core import allowance
from chengpin.core.errors import ChengpinError
from chengpin.core.hangs import may_hang
from chengpin.core.messages import Catalogue
from chengpin.core.workers import trim_heap
from chengpin.formats import jpeg2000_process
from chengpin.formats.pdf_images import PdfImage
from chengpin.imaging.ink import Pixels

message = Catalogue(__name__)

_RATIOS = (160, 112, 80, 56, 40, 28, 20, 14, 10, 7, 5)
_PATCH, _PATCHES = 128, 16
_MOST_THREADS = 4
_CLEAR_SIZE = 36
"""Pixels. Smaller type has thinner strokes, and is allowed less error."""


def fitted_jpeg2000(image: pyvips.Image, type_size: float | None) -> PdfImage:
    """The ratio is found on patches of the page, since encoding all of it takes seconds each time."""
    sample = Image.fromarray(_sample(image.numpy()))
    grey = np.asarray(sample.convert("L"), np.float32)
    darkest, lightest = np.percentile(grey, [1, 99])
    allowed = max(0.04 * (lightest - darkest) * float(np.clip((type_size or _CLEAR_SIZE) / _CLEAR_SIZE, 0.5, 1)), 2.5)
    low, high = 0, len(_RATIOS) - 1
    while low < high:
        middle = (low + high) // 2
        with Image.open(io.BytesIO(jpeg2000_process.encoded(sample, _RATIOS[middle]))) as decoded:
            error = np.sqrt(np.mean((np.asarray(decoded.convert("L"), np.float32) - grey) ** 2))
        low, high = (low, middle) if error <= allowed else (middle + 1, high)
    colours = "/DeviceRGB" if image.bands == 3 else "/DeviceGray"
    return PdfImage(_encoded_apart(image, sample.mode, _RATIOS[low]), image.width, image.height, "/JPXDecode", colours)


def _sample(pixels: Pixels) -> Pixels:
    """Patches from the plainest to the busiest in even steps, so that together they cost what the page does."""
    patches = [
        pixels[top : top + _PATCH, left : left + _PATCH]
        for top in range(0, len(pixels) - _PATCH + 1, _PATCH)
        for left in range(0, pixels.shape[1] - _PATCH + 1, _PATCH)
    ]
    if len(patches) <= _PATCHES:
        return pixels
    patches.sort(key=lambda patch: np.abs(np.diff(patch[::4].astype(np.int16), axis=1)).mean())
    chosen = [patches[(2 * index + 1) * len(patches) // (2 * _PATCHES)] for index in range(_PATCHES)]
    return np.vstack([np.hstack(chosen[first : first + 4]) for first in range(0, _PATCHES, 4)])


def _encoded_apart(image: pyvips.Image, mode: str, ratio: int) -> bytes:
    """In a process of its own: Pillow keeps the interpreter's lock meanwhile, which would stop every other page."""
    command = [sys.executable, "-P", jpeg2000_process.__file__, mode, *map(str, (image.width, image.height, ratio))]
    with may_hang(), TemporaryFile(prefix="chengpin-") as raw:
        raw.write(image.write_to_memory())
        raw.seek(0)
        trim_heap()  # the encoder's memory comes on top of ours
        threads = {"OPJ_NUM_THREADS": str(min(allowance.cores(), _MOST_THREADS)), **os.environ}
        result = subprocess.run(command, stdin=raw, capture_output=True, env=threads, check=False)
    if result.returncode:
        said = result.stderr.decode(errors="replace").strip().rpartition("\n")[2] or f"status {result.returncode}"
        raise ChengpinError(str(message("jpeg2000.stopped", reason=said)))
    return result.stdout
