"""Telling two scans of one page, however each was placed, lit and compressed."""

from collections.abc import Sequence

import cv2
import numpy as np

from chengpin.imaging.ink import Pixels

_SIDE = 48
_REACH = 1.9
"""In standard deviations of the ink. An even block of text ends at 1.73."""
_ROWS_AT_ONCE = 1000


def fingerprint_of(ink: Pixels) -> bytes:
    """Where the straight page's ink is denser than its row and its column lead one to expect, in a bit a cell.

    The grid is laid by the ink's own middle and spread, which neither the margins nor the scale change.
    """
    moments = cv2.moments(ink, binaryImage=True)
    if not moments["m00"] or not moments["mu20"] or not moments["mu02"]:
        return b""
    fine = 4 * _SIDE
    middle = [moments[name] / moments["m00"] for name in ("m10", "m01")]
    steps = [2 * _REACH * (moments[name] / moments["m00"]) ** 0.5 / fine for name in ("mu20", "mu02")]
    matrix = np.array([[steps[0], 0, middle[0] - steps[0] * fine / 2], [0, steps[1], middle[1] - steps[1] * fine / 2]])
    smooth = cv2.blur(ink * np.uint8(255), (max(round(steps[0]), 1), max(round(steps[1]), 1)))
    grid = cv2.warpAffine(smooth, matrix, (fine, fine), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    cells = cv2.resize(
        cv2.GaussianBlur(grid.astype(np.float32), (0, 0), 2), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA
    )
    # Every page of a book has the same lines and columns.
    rest = cells - np.outer(cells.mean(axis=1), cells.mean(axis=0)) / max(float(cells.mean()), 1e-6)
    rest -= cv2.GaussianBlur(rest, (0, 0), 2)
    telling = np.abs(rest) > 0.3 * rest.std()
    return np.packbits([telling & (rest > 0), telling & (rest < 0)]).tobytes()


def alike_pairs(fingerprints: Sequence[bytes], least: float) -> list[tuple[int, int, float]]:
    """For each page, the earlier one that is most like it, if their correlation is so high."""
    known = [index for index, fingerprint in enumerate(fingerprints) if fingerprint]
    if len(known) < 2:
        return []
    bits = np.unpackbits(np.frombuffer(b"".join(fingerprints), np.uint8)).reshape(len(known), 2, -1).astype(np.int8)
    vectors = (bits[:, 0] - bits[:, 1]).astype(np.float32)
    vectors /= np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1)
    pairs = []
    for start in range(0, len(known), _ROWS_AT_ONCE):
        scores = np.tril(vectors[start : start + _ROWS_AT_ONCE] @ vectors[: start + _ROWS_AT_ONCE].T, start - 1)
        for row, column in enumerate(scores.argmax(axis=1).tolist()):
            if scores[row, column] >= least:
                pairs.append((known[column], known[start + row], float(scores[row, column])))
    return pairs
