"""A page's image as a pyramid for deep zoom. web/viewer.js reckons the same levels from the page's size."""

from collections.abc import Iterator

import pyvips

from chengpin.formats.images import jpeg

TILE, OVERLAP, LARGEST_WHOLE = 1024, 1, 2048
QUALITY, _THUMBNAIL = 78, 400


def halvings(image: pyvips.Image, smallest: int) -> list[pyvips.Image]:
    """Each level is half the one after it, rounded up, and the first has no side longer than `smallest`."""
    levels = [image]
    while max(levels[0].width, levels[0].height) > smallest:
        larger = levels[0]
        even = larger.embed(0, 0, larger.width + larger.width % 2, larger.height + larger.height % 2, extend="copy")
        levels.insert(0, even.shrink(2, 2).copy_memory())
    return levels


def page_images(image: pyvips.Image) -> Iterator[tuple[str, bytes]]:
    """Level 0 is one file, page.jpg, which a turning leaf shows too."""
    levels = halvings(image, LARGEST_WHOLE)
    yield "thumb.jpg", jpeg(levels[0].thumbnail_image(_THUMBNAIL, size="down"), None, 70)
    yield "page.jpg", jpeg(levels[0], None, QUALITY)
    for number, level in enumerate(levels[1:], 1):
        for row, top in enumerate(range(0, level.height, TILE)):
            for column, left in enumerate(range(0, level.width, TILE)):
                x, y = max(left - OVERLAP, 0), max(top - OVERLAP, 0)
                right, bottom = min(left + TILE + OVERLAP, level.width), min(top + TILE + OVERLAP, level.height)
                yield f"{number}-{column}-{row}.jpg", jpeg(level.crop(x, y, right - x, bottom - y), None, QUALITY)
