"""JPEG 2000 for a PDF, at the lowest rate that keeps a page's type clear."""

import io

import numpy as np
import pyvips
from PIL import Image

from chengpin.formats.pdf_images import PdfImage

_RATIOS = (160, 112, 80, 56, 40, 28, 20, 14, 10, 7, 5)
_PATCH, _PATCHES = 128, 16
_CLEAR_SIZE = 36
"""Pixels. Smaller type has thinner strokes, and is allowed less error."""


def fitted_jpeg2000(image: pyvips.Image, type_size: float | None) -> PdfImage:
    """The ratio is found on patches of the page, since encoding all of it takes seconds each time."""
    pixels = image.numpy()
    picture, sample = Image.fromarray(pixels), _sample(Image.fromarray(pixels))
    grey = np.asarray(sample.convert("L"), np.float32)
    darkest, lightest = np.percentile(grey, [1, 99])
    allowed = max(0.04 * (lightest - darkest) * float(np.clip((type_size or _CLEAR_SIZE) / _CLEAR_SIZE, 0.5, 1)), 2.5)
    low, high = 0, len(_RATIOS) - 1
    while low < high:
        middle = (low + high) // 2
        with Image.open(io.BytesIO(_encoded(sample, _RATIOS[middle]))) as decoded:
            error = np.sqrt(np.mean((np.asarray(decoded.convert("L"), np.float32) - grey) ** 2))
        low, high = (low, middle) if error <= allowed else (middle + 1, high)
    colours = "/DeviceRGB" if image.bands == 3 else "/DeviceGray"
    return PdfImage(_encoded(picture, _RATIOS[low]), image.width, image.height, "/JPXDecode", colours)


def _sample(picture: Image.Image) -> Image.Image:
    """Patches from the plainest to the busiest in even steps, so that together they cost what the page does."""
    places = [
        (left, top, left + _PATCH, top + _PATCH)
        for top in range(0, picture.height - _PATCH + 1, _PATCH)
        for left in range(0, picture.width - _PATCH + 1, _PATCH)
    ]
    if len(places) <= _PATCHES:
        return picture
    places.sort(key=lambda place: np.abs(np.diff(np.asarray(picture.crop(place), np.int16)[::4], axis=1)).mean())
    sample = Image.new(picture.mode, (4 * _PATCH, _PATCHES // 4 * _PATCH))
    for index in range(_PATCHES):
        patch = picture.crop(places[(2 * index + 1) * len(places) // (2 * _PATCHES)])
        sample.paste(patch, (index % 4 * _PATCH, index // 4 * _PATCH))
    return sample


def _encoded(picture: Image.Image, ratio: int) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "JPEG2000", irreversible=True, mct=int(picture.mode == "RGB"), quality_layers=[ratio])
    return buffer.getvalue()
