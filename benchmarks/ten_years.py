"""Times the newspaper line's bookkeeping on a generated daily of four pages and forty articles: ten_years.py YEARS...

Each page has its real XML, and the same tiny TIFF and PDF. Images cost the same for every page, and are timed apart.
"""

import argparse
import datetime
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyvips

from chengpin.delivery.parts import Part
from chengpin.delivery.workspace import Workspace
from chengpin.documents.articles.labels import Labels
from chengpin.documents.articles.outline import corners
from chengpin.formats.images import tiff
from chengpin.formats.jpeg2000 import fitted_jpeg2000
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.lines import check
from chengpin.lines.newspaper.disks import assemble
from chengpin.lines.newspaper.job import load
from chengpin.lines.newspaper.page_xml import page_xml
from chengpin.lines.newspaper.plan import plan_issues
from chengpin.lines.newspaper.sorting import Source
from chengpin.lines.newspaper.survey import Entry, SurveyedPage
from chengpin.ocr.library import PageRef
from chengpin.records import Box, Geometry, Page

_JOB = """line = "newspaper"
title = { book_id = "21160000_001", title = "日报", classification = "G2", keywords = "新闻", frequency = "日报" }
newspaper = { disk_bytes = 2_000_000_000 }
"""
_PAGE = Box(0, 0, 32, 32)


@contextmanager
def timed(step: str) -> Iterator[None]:
    start = time.process_time()
    yield
    print(f"  {step}: {time.process_time() - start:.1f} s", flush=True)


def leaf(source: Source) -> SurveyedPage:
    counts = dict.fromkeys(["frame", "side", "pictures", "unread", "characters", "doubtful"], 0)
    ref = PageRef(file=source.file, record="", fresh=False, dpi=300, tone="bw", blank=False, **counts)
    titles = [Labels("", "", f"{source.file.key}的第{n}条消息", "", _PAGE, ["示范"], "", "") for n in range(10)]
    entries = [Entry(labels=t, is_picture=False, region=[corners(_PAGE)], embedded=[], pictures=[]) for t in titles]
    return SurveyedPage(name=source.printed.pages[0], ref=ref, window=_PAGE, entries=entries)


def run(years: float, folder: Path) -> None:
    days = [datetime.date(1950, 1, 1) + datetime.timedelta(day) for day in range(round(375 * years))]
    print(f"{4 * len(days)} pages, {40 * len(days)} articles; CPU seconds")
    for day in days:
        (folder / f"job/scans/{day}").mkdir(parents=True)
        for number in range(1, 5):
            (folder / f"job/scans/{day}/{number}.tif").touch()
    (folder / "job/job.toml").write_text(_JOB, encoding="utf-8")
    with timed("reading the job"):
        job = load(str(folder / "job"), str(folder / "out"))
    parts = Workspace(job.job.destination).parts
    image = pyvips.Image.new_from_array(np.full((32, 32), 240, np.uint8), interpretation="b-w")
    blank = PdfPage(Page(geometry=Geometry.unchanged(32, 32), dpi=300, tone="bw"), fitted_jpeg2000(image, None))
    shared = {"TIFF": parts.keep(tiff(image, 300, "none")), "PDF": parts.make("", lambda p: write_pdf(p, [blank]))}
    surveyed = [(issue, list(map(leaf, issue.sources))) for issue in job.titles[0].issues]
    made = {}
    with timed("XML"):
        plans = plan_issues(surveyed, {"21160000_001": "日报"})
        for plan in plans:
            for page in plan.pages:
                key = f"{plan.issue.day}-{page.leaf.name}"
                size = (folder / "out/_cache/parts" / key).write_bytes(page_xml(plan, page))
                made[page.path("XML")] = Part(key=key, sha256="", size=size, version="")
                made |= {page.path(kind): part for kind, part in shared.items()}
    with timed("splitting, databases and workbooks"):
        delivery = assemble(job, [], plans, made)
    for path, part in delivery.files.items():
        (folder / "tree" / path).parent.mkdir(parents=True, exist_ok=True)
        os.link(folder / "out/_cache/parts" / part.key, folder / "tree" / path)
    with timed("check"):
        verdict = check(str(folder / "tree"))
    print(f"  {len(delivery.media)} disks; findings: {[finding.rule for finding in verdict.findings][:5]}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("years", type=float, nargs="+")
    for count in parser.parse_args().years:
        with TemporaryDirectory() as scratch:
            run(count, Path(scratch))
