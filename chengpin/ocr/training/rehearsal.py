"""Lines of the characters that the pages lack, drawn to look like the pages' own, so that none is forgotten."""

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np
import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
from PIL import Image, ImageDraw, ImageFont

from chengpin.core.lexicon import looked_up
from chengpin.core.text import is_han, simplified
from chengpin.imaging.ink import Pixels
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.training.examples import HEIGHT, Example

_MOST = 6000
_LENGTH = 10
_EM = 36
"""Pixels, of the type in a strip."""
_FREQUENCY_POWER = 0.5


def rehearsal_for(examples: Sequence[Example], alphabet: Sequence[str]) -> list[Example]:
    """About as many characters as the examples have. A leaf's are from a brush, which no font is like."""
    models = [one for one in examples if not one.exact and sum(map(is_han, one.texts)) > _LENGTH // 2]
    text = "".join(text for one in models for text in one.texts)
    is_simplified, seen = script_of(text) == "simplified", set(text)
    encoding = "gb2312" if is_simplified else "big5"
    chars = [char for char in alphabet if is_han(char) and char not in seen and char.encode(encoding, "ignore")]
    odds = np.array([looked_up(simplified(char)).times for char in chars], float) ** _FREQUENCY_POWER
    chance, face = np.random.default_rng(0), _face(is_simplified)
    return [
        _drawn(chance.choice(chars, _LENGTH, p=odds / odds.sum()).tolist(), models[index], face, chance)
        for index in chance.integers(max(len(models), 1), size=min(len(text), _MOST) // _LENGTH)
    ]


@cache
def _face(is_simplified: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype((pylopdf_fonts_zh_cn if is_simplified else pylopdf_fonts_zh_tw).serif_path(), 2 * _EM)


def _drawn(chars: list[str], model: Example, face: ImageFont.FreeTypeFont, chance: np.random.Generator) -> Example:
    pitch, stroke = int(np.clip(np.median(np.diff(model.cuts)), _EM - 2, HEIGHT)), chance.uniform(0.8, 2.6)
    cells = []
    for char in chars:
        cell = Image.new("L", (2 * HEIGHT, 2 * HEIGHT), 255)
        ImageDraw.Draw(cell).text((HEIGHT, HEIGHT), char, 0, face, anchor="mm", stroke_width=stroke)
        cells.append(np.rot90(np.asarray(cell), model.sideways)[:, HEIGHT - pitch : HEIGHT + pitch])
    strip = cv2.resize(np.hstack(cells).astype(np.float32), None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    grain = cv2.GaussianBlur(np.asarray(chance.normal(0, 45, strip.shape), np.float32), (0, 0), 1.3)
    strip = cv2.GaussianBlur(strip, (0, 0), chance.uniform(1, 2.3)) + grain * (1.1 - strip / 255)
    cuts = [pitch * index for index in range(len(chars) + 1)]
    return Example(_inked_like(strip, model.strip[:, model.cuts[0] : model.cuts[-1]]), chars, cuts, {})


def _inked_like(strip: np.ndarray, model: Pixels) -> Pixels:
    """With the model's share of each grey."""
    shares = np.linspace(0, 1, 33)
    return np.asarray(np.interp(strip, np.quantile(strip, shares), np.quantile(model, shares)), np.uint8)
