"""A page as a level-0 service of the Image API 3.0: every image that it offers is a file at its canonical address."""

from collections.abc import Iterator

import pyvips

from chengpin.formats.images import jpeg
from chengpin.site.tiles import QUALITY, TILE, halvings

Size = tuple[int, int]
_SMALLEST = 400
"""The pyramid goes down to a thumbnail."""


def level_sizes(size: Size) -> list[Size]:
    """The smallest first."""
    sizes = [size]
    while max(sizes[0]) > _SMALLEST:
        sizes.insert(0, ((sizes[0][0] + 1) // 2, (sizes[0][1] + 1) // 2))
    return sizes


def whole_image(size: Size, full: Size) -> str:
    return _path("full", "max" if size == full else f"{size[0]},{size[1]}")


def service(id: str, size: Size) -> dict[str, object]:
    """Viewers take `sizes` for the levels, so it has them all or none."""
    smaller = [{"width": width, "height": height} for width, height in level_sizes(size)[:-1]]
    described = {"id": id, "type": "ImageService3", "profile": "level0", "width": size[0], "height": size[1]}
    return described | ({"sizes": smaller} if smaller else {})


def information(id: str, size: Size) -> dict[str, object]:
    tiles = {"width": TILE, "height": TILE, "scaleFactors": [2**level for level in range(len(level_sizes(size)))]}
    return {
        "@context": "http://iiif.io/api/image/3/context.json",
        **service(id, size),
        "protocol": "http://iiif.io/api/image",
        "tiles": [tiles],
    }


def image_files(image: pyvips.Image) -> Iterator[tuple[str, bytes]]:
    full = image.width, image.height
    for halved, level in enumerate(reversed(halvings(image, _SMALLEST))):
        yield whole_image((level.width, level.height), full), jpeg(level, None, QUALITY)
        if max(level.width, level.height) <= TILE:
            continue
        side = TILE << halved
        for top in range(0, level.height, TILE):
            for left in range(0, level.width, TILE):
                x, y = left << halved, top << halved
                region = f"{x},{y},{min(side, image.width - x)},{min(side, image.height - y)}"
                tile = level.crop(left, top, min(TILE, level.width - left), min(TILE, level.height - top))
                yield _path(region, f"{tile.width},{tile.height}"), jpeg(tile, None, QUALITY)


def _path(region: str, size: str) -> str:
    return f"{region}/{size}/0/default.jpg"
