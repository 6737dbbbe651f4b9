"""A book's volumes and their leaves in order, each with its image and its characters."""

from functools import partial

from chengpin.checking.items import DeliveredItem, DeliveredPage, DeliveredText, Placed, image_frame
from chengpin.checking.probes import xml_root
from chengpin.checking.tree import Damaged, Tree
from chengpin.lines.guji.rules.documents import Element, Schema, numbers, whole
from chengpin.lines.guji.rules.inventory import VolumeFiles, take_inventory


def items(tree: Tree) -> list[DeliveredItem]:
    found = []
    for book in take_inventory(tree)[0]:
        volumes = [(_leaves(tree, volume), volume.path) for volume in book.volumes.values()]
        for leaves, name in sorted(volumes, key=lambda volume: min(volume[0], default=0)):
            found.append(DeliveredItem(name, [leaves[number] for number in sorted(leaves)]))
    return found


def _leaves(tree: Tree, volume: VolumeFiles) -> dict[int, DeliveredPage]:
    """By id. Those that break the schema or have no image are reported by the rules."""
    leaves, schema = {}, Schema()
    for path in volume.folders["XML"].values():
        for root in tree.probe([path], xml_root).values():
            page = schema.content(path, root, "page", [])
            if page is not None and (image := volume.folders["Image"].get(page.get("image_name", ""))):
                leaves[whole(page, "page_id")] = leaf_page(tree, path, image, whole(page, "page_id"))
    return leaves


def leaf_page(tree: Tree, path: str, image: str, number: int) -> DeliveredPage:
    return DeliveredPage(image, str(number), "guji", partial(image_frame, tree, image), partial(_text, tree, path))


def characters(page: Element) -> str:
    return "".join((char.text or "").strip() for char in page.iter("char"))


def _text(tree: Tree, path: str) -> DeliveredText:
    with tree.store.fetch(path) as local:
        page = Schema().content(path, xml_root(local), "page", [])
    if page is None:
        raise Damaged(f"{path} has changed")
    sides = 2 * [*numbers(page, "page_width"), *numbers(page, "page_height")]
    placed = [
        Placed(text[0], *(edge / side for edge, side in zip(numbers(char, "region"), sides, strict=True)))
        for char in page.iter("char")
        if (text := (char.text or "").strip())
    ]
    return DeliveredText(characters(page), placed)
