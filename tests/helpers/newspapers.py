"""Newspaper pages whose text is given, not recognised, and deliveries built from them."""

from pathlib import Path

from PIL import Image, ImageDraw

from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import inspect_scan
from chengpin.lines.newspaper import build, disks
from chengpin.lines.newspaper.job import load
from chengpin.lines.newspaper.numbering import number_pages
from chengpin.lines.newspaper.plan import plan_issues
from chengpin.ocr.library import PageRef
from chengpin.records import Block, Box, PageRecord
from chengpin_app.demo.drawing import INK, PAPER, font
from tests.helpers.support import line_of, page_of

TITLE = """line = "newspaper"
[title]
"加工编号" = "21160000_001"
"正题名" = "渡口周报"
"中图分类" = "G219.2"
"主题词" = "地方新闻;渡口"
"出版频率" = "周报"
CDOI = "示范"
"""
PROSE = "河水涨了三尺，渡船照常开行，两岸的人都说今年春天来得早"
SIZE = 20


def column(left, top, rows, width=12, first="", last="就此结束。"):
    texts = [(PROSE * 2)[row : row + width] for row in range(rows)]
    texts[0], texts[-1] = first or texts[0], last or texts[-1]
    return [line_of(text, left, top + 28 * row, SIZE) for row, text in enumerate(texts)]


def story(title, left, top, rows=4, **options):
    return [line_of(title, left, top, 2 * SIZE), *column(left, top + 56, rows, **options)]


def news_page(lines, pictures=(), width=640, height=800, **fields):
    page = page_of(lines, width, height)
    page.blocks += [Block(kind="picture", box=Box(*box)) for box in pictures]
    return page.model_copy(update=fields)


def picture_of(page):
    image = Image.new("RGB", (page.width, page.height), PAPER)
    pen = ImageDraw.Draw(image)
    for line in page.lines():
        for char in line.chars:
            pen.text(char.box[:2], char.text, INK, font(round(line.size), False, True), "lt")
    for block in page.blocks:
        if block.kind == "picture":
            pen.rectangle(block.box, (60, 110, 170))
    return image


def write_job(folder, scans, toml=TITLE, **files):
    """`scans` are pages by path, or only paths."""
    for number, path in enumerate(scans):
        target = folder / "scans" / path
        target.parent.mkdir(parents=True, exist_ok=True)
        image = picture_of(scans[path]) if isinstance(scans, dict) else Image.new("L", (8 + number, 8))
        image.save(target, dpi=(300, 300))
    for name, content in {"job_toml": toml, **files}.items():
        (folder / name.replace("_", ".")).write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(folder)


def deliver(folder, pages, toml=TITLE, **files):
    """Takes the flow's steps but for recognition. Returns the delivery, and the folder that it is written out to."""
    job = load(write_job(folder / "job", pages, toml, **files), str(folder / "out"))
    workspace = Workspace(job.job.destination)
    scans = [inspect_scan(file) for file in job.files]
    refs = {}
    for scan in scans:
        page = pages[scan.file.key.removeprefix("scans/")]
        record = PageRecord(scan_sha256=scan.sha256, frame=0, engine="", settings={}, pages=[page])
        workspace.library.store.write(scan.sha256, record.to_json())
        refs[scan.file] = page_ref(scan.file, scan.sha256, page.tone)
    surveyed = [
        (n.issue, build.leaves_of(workspace, [(refs[s.file], s.printed) for s in n.sheets], n.issue.day, []))
        for n in number_pages(job, scans)
    ]
    plans = plan_issues(surveyed, {title.description.book_id: title.description.title for title in job.titles})
    made = {}
    for plan in plans:
        made |= build.xml_files(workspace, plan)
        for page in plan.pages:
            made |= build.page_files(workspace, page)
    delivery = disks.assemble(job, scans, plans, made)
    for path, part in [*((f"disks/{path}", part) for path, part in delivery.files.items()), *delivery.extras.items()]:
        Path(folder, path).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, path).write_bytes(workspace.parts.read(part))
    return delivery, folder / "disks"


def page_ref(file, record, tone="bw"):
    counts = dict.fromkeys(["frame", "side", "pictures", "unread", "characters", "doubtful"], 0)
    return PageRef(file=file, record=record, fresh=False, dpi=300, tone=tone, blank=False, **counts)
