"""Stops that the network confuses in small or worn type: ， with 、, and ： with ；."""

from dataclasses import replace

import cv2
import numpy as np

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, blob_boxes
from chengpin.ocr.engines.cutting import ink_boxes
from chengpin.ocr.engines.decoding import Guess, printed
from chengpin.ocr.engines.shapes.pieces import Pieces
from chengpin.ocr.engines.voting import plain


class Stops(Parameters):
    least_odds: float = 0.003
    """That the network gives the twin, for the ink to be asked."""
    falling: float = 0.35
    """The correlation of a mark's ink along and down the line, from which it falls to the right as 、 does."""
    comma_height: float = 1.3
    """The least, in its widths."""
    tail: float = 1.45
    """The least height of a semicolon's lower part, against its upper."""
    no_tail: float = 1.2
    """The most, of a colon's."""
    fewest_pixels: int = 6
    """Across a mark that shows its shape."""
    overruling: float = 0.85


STOPS = Stops()
_TWINS = {",": "、", "、": ",", ":": ";", ";": ":"}


def with_stops(pieces: Pieces, guesses: list[Guess], p: Stops = STOPS) -> list[Guess]:
    own = printed(guesses)
    torn = [(index, twin) for index, guess in enumerate(own) if (twin := _twin(guess, p))]
    boxes, chosen = ink_boxes(pieces.line, own) if torn else [], {}
    for index, twin in torn:
        ink = pieces.line.ink[boxes[index].slices]
        upright = np.ascontiguousarray(np.rot90(ink, -1) if pieces.line.strip.direction == "vertical" else ink)
        if max(ink.shape) >= p.fewest_pixels and _shape(upright, twin in ",，、", p) == plain(twin):
            candidates = [(twin, p.overruling), (own[index].text, 1 - p.overruling)]
            chosen[id(own[index])] = replace(own[index], candidates=candidates)
    return [chosen.get(id(guess), guess) for guess in guesses]


def _twin(guess: Guess, p: Stops) -> str:
    wanted = _TWINS.get(plain(guess.text))
    return next((char for char, odds in guess.candidates if plain(char) == wanted and odds > p.least_odds), "")


def _shape(ink: Pixels, is_single: bool, p: Stops) -> str:
    """Nothing where it is not plain."""
    parts = sorted(blob_boxes(ink), key=lambda box: box.top)
    if len(parts) != 2 - is_single:
        return ""
    if not is_single:
        ratio = parts[1].height / parts[0].height
        return ";" if ratio > p.tail else ":" if ratio < p.no_tail else ""
    moments = cv2.moments(ink, binaryImage=True)
    slant = moments["mu11"] / max((moments["mu20"] * moments["mu02"]) ** 0.5, 1)
    return "、" if slant > p.falling else "," if slant < 0 and len(ink) > p.comma_height * ink.shape[1] else ""
