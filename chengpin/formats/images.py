"""Encoding page images. An unknown resolution is written as unknown."""

import io
import struct
from typing import Literal

import pyvips
from PIL import Image


def jpeg(image: pyvips.Image, dpi: float | None, quality: int) -> bytes:
    data: bytes = image.jpegsave_buffer(Q=quality, optimize_coding=True, keep="none")
    if data[2:4] == b"\xff\xe0":
        data = data[:2] + data[4 + int.from_bytes(data[4:6]) :]
    # libvips cannot leave the density unstated, so the JFIF header is written here.
    unit, density = (1, round(dpi)) if dpi else (0, 1)
    return (
        data[:2] + b"\xff\xe0" + struct.pack(">H5sBBBHHBB", 16, b"JFIF", 1, 1, unit, density, density, 0, 0) + data[2:]
    )


def tiff(image: pyvips.Image, dpi: float | None, compression: Literal["none", "g4"]) -> bytes:
    """Uncompressed grey or RGB, or one strip of G4 from an image that is already black and white."""
    picture = Image.fromarray(
        image.numpy().reshape(image.height, image.width, -1).squeeze(axis=2) if image.bands == 1 else image.numpy()
    )
    options: dict[str, object] = {"dpi": (dpi, dpi)} if dpi else {}
    if compression == "g4":
        # Fax coding is shortest when 0 is white, and some readers assume it whatever the tag says.
        return _white_is_zero(picture, options)
    buffer = io.BytesIO()
    picture.save(buffer, "TIFF", **options)
    return buffer.getvalue()


def _white_is_zero(picture: Image.Image, options: dict[str, object]) -> bytes:
    buffer = io.BytesIO()
    inverted = picture.point(lambda level: 255 * (level < 128), "1")
    inverted.save(buffer, "TIFF", compression="group4", strip_size=1 << 30, **options)
    # Pillow inverts pixel by pixel in Python when asked for WhiteIsZero, so the tag is changed afterwards.
    data = buffer.getvalue()
    directory = int.from_bytes(data[4:8], "little")
    tag = data.index(struct.pack("<HHIH", 262, 3, 1, 1), directory)
    return data[: tag + 8] + b"\0" + data[tag + 9 :]


def gif(image: pyvips.Image) -> bytes:
    """Of a black and white image, with the white transparent."""
    buffer = io.BytesIO()
    ink = Image.frombytes("P", (image.width, image.height), ((image[0] < 128) & 1).write_to_memory())
    ink.putpalette([255, 255, 255, 0, 0, 0])
    ink.save(buffer, "GIF", transparency=0, optimize=False)
    return buffer.getvalue()
