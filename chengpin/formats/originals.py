"""Scans that can go into a PDF as they are, which loses nothing and takes no time."""

import io
import struct
from collections.abc import Iterator

import pyvips
from PIL import Image, TiffImagePlugin
from PIL.ExifTags import Base as Tag

from chengpin.formats.pdf_images import PdfImage
from chengpin.intake.scans import ScanFile, local_copy
from chengpin.records import Geometry

MOST_BYTES_A_PIXEL = 0.3
"""A JPEG of higher quality than this would swell the PDF for no visible gain."""
_ORIENTATION = 0x0112
_NOTES = {0xE1, 0xED, 0xFE}
"""EXIF and XMP, IPTC, comments: a camera's position or an operator's name is not for the delivery."""
_ARITHMETIC, _START_OF_SCAN = {0xC9, 0xCA, 0xCB}, 0xDA
_G4, _BLACK_IS_ZERO, _LOW_BIT_FIRST = 4, 1, 2
_JP2, _OF_JP2 = b"\0\0\0\x0cjP  ", (b"jP  ", b"ftyp", b"jp2h", b"jp2c")
_JP2_COLOURS = {b"\1\0\0\0\0\0\x10": (3, "/DeviceRGB"), b"\1\0\0\0\0\0\x11": (1, "/DeviceGray")}
_REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def _whole_scan(file: ScanFile, geometry: Geometry) -> bytes:
    """Empty unless the page is all of the scan, and the file is small enough to keep."""
    width, height = geometry.scan_size
    if geometry != Geometry.unchanged(width, height):
        return b""
    with local_copy(file) as path:
        return path.read_bytes() if path.stat().st_size <= MOST_BYTES_A_PIXEL * width * height else b""


def original_jpeg(file: ScanFile, geometry: Geometry) -> bytes | None:
    """The scan's own bytes, if it is a plain JPEG and the page is all of it, unturned."""
    (width, height), data = geometry.scan_size, _whole_scan(file, geometry)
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


def original_jpeg2000(file: ScanFile, geometry: Geometry) -> PdfImage | None:
    """The scan's own bytes, if it is a JP2 file in 8-bit grey or sRGB and the page is all of it, unturned."""
    (width, height), data = geometry.scan_size, _whole_scan(file, geometry)
    boxes = dict(_boxes(data)) if data.startswith(_JP2) else {}
    header = dict(_boxes(boxes.get(b"jp2h", b"")))
    bands, colours = _JP2_COLOURS.get(header.get(b"colr", b""), (0, ""))
    plain = header.get(b"ihdr", b"").startswith(struct.pack(">IIHB", height, width, bands, 7))
    if not plain or b"pclr" in header or b"jp2c" not in boxes:
        return None
    # The other boxes are notes.
    bare = b"".join(struct.pack(">I4s", 8 + len(boxes[kind]), kind) + boxes[kind] for kind in boxes if kind in _OF_JP2)
    return PdfImage(bare, width, height, "/JPXDecode", colours)


def _boxes(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    at = 0
    while at + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        if 0 < length < 8:
            return
        length = length or len(data) - at
        yield kind, data[at + 8 : at + length]
        at += length


def original_g4(file: ScanFile, frame: int, geometry: Geometry) -> PdfImage | None:
    """The scan's own code, if it is a TIFF with one flawless strip of G4 and the page is all of it, unturned."""
    if geometry != Geometry.unchanged(*geometry.scan_size):
        return None
    with local_copy(file) as path, path.open("rb") as stream:
        try:
            image = TiffImagePlugin.TiffImageFile(stream)
            image.seek(frame)
            tags = image.tag_v2
            # Each strip starts the code afresh, so several cannot be joined. PDF has none of T.6's options.
            (start,), (length,) = tags[Tag.StripOffsets], tags[Tag.StripByteCounts]
            plain = tags[Tag.Compression] == _G4 and image.mode == "1" and not tags.get(Tag.T6Options)
            if not plain or tags.get(_ORIENTATION, 1) != 1 or image.size != geometry.scan_size:
                return None
            stream.seek(start)
            if not length or len(data := stream.read(min(length, path.stat().st_size))) < length:
                return None
            if tags.get(Tag.FillOrder) == _LOW_BIT_FIRST:
                data = data.translate(_REVERSED_BITS)
            inverted = tags[Tag.PhotometricInterpretation] == _BLACK_IS_ZERO
            # Each decoder mends a flaw in its own way, so a reader might show another image than was read.
            pyvips.Image.tiffload(str(path), page=frame, fail_on="warning", access="sequential").max()
        except (OSError, SyntaxError, ValueError, KeyError, TypeError, EOFError, pyvips.Error):
            return None
    return PdfImage(data, *image.size, "/CCITTFaxDecode", "/DeviceGray", bits=1, inverted=inverted)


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
