"""Examples, varied and packed into rows of one width, since each shape must be compiled."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels, percentile, pixels
from chengpin.ocr.training.examples import HEIGHT, LOW_HEIGHT, Example

WIDTH, MOST_CHARACTERS = 384, 24
_LOW_TRIM = 3
"""Pixels of 48, as a low reading trims."""


class Row(NamedTuple):
    strip: Pixels
    text: str


def rows_of(examples: Sequence[Example], chance: np.random.Generator) -> list[Row]:
    """All of the examples once, in another order and another shape each time."""
    squares = [piece for example in examples if example.cells for piece in _pieces(example, chance, HEIGHT)]
    groups: dict[int, list[Row]] = {HEIGHT: [], LOW_HEIGHT: []}
    for index in chance.permutation(len(examples)):
        if not (example := examples[index]).cells:
            height = int(chance.choice(example.heights))
            groups[height] += _pieces(example, chance, height)
    # In the text's own order, the network would learn the text by heart.
    shuffled = [squares[index] for index in chance.permutation(len(squares))]
    rows = [_worn(row, chance) for pieces in (shuffled, *groups.values()) for row in _packed(pieces)]
    return [rows[index] for index in chance.permutation(len(rows))]


def _pieces(example: Example, chance: np.random.Generator, height: int) -> Iterator[Row]:
    """One for each of its texts."""
    strip, paper = example.strip, percentile(example.strip, 80)
    if height == LOW_HEIGHT:
        strip = strip[_LOW_TRIM:-_LOW_TRIM]
    scale = chance.uniform(*example.squeezes) * height / len(strip)
    size = max(round(strip.shape[1] * scale), 1), height
    strip = _moved(pixels(cv2.resize(strip, size, interpolation=cv2.INTER_AREA)), paper, chance, along=False)
    for text, start, end in zip(example.texts, example.cuts, example.cuts[1:], strict=False):
        piece = strip[:, round(start * scale) : round(end * scale)]
        if 0 < piece.shape[1] <= WIDTH:
            yield Row(_moved(piece, paper, chance, along=True) if example.cells else piece, text)


def _moved(strip: Pixels, paper: float, chance: np.random.Generator, along: bool) -> Pixels:
    """Another cut would have given slightly other margins."""
    height, width = strip.shape
    across, lengthwise = chance.uniform(0.93, 1.05, 2)
    lengthwise, lean = (lengthwise, chance.normal(0, 0.03)) if along else (1, 0)
    matrix = np.array([[lengthwise, lean, 0], [-lean, across, 0]])
    matrix[:, 2] = (
        (width / 2, height / 2) - matrix[:, :2] @ (width / 2, height / 2) + (0, chance.normal(0, height / 60))
    )
    return pixels(cv2.warpAffine(strip, matrix, (width, height), borderValue=(paper,)))


def _packed(pieces: list[Row]) -> Iterator[Row]:
    row: list[Row] = []
    for piece in pieces:
        width, count = sum(one.strip.shape[1] for one in row), sum(len(one.text) for one in row)
        if row and (width + piece.strip.shape[1] > WIDTH or count + len(piece.text) > MOST_CHARACTERS):
            yield _joined(row)
            row = []
        row.append(piece)
    if row:
        yield _joined(row)


def _joined(pieces: list[Row]) -> Row:
    strip = np.hstack([piece.strip for piece in pieces])
    padded = np.pad(strip, [(0, 0), (0, WIDTH - strip.shape[1])], constant_values=int(percentile(strip, 80)))
    return Row(padded, "".join(piece.text for piece in pieces).strip())


def _worn(row: Row, chance: np.random.Generator) -> Row:
    """Inked more or less, and a little out of focus."""
    strip: np.ndarray = row.strip.astype(np.float32) / 255
    if chance.random() < 0.2:
        strip = cv2.GaussianBlur(strip, (0, 0), chance.uniform(0.3, 0.9) * len(strip) / HEIGHT)
    return Row((255 * strip ** chance.uniform(0.7, 1.4)).astype(np.uint8), row.text)
