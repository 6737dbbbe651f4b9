"""A page's XML file (section 4). Every element but 备注 is always written, empty if need be."""

from lxml import etree

from chengpin.core.text import printable
from chengpin.lines.newspaper.plan import Indexed, IssuePlan, PagePlan


def _add(parent: etree._Element, texts: dict[str, str]) -> None:
    for tag, text in texts.items():
        etree.SubElement(parent, tag).text = printable(text) or None


def page_xml(plan: IssuePlan, page: PagePlan) -> bytes:
    issue, name = plan.issue, page.leaf.name
    printed = [other.leaf.number for other in plan.pages if other.leaf.name.series == name.series]
    root = etree.Element("报纸")
    about = etree.SubElement(root, "报纸元数据")
    _add(about, {"加工编号": issue.book_id, "题名": plan.title, "出版日期": issue.day})
    _add(about, {"卷期": issue.said("number", name) or printed[0], "版次": str(name), "整版PDF链接": page.path("PDF")})
    page_notes = [
        issue.said("page_note", name),
        f"与{page.leaf.partner.spoken}为通版" if page.leaf.partner else "",
        f"原件缺{'、'.join(lost.spoken for lost in issue.missing)}" if issue.missing else "",
    ]
    notes = {
        "题名备注": issue.said("title_note", name),
        "出版日期备注": issue.said("date_note", name),
        "卷期备注": issue.said("number_note", name),
        "版次备注": ";".join(filter(None, page_notes)),
    }
    if any(notes.values()):
        _add(etree.SubElement(about, "备注"), {tag: text for tag, text in notes.items() if text})
    contents = etree.SubElement(root, "版元数据")
    articles, pictures = etree.SubElement(contents, "正文组"), etree.SubElement(contents, "图片组")
    for item in page.indexed:
        if item.entry.is_picture:
            picture = etree.SubElement(pictures, "图片", {"篇目号": f"{item.number:03}"})
            _add(picture, {"图片标题": item.entry.labels.title, "标题坐标": item.title_at, "篇目坐标": item.region})
            _add(picture, {"图片作者": ";".join(item.authors)})
        else:
            _add_article(articles, item)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add_article(group: etree._Element, item: Indexed) -> None:
    labels = item.entry.labels
    article = etree.SubElement(group, "正文", {"篇目号": f"{item.number:03}"})
    _add(article, {"栏目": labels.column, "引题": labels.kicker, "标题": labels.title, "副题": labels.subtitle})
    _add(article, {"标题坐标": item.title_at, "篇目坐标": item.region, "内截坐标": item.embedded})
    continued = etree.SubElement(article, "转版信息")
    for name, region in item.continued:
        etree.SubElement(continued, "转版坐标", {"版次": str(name)}).text = region
    _add(article, {"作者": ";".join(item.authors)})
    attached = etree.SubElement(article, "附图组")
    for number, (name, region) in enumerate(item.pictures, 1):
        attributes = {"附图号": f"{item.number:03}_{number:02}", "版次": str(name)}
        _add(etree.SubElement(attached, "附图", attributes), {"附图坐标": region})
