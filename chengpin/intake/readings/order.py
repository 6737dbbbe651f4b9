"""The ReadingOrder of ALTO and of PAGE."""

from collections.abc import Iterable

from lxml import etree


def in_named_order(regions: Iterable[etree._Element], names: list[str], attribute: str) -> list[etree._Element]:
    """`names` are ids in `attribute`, of a region, its parts or its parents. One left out stays after its neighbour."""
    order = {name: index for index, name in enumerate(dict.fromkeys(names))}
    places, last = {}, -1
    for region in regions:
        kin = (element.get(attribute, "") for element in (*region.iter("{*}*"), *region.iterancestors()))
        places[region] = last = next((order[name] for name in kin if name in order), last)
    return sorted(places, key=places.__getitem__)
