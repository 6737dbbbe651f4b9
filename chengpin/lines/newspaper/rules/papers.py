"""The workbook and readme.txt against the disk: section 6."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from chengpin.checking.probes import whole_file
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged, Tree
from chengpin.checking.wording import file_text
from chengpin.intake.workbooks import UnreadableWorkbook, read_workbook
from chengpin.lines.newspaper.rules.inventory import KINDS, Disk, PageId, agrees
from chengpin.lines.newspaper.rules.page_files import Index

Grid = list[list[str]]
_OVERVIEW, _STATISTICS = "提交数据总体说明", "每种文献数据量统计表"
_LISTS = {
    "TIFF": "保存级对象数据硬盘存储清单",
    "PDF": "发布级PDF对象数据硬盘存储清单",
    "XML": "发布级XML对象数据硬盘存储清单",
}
_README = [
    "项目名称",
    "对象来源",
    "载体规格",
    "存储格式",
    "扫描原始设备",
    "扫描系统软件",
    "扫描分辨率",
    "色彩位深",
    "文件存储量",
    "制作单位",
    "完成时间",
    "备注",
]
_README_HEADINGS = ["文献说明", "技术参数", "硬盘编号"]
_NO_VALUE = re.compile(r"^\s*[（(][^（()）]*[）)](?=\s*[:：])|\n\s*[（(]?\d{1,2}[.、)）]\s*$")
"""A hint after an item's name, and the number before the next."""


@dataclass(frozen=True)
class _Truth:
    shown: object
    accepts: Callable[[str], bool]


def _count(true: int) -> _Truth:
    return _Truth(true, lambda stated: stated == str(true))


def _size(size: int, power: int) -> _Truth:
    return _Truth(f"{size / 1024**power:.2f}", lambda stated: agrees(stated.rstrip("GMB "), size, power))


def _sheets(path: Path) -> dict[str, Grid]:
    data = whole_file(path)
    if not data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Damaged("not an Excel 97-2003 workbook")
    try:
        sheets = read_workbook(data)
    except UnreadableWorkbook as error:
        raise Damaged(error) from error
    return {
        name: [[str(cell).strip().removesuffix(".0") for cell in row] for row in _from_first_column(sheet.rows)]
        for name, sheet in sheets.items()
    }


def _from_first_column(rows: list[list[object]]) -> list[list[object]]:
    left = next((number for number, column in enumerate(zip(*rows, strict=True)) if set(column) != {""}), 0)
    return [row[left:] for row in rows]


def _unfilled(readme: str) -> list[str]:
    """The items with nothing between their name and the next, or the next heading. 备注 may well have nothing."""
    _, *pieces = re.split(f"({'|'.join([*_README, *_README_HEADINGS])})", readme)
    named = list(zip(pieces[::2], pieces[1::2], strict=True))
    filled = {name for name, value in named if re.search(r"[^\W_]", _NO_VALUE.sub("", value))}
    return [name for name in _README if name in readme and name not in filled and name != "备注"]


def check_papers(tree: Tree, disk: Disk, indexes: Mapping[PageId, Index]) -> Iterator[Violation]:
    titles = disk.titles.values()
    totals = len(titles), sum(len(title.days) for title in titles), sum(len(title.pages) for title in titles)
    for path, sheets in tree.probe(_present(tree, f"{disk.folder}/{disk.name}.xls"), _sheets).items():
        if lacking := [name for name in (_OVERVIEW, *_LISTS.values(), _STATISTICS) if name not in sheets]:
            yield Violation("newspaper.workbook.sheets", path, names="、".join(lacking))
            continue
        for sheet, cells, truths in _expectations(sheets, disk, totals, indexes):
            for name, true in truths.items():
                stated = next((value for header, value in cells.items() if header.startswith(name)), "")
                if not true.accepts(stated):
                    yield Violation(
                        "newspaper.workbook.figure", path, name=f"{sheet} {name}", stated=stated, true=true.shown
                    )
    for path, text in tree.probe(_present(tree, f"{disk.top}readme.txt"), file_text).items():
        if lacking := [name for name in _README if name not in text]:
            yield Violation("newspaper.readme.items", path, names="、".join(lacking))
        if unfilled := _unfilled(text):
            yield Violation("newspaper.readme.empty", path, names="、".join(unfilled))
        stored = re.sub(r"(?<=\d),(?=\d{3})", "", text.partition("文件存储量")[2].partition("制作单位")[0])
        truths = dict(zip(("种", "期", "版", "GB"), [*map(_count, totals), _size(disk.size(*KINDS), 3)], strict=True))
        for unit, true in truths.items() if stored else []:
            found = re.search(rf"(\d[\d.]{{0,20}}) ?{unit}", stored)
            if not (found and true.accepts(found[1])):
                yield Violation("newspaper.readme.figure", path, unit=unit, true=true.shown)


def _present(tree: Tree, path: str) -> list[str]:
    return [path] if path in tree.sizes else []


def _row(grid: Grid, is_wanted: Callable[[str], bool]) -> dict[str, str]:
    """By header, the first row under 序号 that has such a cell."""
    start = next((number for number, row in enumerate(grid) if "序号" in row), len(grid))
    rows = (dict(zip(grid[start], row, strict=True)) for row in grid[start + 1 :] if any(map(is_wanted, row)))
    return next(rows, {})


def _expectations(
    sheets: Mapping[str, Grid], disk: Disk, totals: Sequence[int], indexes: Mapping[PageId, Index]
) -> Iterator[tuple[str, dict[str, str], dict[str, _Truth]]]:
    runs = [(book, title.days[0], title.days[-1]) for book, title in disk.titles.items()]
    spans = _Truth(
        ";".join(f"（{book}）{first}～{last}" for book, first, last in runs),
        lambda stated: re.findall(r"(\d{8}_\d{3})\D+(\d{8})\D+(\d{8})", stated) == runs,
    )
    label = _Truth(disk.top[:-1] or disk.name, disk.is_label)
    overall = dict(zip(("完成报纸总种数", "完成报纸总期数", "完成报纸总版数"), map(_count, totals), strict=True))
    named = {name: _Truth("…", bool) for name in ("项目名称", "承建馆", "项目时间")}
    pairs = {row[0]: row[1] for row in sheets[_OVERVIEW] if len(row) > 1}
    yield _OVERVIEW, pairs, {**named, "数据加工编号": spans, **overall}
    for kind, name in _LISTS.items():
        stored = {"介质编号": label, "介质数量": _count(1), "存储量": _size(disk.size(kind), 3)}
        yield f"{_OVERVIEW} {kind}", _row(sheets[_OVERVIEW], kind.__eq__), stored
        figures = dict(zip(("种数", "期数", "版数"), map(_count, totals), strict=True))
        figures["存储量"] = _size(disk.size(kind), 2 if kind == "XML" else 3)
        yield name, _row(sheets[name], bool), {"硬盘编号": label, "数据加工编号": spans, **figures}
        yield f"{name} 合计", _row(sheets[name], "合计".__eq__), figures
    headers = "总期数", "版面数", "TIFF文件数量", "特种刊数量", "篇目数"
    counts = {}
    for book, title in disk.titles.items():
        pages = title.pages
        counts[book] = [len(title.days), len(pages), len(title.paths["TIFF"]), title.specials]
        if all(page in indexes for page in pages):
            counts[book].append(sum(len(indexes[page].items) for page in pages))
    counts["合计"] = list(map(sum, zip(*counts.values(), strict=False)))
    for key, own in counts.items():
        truths = dict(zip(headers, map(_count, own), strict=False))
        yield f"{_STATISTICS} {key}", _row(sheets[_STATISTICS], key.__eq__), truths
