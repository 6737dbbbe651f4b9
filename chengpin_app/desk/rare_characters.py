"""The tables of components and the fonts for rare characters that this machine has, and what they offer for a glyph."""

import math
import os
from functools import cached_property
from pathlib import Path
from threading import Lock

import numpy as np
from fontTools.ttLib import TTFont, TTLibError
from PIL import Image, ImageDraw, ImageFont

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.proofreading.components import Components, read_table
from chengpin.proofreading.likeness import Shapes, likeness, shapes_of
from chengpin.records import Box

message = Catalogue(__name__)

VARIABLE = "CHENGPIN_CHARACTERS"
_SYSTEM_FONTS = Path("/usr/share/fonts/truetype"), ("hanazono/HanaMin*.ttf", "babelstone/BabelStoneHan.ttf")
_RARE_RANGES = "U+2E80-2FFF, U+31C0-31EF, U+3400-4DBF, U+9FA6-9FFF, U+F900-FAFF, U+20000-3FFFF"
_FONTS, _TABLES = (".ttf", ".otf"), (".txt", ".tsv", ".csv")
_SIZE, _MOST_DRAWN = 40, 1500
_ORDER = 0.02


class RareCharacters:
    def __init__(self) -> None:
        self._named = [Path(path).expanduser() for path in os.environ.get(VARIABLE, "").split(os.pathsep) if path]
        self._drawn: dict[str, Shapes] = {}
        self._lock = Lock()

    @cached_property
    def fonts(self) -> list[Path]:
        folder, patterns = _SYSTEM_FONTS
        own = [path for path in self._files() if path.suffix.lower() in _FONTS and path.is_file()]
        return own + [path for pattern in patterns for path in sorted(folder.glob(pattern))]

    @cached_property
    def components(self) -> Components | None:
        table: dict[str, list[str]] = {}
        for path in self._files():
            if not path.is_file():
                raise BadInput.of_setup(path, message("desk.no-characters-file", variable=VARIABLE))
            if path.suffix.lower() not in _FONTS:
                table |= read_table(path.read_bytes(), str(path))
        return Components(table) if table else None

    def style_sheet(self) -> str:
        """A browser fetches one of these large files only for a rare character that its own fonts lack."""
        return "".join(
            f"@font-face {{ font-family: Rare; src: url(fonts/{number}?{path.stat().st_size}); "
            f"font-display: swap; unicode-range: {_RARE_RANGES}; }}\n"
            for number, path in reversed([*enumerate(self.fonts)])
        )

    def by_likeness(self, chars: list[str], shape: Shapes) -> list[str]:
        """The first of the characters, in an order that weighs their own with how much each looks like the ink."""
        chars = chars[:_MOST_DRAWN]
        with self._lock:
            if len(self._drawn) > 20 * _MOST_DRAWN:
                self._drawn.clear()
            drawable = [char for char in chars if any(ord(char) in own for _, own in self._faces)]
            self._draw([char for char in drawable if char not in self._drawn])
            rows = np.array([self._drawn[char] for char in drawable]).reshape(-1, len(shape))
        alike = dict(zip(drawable, likeness(shape, rows).tolist(), strict=True))
        scores = {char: alike.get(char, 0) - _ORDER * math.log(rank) for rank, char in enumerate(chars, 10)}
        return sorted(chars, key=lambda char: -scores[char])

    def _draw(self, chars: list[str]) -> None:
        pitch = _SIZE + 12
        sheet = Image.new("L", (pitch, pitch * len(chars)), 255)
        pen = ImageDraw.Draw(sheet)
        for row, char in enumerate(chars):
            face = next(face for face, own in self._faces if ord(char) in own)
            # Old blocks are cut with thicker strokes than a screen font has.
            pen.text((pitch / 2, (row + 0.5) * pitch), char, 0, face, "mm", stroke_width=0.6)
        boxes = [Box(1, row * pitch + 1, pitch - 1, (row + 1) * pitch - 1) for row in range(len(chars))]
        self._drawn.update(zip(chars, shapes_of(np.asarray(sheet), boxes), strict=True))

    @cached_property
    def _faces(self) -> list[tuple[ImageFont.FreeTypeFont, frozenset[int]]]:
        faces = []
        for path in self.fonts:
            try:
                with TTFont(path, lazy=True) as font:
                    codes = frozenset(font.getBestCmap())
                faces.append((ImageFont.truetype(path, _SIZE, layout_engine=ImageFont.Layout.BASIC), codes))
            except (OSError, TTLibError) as error:
                raise BadInput.of_setup(path, message("desk.no-font")) from error
        return faces

    def _files(self) -> list[Path]:
        def inside(folder: Path) -> list[Path]:
            return sorted(path for path in folder.iterdir() if path.suffix.lower() in _FONTS + _TABLES)

        return [file for path in self._named for file in (inside(path) if path.is_dir() else [path])]
