"""A volume's images, decoded and held against the characters that describe them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

from chengpin.checking.contents import Seen, check_pages
from chengpin.checking.glances import OTHER, SIDE, Glance, closeness, glance_at
from chengpin.checking.items import DeliveredPage
from chengpin.checking.rereading import check_wordless, first_with_print
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.checking.wording import ENOUGH, Wording
from chengpin.lines.guji.rules.documents import Element, numbers, whole
from chengpin.lines.guji.rules.items import characters, leaf_page

_BETTER = 0.12
"""In correlation. A leaf's characters have about 0.5 with its own image."""
_WELL_FILLED = 0.05
"""The marked share of a leaf that has more on it than a frame or a label."""


@dataclass(frozen=True)
class Leaf:
    path: str
    seen: Seen
    page: DeliveredPage
    has_picture: bool
    described: Glance | None


def leaf_of(tree: Tree, path: str, page: Element, image: str, glance: Glance) -> Leaf:
    number = whole(page, "page_id")
    return Leaf(
        path,
        Seen(image, number, glance, Wording.of(characters(page))),
        leaf_page(tree, path, image, number),
        has_picture=page.find(".//image_block") is not None,
        described=None if glance.blank else _described(page),
    )


def _described(page: Element) -> Glance | None:
    """The leaf with a blot for each character."""
    regions = [numbers(char, "region") for char in page.iter("char")]
    if len(regions) < ENOUGH:
        return None
    sides = [*numbers(page, "page_width"), *numbers(page, "page_height")]
    scale = 2 * SIDE / max(sides)
    sheet = Image.new("L", (max(round(sides[0] * scale), 1), max(round(sides[1] * scale), 1)), 255)
    for region in regions:
        left, top, right, bottom = (min(max(edge * scale, 0), 2 * SIDE) for edge in region)
        ImageDraw.Draw(sheet).rectangle((left, top, max(left, right), max(top, bottom)), 128)
    return glance_at(sheet)


def check_places(leaves: Sequence[Leaf]) -> Iterator[Violation]:
    """Of a whole book. Leaves are much alike, so an image is wrong only if it fits better upside down, or if
    another fits these characters better than it does its own."""
    described = [(leaf, leaf.described) for leaf in leaves if leaf.described]
    blots, images = [own for _, own in described], [leaf.seen.glance for leaf, _ in described]
    own = np.array([next(closeness([one], [image]))[0] for one, image in zip(blots, images, strict=True)])
    for index, fits in enumerate(closeness(blots, images)):
        leaf, least = described[index][0], max(own[index] + _BETTER, OTHER)
        inverted = next(closeness([blots[index]], [images[index].turned(2)]))[0]
        if inverted > least + _BETTER or np.any(fits > np.maximum(own + _BETTER, least)):
            yield Violation("guji.image.other", leaf.path, name=leaf.seen.path)


def check_leaves(volume: str, leaves: Sequence[Leaf]) -> Iterator[Violation]:
    yield from check_pages(volume, [leaf.seen for leaf in leaves])
    bare = [leaf for leaf in leaves if not len(leaf.seen.text)]
    if len(bare) == len(leaves):
        yield from check_wordless(volume, [leaf.page for leaf in bare if leaf.seen.glance.printed])
    elif page := first_with_print(
        [leaf.page for leaf in bare if leaf.seen.glance.marked > _WELL_FILLED and not leaf.has_picture]
    ):
        yield Violation("content.page-untranscribed", page.path, page=page.name)
