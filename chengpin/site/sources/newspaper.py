"""A newspaper: an issue for each date, with its masters, their PDFs' text and the XML's articles."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import pyvips
from lxml import etree

from chengpin.core.text import fold
from chengpin.lines.newspaper.marc import Record, read_records
from chengpin.lines.newspaper.names import SERIES, PageName
from chengpin.lines.newspaper.rules.inventory import KINDS, Disk, page_name, take_inventory
from chengpin.site.deliveries import Delivered, text
from chengpin.site.model import Article, Content, Heading, PageSource, Polygon, ShelfItem, Sign, Unit
from chengpin.site.pdf_pages import pdf_signs
from chengpin.site.sources import ABOVE

TOP = re.compile(rf"{ABOVE}(?:(?P<paper>\d{{8}})-\d{{2,}}/(?P=paper)|\d{{8}})/(?:TIFF|PDF|XML)/\d{{8}}_\d{{3}}/.+")
Files = Mapping[str, Mapping[str, str]]
"""An issue's paths, by page name and kind."""


def titles(delivered: Delivered) -> Iterator[ShelfItem]:
    """A title on several disks comes once for each."""
    disks, violations = take_inventory(delivered.tree)
    delivered.pass_over(
        violation.path
        for violation in violations
        if violation.path.lower().endswith(".tif") and violation.path in delivered.tree.sizes
    )
    for disk in disks:
        records = []
        with delivered.gathering():
            records = _records(delivered, disk)
        for book, holding in disk.titles.items():
            issues: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
            for kind, paths in holding.paths.items():
                for page, path in paths.items():
                    issues[page.day][page.name][kind] = path
            with delivered.gathering():
                first = next(iter(holding.paths["XML"].values()), None)
                if first is None:
                    raise delivered.lacks(disk.folder, f"XML/{book}/")
                name = text(delivered.xml(first), "报纸元数据/题名") or book
                yield _title(book, name, records, [_issue(delivered, day, issues[day]) for day in sorted(issues)])


def _records(delivered: Delivered, disk: Disk) -> list[Record]:
    path = f"{disk.folder}/{disk.name}.iso"
    return read_records(delivered.store.read(path), delivered.store.url(path)) if path in delivered.tree.sizes else []


def _title(book: str, name: str, records: list[Record], issues: list[Unit]) -> ShelfItem:
    """A library's own record has its own 001, so the title finds it too."""
    own = [record for record in records if record.identifier == book]
    own += [record for record in records if fold(name) in map(fold, record.values("200", "a"))]
    record = own[0] if own else Record()
    people = record.values("200", "f") or [v for tag in ("700", "701", "710", "711") for v in record.values(tag, "a")]
    return ShelfItem(
        id=book,
        kind="newspaper",
        title=name,
        authors="；".join(people),
        publisher="；".join(record.values("210", "c")),
        abstract="\n".join(record.values("330", "a") or record.values("300", "a")),
        units=issues,
    )


def _issue(delivered: Delivered, day: str, files: Files) -> Unit:
    paths = sorted(path for page in files.values() for path in page.values())
    where = delivered.store.url(paths[0].rpartition("/")[0])
    name = f"{day[:4]}-{day[4:6]}-{day[6:]}"
    return Unit(day, name, where, delivered.recipe(*paths), partial(_content, delivered, files))


def _content(delivered: Delivered, files: Files) -> Content:
    roots = {}
    for name in sorted(files):
        if lost := KINDS.keys() - files[name].keys():
            raise delivered.lacks(next(iter(files[name].values())), f"{min(lost)}/…/{name}.{KINDS[min(lost)]}")
        roots[name] = delivered.xml(files[name]["XML"])
    sheets: list[PageSource] = []
    places: dict[str, int] = {}
    for name, root in roots.items():
        partner = _partner(root)
        if partner in places:  # a 通版 is delivered under both its names
            places[name], first = places[partner], sheets[places[partner]]
            sheets[places[name]] = replace(first, names=[partner, name], label=f"{first.label}、{_spoken(name)}通版")
        else:
            places[name] = len(sheets)
            sheets.append(PageSource([name], _spoken(name), partial(_read, delivered, files[name])))
    articles: list[Article] = []
    headings = []
    for index, sheet in enumerate(sheets):
        headings.append(Heading(sheet.label, index))
        for element in (item for name in sheet.names for item in roots[name].iter("正文", "图片")):
            articles.append(_article(element, index, places))
            headings.append(Heading(articles[-1].title, index, 1, len(articles) - 1))
    return Content(sheets, headings, articles, number=text(next(iter(roots.values())), "报纸元数据/卷期"))


def _spoken(name: str) -> str:
    return PageName(name.rstrip("0123456789"), int(name.lstrip("HZFT"))).spoken


def _partner(root: etree._Element) -> str:
    found = re.search(rf"与({'|'.join(SERIES)}|)第(\d+)版为通版", text(root, "报纸元数据/备注/版次备注"))
    return page_name(SERIES.get(found[1], "") + found[2]) if found else ""


def _read(delivered: Delivered, files: Mapping[str, str]) -> tuple[pyvips.Image, list[Sign]]:
    image = delivered.image(files["TIFF"])
    return image, pdf_signs(delivered, files["PDF"], 0, (image.width, image.height))


def _article(element: etree._Element, page: int, places: Mapping[str, int]) -> Article:
    regions = [(page, polygon) for polygon in _polygons(text(element, "篇目坐标"))]
    for rest in element.iterfind("转版信息/转版坐标"):
        if (name := page_name(rest.get("版次"))) in places:
            regions += [(places[name], polygon) for polygon in _polygons(rest.text or "")]
    return Article(
        title=text(element, "标题") or text(element, "图片标题") or "［无题］",
        kicker=text(element, "引题"),
        subtitle=text(element, "副题"),
        column=text(element, "栏目"),
        authors=(text(element, "作者") or text(element, "图片作者")).replace(";", "、"),
        headline=_polygons(text(element, "标题坐标")),
        regions=regions,
    )


def _polygons(written: str) -> list[Polygon]:
    found = ([(int(x), int(y)) for x, y in re.findall(r"(\d+) ?, ?(\d+)", part)] for part in written.split("|"))
    return [polygon for polygon in found if len(polygon) > 2]
