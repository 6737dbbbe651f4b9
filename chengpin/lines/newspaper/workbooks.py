"""The workbook of 6.1 and the metadata of 1.5, as BIFF8."""

import io
from collections.abc import Mapping, Sequence

import xlwt
from python_calamine import CalamineError, CalamineWorkbook

from chengpin.intake.fields import label
from chengpin.lines.newspaper.description import STANDARD_FIELDS, Description
from chengpin.lines.newspaper.job import NewspaperJob
from chengpin.lines.newspaper.shares import GB, KINDS, MB, Disk

Grid = list[list[object]]
_CONTENTS = {"TIFF": "扫描图像", "PDF": "PDF文件", "XML": "XML文件"}
_LISTS = {
    "TIFF": "保存级对象数据硬盘存储清单",
    "PDF": "发布级PDF对象数据硬盘存储清单",
    "XML": "发布级XML对象数据硬盘存储清单",
}


def summary_workbook(job: NewspaperJob, disk: Disk) -> bytes:
    lists = {name: _storage_list(job, disk, kind) for kind, name in _LISTS.items()}
    return _workbook({"提交数据总体说明": _overview(job, disk), **lists, "每种文献数据量统计表": _statistics(disk)})


def metadata_workbook(job: NewspaperJob) -> bytes:
    rows: Grid = [[label(Description, name) for name in STANDARD_FIELDS]]
    for title in job.titles:
        values = [getattr(title.description, name) for name in STANDARD_FIELDS]
        rows.append([";".join(value) if isinstance(value, list) else value for value in values])
    return _workbook({"元数据": rows})


def _overview(job: NewspaperJob, disk: Disk) -> Grid:
    options = job.options
    return [
        ["项目名称", options.project],
        ["承建馆", options.library],
        ["质检单位", options.inspector],
        ["项目时间", f"20{job.prefix[2:4]}年"],
        ["数据加工编号", ";".join(share.span for share in disk.shares)],
        ["完成报纸总种数", len(disk.shares)],
        ["完成报纸总期数", disk.issues],
        ["完成报纸总版数", disk.pages],
        ["序号", "存储内容", "数据格式", "存储介质", "介质编号", "介质数量", "存储量（GB）", "备注"],
        *(
            [number, _CONTENTS[kind], kind, "硬盘", disk.label, 1, round(disk.size(kind) / GB, 2), ""]
            for number, kind in enumerate(KINDS, 1)
        ),
    ]


def _storage_list(job: NewspaperJob, disk: Disk, kind: str) -> Grid:
    name, unit = ("MB", MB) if kind == "XML" else ("GB", GB)
    figures = [len(disk.shares), disk.issues, disk.pages, round(disk.size(kind) / unit, 2)]
    return [
        ["数据内容", job.options.project],
        ["数据格式", kind],
        ["序号", "硬盘编号", "数据加工编号（起始/终止）", "种数", "期数", "版数", f"存储量（{name}）", "备注"],
        [1, disk.label, ";".join(share.span for share in disk.shares), *figures, job.options.remarks],
        ["合计", "", "", *figures],
    ]


def _statistics(disk: Disk) -> Grid:
    rows: Grid = [["序号", "加工编号", "题名", "总期数", "版面数", "TIFF文件数量", "篇目数", "特种刊数量", "备注"]]
    counts = [[len(share.issues), share.pages, share.pages, share.articles, share.specials] for share in disk.shares]
    for number, (share, own) in enumerate(zip(disk.shares, counts, strict=True), 1):
        lost = sum(len(plan.issue.missing) for plan in share.issues)
        rows.append([number, share.book_id, share.title.description.title, *own, f"原件缺{lost}版" if lost else ""])
    return [*rows, ["合计", "", "", *map(sum, zip(*counts, strict=True))]]


def _workbook(sheets: Mapping[str, Grid]) -> bytes:
    """xlwt may part the two halves of a character such as 𠮷 between records. An unused string moves that place."""
    for shift in range(1, 64):
        book = xlwt.Workbook(encoding="utf-8")
        book.add_str("〓" * shift)
        for name, rows in sheets.items():
            _fill(book.add_sheet(name), rows)
        buffer = io.BytesIO()
        book.save(buffer)
        if _reads_back(buffer.getvalue(), sheets):
            return buffer.getvalue()
    raise ValueError("xlwt wrote a workbook that does not read back")


def _fill(sheet: xlwt.Worksheet, rows: Grid) -> None:
    styles = {float: xlwt.easyxf("align: horiz left", num_format_str="0.00"), int: xlwt.easyxf("align: horiz left")}
    wrapped = xlwt.easyxf("align: wrap on")
    widths: dict[int, int] = {}
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            sheet.write(number, column, value, styles.get(type(value), wrapped))
            widths[column] = max(widths.get(column, 0), len(str(value).encode("gb18030")))
    for column, width in widths.items():
        sheet.col(column).width = 256 * (min(width, 40) + 3)


def _reads_back(data: bytes, sheets: Mapping[str, Sequence[Sequence[object]]]) -> bool:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        read = {cell for name in sheets for row in book.get_sheet_by_name(name).to_python() for cell in row}
    except CalamineError:
        return False
    return all(cell in read for rows in sheets.values() for row in rows for cell in row if cell != "")
