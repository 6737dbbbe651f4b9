"""An ancient book: each leaf's image, and its characters from the layout XML."""

import re
from collections.abc import Iterator
from functools import partial

import pyvips
from lxml import etree

from chengpin.intake.names import natural_order
from chengpin.lines.guji.rules.inventory import BookFiles, VolumeFiles, take_inventory
from chengpin.records import Box
from chengpin.site.deliveries import Delivered
from chengpin.site.model import Content, Heading, PageSource, ShelfItem, Sign, Unit
from chengpin.site.sources import ABOVE, MEDIUM

TOP = re.compile(rf"{ABOVE}(?:{MEDIUM}(?:[^/]+/)?)?[^/]+/(?:Format\.xml|XML/(?![^/]*-(?:rf|mv)-)[^/]+\.xml)")
_STAND_INS = {"blur": "□", "gaiji": "〓"}
_OPENING_WORDS = 12


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    for book in take_inventory(delivered.tree)[0]:
        with delivered.gathering():
            yield _title(delivered, book)


def _title(delivered: Delivered, book: BookFiles) -> ShelfItem:
    root = delivered.xml(book.listing) if book.listing else etree.Element("root")
    name = next((element.get("title") for element in root.iter("book")), "")
    name = name or (delivered.store.name if book.path == "." else book.path)
    listed = [volume.get("name", "") for volume in root.iter("volume")]
    units = []
    for label in dict.fromkeys([*listed, *natural_order(book.volumes)]):
        with delivered.gathering():
            if label not in book.volumes:
                raise delivered.lacks(book.listing, f"{label}/")
            volume = book.volumes[label]
            recipe = delivered.recipe(
                volume.listing, *volume.folders["XML"].values(), *volume.folders["Image"].values()
            )
            content, text = partial(_content, delivered, volume), partial(_text, delivered, volume)
            units.append(Unit(label, label, delivered.store.url(volume.path), recipe, content, text=text))
    return ShelfItem(id=f"guji-{name}", kind="guji", title=name, units=units)


def _text(delivered: Delivered, volume: VolumeFiles) -> str:
    return "".join(
        char.text or "" for path in volume.folders["XML"].values() for char in delivered.xml(path).iter("char")
    )


def _content(delivered: Delivered, volume: VolumeFiles) -> Content:
    files, images = volume.folders["XML"], volume.folders["Image"]
    listed = [leaf.get("file", "") for leaf in delivered.xml(volume.listing).iter("leaf")] if volume.listing else []
    sheets, headings = [], []
    for index, name in enumerate(dict.fromkeys([*listed, *natural_order(files)])):
        if name not in files:
            raise delivered.lacks(volume.listing, f"XML/{name}")
        page = delivered.xml(files[name]).find("page")
        if page is None or page.get("image_name") not in images:
            raise delivered.lacks(files[name], "Image")
        read = partial(_read, delivered, files[name], images[page.get("image_name", "")])
        sheets.append(PageSource([str(index + 1)], f"第 {index + 1} 叶", read))
        opening = "".join(char.text or "" for char in page.iterfind(".//text_line[1]/char"))[:_OPENING_WORDS]
        headings.append(Heading(f"第 {index + 1} 叶　{opening}".strip(), index))
    return Content(sheets, headings, leftwards=True)


def _read(delivered: Delivered, path: str, image_path: str) -> tuple[pyvips.Image, list[Sign]]:
    image, (page, *_) = delivered.image(image_path), delivered.xml(path).findall("page")
    signs = []
    try:
        scale = image.width / float(page.get("page_width") or image.width)
        for element in (sign for line in page.iter("text_line") for sign in line.iter("char", *_STAND_INS)):
            left, top, right, bottom = (round(float(e) * scale) for e in re.split("[,，]", element.get("region", "")))
            chars = _STAND_INS.get(element.tag) or (element.text or "").strip()
            signs += [Sign(char, Box(left, top, right, bottom)) for char in chars]
    except (ValueError, ArithmeticError) as error:
        raise delivered.damaged(path, error) from error
    return image, signs
