"""Encodes JPEG 2000. As a program, from raw pixels on standard input to standard output."""

import io
import sys

from PIL import Image


def encoded(picture: Image.Image, ratio: int) -> bytes:
    buffer = io.BytesIO()
    picture.save(buffer, "JPEG2000", irreversible=True, mct=int(picture.mode == "RGB"), quality_layers=[ratio])
    return buffer.getvalue()


def main(mode: str, width: str, height: str, ratio: str) -> None:
    picture = Image.frombytes(mode, (int(width), int(height)), sys.stdin.buffer.read())
    sys.stdout.buffer.write(encoded(picture, int(ratio)))


if __name__ == "__main__":
    main(*sys.argv[1:])
