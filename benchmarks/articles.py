"""Draws the articles found on newspaper scans, and writes their text and titles: articles.py SCAN... --out DIR.

Furniture is grey, adverts are brown, and what was found no place is magenta.
"""

import argparse
from pathlib import Path

from PIL import Image, ImageDraw

from chengpin.delivery.workspace import Workspace
from chengpin.documents.articles import layout_of
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.articles.outline import outline
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.records import Page
from chengpin.storage import open_store
from chengpin_app.demo.drawing import font

_COLOURS = [(230, 25, 75), (0, 130, 200), (60, 180, 75), (245, 130, 48), (145, 30, 180), (0, 170, 170), (170, 150, 0)]


def draw(page: Page, image: Image.Image) -> Image.Image:
    image = image.convert("RGB")
    pen = ImageDraw.Draw(image, "RGBA")
    layout = layout_of(page)
    articles = layout.articles
    for blocks, grey in (
        (layout.head, (0, 0, 0, 60)),
        (layout.adverts, (90, 60, 0, 90)),
        (layout.rest, (255, 0, 255, 130)),
    ):
        for block in blocks:
            pen.rectangle(block.box, grey)
    for number, article in enumerate(articles, 1):
        colour, labels = _COLOURS[number % len(_COLOURS)], labels_of(article)
        for polygon in outline(article, articles)[0]:
            pen.polygon(polygon, (*colour, 55), colour, 5)
        pen.rectangle(labels.title_box, (*colour, 60))
        pen.text(labels.title_box[:2], str(number), colour, font(56, False, True), stroke_width=5, stroke_fill="white")
        kind = "图" if article.is_picture else "文"
        said = labels.column, labels.kicker, labels.title, labels.subtitle, *labels.authors
        print(number, kind, f"{article.confidence:.2f}", *said, sep="|")
    image.thumbnail((2000, 2000))
    return image


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path, nargs="+")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--records", help="a destination whose page records are used, and added to; else --out")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    library = Workspace(arguments.records or str(arguments.out)).library
    for path in arguments.scans:
        folder = open_store(path.parent)
        scan = inspect_scan(ScanFile(folder=folder.url(), key=path.name, version=folder.stat(path.name).version))
        (ref,) = library.read(scan, 0, PageSettings(profile="newspaper"))
        page = library.page(ref)
        draw(page, Image.fromarray(library.image(ref).numpy())).save(arguments.out / f"{path.stem}.png")
        (arguments.out / f"{path.stem}.txt").write_text(page.text, encoding="utf-8")


if __name__ == "__main__":
    main()
