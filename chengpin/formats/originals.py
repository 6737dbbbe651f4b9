"""Scans that can go into a PDF as they are, which loses nothing and takes no time."""

import io

from PIL import Image

from chengpin.intake.scans import ScanFile, local_copy
from chengpin.records import Geometry

_MOST_BYTES_A_PIXEL = 0.3
"""A JPEG of higher quality than this would swell the PDF for no visible gain."""
_ORIENTATION = 0x0112
_NOTES = {0xE1, 0xED, 0xFE}
"""EXIF and XMP, IPTC, comments: a camera's position or an operator's name is not for the delivery."""
_ARITHMETIC, _START_OF_SCAN = {0xC9, 0xCA, 0xCB}, 0xDA


def original_jpeg(file: ScanFile, geometry: Geometry) -> bytes | None:
    """The scan's own bytes, if it is a plain JPEG and the page is all of it, unturned."""
    width, height = geometry.scan_size
    if geometry != Geometry.unchanged(width, height):
        return None
    with local_copy(file) as path:
        if path.stat().st_size > _MOST_BYTES_A_PIXEL * width * height:
            return None
        data = path.read_bytes()
    if not data.startswith(b"\xff\xd8\xff"):
        return None
    try:
        with Image.open(io.BytesIO(data), formats=["JPEG"]) as image:
            # PDF readers heed neither a JPEG's profile nor its orientation, and differ on one that is not YCbCr.
            plain = image.mode in ("L", "RGB") and image.format == "JPEG" and "jfif" in image.info
            upright = image.size == (width, height) and image.getexif().get(_ORIENTATION, 1) == 1
            return _bare(data) if plain and upright and not image.info.get("icc_profile") else None
    except (OSError, SyntaxError, ValueError):
        return None


def _bare(data: bytes) -> bytes | None:
    """Without its notes. None if it is coded in a way that PDF does not have."""
    kept, at = [data[:2]], 2
    while at + 4 <= len(data) and data[at] == 0xFF and data[at + 1] not in _ARITHMETIC:
        if data[at + 1] == _START_OF_SCAN:
            return b"".join([*kept, data[at:]])
        end = at + 2 + int.from_bytes(data[at + 2 : at + 4])
        if data[at + 1] not in _NOTES:
            kept.append(data[at:end])
        at = end
    return None
