"""The report of a run: one HTML page that needs no other file."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from chengpin.checking.rules import Verdict, by_rule
from chengpin.checking.tree import Standard
from chengpin.core.clock import local, time_text
from chengpin.delivery.inspecting.findings import Spotted, scan_names
from chengpin.delivery.inspecting.rescans import SEVERITY_NAMES as SEVERITY_NAMES
from chengpin.delivery.inspecting.rescans import Rescan, rescan_list
from chengpin.delivery.model import Delivery, Receipt
from chengpin.delivery.workspace import Workspace
from chengpin.ocr.library import PageLibrary, PageRef

_MOST_THUMBNAILS = 600
"""About 5 MB of them."""


@dataclass(frozen=True)
class _Tile:
    number: int
    scan: str
    image: str
    notes: list[str]
    flagged: bool


def templates() -> Environment:
    loader = PackageLoader("chengpin.delivery", ".")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters |= {"bytes": size_text, "time": time_text, "local": local}
    return environment


def rescans_of(delivery: Delivery, standard: Standard) -> list[Rescan]:
    """What inspection found, and the pages that a person marked or that could not be read."""
    library, items = Workspace(delivery.job.destination).library, []
    for item, found in zip(delivery.items, delivery.spotted or [[]] * len(delivery.items), strict=True):
        spotted, names = list(found), scan_names([(ref.file.key, ref.frame, ref.side) for ref in item.pages])
        for page, ref in enumerate(item.pages):
            values = {"page": str(page + 1), "reason": ref.rescan, "count": str(ref.unread)}
            rules = ["page.rescan"] * bool(ref.rescan) + ["page.unread"] * bool(ref.unread)
            spotted += [Spotted(rule=r, path=ref.file.key, values=values, page=page, scan=names[page]) for r in rules]
        items.append((item.title, spotted))

    def thumbnail(item: int, page: int) -> bytes:
        return library.thumbnail(delivery.items[item].pages[page])

    return rescan_list(items, thumbnail, standard.rules, delivery.job.waivers)


def render_report(
    delivery: Delivery, receipt: Receipt, verdict: Verdict, standard: Standard, rescans: Sequence[Rescan] | None = None
) -> str:
    library = Workspace(delivery.job.destination).library
    share = max(_MOST_THUMBNAILS // max(len(delivery.items), 1), 1)
    items = []
    for item in delivery.items:
        # Where not all fit, those that need a look come first.
        chosen = sorted(enumerate(item.pages, 1), key=lambda pair: (not pair[1].needs_a_look, pair[0]))[:share]
        chosen.sort(key=lambda pair: pair[0])
        images = library.thumbnails(page for _, page in chosen)
        items.append((item, [_tile(library, *pair, image) for pair, image in zip(chosen, images, strict=True)]))
    parts = Workspace(delivery.job.destination).parts
    pages = [page for item in delivery.items for page in item.pages]
    return (
        templates()
        .get_template("revisions/report.html")
        .render(
            receipt=receipt,
            verdict=verdict,
            left_out=delivery.left_out,
            groups=by_rule(verdict.findings),
            standard=standard,
            items=items,
            pages=pages,
            sign_off=delivery.job.review.sign_off,
            discs=delivery.job.discs.images,
            exhibits=[
                (shown.caption, base64.b64encode(parts.read(shown.image)).decode()) for shown in delivery.exhibits
            ],
            rescans=rescans_of(delivery, standard) if rescans is None else rescans,
            severity_names=SEVERITY_NAMES,
        )
    )


def size_text(size: float) -> str:
    """In the decimal units that the standards use."""
    unit = next((power for power in (4, 3, 2) if size >= 1000**power), 1)
    return f"{size / 1000**unit:.1f} {' KMGT'[unit]}B"


def _tile(library: PageLibrary, number: int, ref: PageRef, thumbnail: bytes) -> _Tile:
    geometry = library.geometry(ref)
    notes = {
        "空白页": ref.blank,
        {"bw": "黑白", "grey": "灰度", "colour": "彩色"}[ref.tone]: not ref.blank,
        f"{ref.dpi:g} dpi" if ref.dpi else "分辨率不明": True,
        f"转正 {90 * geometry.quarter_turns}°": geometry.quarter_turns,
        "跨页拆分": geometry.part.area < geometry.scan_size[0] * geometry.scan_size[1],
        f"纠偏 {geometry.rotation:+.1f}°": geometry.rotation,
        "去黑边": geometry.crop.area < geometry.part.area,
        "存疑的字很多": ref.poorly_read,
        f"{ref.unread} 行读不出": ref.unread,
        "已校改": ref.as_read not in ("", ref.record),
        f"{ref.unfit} 条校改未生效": ref.unfit,
        "须重扫": ref.rescan,
    }
    image = base64.b64encode(thumbnail).decode()
    return _Tile(number, ref.file.key, image, [note for note, holds in notes.items() if holds], ref.needs_a_look)
