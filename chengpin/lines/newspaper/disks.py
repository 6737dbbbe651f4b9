"""Putting each disk together (7.2): its share of the pages, and the files that describe that share."""

from collections.abc import Mapping, Sequence
from functools import partial

from chengpin.checking.rules import Violation
from chengpin.delivery.media.splitting import hard_disk
from chengpin.delivery.model import Delivery, Indexing, Item, Medium, Window
from chengpin.delivery.parts import Part, PartStore
from chengpin.delivery.revisions.publishing import acceptances_of
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import Scan
from chengpin.lines.newspaper.database import tables_of, write_database
from chengpin.lines.newspaper.dossier import dossier_of
from chengpin.lines.newspaper.job import NewspaperJob
from chengpin.lines.newspaper.marc import iso2709
from chengpin.lines.newspaper.papers import inspection_report, readme
from chengpin.lines.newspaper.plan import IssuePlan, PagePlan
from chengpin.lines.newspaper.shares import KINDS, Disk, divide
from chengpin.lines.newspaper.survey import SurveyedPage
from chengpin.lines.newspaper.workbooks import metadata_workbook, summary_workbook
from chengpin.records import Box


def assemble(job: NewspaperJob, scans: list[Scan], plans: Sequence[IssuePlan], made: Mapping[str, Part]) -> Delivery:
    parts, medium = Workspace(job.job.destination).parts, hard_disk(job.options.disk_bytes)
    disks = divide(job, plans, made)
    files: dict[str, Part] = {}
    media = []
    for disk in disks:
        own = _disk_files(job, disk, made, parts)
        files |= {f"{disk.label}/{path}" if disk.label != job.prefix else path: part for path, part in own.items()}
        used = medium.reserved + sum(medium.cost(part.size) for part in own.values())
        media.append(Medium(label=disk.label, files=len(own), used=used, capacity=medium.capacity))
    noted = [violation for plan in plans for violation in plan.noted]
    noted += [Violation("newspaper.metadata.cdoi", t.description.book_id) for t in job.titles if not t.description.cdoi]
    items = [_item(job, plan) for plan in plans]
    delivery = Delivery(job=job.job, scans=scans, items=items, files=files, media=media, noted=noted)
    delivery.extras = {
        "元数据.xls": parts.keep(metadata_workbook(job)),
        "质检报告.html": parts.keep(inspection_report(job, disks, delivery.violations(), acceptances_of(delivery))),
    }
    if job.job.archive.bag:
        papers = {title.description.book_id: title.description for title in job.titles}
        delivery.dossiers = [dossier_of(papers[plan.issue.book_id], plan) for plan in plans]
    return delivery


def _item(job: NewspaperJob, plan: IssuePlan) -> Item:
    sheets = list(dict.fromkeys(page.leaf.ref for page in plan.pages))
    stated = next(t.description.columns for t in job.titles if t.description.book_id == plan.issue.book_id)
    return Item(
        key=f"{plan.issue.book_id} {plan.issue.day}",
        title=f"{plan.title} {plan.issue.day}",
        pages=sheets,
        scanned=plan.issue.scanned,
        windows=[_window(sheets.index(page.leaf.ref), page) for page in plan.pages],
        indexing=[_indexing(page.leaf) for page in plan.pages],
        columns=list(dict.fromkeys([*stated, *(name for page in plan.pages for name in page.leaf.design.columns)])),
    )


def _indexing(leaf: SurveyedPage) -> Indexing:
    left = leaf.window.left
    return Indexing(
        furniture=[box._replace(left=box.left + left, right=box.right + left) for box in leaf.design.furniture],
        confidences=[round(entry.confidence, 2) for entry in leaf.entries],
        has_findings=any(violation.rule.startswith("newspaper.article.") for violation in leaf.noted),
    )


def _window(sheet: int, page: PagePlan) -> Window:
    articles, left = [], page.leaf.window.left
    for item in page.indexed:
        labels = item.entry.labels
        box = Box.around(Box(x + left, y, x + left, y) for polygon in item.entry.region for x, y in polygon)
        said = (
            [labels.title] if item.entry.is_picture else [labels.column, labels.kicker, labels.title, labels.subtitle]
        )
        articles.append((box, "\n".join(filter(None, [*said, " ".join(item.authors)]))))
    return Window(sheet=sheet, name=page.leaf.name.spoken, box=page.leaf.window, articles=articles)


def _disk_files(job: NewspaperJob, disk: Disk, made: Mapping[str, Part], parts: PartStore) -> dict[str, Part]:
    pages = [page for share in disk.shares for plan in share.issues for page in plan.pages]
    files = {page.path(kind): made[page.path(kind)] for kind in KINDS for page in pages}
    for share in disk.shares:
        tables = tables_of(share, disk.label)
        files[f"{share.book_id}.mdb"] = parts.make(("newspaper mdb", tables), partial(write_database, tables=tables))
    records = (iso2709(share.title.record, job.options.marc_encoding) for share in disk.shares)
    files[f"{job.prefix}.iso"] = parts.keep(b"".join(records))
    files[f"{job.prefix}.xls"] = parts.keep(summary_workbook(job, disk))
    return {"readme.txt": parts.keep(readme(job, disk))} | {f"{job.prefix}/{p}": part for p, part in files.items()}
