"""The documents of the Presentation API 3.0, from what the site holds of a book, a volume or an issue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any
from urllib.parse import quote

from chengpin.records import Box
from chengpin.site.articles import lines_of
from chengpin.site.iiif.images import Size, level_sizes, service, whole_image
from chengpin.site.model import ShelfItem, Sign

Json = dict[str, Any]
CONTEXT = {"@context": "http://iiif.io/api/presentation/3/context.json"}


@dataclass(frozen=True)
class Facts:
    """All that a manifest says beside its pages, and so all that it is written again for."""

    home: str
    """The address of the manifest's folder."""
    images: str
    """That of the folder of its pages' images."""
    reader: str
    collection: str
    label: str
    metadata: list[Json]
    abstract: str
    day: str
    withheld: int
    bound: bool
    """Whether each image is one side of a leaf."""


def words(text: str) -> Json:
    return {"zh": [text]}


def metadata_of(title: ShelfItem, date: str, number: str = "") -> list[Json]:
    facts = [
        ("作者", "Author", title.authors),
        ("出版者", "Publisher", title.publisher),
        ("出版时间", "Date", date),
        ("卷期", "Issue", number),
    ]
    return [{"label": {"zh": [zh], "en": [en]}, "value": words(_plain(value))} for zh, en, value in facts if value]


def reference(id: str, kind: str, label: str, day: str = "") -> Json:
    return {"id": id, "type": kind, "label": words(label), **({"navDate": f"{day}T00:00:00Z"} if day else {})}


def collection(id: str, label: str, items: Sequence[Json], title: ShelfItem | None = None) -> Json:
    described = _described(metadata_of(title, title.date), title.abstract) if title else {}
    return {**CONTEXT, **reference(id, "Collection", label), **described, "items": list(items)}


def manifest(facts: Facts, unit: Mapping[str, Any], with_text: Sequence[bool]) -> Json:
    """`unit` is what its unit.js holds."""
    canvases = [_canvas(facts, index, page, with_text[index]) for index, page in enumerate(unit["pages"])]
    document = {
        **CONTEXT,
        **reference(f"{facts.home}/manifest.json", "Manifest", facts.label, facts.day),
        **_described(facts.metadata, facts.abstract),
        "thumbnail": canvases[0]["thumbnail"],
        "homepage": [{**reference(facts.reader, "Text", facts.label), "format": "text/html"}],
        "partOf": [{"id": facts.collection, "type": "Collection"}],
        "viewingDirection": "right-to-left" if unit["leftwards"] else "left-to-right",
        # Viewers pair the second image with the third, which is wrong where the cover's back was not scanned.
        "behavior": ["paged" if facts.bound and unit["firstBack"] == 1 else "individuals"],
        "items": canvases,
    }
    if ranges := _ranges(facts, unit):
        document["structures"] = ranges
    if facts.withheld:
        document["requiredStatement"] = {
            "label": {"zh": ["试读"], "en": ["Preview"]},
            "value": {
                "zh": [f"其余 {facts.withheld} 页不在试读范围内。"],
                "en": [f"Pages withheld: {facts.withheld}."],
            },
        }
    return document


def text_page(facts: Facts, index: int, page: Mapping[str, Any], signs: Sequence[Sign]) -> Json:
    """An annotation for each line or column."""
    id = _text_id(facts, index)
    items = [
        {
            "id": f"{id}#line-{number}",
            "type": "Annotation",
            "motivation": "supplementing",
            "body": {
                "type": "TextualBody",
                "format": "text/plain",
                "language": "zh",
                "value": "".join(sign.text for sign in line),
            },
            "target": _part(_canvas_id(facts, page), Box.around(sign.box for sign in line), page["size"]),
        }
        for number, line in enumerate(lines_of(signs), 1)
    ]
    return {**CONTEXT, "id": id, "type": "AnnotationPage", "items": items}


def _plain(text: str) -> str:
    """Viewers take a value in angle brackets for HTML."""
    return f"<span>{escape(text)}</span>" if "<" in text else text


def _described(metadata: list[Json], abstract: str) -> Json:
    return ({"metadata": metadata} if metadata else {}) | ({"summary": words(_plain(abstract))} if abstract else {})


def _canvas_id(facts: Facts, page: Mapping[str, Any]) -> str:
    return f"{facts.home}/canvas/{quote(page['names'][0], safe='')}"


def _text_id(facts: Facts, index: int) -> str:
    return f"{facts.home}/text/{index}.json"


def _part(canvas: str, box: Box, size: Size) -> str:
    left, top = min(max(box.left, 0), size[0] - 1), min(max(box.top, 0), size[1] - 1)
    width, height = max(min(box.right, size[0]) - left, 1), max(min(box.bottom, size[1]) - top, 1)
    return f"{canvas}#xywh={left},{top},{width},{height}"


def _canvas(facts: Facts, index: int, page: Mapping[str, Any], with_text: bool) -> Json:
    id, images, full = _canvas_id(facts, page), f"{facts.images}/{index}", (page["size"][0], page["size"][1])

    def image(size: Size) -> Json:
        address = f"{images}/{whole_image(size, full)}"
        return {"id": address, "type": "Image", "format": "image/jpeg", "width": size[0], "height": size[1]}

    body = {**image(full), "service": [service(images, full)]}
    painting = {"id": f"{id}/image", "type": "Annotation", "motivation": "painting", "body": body, "target": id}
    return {
        **reference(id, "Canvas", page["label"]),
        "width": full[0],
        "height": full[1],
        "thumbnail": [image(level_sizes(full)[0])],
        "items": [{"id": f"{id}/images", "type": "AnnotationPage", "items": [painting]}],
        **({"annotations": [{"id": _text_id(facts, index), "type": "AnnotationPage"}]} if with_text else {}),
    }


def _ranges(facts: Facts, unit: Mapping[str, Any]) -> list[Json]:
    """A heading has the pages up to the next, and then the headings under it. An article has its outlines."""
    pages, headings = unit["pages"], unit["headings"]
    top: list[Json] = []
    above: list[tuple[int, list[Json]]] = [(-1, top)]
    starts = [heading["page"] for heading in headings[1:]] + [len(pages)]
    for number, (heading, end) in enumerate(zip(headings, starts, strict=True), 1):
        regions = [] if heading["article"] is None else unit["articles"][heading["article"]]["regions"]
        ids = [
            _part(_canvas_id(facts, pages[page]), Box.around(Box(x, y, x, y) for x, y in polygon), pages[page]["size"])
            for page, polygon in regions
        ] or [_canvas_id(facts, page) for page in pages[heading["page"] : max(end, heading["page"] + 1)]]
        items = [{"id": id, "type": "Canvas"} for id in ids]
        while above[-1][0] >= heading["level"]:
            above.pop()
        above[-1][1].append({**reference(f"{facts.home}/range/{number}", "Range", heading["title"]), "items": items})
        above.append((heading["level"], items))
    return top
