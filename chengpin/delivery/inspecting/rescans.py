"""The rescan list (补扫清单): each scan that a person should make again or look at, with pictures."""

import base64
import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from openpyxl import Workbook
from openpyxl.drawing.image import Image as SheetImage
from openpyxl.styles import Alignment, Font
from PIL import Image, ImageDraw

from chengpin.checking.rules import Finding, Rule, findings_of
from chengpin.core.text import printable
from chengpin.delivery.inspecting.findings import Spotted
from chengpin.inspection.looks import Shares

WORKBOOK = "rescans.xlsx"
KINDS = {
    "collation.missing": "缺页",
    "collation.doubled": "重页",
    "collation.order": "页序颠倒",
    "scan.blurred": "模糊",
    "scan.pale": "太淡",
    "scan.dark": "太暗",
    "scan.cut-off": "文字被切",
    "scan.streak": "条纹",
    "scan.covered": "遮挡",
    "scan.size": "尺寸不一",
    "page.rescan": "校对时标出",
    "page.unread": "读不出",
}
"""The rules that put a scan on the list."""
SEVERITY_NAMES = {"error": "错误", "warning": "提醒", "waived": "已豁免", "not checked": "未检查"}
_MOST_PICTURED = 300
_COLUMNS = {
    "序号": 6,
    "文献": 24,
    "扫描件": 28,
    "第几张": 8,
    "页码": 8,
    "问题": 12,
    "级别": 8,
    "说明": 60,
    "缩略图": 26,
    "处理结果": 16,
}
_PICTURE_SIDE = 170


@dataclass(frozen=True)
class Rescan:
    item: str
    page: int
    """From 1."""
    scan: str
    label: str
    finding: Finding
    pictures: list[tuple[int, bytes]]
    """The JPEG of its own page and then of the others concerned, each with its page."""

    @property
    def kind(self) -> str:
        return KINDS[self.finding.rule]

    @property
    def shown(self) -> list[tuple[int, bool, str]]:
        """In the item's order: the page, whether it is the one listed, and the picture in Base64."""
        return [(page, page == self.page, base64.b64encode(data).decode()) for page, data in sorted(self.pictures)]


def rescan_list(
    items: Sequence[tuple[str, Sequence[Spotted]]],
    thumbnail: Callable[[int, int], bytes],
    rules: Mapping[str, Rule],
    waivers: Mapping[str, str],
) -> list[Rescan]:
    """`thumbnail` takes an item's index and a page's."""
    rows: list[Rescan] = []
    for index, (title, spotted) in enumerate(items):
        for own in sorted((own for own in spotted if own.rule in KINDS), key=lambda own: own.page):
            (finding,) = findings_of([own.violation], rules, waivers)
            pages = (own.page, *own.others) if len(rows) < _MOST_PICTURED else ()
            pictures = [(page + 1, _marked(thumbnail(index, page), own.boxes * (page == own.page))) for page in pages]
            rows.append(Rescan(title, own.page + 1, own.scan, own.label, finding, pictures))
    return rows


def _marked(jpeg: bytes, boxes: Sequence[Shares]) -> bytes:
    if not boxes:
        return jpeg
    image, marked = Image.open(io.BytesIO(jpeg)).convert("RGB"), io.BytesIO()
    for left, top, right, bottom in boxes:
        corners = left * image.width - 3, top * image.height - 3, right * image.width + 3, bottom * image.height + 3
        inside = (
            max(corners[0], 0),
            max(corners[1], 0),
            min(corners[2], image.width - 1),
            min(corners[3], image.height - 1),
        )
        ImageDraw.Draw(image).rectangle(inside, outline="#cf222e", width=2)
    image.save(marked, "JPEG", quality=80)
    return marked.getvalue()


def workbook(rows: Sequence[Rescan]) -> bytes:
    """To print and take to the scanner. Its last column is for whoever does the work."""
    book, saved = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes, sheet.print_title_rows = "补扫清单", "A2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.append(list(_COLUMNS))
    for cell, width in zip(sheet[1], _COLUMNS.values(), strict=True):
        cell.font, sheet.column_dimensions[cell.column_letter].width = Font(bold=True), width
    for number, row in enumerate(rows, 1):
        finding = row.finding
        values = [
            number,
            row.item,
            row.scan,
            row.page,
            row.label,
            row.kind,
            SEVERITY_NAMES[finding.severity],
            finding.message,
        ]
        for column, value in enumerate(values, 1):
            cell = sheet.cell(number + 1, column, printable(value) if isinstance(value, str) else value)
            cell.alignment = Alignment(vertical="top", wrap_text=True)
            if isinstance(value, str):
                cell.data_type = "s"  # a name may begin with =
        if row.pictures:
            picture = SheetImage(io.BytesIO(row.pictures[0][1]))
            factor = _PICTURE_SIDE / max(picture.width, picture.height)
            picture.width, picture.height = round(picture.width * factor), round(picture.height * factor)
            sheet.add_image(picture, f"I{number + 1}")
            sheet.row_dimensions[number + 1].height = 0.78 * max(picture.height, 80)
    book.save(saved)
    return saved.getvalue()
