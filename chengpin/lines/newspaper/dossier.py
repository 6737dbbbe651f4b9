"""An issue as the archive describes it."""

from chengpin.delivery.archive.dossier import Area, Dossier, Facts, Section, Sheet, masters_of
from chengpin.lines.newspaper.description import Description
from chengpin.lines.newspaper.names import PageName
from chengpin.lines.newspaper.plan import Indexed, IssuePlan
from chengpin.records import Box


def dossier_of(paper: Description, plan: IssuePlan) -> Dossier:
    """The two pages of a 通版 are one sheet."""
    issue, first = plan.issue, plan.pages[0].leaf
    sheets: list[Sheet] = []
    places: dict[PageName, int] = {}
    for leaf in (page.leaf for page in plan.pages):
        if leaf.partner in places:
            places[leaf.name] = places[leaf.partner]
            continue
        places[leaf.name], crop = len(sheets), leaf.ref.geometry and leaf.ref.geometry.crop
        whole = crop and leaf.window == Box(0, 0, crop.width, crop.height)
        label = "、".join(name.spoken for name in (leaf.name, leaf.partner) if name)
        sheets.append(Sheet(ref=leaf.ref, label=label, window=None if whole else leaf.window))
    day = f"{issue.day[:4]}-{issue.day[4:6]}-{issue.day[6:]}"
    facts = Facts(
        title=plan.title,
        part=day,
        number=issue.said("number", first.name) or first.number,
        publishers=[paper.publisher],
        place=paper.place,
        date=day,
        languages=paper.language,
        identifiers={"local": paper.book_id, "issn": paper.issn, "cn": paper.cn, "cdoi": paper.cdoi},
        classes=paper.classification,
        keywords=paper.keywords,
        owner=paper.submitter,
    )
    return Dossier(
        key=f"{issue.book_id}-{issue.day}",
        kind="issue",
        work=issue.book_id,
        facts=facts,
        sheets=sheets,
        sections=[_article(item, page.leaf.name, places) for page in plan.pages for item in page.indexed],
        masters=masters_of([*issue.scanned, *(sheet.ref for sheet in sheets)]),
    )


def _article(item: Indexed, page: PageName, places: dict[PageName, int]) -> Section:
    labels = item.entry.labels
    return Section(
        kind="illustration" if item.entry.is_picture else "article",
        title=labels.title,
        subtitle=" ".join(filter(None, [labels.kicker, labels.subtitle])),
        authors=item.authors,
        areas=[
            Area(sheet=places[name], outline=tuple(polygon))
            for name, entry in [(page, item.entry), *item.rests]
            for polygon in entry.region
        ],
    )
