"""An article's text: the characters that stand inside its outline, in paragraphs."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from chengpin.records import Box
from chengpin.site.model import Article, Polygon, Sign

_SENTENCE_END = re.compile("[。！？!?…][”」』）)]*$")


class PlacedText:
    def __init__(self, signs: Sequence[Sign]) -> None:
        self.signs = signs
        self._boxes = np.array([sign.box for sign in signs], dtype=float).reshape(-1, 4)

    def inside(self, polygons: Sequence[Polygon], across: float = 0.5, down: float = 0.5) -> NDArray[np.bool_]:
        """Which characters have this point of their square in any of the polygons."""
        left, top, right, bottom = self._boxes.T
        x, y = left + across * (right - left), top + down * (bottom - top)
        found = np.zeros(len(self.signs), dtype=bool)
        for polygon in polygons:
            odd = np.zeros_like(found)
            for (x1, y1), (x2, y2) in pairwise([*polygon, polygon[0]]):
                if y1 != y2:
                    odd ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
            found |= odd
        return found

    def within(self, polygons: Sequence[Polygon]) -> NDArray[np.bool_]:
        """Outlines go round the ink, so a mark that ends a line may have most of its square outside."""
        return self.inside(polygons) | self.inside(polygons, across=0.15) | self.inside(polygons, down=0.15)


def paragraphs_of(article: Article, pages: Sequence[PlacedText]) -> list[str]:
    paragraphs = []
    for order, page in enumerate(dict.fromkeys(page for page, _ in article.regions)):
        wanted = pages[page].within([polygon for place, polygon in article.regions if place == page])
        if order == 0:
            wanted &= ~pages[page].within(article.headline)
        paragraphs += _paragraphs(lines_of([pages[page].signs[index] for index in np.flatnonzero(wanted).tolist()]))
    return paragraphs


def lines_of(signs: Sequence[Sign]) -> list[list[Sign]]:
    lines: list[list[Sign]] = []
    for sign in signs:
        if lines and lines[-1][-1].box.grown(max(sign.box.width, sign.box.height)).overlap(sign.box):
            lines[-1].append(sign)
        else:
            lines.append([sign])
    return lines


def _paragraphs(lines: Sequence[Sequence[Sign]]) -> list[str]:
    """One ends with a sentence that leaves its line short, or before a line in another size."""
    boxes = [Box.around(sign.box for sign in line) for line in lines]
    lengths = [max(box.width, box.height) for box in boxes]
    sizes = [median(max(sign.box.width, sign.box.height) for sign in line) for line in lines]
    paragraphs = [""]
    for index, line in enumerate(lines):
        paragraphs[-1] += "".join(sign.text for sign in line)
        short = lengths[index] < 0.96 * median(lengths[max(index - 3, 0) : index + 4])
        near = sizes[index : index + 2]
        if (short and _SENTENCE_END.search(paragraphs[-1])) or (max(near) > 1.5 * min(near) and len(line) > 2):
            paragraphs.append("")
    return [paragraph for paragraph in paragraphs if paragraph]
