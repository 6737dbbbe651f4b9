"""Encodes JPEG 2000. As a program, from raw pixels on standard input to standard output."""

import io
import sys

from PIL import Image

_ONE_TILE = 16_000_000
"""Pixels."""


def encoded(picture: Image.Image, ratio: int) -> bytes:
    buffer = io.BytesIO()
    # The encoder holds a tile eight times over. Every tile gets the same rate, which a page's two halves can bear.
    halves = (-(-picture.width // 128) * 64, picture.height) if picture.width * picture.height > _ONE_TILE else None
    options = {"irreversible": True, "mct": int(picture.mode == "RGB"), "quality_layers": [ratio], "tile_size": halves}
    picture.save(buffer, "JPEG2000", **options)
    return buffer.getvalue()


def main(mode: str, width: str, height: str, ratio: str) -> None:
    picture = Image.frombytes(mode, (int(width), int(height)), sys.stdin.buffer.read())
    sys.stdout.buffer.write(encoded(picture, int(ratio)))


if __name__ == "__main__":
    main(*sys.argv[1:])
