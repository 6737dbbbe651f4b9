"""Measures the ranges that let the bundled networks run in 8-bit integers, on text that it draws itself.

    python benchmarks/calibrate.py

Rewrites chengpin/ocr/engines/ranges.npz. Run it when the bundled models change, and raise ENGINE_VERSION.
"""

import random
import string

import cv2
import numpy as np
import pylopdf_fonts_zh_cn
import pylopdf_fonts_zh_tw
from PIL import Image, ImageDraw, ImageFont

from chengpin.core.lexicon import as_published
from chengpin.core.text import traditional
from chengpin.ocr.engines import graphs
from chengpin.ocr.engines.calibration import LAST_ROOM, measured
from chengpin.ocr.engines.models import RANGES, model_files
from chengpin.ocr.engines.runtime import core

chance = random.Random(0)
noise = np.random.default_rng(0)
WORDS = [line.split()[0] for line in as_published()]


def words(length: int) -> str:
    text = ""
    while len(text) < length:
        latin = "".join(chance.choices(string.ascii_letters + string.digits + "  .,-(%", k=chance.randint(2, 12)))
        text += chance.choices([chance.choice(WORDS), chance.choice("，。、；：“”（）《》？—"), latin], [10, 2, 1])[0]
    return text[:length]


def latin_line(size: int, length: int) -> np.ndarray:
    """Words and numbers, some leaning and some so tight that they touch. They wake channels that Chinese does not."""
    font = ImageFont.truetype(pylopdf_fonts_zh_cn.serif_path(), size)
    alphabets = [string.ascii_lowercase + "aeiourtnlm"] * 4 + [string.ascii_uppercase, "IVXL", string.digits + ",."]
    text = " ".join("".join(chance.choices(chance.choice(alphabets), k=chance.randint(1, 9))) for _ in range(length))
    tracking, stroke = chance.uniform(-0.08, 0.02) * size, chance.choice([0, size / 60, size / 35])
    line, x = Image.new("L", (size * len(text), round(1.1 * size)), 255), size / 4
    for char in text:
        ImageDraw.Draw(line).text((x, 0.85 * size), char, 0, font, anchor="ls", stroke_width=stroke)
        x += font.getlength(char) + tracking
    lean = (1, chance.choice([0, 0, 0.25]), 0, 0, 1, 0)
    return np.asarray(line.transform((round(x), line.height), Image.Transform.AFFINE, lean, fillcolor=255))


def drawn_line(size: int, length: int, sideways: bool) -> np.ndarray:
    fonts = chance.choice([pylopdf_fonts_zh_cn, pylopdf_fonts_zh_tw])
    font = ImageFont.truetype(chance.choice([fonts.sans_path(), fonts.serif_path(), fonts.serif_path()]), size)
    text = traditional(words(length)) if fonts is pylopdf_fonts_zh_tw else words(length)
    spacing, stroke = chance.choice([0, 0, 0, size // 8, size // 2]), chance.choice([0, 0, 0, size / 50])
    cells = []
    for char in text:
        cell = Image.new("L", (max(round(font.getlength(char)), 1), size), 255)
        ImageDraw.Draw(cell).text((0, 0.88 * size), char, 0, font, anchor="ls", stroke_width=stroke)
        pixels = np.rot90(cell) if sideways and cell.width == size else np.asarray(cell)
        cells.append(np.pad(pixels, [(0, 0), (0, spacing)], constant_values=255))
    return np.hstack(cells)


def worn(image: np.ndarray, size: float) -> np.ndarray:
    ink, paper = chance.choice([0, 0, 30, 60, 110]), chance.choice([255, 255, 240, 220, 180])
    blurred = cv2.GaussianBlur(image.astype(np.float32) / 255, (0, 0), chance.uniform(0.005, 0.03) * size)
    if chance.random() < 0.25:
        blurred = (blurred + noise.normal(0, 0.1, image.shape) > chance.uniform(0.5, 0.7)).astype(np.float32)
    grain = noise.normal(0, chance.choice([0, 3, 8]), image.shape)
    return np.clip(ink + (paper - ink) * blurred + grain, 0, 255).astype(np.uint8)


def strip(height: int) -> np.ndarray:
    size = chance.choice([22, 30, 44])
    is_latin = chance.random() < 0.3
    length, sideways = chance.randint(2, 20), chance.random() < 0.3
    line = latin_line(size, length // 3 + 1) if is_latin else drawn_line(size, length, sideways)
    line = worn(np.pad(line, round(chance.uniform(0.03, 0.17) * size), constant_values=255), size)
    width = round(line.shape[1] * height / len(line) * chance.uniform(0.6, 1.2))
    line = cv2.resize(line, (width, height), interpolation=cv2.INTER_AREA)
    return np.pad(line, [(0, 0), (0, -width % 64)], constant_values=int(np.median(line)))


def tile() -> np.ndarray:
    page, top = np.full((768, 768), 255, np.uint8), 0
    usual, leading, sideways = chance.randint(26, 48), chance.uniform(1.05, 1.9), chance.random() < 0.4
    while top + (size := usual * chance.choices([1, 2, 3], [20, 2, 1])[0]) < len(page):
        left = chance.choice([0, 30, chance.randint(0, 400)])
        line = drawn_line(size, chance.choice([30, 30, chance.randint(1, 20)]), sideways)[:, : len(page) - left]
        page[top : top + size, left : left + line.shape[1]] = line
        top += round(size * leading)
    if chance.random() < 0.3:
        page[chance.randint(0, 300) :] = 255
    if chance.random() < 0.4:
        cv2.rectangle(page, noise.integers(0, 768, 2).tolist(), noise.integers(0, 768, 2).tolist(), 0, 3)
    if chance.random() < 0.3:
        page[:300, :400] = cv2.resize(noise.integers(0, 256, (9, 12), np.uint8), (400, 300))
    page = worn(np.rot90(page, -1) if sideways else page, usual)
    return cv2.resize(255 - page if chance.random() < 0.1 else page, (320, 320), interpolation=cv2.INTER_AREA)


def main() -> None:
    files = model_files()
    recogniser, detector = core().read_model(files.recogniser), core().read_model(files.detector)
    graphs.pool_any_height(recogniser)
    for model in (recogniser, detector):
        graphs.take_grey(model)
    found = {
        "recogniser": measured(recogniser, (strip(chance.choice([32, 32, 48])) for _ in range(400)), LAST_ROOM),
        "detector": measured(detector, (tile() for _ in range(100))),
    }
    arrays = {f"{files.identity}/{net}/{name}": rows for net, ranges in found.items() for name, rows in ranges.items()}
    np.savez_compressed(RANGES, **arrays)


if __name__ == "__main__":
    main()
