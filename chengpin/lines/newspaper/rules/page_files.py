"""The XML of each page: section 4."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from chengpin.checking.probes import is_utf8, xml_root
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Tree
from chengpin.lines.newspaper.rules.images import Master
from chengpin.lines.newspaper.rules.inventory import Disk, PageId, page_name, paths_of

# Each element's children in order: ! must be there, * may be repeated.
_CHILDREN = {
    "报纸": "报纸元数据! 版元数据!",
    "报纸元数据": "加工编号! 题名! 出版日期! 卷期 版次! 整版PDF链接! 备注",
    "版元数据": "正文组 图片组",
    "正文组": "正文*",
    "正文": "栏目 引题 标题! 副题 标题坐标! 篇目坐标! 内截坐标 转版信息 作者 附图组",
    "转版信息": "转版坐标*",
    "附图组": "附图*",
    "附图": "附图坐标!",
    "图片组": "图片*",
    "图片": "图片标题! 标题坐标! 篇目坐标! 图片作者",
}
_POLYGON = re.compile(r"\d{1,6},\d{1,6}(;\d{1,6},\d{1,6}){2,}")
CATALOG_FIELDS = {
    "column": "栏目",
    "specific_name": "标题",
    "specific_position": "标题坐标",
    "text_position": "篇目坐标",
    "other_position": "内截坐标",
    "author": "作者",
}


@dataclass
class Index:
    """What the other rules need of one file."""

    about: dict[str, str]
    page_note: str
    items: list[tuple[str, tuple[str, ...]]]
    """Each 篇目号 with the values of CATALOG_FIELDS."""
    faults: list[tuple[str, str]] = field(default_factory=list)
    reach: dict[str, tuple[int, int]] = field(default_factory=dict)
    """The largest coordinates on each page that the file points to; its own is the empty name."""


def _index(path: Path) -> Index:
    root = xml_root(path)

    def text(element: etree._Element, tag: str) -> str:
        return (element.findtext(tag) or element.findtext(f"图片{tag}") or "").strip()

    items = [
        (item.get("篇目号", ""), tuple(text(item, tag) for tag in CATALOG_FIELDS.values()))
        for item in root.iter("正文", "图片")
    ]
    about = {str(child.tag): (child.text or "").strip() for child in root.iterfind("报纸元数据/*")}
    index = Index(about, root.findtext("报纸元数据/备注/版次备注") or "", items)
    if not is_utf8(path) or str(root.getroottree().docinfo.encoding).upper() != "UTF-8":
        index.faults.append(("encoding", ""))
    # The text names no root, so any will do.
    index.faults += [("structure", tag) for tag in _misplaced(root, "报纸")][:3]
    if not _is_numbered(root):
        index.faults.append(("numbering", ""))
    for element in root.iter("标题坐标", "篇目坐标", "内截坐标", "转版坐标", "附图坐标"):
        _measure(element, index)
    return index


def _misplaced(element: etree._Element, tag: str) -> Iterator[str]:
    allowed = _CHILDREN.get(tag, "").split()
    order = [name.rstrip("!*") for name in allowed]
    last = -1
    for child in element if tag != "备注" else []:
        place = order.index(child.tag) if child.tag in order else -1
        if place < max(last, 0) or (place == last and not allowed[place].endswith("*")):
            yield f"{tag}/{child.tag}"
        else:
            last = place
            yield from _misplaced(child, str(child.tag))
    for name in (name[:-1] for name in allowed if name.endswith("!")):
        if element.find(name) is None or not (name in _CHILDREN or (element.findtext(name) or "").strip()):
            yield f"{tag}/{name}"


def _is_numbered(root: etree._Element) -> bool:
    items = list(root.iter("正文", "图片"))
    return sorted(item.get("篇目号", "") for item in items) == [f"{n:03}" for n in range(1, len(items) + 1)] and all(
        picture.get("附图号") == f"{item.get('篇目号')}_{number:02}"
        for item in items
        for number, picture in enumerate(item.iter("附图"), 1)
    )


def _measure(element: etree._Element, index: Index) -> None:
    text, parent = (element.text or "").strip(), element.getparent()
    holder = parent if element.tag == "附图坐标" and parent is not None else element
    page = (page_name(holder.get("版次")) or "?") if element.tag in ("附图坐标", "转版坐标") else ""
    if not text:
        return
    numbers = [0, 0]
    if all(map(_POLYGON.fullmatch, text.split("|"))):
        numbers = list(map(int, re.split("[,;|]", text)))
    elif ("notation", "") not in index.faults:
        index.faults.append(("notation", ""))
    x, y = index.reach.get(page, (0, 0))
    index.reach[page] = max(x, *numbers[::2]), max(y, *numbers[1::2])


def check_page_files(
    tree: Tree, disks: list[Disk], masters: Mapping[PageId, Master]
) -> tuple[dict[PageId, Index], list[Violation]]:
    paths = paths_of(disks, "XML")
    probed = tree.probe(list(paths.values()), _index, spread=True)
    indexes = {page: probed[path] for page, path in paths.items() if path in probed}
    pages = {page for disk in disks for title in disk.titles.values() for page in title.pages}
    return indexes, [v for page, index in indexes.items() for v in _check(page, paths[page], index, pages, masters)]


def _check(
    page: PageId, path: str, index: Index, pages: Collection[PageId], masters: Mapping[PageId, Master]
) -> Iterator[Violation]:
    yield from (Violation(f"newspaper.xml.{rule}", path, element=element) for rule, element in index.faults)
    about = index.about
    link = about.get("整版PDF链接", "").replace("\\", "/")
    true = {
        "加工编号": about.get("加工编号") == page.book,
        "出版日期": re.sub(r"\D", "", about.get("出版日期", "")) == page.day,
        "版次": page_name(about.get("版次")) == page.name,
        "整版PDF链接": f"/{path.replace('/XML/', '/PDF/')[:-3]}pdf".endswith(f"/{link.lstrip('./')}"),
    }
    yield from (
        Violation("newspaper.xml.identity", path, element=tag) for tag in true if about.get(tag) and not true[tag]
    )
    for name, (x, y) in index.reach.items():
        target = page._replace(name=name or page.name)
        if target not in pages:
            yield Violation("newspaper.xml.link", path, name=name)
        elif target in masters and (x > masters[target].facts.size[0] or y > masters[target].facts.size[1]):
            yield Violation("newspaper.xml.coordinates", path, name=target.name)
