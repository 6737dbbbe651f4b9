"""Holding the articles that were found against those that a page is known to have."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from rapidfuzz import fuzz

from chengpin.core.text import fold
from chengpin.documents.articles import Article
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.articles.outline import Polygon, corners, outline
from chengpin.records import Box, Page

_CELLS = 400


def tally(truth: Sequence[Mapping[str, Any]], page: Page, articles: Sequence[Article]) -> Counter[str]:
    """An article is whole if its title is 90 % alike, its authors are the true ones, and its area has an IoU of 0.8."""
    texts = [article for article in articles if not article.is_picture]
    areas = [
        _area([[page.geometry.to_scan(*point) for point in shape] for shape in outline(article, articles)[0]], page)
        for article in texts
    ]
    count = Counter(articles=len(truth), delivered=len(texts))
    whole = set()
    for wanted in truth:
        place = _area([corners(Box(*box)) for box in wanted["boxes"]], page)
        shares = [(place & area).sum() / max((place | area).sum(), 1) for area in areas]
        if max(shares, default=0) < 0.5:
            continue
        article = texts[int(np.argmax(shares))]
        labels = labels_of(article)
        right = {
            "title": not wanted["title"] or fuzz.ratio(_letters(wanted["title"]), _letters(labels.title)) >= 90,
            "authors": set(wanted["authors"]) == set(labels.authors),
            "bounds": max(shares) >= 0.8,
        }
        count.update(["found", *(name for name, holds in right.items() if holds)])
        count["columns"] += bool(wanted["column"])
        count["column"] += bool(wanted["column"]) and fuzz.ratio(wanted["column"], labels.column) >= 70
        whole |= {article} if all(right.values()) else set()
    for article in texts:
        half = "sure" if article.confidence >= 0.8 else "doubtful"
        count.update([half, *[f"{half} and whole"] * (article in whole)])
    return count + Counter(whole=len(whole))


def f1(count: Counter[str]) -> float:
    return 2 * count["whole"] / max(count["articles"] + count["delivered"], 1)


def headlines_found(truth: Sequence[Sequence[str]], articles: Sequence[Article]) -> list[bool]:
    """Each true headline, given as its lines, is found if a listed one is 60 % alike, or has a line of it at 80 %."""
    listed = []
    for labels in map(labels_of, (article for article in articles if article.headline)):
        listed.append(_letters(labels.column + labels.kicker + labels.title + labels.subtitle))

    def is_like(lines: list[str], text: str) -> bool:
        parts = (fuzz.partial_ratio(line, text) for line in lines if 3 <= len(line) <= len(text))
        return fuzz.ratio("".join(lines), text) >= 60 or max(parts, default=0) >= 80

    return [any(is_like(list(map(_letters, lines)), text) for text in listed) for lines in truth]


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text))


def _area(polygons: Sequence[Polygon | list[tuple[float, float]]], page: Page) -> NDArray[np.bool_]:
    width, height = page.geometry.scan_size
    mask = Image.new("1", (_CELLS, _CELLS))
    for polygon in polygons:
        ImageDraw.Draw(mask).polygon([(x * _CELLS / width, y * _CELLS / height) for x, y in polygon], 1)
    return np.array(mask)
