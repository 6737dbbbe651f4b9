"""Drawn pages that each have a number and a text of their own."""

import random
from functools import cache

import numpy as np
from PIL import Image

from chengpin_app.demo.drawing import Sheet, scanned
from tests.helpers.support import SIMPLIFIED

_WORDS = [SIMPLIFIED[start : start + 2] for start in range(len(SIMPLIFIED) - 1)]
_WORDS = [word for word in _WORDS if word.isalpha()]


def words_of(number):
    """Six full lines, which begin and end within a sentence."""
    chooser = random.Random(number)
    return ["".join(chooser.choices(_WORDS, k=9)) for _ in range(6)]


@cache
def drawn_page(number, folio=True):
    sheet = Sheet(width=940, height=900, margin=146, traditional=False)
    for line in words_of(number):
        sheet.line(line, 36)
        sheet.skip(30)
    if folio:
        sheet.folio(number)
    return sheet.image


def scan_of_page(number, seed=0, folio=True):
    return np.asarray(scanned(drawn_page(number, folio), 100 * seed + number))


def write_pages(folder, numbers, change=None):
    """`change` spoils some, by their place. A number that comes again is scanned again."""
    folder.mkdir(parents=True, exist_ok=True)
    for place, number in enumerate(numbers):
        image = scan_of_page(number, numbers[:place].count(number))
        if change and place in change:
            image = change[place](image, np.random.default_rng(0))
        Image.fromarray(image).save(folder / f"{place + 1:03}.jpg", dpi=(300, 300), quality=85)
