"""Decoding image files, by their content and never by their extension."""

import logging
import struct
from pathlib import Path

import numpy as np
import pyvips
from PIL import Image, UnidentifiedImageError

from chengpin.core.hangs import may_hang
from chengpin.core.text import printable
from chengpin.intake.frame import Frame, Undecodable, is_real_dpi, refuse_if_too_large
from chengpin.intake.tiffs import tiff_directories

# Cached operations would hold whole pages in memory, and return the old pixels of a replaced file.
pyvips.cache_set_max(0)
# Pages run in parallel, one to a core.
pyvips.concurrency_set(1)
logging.getLogger("pyvips").setLevel(logging.ERROR)
Image.MAX_IMAGE_PIXELS = None  # refuse_if_too_large is the limit

_VIPS_LOADERS = {
    b"II*\0": "tiffload",
    b"MM\0*": "tiffload",
    b"II+\0": "tiffload",
    b"MM\0+": "tiffload",
    b"\xff\xd8\xff": "jpegload",
    b"\x89PNG": "pngload",
}
_PILLOW_FORMATS = ["TIFF", "JPEG2000", "GIF", "BMP", "WEBP"]
_PILLOW_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, struct.error)


def image_frames(path: Path) -> list[int]:
    """The frames that are pages: a TIFF may also hold thumbnails of them."""
    if _vips_loader(path) != "tiffload":
        return [0]
    return [index for index, page in enumerate(tiff_directories(path)) if not page.is_thumbnail] or [0]


def decode_image(path: Path, index: int) -> Frame:
    with may_hang(path):
        return _decoded(path, index)


def _decoded(path: Path, index: int) -> Frame:
    loader = _vips_loader(path)
    try:
        if loader is None:
            return _normalised(_load_with_pillow(path, index))
        try:
            image = _load_with_vips(path, loader, index)
            refuse_if_too_large(image.width, image.height)
            return _normalised(image)
        except pyvips.Error as error:
            if loader != "tiffload" or "not configured" not in str(error):
                raise
            return _normalised(_load_with_pillow(path, index))  # old-style JPEG, among others
    except (FileNotFoundError, PermissionError) as error:
        raise Undecodable(error.strerror) from error
    except (pyvips.Error, *_PILLOW_ERRORS) as error:
        raise Undecodable(_reason(error)) from error


def _reason(error: Exception) -> str:
    if isinstance(error, UnidentifiedImageError):
        return "not an image format that chengpin reads"
    return str(error).strip().splitlines()[-1].strip()


def _vips_loader(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(4)
    return next((loader for magic, loader in _VIPS_LOADERS.items() if start.startswith(magic)), None)


def _load_with_vips(path: Path, loader: str, index: int) -> pyvips.Image:
    options: dict[str, object] = {"fail_on": "error", "memory": True}
    mends = {}
    if loader == "tiffload":
        options["page"] = index
        # libvips reads the first directory and counts the others, whichever page is asked for.
        mends = {at: value for page in tiff_directories(path) for at, value in page.mends.items()}
    # A big file is read in place where it can be: libvips cannot open a name that is not UTF-8.
    if path.stat().st_size >= 64 << 20 and not mends and printable(str(path)) == str(path):
        return getattr(pyvips.Image, loader)(str(path), **options)
    data = path.read_bytes()
    if mends:
        mended = bytearray(data)
        for at, value in mends.items():
            mended[at : at + len(value)] = value
        data = bytes(mended)
    return getattr(pyvips.Image, f"{loader}_buffer")(data, **options)


def _load_with_pillow(path: Path, index: int) -> pyvips.Image:
    with Image.open(path, formats=_PILLOW_FORMATS) as source:
        source.seek(index)
        refuse_if_too_large(*source.size)
        spaces = {"L": "b-w", "LA": "b-w", "I;16": "grey16", "RGB": "srgb", "RGBA": "srgb", "CMYK": "cmyk"}
        decoded = source if source.mode in spaces else source.convert("RGBA")
        xres, yres = (float(value) / 25.4 for value in source.info.get("dpi", (0, 0)))
        image = pyvips.Image.new_from_array(np.asarray(decoded)).copy(
            interpretation=spaces[decoded.mode], xres=xres, yres=yres
        )
        if profile := source.info.get("icc_profile"):
            image.set_type(pyvips.GValue.blob_type, "icc-profile-data", profile)
        return image


def _normalised(image: pyvips.Image) -> Frame:
    xdpi, ydpi = round(image.xres * 25.4, 1), round(image.yres * 25.4, 1)
    known = is_real_dpi(xdpi) and is_real_dpi(ydpi)
    image = _as_grey_or_srgb(image)
    if known and abs(xdpi - ydpi) > 1:
        # Fax pixels are oblong. The finer axis shrinks, so that no scan gains a resolution that it lacks.
        image = image.resize(min(xdpi, ydpi) / xdpi, vscale=min(xdpi, ydpi) / ydpi)
    pixels = image.autorot().copy_memory().copy()
    for name in pixels.get_fields():
        if name.startswith(
            ("exif-", "icc-", "xmp-", "iptc-", "orientation", "bits-per-sample", "palette", "page-height")
        ):
            pixels.remove(name)
    return Frame(pixels, min(xdpi, ydpi) if known else None)


def _as_grey_or_srgb(image: pyvips.Image) -> pyvips.Image:
    if image.interpretation == "grey16" and image.bands == 1:
        # Scanners with 10, 12 or 14 bits often leave the upper bits empty.
        bits = max(int(image.max()).bit_length(), 8)
        if bits <= 14:
            image = (image << (16 - bits)).cast("ushort").copy(interpretation="grey16")
    grey = image.bands <= 2
    if image.get_typeof("icc-profile-data"):
        try:
            image = image.icc_transform("srgb", embedded=True, intent="relative")
        except pyvips.Error:
            logging.getLogger(__name__).warning("A scan's colour profile is damaged; its colours are taken as sRGB.")
    image = image.colourspace("b-w" if grey else "srgb")
    if image.hasalpha():
        image = image.flatten(background=255)
    bands = 1 if grey else 3
    # Picking bands takes as long as decoding a JPEG, even where all are picked.
    return (image if image.bands == bands else image[:bands]).cast("uchar")
