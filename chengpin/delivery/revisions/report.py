"""The report of a run: one HTML page that needs no other file."""

import base64
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from chengpin.checking.rules import Verdict, by_rule
from chengpin.checking.tree import Standard
from chengpin.delivery.model import Delivery, Receipt
from chengpin.delivery.workspace import Workspace
from chengpin.ocr.library import PageLibrary, PageRef

SEVERITY_NAMES = {"error": "错误", "warning": "提醒", "waived": "已豁免", "not checked": "未检查"}
_MOST_THUMBNAILS = 600
"""About 5 MB of them."""


@dataclass(frozen=True)
class _Tile:
    number: int
    scan: str
    image: str
    notes: list[str]
    flagged: bool


def render_report(delivery: Delivery, receipt: Receipt, verdict: Verdict, standard: Standard) -> str:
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
    environment = Environment(
        loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["bytes"] = size_text
    pages = [page for item in delivery.items for page in item.pages]
    return environment.get_template("report.html").render(
        receipt=receipt,
        verdict=verdict,
        left_out=delivery.left_out,
        groups=by_rule(verdict.findings),
        standard=standard,
        items=items,
        pages=pages,
        sign_off=delivery.job.review.sign_off,
        discs=delivery.job.discs.images,
        exhibits=[(shown.caption, base64.b64encode(parts.read(shown.image)).decode()) for shown in delivery.exhibits],
        severity_names=SEVERITY_NAMES,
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
        f"存疑 {ref.doubtful} 字": ref.doubtful,
        f"{ref.unread} 行读不出": ref.unread,
        "已校改": ref.as_read not in ("", ref.record),
        f"{ref.unfit} 条校改未生效": ref.unfit,
        "须重扫": ref.rescan,
    }
    image = base64.b64encode(thumbnail).decode()
    return _Tile(number, ref.file.key, image, [note for note, holds in notes.items() if holds], ref.needs_a_look)
